import capstone
import pytest

import brachia
from brachia.bench.tick import measure_tick
from brachia.emulator.runtimes import cortex_m4
from brachia.emulator.runtimes.thumb import instructions_in


@pytest.mark.parametrize("name", ["arae", "arebo"])
def test_the_worst_tick_of_every_mode_is_within_its_budget(name):
    result = measure_tick([brachia.load_robot(name)], poses=10, profile=False)
    assert 10_000 < result["worst_instructions"] <= 25_000
    assert result["worst_instructions"] < result["worst_instructions_with_link"] <= 35_000
    assert result["pyb_calls"] <= 20


def test_instructions_are_counted_as_capstone_counts_them():
    decoder = capstone.Cs(capstone.CS_ARCH_ARM, capstone.CS_MODE_THUMB)
    for code in cortex_m4.compiled(True)[1].values():
        assert instructions_in(code) == len(list(decoder.disasm_lite(code, 0)))
