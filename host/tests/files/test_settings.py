import math
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from brachia import InputError, Person, load_person, load_robot
from brachia.files import values
from brachia.files.text import read_text
from brachia.model.file import parse_robot

PERSON = 'name = "Zoë"\nmass = 61.5\nheight = 1.7\nside = "left"\nheading_deg = 90\n'
ODD_VALUES = st.sampled_from(
    [
        *("0", "-1", "1e308", "nan", "-inf", "9" * 400, "true", '""', '"1"', "2026-01-05"),
        *("[]", "[1]", "[0, 0, 0]", '["a", 1, 2]', "[[1], [2], [3]]", "{}", "{ a = 1 }", "1,5"),
    ]
)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("settings") / "typed.toml"

    def save(text, encoding="utf-8"):
        path.write_bytes(text.encode(encoding))
        return path

    return save


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
@pytest.mark.filterwarnings("ignore:.*Windows-1252")
def test_a_person_file_reads_the_same_from_any_editor(saved, encoding, end):
    person = load_person(saved(PERSON.replace("\n", end), encoding))
    assert person == Person(61.5, 1.7, "left", heading=math.pi / 2, name="Zoë")


def test_a_code_page_is_never_guessed_silently(saved):
    with pytest.warns(UserWarning, match="read as Windows-1252.*Micha³"):
        load_person(saved(PERSON.replace("Zoë", "Michał"), "cp1250"))


def test_keys_and_words_may_be_in_any_case(saved):
    person = load_person(saved('Mass = 70\nHEIGHT = 1.8\nSide = "Left"\nUpper-Arm = 0.3\n'))
    assert person == Person(70, 1.8, "left", upper_arm=0.3)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("height", "hieght", "unknown key hieght. Did you mean height?"),
        ("1.7", "170", "If that is in centimetres, write 1.7"),
        ("61.5", "61,5", "a point in decimals"),
        ("61.5", '"61.5 kg"', "give a plain number"),
        ("heading_deg", "heading", "If that is in degrees, write 1.571"),
        ("mass = 61.5", "", "mass is missing"),
        ("side", "Mass = 70\nside", "given twice"),
        ("side", "heading = 1\nside", "both heading and heading_deg"),
        ("side", "version = 2\nside", "newer Brachia"),
        ("side", 'version = "1"\nside', "write version = 1, with no quotes"),
        ("side", "version = 0\nside", "write version = 1"),
        ('"left"', '"links"', "one of right, left"),
    ],
)
def test_a_slip_in_a_person_file_is_named(saved, old, new, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        load_person(saved(PERSON.replace(old, new)))


@settings(max_examples=40)
@given(st.floats(30, 150), st.floats(1.2, 2.1), st.floats(-6, 6), st.text(max_size=20))
def test_a_saved_person_comes_back_the_same(saved, mass, height, heading, name):
    person = Person(mass, height, heading=heading, shoulder=(0.1, 0.2, 0.3), name=name)
    person.save(path := saved(""), overwrite=True)
    assert load_person(path) == person


@given(st.sampled_from([*Person.__dataclass_fields__, "heading_deg", "version"]), ODD_VALUES)
def test_no_value_in_a_person_file_crashes(saved, key, value):
    given = {"mass": 70, "height": 1.8, key: value}
    try:
        person = load_person(saved("\n".join(f"{k} = {v}" for k, v in given.items())))
    except InputError as error:
        assert "typed.toml" in str(error)
    else:
        assert np.isfinite([person.arm_weight, person.cuff, person.heading or 0]).all()


@settings(max_examples=100)
@given(st.sampled_from(["arae", "arebo"]).map(load_robot), st.data(), ODD_VALUES)
def test_no_value_in_a_robot_file_crashes(robot, data, value):
    start, stop = data.draw(
        st.sampled_from([m.span(1) for m in re.finditer(r"^\w+ = (.*)$", robot.text, re.M)])
    )
    try:
        changed = parse_robot(robot.text[:start] + value + robot.text[stop:], "mine.toml")
    except InputError as error:
        assert "mine.toml" in str(error)
    else:
        assert np.isfinite(changed.forward(np.zeros(len(changed.joints)))).all()


def test_every_mistyped_key_of_a_robot_file_is_named_with_the_right_one():
    text = load_robot("arae").text
    for key in set(re.findall(r"^(\w{4,}) =", text, re.M)):
        typed = re.sub(rf"^{key} =", f"{key[0]}{key} =", text, count=1, flags=re.M)
        with pytest.raises(InputError, match=rf"{key[0]}{key}\. Did you mean {key}\?"):
            parse_robot(typed, "mine.toml")


def test_a_robot_file_from_windows_is_the_same_robot(saved):
    shipped = load_robot("arebo")
    text = re.sub(r"^\w+ =", lambda key: key[0].upper(), shipped.text, flags=re.M)
    mine = load_robot(saved(text.replace("\n", "\r\n"), "utf-16"))
    assert (mine.joints, mine.drives, mine.limits) == (
        shipped.joints,
        shipped.drives,
        shipped.limits,
    )


@pytest.mark.parametrize("load", [load_robot, load_person])
@pytest.mark.parametrize("name", ["", "absent.toml", "x" * 5000, "a\0b", None, 3])
def test_a_path_that_is_no_file_gets_a_clear_error(tmp_path, load, name):
    with pytest.raises(InputError):
        load(f"{tmp_path}/{name}" if isinstance(name, str) else name)


@pytest.mark.parametrize(
    ("start", "cause"),
    [(b"PK\3\4\0", "workbook"), (b"\xd0\xcf\x11\xe0\0", "workbook"), (b"\x89PNG\0", "not text")],
)
def test_a_file_that_is_not_text_is_told_so(tmp_path, start, cause):
    (tmp_path / "file").write_bytes(start + bytes(20))
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "file", "motion file", 1000)


@given(st.one_of(st.floats(), st.integers(), st.just(10**400), st.booleans(), st.none()))
def test_only_numbers_within_the_range_pass(value):
    if type(value) in (int, float) and -1 <= value <= 2:
        assert values.number("x", value, -1, 2) == value
    else:
        with pytest.raises(InputError, match="-1 to 2"):
            values.number("x", value, -1, 2)
