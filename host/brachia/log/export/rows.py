"""The samples that an export holds, handed out a field or a block at a time."""

import dataclasses
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...errors import InputError
from ...files import values
from ..log import Log

VERSION = 1  # of the exported files' names and layout
BLOCK = 5000  # rows


@dataclass(frozen=True)
class Rows:
    """Some of a log's samples, by `index`, and the `time` that each stands for."""

    log: Log
    index: NDArray[np.intp]
    time: NDArray[np.float64]
    progress: Callable[[float], None]

    def __getitem__(self, name: str) -> NDArray[Any]:
        first, last = self.index[[0, -1]]
        span = self.log.read(name, first, last + 1)
        return span if len(span) == len(self.index) else span[self.index - first]

    def blocks(self) -> Iterator["Rows"]:
        """These rows in pieces, so that a long log needs no more memory than a short one."""
        cuts = np.flatnonzero(np.diff(self.index // BLOCK)) + 1
        for index, time in zip(np.split(self.index, cuts), np.split(self.time, cuts), strict=True):
            self.progress(index[0] / len(self.log))
            yield dataclasses.replace(self, index=index, time=time)

    def fields(self) -> Iterator[tuple[str, NDArray[Any]]]:
        for done, name in enumerate(self.log.fields):
            self.progress(done / len(self.log.fields))
            yield name, self[name]


def select_rows(log: Log, rate: float | None, progress: Callable[[float], None]) -> Rows:
    """Every sample, or the nearest to each multiple of 1 / rate. Gaps stay gaps."""
    if not len(log):
        raise InputError(f"{log.path} holds no samples, so there is nothing to export.")
    if rate is None:
        return Rows(log, np.arange(len(log)), log.time, progress)
    rate = values.number("rate", rate, 0.01, round(log.rate, 3), "Hz")
    slot = np.floor(log.time * rate + 0.5)
    miss = np.abs(log.time * rate - slot)
    order = np.lexsort((miss, slot))
    index = order[np.diff(slot[order], prepend=-1) > 0]
    index = index[slot[index] / rate <= log.duration + 0.5 / log.rate]
    return Rows(log, index, slot[index] / rate, progress)
