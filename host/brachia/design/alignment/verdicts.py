"""The paper's eight checks, each with a verdict in plain words."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .analysis import Analysis
from .closure import Mask, in_travel
from .partition import NEGLIGIBLE, leak, rank, x_everywhere

# Whether it passed (None if the check does not apply), and why.
Finding = tuple[bool | None, str]


@dataclass(frozen=True)
class Verdict:
    check: str
    passed: bool | None
    reason: str


def verdicts(analysis: Analysis) -> list[Verdict]:
    checks = {
        "mobility": _mobility,
        "closure": _closure,
        "workspace": _workspace,
        "partition": _partition,
        "ranks": _ranks,
        "assistance": _assistance,
        "square": _square,
        "actuation": _actuation,
    }
    return [Verdict(name, *check(analysis)) for name, check in checks.items()]


def _mobility(analysis: Analysis) -> Finding:
    _, ways, joints = analysis.poses.rates.shape
    needed = len(analysis.poses.mechanism.main)
    said = (
        f"The cuff must move in {ways} ways, and the robot has {_count(joints, 'joint')}. "
        f"The loop's mobility is {analysis.mobility}, and the person needs {needed}."
    )
    if joints < ways:
        return False, f"{said} Add {_count(ways - joints, 'joint')}."
    return True, said


def _closure(analysis: Analysis) -> Finding:
    faults = []
    if (~analysis.poses.closed).any():
        faults.append(f"The loop does not close {_where(analysis, ~analysis.poses.closed)}.")
    if analysis.singular.any():
        faults.append(f"It is singular {_where(analysis, analysis.singular)}.")
    fine = f"The loop closes in all {len(analysis.singular)} poses, and none is singular."
    return not faults, " ".join(faults) or fine


def _workspace(analysis: Analysis) -> Finding:
    poses = analysis.poses
    lost = ~(poses.closed & poses.usable)
    if not lost.any():
        return True, "The whole range of motion stays within travel, under every misalignment."
    said = f"The person is held back {_where(analysis, lost)}."
    stopped = ~in_travel(poses.mechanism, poses.q[poses.closed]).all(axis=0)
    if stopped.any():
        said += f" Give more travel to {_names(analysis, np.flatnonzero(stopped))}."
    return False, said


def _partition(analysis: Analysis) -> Finding:
    parts, mechanism = analysis.parts, analysis.poses.mechanism
    said = (
        f"Controlled: {_names(analysis, parts.controlled)}. "
        f"Adaptive: {_names(analysis, parts.adaptive)}."
    )
    if len(parts.controlled) < len(mechanism.main):
        return False, f"{said} There are fewer controlled joints than joints to assist."
    if len(parts.adaptive) > len(mechanism.misaligning):
        return False, f"{said} With more adaptive joints than misalignments, the chain can flop."
    if (worst := leak(parts)[analysis.regular].max()) > NEGLIGIBLE:
        return False, (
            f"{said} The adaptive joints move the posture too (‖G0‖/‖G‖ reaches {worst:.2g}), "
            "so the controlled joints alone do not tell it."
        )
    return True, f"{said} The controlled joints alone tell the posture."


def _ranks(analysis: Analysis) -> Finding:
    parts, usable = analysis.parts, analysis.poses.usable
    main, adaptive = parts.g.shape[1], len(parts.adaptive)
    faults = []
    if (weak := usable & (rank(parts.g) < main)).any():
        faults.append(f"G loses rank {_where(analysis, weak)}: a human joint cannot be driven.")
    if (weak := usable & (rank(parts.h1) < adaptive)).any():
        faults.append(f"H1 loses rank {_where(analysis, weak)}: an adaptive joint adds nothing.")
    fine = f"G keeps its full rank of {main}, and H1 its full rank of {adaptive}."
    return not faults, " ".join(faults) or fine


def _assistance(analysis: Analysis) -> Finding:
    loads, regular, mechanism = analysis.loads, analysis.regular, analysis.poses.mechanism
    if (loose := regular & (loads.unheld > NEGLIGIBLE)).any():
        return False, f"The adaptive joints give way to the torque {_where(analysis, loose)}."
    if loads.parasitic[regular].max() <= NEGLIGIBLE:
        return True, "The wanted torque arrives, and leaves the human joint unloaded."
    largest = np.abs(loads.load[regular]).max(axis=0)
    worst = (largest * mechanism.units(mechanism.human)[mechanism.misaligning]).argmax()
    joint = mechanism.human.joints[mechanism.misaligning[worst]]
    forced = (analysis.poses.usable & ~analysis.poses.closed).any()
    cause = "The mechanism forces the joint out of place" if forced else "The wanted torque arrives"
    return False, f"{cause}, with up to {largest[worst]:.3g} {joint.load_unit} on {joint.name}."


def _square(analysis: Analysis) -> Finding:
    if not _is_square(analysis):
        return None, "The mechanism is not square, so the next check applies."
    if analysis.singular.any() or not _ranks(analysis)[0]:
        return False, "The mechanism is square, but its torque equations cannot always be inverted."
    return True, "The mechanism is square: each wanted torque has exactly one actuation."


def _actuation(analysis: Analysis) -> Finding:
    if _is_square(analysis):
        return None, "The mechanism is square, so it needs no X."
    x = x_everywhere(analysis.parts)
    needed = x.shape[2]
    if (weak := analysis.poses.usable & (rank(x) < needed)).any():
        return False, (
            f"X falls short of rank {needed} {_where(analysis, weak)}: "
            "there, no motor can relieve the load on the human joint."
        )
    if not _ranks(analysis)[0]:
        return False, "X needs G and H1 to have full rank."
    if not needed:
        return True, "The adaptive joints alone relieve every misalignment."
    return (
        True,
        f"X keeps its full rank of {needed}: the motors decide the load on the human joint.",
    )


def _is_square(analysis: Analysis) -> bool:
    g, h1 = analysis.parts.g, analysis.parts.h1
    return g.shape[1] == g.shape[2] and h1.shape[1] == h1.shape[2]


def _where(analysis: Analysis, poses: Mask) -> str:
    if poses.all():
        return "in every pose"
    joints, first = analysis.poses.mechanism.human.joints, analysis.poses.wanted[poses.argmax()]
    values = [
        f"{joint.name} {value * joint.shown[0]:z.4g} {joint.shown[1]}".replace(" °", "°")
        for joint, value in zip(joints, first.round(9), strict=True)
        if value or joint.role == "main"
    ]
    return f"in {poses.sum()} of {len(poses)} poses (such as {', '.join(values)})"


def _names(analysis: Analysis, joints: Iterable[int]) -> str:
    return ", ".join(analysis.poses.mechanism.robot.joints[i].name for i in joints) or "none"


def _count(number: int, thing: str) -> str:
    return f"{number} {thing}{'' if number == 1 else 's'}"
