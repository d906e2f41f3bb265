"""`brachia bench log`: the speed and memory of recording and reading."""

from typing import Annotated

import typer

from .. import terminal
from ..terminal import Json


def command(
    minutes: Annotated[int, typer.Option(min=1, max=240, help="Length of the long log.")] = 60,
    as_json: Json = False,
) -> None:
    """Measure bulk decoding, and the time and memory that a long log takes."""
    from ...bench.log import LEAST_SPEEDUP, measure_log

    with terminal.progress_bar("Recording") as advance:
        result = measure_log(minutes, advance)
    if as_json:
        terminal.print_json(result)
    else:
        lines = {
            "Parse each frame with construct": "{construct_us_per_sample:.1f} µs a sample",
            "Decode in bulk": "{bulk_us_per_sample:.2f} µs a sample",
            f"Speed-up (at least {LEAST_SPEEDUP})": "{decode_speedup:.0f} times",
            "Record": "{record_us_per_sample:.1f} µs a sample",
            "Write a ROS 2 bag instead": "{ros_bag_us_per_sample:.1f} µs a sample",
            f"File for {minutes} min": "{file_mb:.0f} MB, {lost_samples} samples lost",
            "Memory to record the first minute": "{record_memory_first_minute_mb:.1f} MB",
            "Memory to record it all": "{record_memory_mb:.1f} MB",
            "Open it and load one field": "{load_field_s:.2f} s, {load_memory_mb:.0f} MB",
        }
        rows = [(label, text.format(**result)) for label, text in lines.items()]
        terminal.print_table(["Measure", "Result"], rows)
        terminal.out.print("Passed." if result["passed"] else "Failed.")
    if not result["passed"]:
        raise typer.Exit(1)
