"""Saves the design tools' pictures, with no display and no global plotting state."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from ..errors import InputError
from ..files.output import check_free, replacing

SUFFIXES = (".png", ".svg", ".pdf")


def check_picture(path: Path, overwrite: bool) -> None:
    """Refuse a name that a picture cannot be saved under, before any work is done for it."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"Cannot draw {path}. End its name in one of {', '.join(SUFFIXES)}.")
    check_free(path, overwrite)


@contextmanager
def picture(path: Path, overwrite: bool, inches: tuple[float, float]) -> Iterator[Figure]:
    """Give an empty figure, and save it afterwards."""
    check_picture(path, overwrite)
    # Names from users' files stay text, even with a $ in them.
    with matplotlib.rc_context({"font.size": 9, "text.parse_math": False}):
        figure = Figure(figsize=inches, layout="constrained")
        yield figure
        with replacing(path, overwrite) as scratch:
            figure.savefig(scratch, dpi=90)
