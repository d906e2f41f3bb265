"""A Person in their seat, as the board's `person` message, and back."""

import dataclasses
from collections.abc import Mapping
from typing import Any

from brachia_protocol.codes import Posture, Strap

from ..arm.person import Person, seated
from ..arm.support import segment_load
from ..model.robot import RobotModel

_AS_THEY_ARE = ("mass", "height", "upper_arm", "forearm", "trunk", "shoulder", "heading")


def seated_for(person: Person, robot: RobotModel, strap: str) -> Person:
    """As `seated`. A robot that is aimed at the shoulder is lowered to an elbow on a rest."""
    placed = seated(person, robot)
    if person.shoulder is None and (robot.strap, strap) == ("upper-arm", "forearm-on-rest"):
        x, y, z = robot.seats[person.side].shoulder
        return dataclasses.replace(placed, shoulder=(x, y, z + person.upper_arm))
    return placed


def person_to_wire(person: Person, strap: str, posture: str) -> dict[str, Any]:
    """`person` must be seated. A segment that pivots is balanced at the cuff itself."""
    cuff, weight = segment_load(person, strap)
    return {
        **{key: getattr(person, key) for key in _AS_THEY_ARE},
        "side": 1 if person.side == "right" else -1,
        "cuff": cuff,
        "weight": weight,
        "balance": person.balance if strap == "forearm" else cuff,
        "strap": Strap.of(strap),
        "posture": Posture.of(posture),
    }


def person_from_wire(wire: Mapping[str, Any]) -> tuple[Person, str, str]:
    """The person, strap and posture model. Values that the wire does not carry are the usual."""
    strap = Strap(wire["strap"]).word
    known = {key: wire[key] for key in _AS_THEY_ARE}
    known["side"] = "right" if wire["side"] > 0 else "left"
    known["upper_cuff" if strap == "upper-arm" else "cuff"] = wire["cuff"]
    if strap == "forearm":
        known["balance"] = wire["balance"]
    usual = Person(**known)
    weight = usual.arm_weight * wire["weight"] / segment_load(usual, strap)[1]
    return Person(**known, arm_weight=weight), strap, Posture(wire["posture"]).word
