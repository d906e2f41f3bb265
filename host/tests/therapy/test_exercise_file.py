import math

import pytest

from brachia import InputError, read_log
from brachia.therapy import load_exercise

SMALL = """
mode = "passive"
repetitions = 2
move_time = 0.5
rest = 0.1
[[target]]
abduction_deg = 15
flexion_deg = 8
rotation_deg = 12
elbow_deg = 82
[[target]]
flexion_deg = 18
"""


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "small.toml").write_text(text, encoding)
        return tmp_path / "small.toml"

    return save


def test_an_angle_that_a_target_leaves_out_stays_as_it_was(saved):
    exercise = load_exercise(saved(SMALL))
    assert exercise.name == "small"
    assert exercise.targets[1] == exercise.targets[0] | {"flexion": math.radians(18)}


def test_a_file_from_notepad_reads_the_same(saved):
    typed = SMALL.replace('mode = "passive"', 'Mode = "Passive"').replace("\n", "\r\n")
    assert load_exercise(saved(typed, "utf-16")) == load_exercise(saved(SMALL))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("version = 2" + SMALL, "newer Brachia"),
        ("support = 80" + SMALL, "per cent, write 0.8"),
        ('strap = "upper-arm"' + SMALL, "cannot set rotation_deg"),
        ('compensation = "pause"' + SMALL, "only through the straps"),
        (SMALL.replace("repetitions", "repetition"), "Did you mean repetitions"),
        (SMALL.replace("elbow_deg = 82", ""), "target 1: elbow_deg is missing"),
        (SMALL.replace("[[target]]\nflexion_deg = 18", ""), "Give 2 to 50"),
        (SMALL + "[limits]\nelbow_deg = [20, 90]", "use the strap forearm-on-rest"),
    ],
)
def test_a_mistake_is_named(saved, text, message):
    with pytest.raises(InputError, match=message):
        load_exercise(saved(text))


def test_a_mistyped_name_gets_the_right_one(cli):
    outcome = cli("run", "forward-rech", "--person", "person.toml")
    assert outcome.status == 2 and "Did you mean forward-reach?" in outcome.err


def test_run_records_the_exercise_and_never_overwrites_a_recording(cli, saved, tmp_path):
    person, out = tmp_path / "person.toml", tmp_path / "session.mcap"
    person.write_text('mass = 55\nheight = 1.6\nside = "left"')
    arguments = "run", saved(SMALL), "--person", person, "--port", "sim://arae", "--out", out
    result = cli(*arguments, "--json").json
    assert (result["repetitions"], result["targets"], result["reached"]) == (2, 4, 4)
    log = read_log(out)
    assert [mark.label for mark in log.marks] == ["exercise", *["repetition", "rest"] * 2]
    assert math.degrees(log["angles"][:, 1].max()) == pytest.approx(18, abs=4)
    again = cli(*arguments)
    assert again.status == 2 and "already exists" in again.err
