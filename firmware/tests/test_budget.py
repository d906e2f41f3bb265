import re
from pathlib import Path

import capstone

from brachia.bench.tick import measure_tick
from brachia.emulator.runtimes import cortex_m4
from brachia.emulator.runtimes.thumb import instructions_in
from brachia.model.file import load_robot, shipped_robots

BENCHMARKS = Path(__file__).parents[2] / "docs" / "benchmarks.md"


def published(row):
    """The instructions and the `pyb` calls in a row of the docs' table."""
    pattern = rf"\| {row}[^|]*\| ([\d,]+) instructions, (\d+) `pyb` calls"
    return [
        int(n.replace(",", "")) for n in re.search(pattern, BENCHMARKS.read_text("utf-8")).groups()
    ]


def test_the_worst_tick_costs_what_the_docs_say_and_is_within_its_budget():
    result = measure_tick([load_robot(name) for name in shipped_robots()], poses=10, profile=False)
    tick, tick_calls = published("Worst tick")
    with_link, calls = published("With the main loop")
    assert tick - 200 < result["worst_instructions"] <= tick <= 25_000
    assert with_link - 200 < result["worst_instructions_with_link"] <= with_link <= 35_000
    assert result["pyb_calls"] == tick_calls <= 20
    assert result["pyb_calls"] + result["link_pyb_calls"] == calls


def test_instructions_are_counted_as_capstone_counts_them():
    decoder = capstone.Cs(capstone.CS_ARCH_ARM, capstone.CS_MODE_THUMB)
    for code in cortex_m4.compiled(True)[1].values():
        assert instructions_in(code) == len(list(decoder.disasm_lite(code, 0)))
