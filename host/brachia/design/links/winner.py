"""The best design as a robot file."""

from typing import Any

import numpy as np

from ...model.edit import Place, edit_robot
from ...model.robot import RobotModel
from .search import Scores


def winner_file(scores: Scores, template: RobotModel) -> str:
    """`template`, a robot with AREBO's chain, given the best links and the seat that suits them.

    The first two links keep their mass per metre, and the third its counterweight's balance.
    """
    (best,) = scores.ranked(1)
    r1, r2, r3 = scores.lengths(best)
    joints = template.joints
    low, high = np.degrees(scores.space.theta2)
    wall = np.degrees(template.limits.wall)
    changes: dict[Place, Any] = {
        ("joint", 1, "min_deg"): low,
        ("joint", 1, "max_deg"): high,
        ("joint", 1, "park_deg"): np.clip(np.degrees(joints[1].park), low + wall, high - wall),
        ("joint", 3, "centre"): np.multiply(joints[3].centre, r3 / joints[4].d),
        ("joint", 4, "d"): r3,
    }
    for index, length in ((1, r1), (2, r2)):
        link, scale = joints[index], length / joints[index].a
        changes["joint", index, "a"] = length
        changes["joint", index, "mass"] = link.mass * scale
        changes["joint", index, "centre"] = np.multiply(link.centre, scale)
        changes["joint", index, "inertia"] = link.inertia * scale**3
    # The search's postures are a right arm's. A left arm faces the other way, along the base's y.
    seat = _best_seat(scores, best)
    changes["seat", "right", "shoulder"] = template.to_room @ seat
    changes["seat", "left", "shoulder"] = template.to_room @ np.multiply(seat, [1, -1, 1])
    name = f"{template.name} {100 * r1:g}-{100 * r2:g}-{100 * r3:g}"
    rounded = {place: np.round(value, 6) + 0.0 for place, value in changes.items()}
    return edit_robot(template, {("name",): name, **rounded})


def _best_seat(scores: Scores, design: tuple[int, ...]) -> list[float]:
    coverage = scores.eta1[design].mean(axis=0)
    where = np.unravel_index(coverage.argmax(), coverage.shape)
    return [values[index] for values, index in zip(scores.space.seat, where, strict=True)]
