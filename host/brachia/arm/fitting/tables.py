"""Writes the adaptive model's coefficients for the host and for the firmware.

In a checkout, refit with: python -m brachia.arm.fitting.tables FOLDER
"""

import sys
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import brachia_firmware

from ...errors import InputError
from ...files.output import write_text
from .. import adaptive, adaptive_fitted, seat
from .posture import fit
from .trials import read_trials

HOST = Path(adaptive_fitted.__file__)
FIRMWARE = Path(brachia_firmware.__path__[0]) / "control" / "adaptive_fitted.py"
DECIMALS = 5
_HEADER = '"""The adaptive posture model\'s numbers. Written by brachia.arm.fitting.tables."""\n\n'


def host_source(fitted: adaptive.Coefficients) -> str:
    tables = {name.upper(): table for name, table in vars(fitted).items()}
    return _HEADER + "".join(_line(name, table.round(DECIMALS)) for name, table in tables.items())


def firmware_source(fitted: adaptive.Coefficients) -> str:
    """The host's numbers, fitted and chosen, in fixed point."""

    def fixed(name: str, value: ArrayLike, bits: int) -> str:
        counts = np.round(np.multiply(value, 2**bits)).astype(int)
        return f"# Q{bits}\n" + _line(name, counts)

    return _HEADER + "".join(
        [
            fixed("GIRDLE", fitted.girdle.round(DECIMALS), 15),
            fixed("SPREAD", fitted.spread.round(DECIMALS), 14),
            fixed("FORGETTING", fitted.forgetting.round(DECIMALS), 15),
            fixed("FAMILIAR", adaptive.FAMILIAR, 3),
            fixed("FARTHEST", adaptive.FARTHEST, 13),
            fixed("SLACK", adaptive.SLACK, 13),
            fixed("MOST_STRETCH", adaptive.MOST_STRETCH, 13),
            fixed("NOISE", adaptive.NOISE, 18),
            fixed("SEAT_GIRDLE", fitted.seat_girdle.round(DECIMALS), 14),
            fixed("OUTWARD", fitted.outward.round(DECIMALS), 14),
            fixed("STRIDE", seat.STRIDE, 13),
            fixed("LONGEST_STRIDE", seat.LONGEST_STRIDE, 13),
            fixed("SEAT_SPREAD", seat.SPREAD, 14),
            fixed("LENGTH_NOISE", seat.LENGTH_NOISE, 18),
            fixed("OUTWARD_NOISE", seat.OUTWARD_NOISE, 18),
            fixed("SEAT_FORGETTING", seat.FORGETTING, 15),
            fixed("SURPRISE", seat.SURPRISE, 0),
            fixed("LEAN_DOUBT", seat.LEAN_DOUBT, 0),
            fixed("CLEAR", np.transpose(seat.CLEAR), 13),
            fixed("CLEAREST", seat.CLEAREST, 13),
            fixed("FARTHEST_SHIFT", seat.FARTHEST_SHIFT, 13),
        ]
    )


def _line(name: str, table: Any) -> str:
    if table.ndim == 2:
        return f"{name} = (\n" + "".join(f"    {tuple(row)},\n" for row in table.tolist()) + ")\n"
    return f"{name} = {tuple(table.tolist()) if table.ndim else table.tolist()}\n"


def main(arguments: list[str]) -> None:
    if len(arguments) != 1:
        raise SystemExit(__doc__)
    try:
        fitted = fit(read_trials(arguments[0]))
        for path, source in ((HOST, host_source), (FIRMWARE, firmware_source)):
            write_text(path, source(fitted), overwrite=True)
            print(f"Wrote {path}")
    except InputError as error:
        raise SystemExit(str(error)) from None


if __name__ == "__main__":
    main(sys.argv[1:])
