"""What the tests of the whole system share. `rig` and `make_rig` come from Brachia's plugin."""

import os
import subprocess
import sys
import time
from random import Random

import pytest


@pytest.fixture
def carry():
    """Put a rig's limp arm under full support, with nothing else beneath it."""

    def carry(rig):
        if rig.emulated:
            rig.person.go_limp()
        rig.robot.support(1)
        rig.robot.wait(1.1)
        if rig.emulated:
            rig.plant.remove_stand()
        return rig

    return carry


@pytest.fixture
def carrying(rig, carry):
    return carry(rig)


@pytest.fixture
def tick_by_tick(pytestconfig):
    """For a test that scripts single ticks or packets. A real board does not wait for it."""
    if pytestconfig.option.brachia_port:
        pytest.skip("needs the emulator, to reach inside the board")


@pytest.fixture
def strike():
    """Inject one of the emulator's named failures."""

    def strike(rig, name):
        emulator = rig.emulator
        if name == "exception-in-tick" and not hasattr(emulator.mcu.spi, "failing_reads"):
            pytest.skip("no failure of the chip makes MicroPython's SPI raise within the tick")
        from brachia.emulator.failures import FAILURES

        FAILURES[name].strike(emulator, Random(0))

    return strike


class Programs:
    """Runs scripts as real processes, on the board's port or on a pty that the emulator serves."""

    def __init__(self, rig, folder):
        self.port, self._rig, self._folder, self._started = rig.port, rig, folder, []
        rig.robot.close()
        if not rig.port:
            from brachia.emulator.serve import Pty

            self._pty = Pty()
            self.port = self._pty.name

    def start(self, script, moves=True):
        """The script finds `brachia` imported, and the port's name in `port`."""
        if moves:
            self._rig.need_motion()
        # A run that was started in the background would pass on its deafness to Ctrl-C.
        preamble = "import signal, sys, brachia.client.robot; port = sys.argv[1]\n"
        preamble += "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        output = self._folder / f"program-{len(self._started)}.txt"
        with output.open("w") as file:
            program = subprocess.Popen(
                [sys.executable, "-u", "-c", preamble + script, self.port],
                stdout=file,
                stderr=file,
                cwd=self._folder,
            )
        program.said = output.read_text
        self._started.append(program)
        return program

    def until(self, done, patience=60):
        deadline = time.monotonic() + patience

        def waiting():
            assert time.monotonic() < deadline, [program.said() for program in self._started]
            return not done()

        if not self._rig.port:
            from brachia.emulator.serve import serve

            serve(self._rig.emulator, self._pty, waiting)
        while waiting():
            time.sleep(0.01)

    def wait(self, seconds):
        """In the board's time."""
        clock = (lambda: self._rig.emulator.ticks / 1000) if self._rig.emulated else time.monotonic
        end = clock() + seconds
        self.until(lambda: clock() >= end)

    def close(self):
        for program in self._started:
            program.kill()
            program.wait()
        if not self._rig.port:
            self._pty.close()


@pytest.fixture
def programs(rig, tmp_path):
    if os.name != "posix":
        pytest.skip("needs POSIX signals")
    programs = Programs(rig, tmp_path)
    yield programs
    programs.close()
