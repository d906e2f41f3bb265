from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from brachia import Person
from brachia.arm import estimate_shoulder, trunk_lean
from brachia.arm.adaptive import FITTED
from brachia.arm.fitting import tables
from brachia.arm.fitting.trials import joined, leaning, read_trials, shifted, sitting
from brachia.arm.points import unit
from brachia.compiler.board import compile_module
from brachia.compiler.linker import link
from brachia.emulator.runtimes import cortex_m4
from brachia_firmware import layout as at
from brachia_firmware.control import adaptive, seat

PROGRAM = link("brachia_firmware.control.adaptive")
RECORDINGS = Path(__file__).parents[3] / "shared" / "data" / "arm-motion"
METRE = 1 << 14
MEMORY = slice(adaptive.LAST_ELBOW, adaptive.LAST_ELBOW + at.POSTURE_WORDS)


@pytest.fixture(scope="module")
def checked(load_checked):
    """The stage on CPython, failing at any result that does not fit in 32 bits."""
    names = load_checked(PROGRAM, pytest.fail, {})
    return SimpleNamespace(stage=names["adaptive_shoulder"], state=[0] * at.STATE_WORDS)


@pytest.fixture(scope="module")
def compiled():
    """The stage as it is flashed, on an emulated Cortex-M4."""
    core, names = cortex_m4.load(compile_module(PROGRAM, "adaptive", ()), {})
    names["bind"]()
    state = core.array("i", [0] * at.STATE_WORDS)
    return SimpleNamespace(stage=names["adaptive_shoulder"], state=state)


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    if not RECORDINGS.is_dir():
        pytest.skip("the recordings are absent")
    folder = tmp_path_factory.mktemp("arms")
    for arm in ("p01_left", "p07_right"):
        (folder / arm).symlink_to(RECORDINGS / arm)
    return read_trials(folder)


def run(runtime, elbow, forearm, person):
    """The shoulder and the lean for each tick, from a fresh start."""
    state, results = runtime.state, []
    for word in range(MEMORY.start, MEMORY.stop):
        state[word] = 0
    state[at.PERSON_UPPER_ARM] = round(person.upper_arm * METRE)
    state[at.PERSON_TRUNK] = round(person.trunk * METRE)
    for counts in np.round(np.hstack([elbow * METRE, forearm * 32768])).astype(int).tolist():
        for axis in range(3):
            state[at.BODY_ELBOW + axis], state[at.BODY_FOREARM + axis] = counts[axis::3]
        runtime.stage(state)
        shoulder = state[at.BODY_SHOULDER : at.BODY_SHOULDER + 3]
        results.append([*shoulder, state[at.LEAN_RISE], state[at.LEAN_RUN]])
    results = np.array(results)
    return results[:, :3] / METRE, np.arctan2(results[:, 3], results[:, 4])


def worst_difference(runtime, elbow, wrist, person):
    """Degrees between the firmware and the host, in the upper arm's direction or in the lean."""
    shoulder, lean = run(runtime, elbow, unit(wrist - elbow), person)
    host = estimate_shoulder(elbow, wrist, person)
    apart = np.linalg.norm(shoulder - host, axis=1) / person.upper_arm
    return np.degrees(max(apart.max(), np.abs(lean - trunk_lean(host, person)).max()))


def between(rows, joint):
    return np.column_stack([np.interp(rows, range(len(joint)), axis) for axis in joint.T])


def test_the_firmware_has_the_hosts_coefficients():
    assert tables.FIRMWARE.read_text("utf-8") == tables.firmware_source(FITTED)


def test_the_coefficients_leave_the_headroom_that_the_stage_counts_on():
    assert np.abs(FITTED.girdle).sum(axis=0).max() < 1
    assert np.abs(FITTED.seat_girdle).sum(axis=0).max() < 1
    assert FITTED.spread[:3].sum() == pytest.approx(1, abs=1e-4)
    assert 0 < FITTED.forgetting < 0.5


def test_the_firmware_agrees_with_the_host_on_recordings(compiled, trials):
    for trial in [*trials[::5], *map(leaning, trials[::10])]:
        assert worst_difference(compiled, trial.elbow, trial.wrist, trial.person) < 0.2


def test_rounding_does_not_pile_up_at_a_thousand_ticks_a_second(compiled, trials):
    trial = leaning(trials[15])
    there = np.linspace(0, len(trial.elbow) - 1, 20 * len(trial.elbow))  # at half speed
    rows = np.concatenate([there, there[::-1]])
    elbow, wrist = between(rows, trial.elbow), between(rows, trial.wrist)
    elbow += np.random.default_rng(0).normal(0, 2e-4, elbow.shape)
    assert worst_difference(compiled, elbow, wrist, trial.person) < 0.2


@pytest.mark.parametrize(("number", "ticks", "count"), [(1, 1, 8), (4, 1, 8), (3, 10, 5)])
def test_the_firmware_finds_the_same_seat_as_the_host(compiled, trials, number, ticks, count):
    arm = [trial for trial in trials if trial.who == trials[-(number % 2)].who]
    whole = shifted(joined(sitting(arm, number)[:count]), number)
    rows = np.arange(0, len(whole.elbow) - 1, 1 / ticks)
    elbow, wrist = between(rows, whole.elbow), between(rows, whole.wrist)
    assert worst_difference(compiled, elbow, wrist, whole.person) < 0.2
    assert np.linalg.norm(compiled.state[seat.SHIFT : seat.SHIFT + 3]) > 0.1 * adaptive.UPPER_ARM


def span(limit):
    return st.sampled_from([-limit, 0, limit]) | st.floats(-limit, limit)


@settings(max_examples=40)
@given(
    upper_arm=st.sampled_from([0.12, 0.3, 0.45]),
    trunk=st.sampled_from([0.15, 0.7]),
    corners=st.lists(st.tuples(span(1.42), span(1.42), span(1.0)), min_size=2, max_size=6),
    scale=st.sampled_from([0.05, 0.25, 1]),
    ticks=st.sampled_from([1, 3, 12]),
    forearm=st.tuples(span(1), span(1), span(1)),
)
def test_nothing_overflows_wherever_the_elbow_jumps(
    checked, compiled, upper_arm, trunk, corners, scale, ticks, forearm
):
    person = Person(70, 1.7, upper_arm=upper_arm, trunk=trunk)
    elbow = scale * np.linspace(corners[:-1], corners[1:], ticks, axis=1).reshape(-1, 3)
    forearm = np.broadcast_to(forearm, elbow.shape)
    exact, wrapped = (run(runtime, elbow, forearm, person)[0] for runtime in (checked, compiled))
    assert (exact == wrapped).all()
