"""The person: their measures, their posture and the force that carries their arm."""

from .posture import estimate_shoulder
from .support import support_force

__all__ = ["estimate_shoulder", "support_force"]
