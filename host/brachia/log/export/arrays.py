"""NumPy .npz and MATLAB .mat: an array for each field, and the rest of the log as JSON."""

import dataclasses
import json
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import require
from .rows import VERSION, Rows


def write_npz(rows: Rows, path: Path) -> None:
    # numpy.savez would need every field in memory at once.
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in _arrays(rows):
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)


def write_mat(rows: Rows, path: Path) -> None:
    require("scipy", "study")
    from scipy.io import savemat

    with path.open("wb") as file:
        for name, array in _arrays(rows):  # each call after the first appends
            savemat(file, {name: array}, oned_as="column", do_compression=True)


def _arrays(rows: Rows) -> Iterator[tuple[str, NDArray[Any]]]:
    log = rows.log
    info = {
        "version": VERSION,
        "started": log.started and log.started.isoformat(),
        "units": {"time": "s", **{name: field.unit for name, field in log.fields.items()}},
        "robot": log.robot.name,
        "board": log.board,
        "person": log.person,
        "lost_samples": log.lost_samples,
        "events": log.events,
        "commands": log.commands,
        "marks": log.marks,
    }
    yield "info", np.array(json.dumps(info, default=dataclasses.asdict))
    yield "time", rows.time
    for name, array in rows.fields():
        yield name, array.astype(str) if array.dtype == object else array
