"""Writes a log in a form that other programs read. The file's suffix chooses the format."""

from collections.abc import Callable
from pathlib import Path

from ...errors import InputError
from ...files.output import replacing
from ...files.text import StrPath
from ..log import Log
from .arrays import write_mat, write_npz
from .opensim import write_mot
from .rosbag import write_bag
from .rows import Rows, select_rows
from .spreadsheet import write_csv

__all__ = ["export_log"]

FORMATS: dict[str, Callable[[Rows, Path], None]] = {
    ".csv": write_csv,
    ".npz": write_npz,
    ".mat": write_mat,
    ".mot": write_mot,
    ".mcap": write_bag,
}


def export_log(
    log: Log,
    out: StrPath,
    *,
    rate: float | None = None,
    overwrite: bool = False,
    progress: Callable[[float], None] = lambda fraction: None,
) -> int:
    """Write .csv, .npz, .mat, OpenSim .mot or a ROS 2 bag (.mcap), and return its number of rows.

    With `rate`, in Hz, each row is the sample nearest to its time. Nothing is filtered.
    """
    write = FORMATS.get(Path(out).suffix.lower())
    if write is None:
        raise InputError(
            f"Cannot tell a format from the name {out}. "
            f"End it with one of {', '.join(FORMATS)} (the last is a ROS 2 bag)."
        )
    log.refuse_to_replace(out)
    rows = select_rows(log, rate, progress)
    with replacing(out, overwrite) as scratch:
        write(rows, scratch)
    progress(1)
    return len(rows.time)
