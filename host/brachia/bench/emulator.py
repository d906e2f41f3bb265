"""The emulator's speed against the clock, and whether a long run loses samples or grows."""

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..arm.person import Person
from ..client.robot import connect

_PARTS = 10


def measure_emulator(
    runtime: str, seconds: float, progress: Callable[[float], None] = lambda fraction: None
) -> dict[str, Any]:
    """A person repeats the three tasks with support, and every sample is recorded.

    Memory is the process's peak, after the first tenth of the run and at its end.
    """
    with (
        connect(f"sim://arae?motion=tasks&runtime={runtime}") as robot,
        tempfile.TemporaryDirectory() as folder,
        robot.record(Path(folder, "run.mcap")),
    ):
        robot.set_person(Person(75, 1.78))
        robot.support(1)
        began, peaks = time.perf_counter(), []
        for part in range(1, _PARTS + 1):
            robot.wait(seconds / _PARTS)
            peaks.append(_peak_megabytes())
            progress(part / _PARTS)
        return {
            "runtime": runtime,
            "seconds": seconds,
            "times_real_time": round(seconds / (time.perf_counter() - began), 2),
            "lost_samples": robot.lost_samples,
            "memory_early_mb": peaks[0],
            "memory_end_mb": peaks[-1],
        }


def _peak_megabytes() -> float | None:
    if sys.platform == "win32":
        return None
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return round(peak / (1e6 if sys.platform == "darwin" else 1e3), 1)
