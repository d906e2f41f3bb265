"""An example of each mode that needs no path, for whatever must visit every mode."""

from typing import Any

from ..model.robot import Array


def pathless_modes(cuff: Array) -> dict[str, dict[str, Any]]:
    """Each command's fields but `support`: gentle, for a person who may keep still at `cuff`."""
    return {
        "resist": {"damping": 50},
        "force": {"force": [2, -2, 3]},
        "impedance": {"target": cuff.tolist(), "stiffness": 500, "damping": 20},
    }
