"""The shoulder, upper arm, weight and balance that best explain a limp arm's sweep.

The shape comes from the elbow's path alone, and then the loads from the motors' torques. Those
torques also tell of the shape, but a little stiffness in a joint would mislead them by centimetres.
"""

from dataclasses import dataclass

import numpy as np

from ..arm.girdle import ARMS
from ..arm.least_squares import rms
from ..arm.person import Person
from ..model.robot import Array
from .loads import fit_loads
from .shape import HEADING_ERROR, fit_shape
from .sweep import Sweep


@dataclass(frozen=True)
class Uncertainty:
    """Standard errors, in metres, newtons and radians. The shoulder's is that of a distance."""

    shoulder: float
    upper_arm: float
    arm_weight: float
    balance: float
    heading: float


@dataclass(frozen=True, eq=False)
class Fit:
    """The estimates are not yet known to be those of a possible arm."""

    shoulder: Array
    upper_arm: float
    arm_weight: float
    balance: float
    uncertainty: Uncertainty
    wander: float  # m, root mean square, by which the elbow misses the upper arm's end
    stray: float  # N, root mean square, that no limp arm explains
    drag: float  # N along the motion, beyond the robot file's friction


def fit_sweep(sweep: Sweep, person: Person, arms: Array = ARMS, use: Sweep | None = None) -> Fit:
    """`person` gives the side, forearm, cuff and heading, and a shoulder to within 0.1 m.

    `arms` are the girdles to expect. `use`, of the active arm, refines the shape.
    """
    shape, others = fit_shape(sweep, person, arms, use)
    loads = fit_loads(sweep, shape.shoulder(sweep), shape.cuff)
    shifts = np.array([fit_loads(sweep, s.shoulder(sweep), s.cuff).arm - loads.arm for s in others])
    covariance = loads.covariance + shifts.T @ shifts
    weight = max(float(loads.arm[0]), 0.1)
    beyond_cuff = float(loads.arm[1]) / weight
    slope = np.array([-beyond_cuff, 1]) / weight
    return Fit(
        shape.rest,
        shape.upper_arm,
        weight,
        person.cuff + beyond_cuff,
        Uncertainty(
            float(np.linalg.norm([other.rest - shape.rest for other in others])),
            float(np.linalg.norm([other.upper_arm - shape.upper_arm for other in others])),
            float(np.sqrt(covariance[0, 0])),
            float(np.sqrt(slope @ covariance @ slope)),
            HEADING_ERROR,
        ),
        rms(shape.miss(sweep)),
        loads.stray,
        loads.drag,
    )
