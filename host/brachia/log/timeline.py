"""Turns the board's tick numbers, which wrap and can start again, into one steady clock."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

LONGEST_GAP = 86_400.0  # s; a longer step, or one backward, means that the board restarted
NOTE_DELAY = 5.0  # s; the furthest that a note is believed to lie outside the samples so far
RATE_CHANGE = 0.25  # s; for this long, samples may still come at the old rate


class Timeline:
    """The time of every sample. Time does not pass while the board restarts."""

    def __init__(self, ticks: NDArray[np.integer], rate: int, wrap: int) -> None:
        self._ticks, self._rate, self._wrap = ticks, rate, wrap
        # In place, as an hour has 3.6 million of these.
        steps = np.zeros(len(ticks))
        np.subtract(ticks[1:], ticks[:-1], out=steps[1:], dtype=float)
        np.add(steps, wrap, out=steps, where=steps < 0)
        steps[(steps < 0) | (steps > LONGEST_GAP * rate)] = 1
        self._gaps = np.flatnonzero(steps > 1) - 1  # each is the sample before one
        self.time = np.divide(np.cumsum(steps, out=steps), rate, out=steps)
        self.time.flags.writeable = False

    def locate(self, tick: int, samples_before: int) -> float:
        """The time of a note that was written after so many samples."""
        if not len(self.time):
            return 0.0
        around = max(samples_before - 1, 0), min(samples_before, len(self.time) - 1)
        half = self._wrap // 2
        aheads = {row: (tick - int(self._ticks[row]) + half) % self._wrap - half for row in around}
        nearest = min(around, key=lambda row: abs(aheads[row]))
        time = (round(self.time[nearest] * self._rate) + aheads[nearest]) / self._rate
        is_last = samples_before == len(self.time)
        latest = self.time[around[1]] + (LONGEST_GAP if is_last else NOTE_DELAY)
        # A host that has had no sample yet does not know the tick.
        return time if -NOTE_DELAY <= time <= latest else float(self.time[around[0]])

    def count_lost(self, streams: Sequence[tuple[float, int]]) -> int:
        """Samples that are missing, given when each "every nth tick" began; 0 is a pause."""
        begins, ends = self.time[self._gaps], self.time[self._gaps + 1]
        every = np.ones(len(begins))
        untils = [time + RATE_CHANGE for time, _ in streams[1:]] + [np.inf]
        for (since, nth), until in zip(streams, untils, strict=False):
            if until > RATE_CHANGE:  # else it was replaced before the first sample
                applies = (ends > since) & (begins < until)
                every[applies] = np.maximum(every[applies], nth or np.inf)
        return int(np.maximum(np.round((ends - begins) * self._rate / every) - 1, 0).sum())
