"""The actuation that delivers the wanted torque, and the load that it leaves on the human joint."""

from dataclasses import dataclass

import numpy as np

from ...model.robot import Array
from .partition import Partition
from .sweep import Sweep


@dataclass(frozen=True)
class Loads:
    """For each pose: the controlled joints' torques and the load on each misalignment, in SI.

    `parasitic` is that load's size, and `unheld` the torque that the adaptive joints would have to
    carry, both as shares of the wanted torque.
    """

    actuation: Array
    load: Array
    parasitic: Array
    unheld: Array


def loads(poses: Sweep, parts: Partition) -> Loads:
    """Solve τa = G0ᵀ·τ̃ + H1ᵀ·τδ = 0 for the least τδ; then τc = Gᵀ·τ̃ + H2ᵀ·τδ.

    With G0 = 0 and nothing forced, τδ is 0, and this is the paper's strategy.
    """
    mechanism = poses.mechanism
    human, main, slack = mechanism.human, mechanism.main, mechanism.misaligning
    units = mechanism.units(human)
    wanted = (human.each("torque") * units)[main, None]
    elastic = ((poses.human - poses.wanted) * human.each("stiffness") * units)[:, slack, None]
    pushed = parts.g0.mT @ wanted
    load = elastic - np.linalg.pinv(parts.h1.mT, rcond=1e-8) @ (pushed + parts.h1.mT @ elastic)
    actuation = parts.g.mT @ wanted + parts.h2.mT @ load
    return Loads(
        actuation=actuation[..., 0] / mechanism.units(mechanism.robot)[parts.controlled],
        load=load[..., 0] / units[slack],
        parasitic=np.linalg.norm(load, axis=(1, 2)) / np.linalg.norm(wanted),
        unheld=np.linalg.norm(pushed + parts.h1.mT @ load, axis=(1, 2)) / np.linalg.norm(wanted),
    )
