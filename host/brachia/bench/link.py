"""The link in real time: a client here, and `brachia emulate` in another process."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ..arm.person import Person
from ..client.robot import connect
from ..errors import BrachiaError


@contextmanager
def emulated_port(*options: str) -> Iterator[str]:
    command = [sys.executable, "-m", "brachia", "emulate", *options]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as child:
        assert child.stdout and child.stderr
        try:
            port = child.stdout.readline().strip()
            if not port:
                raise BrachiaError(f"The emulator did not start. {child.stderr.read()}")
            yield port
        finally:
            child.terminate()


def measure_link(seconds: float, commands: int = 200) -> dict[str, Any]:
    """Round trips are timed while telemetry streams; the CPU share while it is also recorded."""
    with emulated_port() as port, connect(port) as robot, tempfile.TemporaryDirectory() as folder:
        robot.set_person(Person(75, 1.78))
        robot.support(1)
        trips = []
        for _ in range(commands):
            began = time.perf_counter()
            robot.support(1)
            trips.append(1000 * (time.perf_counter() - began))
        with robot.record(Path(folder, "link.mcap")):
            wall, cpu = time.perf_counter(), time.process_time()
            robot.wait(seconds)
            wall, cpu = time.perf_counter() - wall, time.process_time() - cpu
        return {
            "round_trip_median_ms": round(float(np.median(trips)), 2),
            "round_trip_worst_ms": round(max(trips), 2),
            "host_cpu_percent": round(100 * cpu / wall, 1),
            "samples_per_second": round(1000 * seconds / wall),
            "lost_samples": robot.lost_samples,
        }
