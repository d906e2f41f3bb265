"""Measures decoding, recording and loading, on generated telemetry."""

import tempfile
import time
import tracemalloc
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from brachia_protocol.fields import dtype_of, members
from brachia_protocol.telemetry import SAMPLE, TICK_RATE

from ..log import read_log
from ..log.export import export_log
from ..log.recorder import Recorder
from ..model import load_robot

LEAST_SPEEDUP = 20
MOST_MEGABYTES = 500  # for an hour's file, and for loading one field of it
COMPARED = 5  # seconds of samples for the comparisons
PIECE = 10  # samples handed to the recorder at once, as from one read of the port


def measure_log(
    minutes: int = 60, progress: Callable[[float], None] = lambda fraction: None
) -> dict[str, Any]:
    """Times are CPU time over all threads. Memory is the peak that Python and numpy allocate."""
    with tempfile.TemporaryDirectory(prefix="brachia-") as folder:
        result = _compare(Path(folder))
        result |= _long_session(Path(folder) / "long.mcap", minutes, progress)
    per_hour = max(result["file_mb"], result["load_memory_mb"]) * 60 / minutes
    steady = result["record_memory_mb"] <= result["record_memory_first_minute_mb"] + 5
    fast = result["decode_speedup"] >= LEAST_SPEEDUP
    whole = result["lost_samples"] == 0 and result["samples"] == minutes * 60 * TICK_RATE
    return {**result, "passed": fast and steady and whole and per_hour < MOST_MEGABYTES}


def generated_seconds(seconds: int) -> Iterator[bytes]:
    """A second of samples at a time: every signal is a sine with 3 counts of noise."""
    random = np.random.default_rng(0)
    samples = np.zeros((10, TICK_RATE), dtype_of(SAMPLE))
    turn = np.linspace(0, 4 * np.pi, samples.size, endpoint=False).reshape(*samples.shape, 1)
    for member in members(SAMPLE):
        if member.quantity.dtype.kind == "i":
            wave = 3000 * np.sin(turn + random.uniform(0, 7, member.count))
            noisy = wave + random.normal(0, 3, wave.shape)
            samples[member.name] = noisy.reshape(samples[member.name].shape)
    for second in range(seconds):
        block = samples[second % len(samples)]
        block["tick"] = second * TICK_RATE + np.arange(TICK_RATE)
        yield block.tobytes()


def _compare(folder: Path) -> dict[str, Any]:
    """The same samples: parsed one by one, decoded from a log, recorded, and encoded as CDR."""
    size, path = SAMPLE.sizeof(), folder / "short.mcap"
    data, robot = b"".join(generated_seconds(COMPARED)), load_robot("arae")

    def record() -> None:
        recorder = Recorder(path, robot=robot, board={}, overwrite=True)
        for at in range(0, len(data), PIECE * size):
            recorder.samples(data[at : at + PIECE * size])
        recorder.close()

    def cost(work: Callable[[], object]) -> float:
        """Microseconds a sample."""
        return min(_cpu_time(work) for _ in range(2)) / (COMPARED * TICK_RATE) * 1e6

    recording = cost(record)
    log = read_log(path)
    parsing = cost(lambda: [SAMPLE.parse(data[at : at + size]) for at in range(0, len(data), size)])
    bulk = cost(lambda: [log[name] for name in log.fields])
    bag = cost(lambda: export_log(log, folder / "bag.mcap", overwrite=True))
    return {
        "construct_us_per_sample": parsing,
        "bulk_us_per_sample": bulk,
        "decode_speedup": parsing / bulk,
        "record_us_per_sample": recording,
        "ros_bag_us_per_sample": bag,
        "ros_bag_slowdown": bag / recording,
    }


def _long_session(path: Path, minutes: int, progress: Callable[[float], None]) -> dict[str, Any]:
    recorder = Recorder(path, robot=load_robot("arae"), board={})
    tracemalloc.start()
    try:
        for second, data in enumerate(generated_seconds(60 * minutes), 1):
            recorder.samples(data)
            if second == 60:
                early = _peak_megabytes()
            progress(second / (60 * minutes))
        recorder.close()
        recording = _peak_megabytes()
        tracemalloc.reset_peak()
        read_log(path)["force"]
        loading = _peak_megabytes()
    finally:
        tracemalloc.stop()
    seconds = _cpu_time(lambda: read_log(path)["force"])
    log = read_log(path)
    return {
        "minutes": minutes,
        "samples": len(log),
        "lost_samples": log.lost_samples,
        "file_mb": path.stat().st_size / 1e6,
        "record_memory_first_minute_mb": early,
        "record_memory_mb": recording,
        "load_field_s": seconds,
        "load_memory_mb": loading,
    }


def _cpu_time(work: Callable[[], object]) -> float:
    """Of one run. Short work is repeated, as the clock may move in steps of 16 ms."""
    start, runs = time.process_time(), 0
    while (spent := time.process_time() - start) < 0.05:
        work()
        runs += 1
    return spent / runs


def _peak_megabytes() -> float:
    return tracemalloc.get_traced_memory()[1] / 1e6
