"""The person: their measures, their posture and the force that carries their arm."""

from .limb import identify_limb
from .posture import estimate_shoulder, trunk_lean
from .seven_dof import seven_dof_angles, seven_dof_poses, seven_dof_solutions
from .support import support_force
from .tracking import CentreTracker

__all__ = [
    "CentreTracker",
    "estimate_shoulder",
    "identify_limb",
    "seven_dof_angles",
    "seven_dof_poses",
    "seven_dof_solutions",
    "support_force",
    "trunk_lean",
]
