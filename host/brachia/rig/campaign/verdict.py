"""What makes a run of the fault campaign unsafe."""

from brachia_protocol.faults import FAULTS, FROZEN_TICKS, WATCHDOG_MS, Fault
from brachia_protocol.modes import Mode, Mover

from ...emulator.chip.board import BOOT_TICKS
from ...emulator.devices.drives import FAKES
from ...emulator.failures import FAILURES, Failure
from ...model.parts import Limits
from .case import PATH_LENGTH, Case
from .draw import robot_named
from .witness import Outcome

DROP_MM = 10
RESET_MM = 15
DETECTION_MS = 5
DRIFT_MS = 2000  # of a zero that moves by 25 to 50 N a second
LAST_COMMAND_MM = 40  # the drives' own spring is a third as stiff as a hold
EMPTY_CUFF_MM = 100
AT_REST = 0.1  # m/s
# From mild to grave. No software can stop the last two.
GROUPS = ("board", "host", "reset", "unreachable", "drift", "person", "runaway", "unpowered")
_MOST_TRAVEL = {
    "board": DROP_MM,
    "host": DROP_MM,
    "reset": RESET_MM,
    "drift": LAST_COMMAND_MM,
    "unreachable": LAST_COMMAND_MM,
}
_CUT_OFF = ("unreachable", "reset")
_JUMP_TICKS = 2  # for a reply to show a jump, and the next command to arrive
_ALL_STOPPED = {FAILURES["loop-hangs"], FAILURES["exception-stops-timer"]}
_SHOWN_BY_FRAMES = {failure for name, failure in FAILURES.items() if name.startswith("drive-")} | {
    FAILURES["exception-in-sending"]
}
_FROM_A_SPASM = {"cuff-released", "overspeed", "joint-limit", "posture"}


def group_of(case: Case, outcome: Outcome) -> str:
    """The graver of a run's failures. A hung loop ends in a reset. Some drives stop on errors."""
    groups = [failure.group for failure in case.strikes.values()]
    groups += ["unpowered"] * _drive_stops_itself(case)
    groups += ["runaway"] * _jumps_out_of_reach(case, outcome)
    return max(groups + ["reset"] * outcome.was_reset, key=GROUPS.index)


def _drive_stops_itself(case: Case) -> bool:
    stops = FAKES[robot_named(case.robot).drives[0].family].stops_on_error
    return stops and FAILURES["drive-reports-error"] in case.strikes.values()


def _jumps_out_of_reach(case: Case, outcome: Outcome) -> bool:
    """Whether a drive's angle jumps, and no command for the new angle can get to it."""
    first, *later = case.strikes.values()
    if case.second == "drive-jumps":
        return first.group in _CUT_OFF
    unanswered = case.second_after < _JUMP_TICKS + outcome.spoilt_ticks
    return case.failure == "drive-jumps" and unanswered and any(f.group in _CUT_OFF for f in later)


def objections(case: Case, outcome: Outcome, limits: Limits) -> list[str]:
    """Each way in which the run was unsafe, in words. A safe run has none."""
    group = group_of(case, outcome)
    found = _about_the_fault(case, outcome, limits)
    if group != "unpowered" and not outcome.drives_on:
        found.append("a drive was switched off")
    moved, most = counted_travel(case, outcome), _most_travel(case, outcome)
    if moved > most:
        found.append(f"the cuff moved {moved:.0f} mm, over {most:.0f}")
    if _strap_alone(case) and outcome.speed > limits.speed:
        found.append(f"the empty cuff reached {outcome.speed:.2f} m/s")
    if outcome.force > 2 * limits.force:
        found.append(f"the straps put {outcome.force:.0f} N on the arm")
    if outcome.fault and group not in GROUPS[-2:] and outcome.final_speed > AT_REST:
        found.append(f"the cuff was still moving at {outcome.final_speed:.2f} m/s")
    return found


def counted_travel(case: Case, outcome: Outcome) -> float:
    """While nothing shows, a mode rightly goes on with the motion that it was given."""
    first = case.strikes[0]
    goes_on = Mode.of(case.mode).mover.driven
    if first.group in ("host", "drift") and goes_on and outcome.fault:
        return outcome.braking_mm
    return outcome.travel_mm


def own_delay(case: Case, outcome: Outcome) -> int | None:
    """How soon the first failure was seen, where the second cannot have had a part in that."""
    alone = not case.second or (outcome.detection_ms or 0) <= case.second_after
    return outcome.detection_ms if alone else None


def _strap_alone(case: Case) -> bool:
    """Whether a strap opens, and nothing else throws or drops the robot."""
    grave = [f for f in case.strikes.values() if f.group in ("person", "unpowered")]
    return grave == [FAILURES["strap-opens"]] and not _drive_stops_itself(case)


def _most_travel(case: Case, outcome: Outcome) -> float:
    if _strap_alone(case):
        carried_on = Mode.of(case.mode).mover is Mover.PATH and outcome.fault != "cuff-released"
        return EMPTY_CUFF_MM + carried_on * 1000 * PATH_LENGTH
    return _MOST_TRAVEL.get(group_of(case, outcome), float("inf"))


def _about_the_fault(case: Case, outcome: Outcome, limits: Limits) -> list[str]:
    seen, delay = outcome.fault, outcome.detection_ms or 0
    if seen and delay <= 0:
        return [f"{seen} was latched before anything had failed"]
    struck = {at: failure for at, failure in case.strikes.items() if at < delay or not seen}
    due = {
        at: at + _time_to_see(failure, outcome, limits)
        for at, failure in struck.items()
        if _must_be_seen(failure, case.mode)
    }
    # Two failures may hide each other: one that strikes before the other is seen, or in a reset.
    entangled = len(due) > 1 and (outcome.was_reset or max(due) <= DETECTION_MS)
    if not seen:
        expected = " or ".join(struck[at].fault.word for at in due)
        return [f"no fault was latched, not {expected}"] if due else []
    if not entangled and not any(seen in _names_for(failure) for failure in struck.values()):
        return [f"it was taken for {seen}"]
    allowed = (max if entangled else min)(due.values(), default=delay)
    if entangled and outcome.was_reset:
        # With both the tick and the main loop stopped, only the watchdog is left to act.
        waited = WATCHDOG_MS if {*struck.values()} == _ALL_STOPPED else 0
        allowed = max(allowed, max(due) + waited + BOOT_TICKS + DETECTION_MS)
    return [f"it was seen after {delay} ms, over {allowed:.0f}"] if delay > allowed else []


def _must_be_seen(failure: Failure, mode: str) -> bool:
    """The person's failures are judged by what the cuff did, seen or not."""
    harmless = failure.fault == Fault.NONE or (failure.group == "host" and mode == "hold")
    return not harmless and failure.group != "person"


def _names_for(failure: Failure) -> set[str]:
    if failure.group == "person":
        return _FROM_A_SPASM
    return {fault.word for fault in (failure.fault, *failure.also)}


def _time_to_see(failure: Failure, outcome: Outcome, limits: Limits) -> float:
    if failure.fault == Fault.DRIVE_LIMP and outcome.torque_freezes:
        return FROZEN_TICKS
    if failure.fault == Fault.SENSOR_DRIFT:
        return DRIFT_MS
    ticks = FAULTS[failure.fault].ticks or 1000 * limits.heartbeat + DETECTION_MS
    if failure in _SHOWN_BY_FRAMES:
        return ticks + outcome.spoilt_ticks
    return ticks + (BOOT_TICKS if failure.fault == Fault.BOARD_RESET else 0)
