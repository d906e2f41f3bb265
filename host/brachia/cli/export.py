"""`brachia export`: a log as CSV, NumPy, MATLAB, OpenSim or a ROS 2 bag."""

from pathlib import Path
from typing import Annotated

import typer

from . import terminal
from .terminal import Json, Overwrite


def command(
    log: Annotated[Path, typer.Argument(help="A recorded session.")],
    out: Annotated[
        Path, typer.Option(help="Ends in .csv, .npz, .mat, .mot (OpenSim) or .mcap (ROS 2 bag).")
    ],
    rate: Annotated[
        float | None, typer.Option(help="Rows a second. Every sample if left out.")
    ] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Write a log as CSV, NumPy, MATLAB, OpenSim or a ROS 2 bag."""
    from ..log import read_log
    from ..log.export import export_log

    session = read_log(log)
    with terminal.progress_bar("Exporting") as advance:
        rows = export_log(session, out, rate=rate, overwrite=overwrite, progress=advance)
    if as_json:
        terminal.print_json({"out": out, "rows": rows, "lost_samples": session.lost_samples})
    else:
        gaps = f" The log lacks {session.lost_samples:,} samples." if session.lost_samples else ""
        terminal.out.print(f"Wrote {rows:,} rows to {out}.{gaps}")
