"""Replays recorded ticks through the installed firmware. It is sent to the REPL, never stored.

Both CAN controllers are in silent loopback, so no frame leaves the chip. The tick runs in the
real timer interrupt, but only once its inputs have come round, so not in every millisecond.
"""

import struct
from array import array
from binascii import crc32
from time import ticks_us  # type: ignore[attr-defined]
from typing import Any

import machine
import pyb

from . import layout as at
from .chip import CAN_BS1, CAN_BS2, CAN_PRESCALER, TIMER

BUTTON = "C13"
PATIENCE_US = 100_000


def in_loopback(bus: int) -> pyb.CAN:
    """A controller that hears all its own frames, in the FIFO in which its drives' replies go."""
    can = pyb.CAN(
        bus, pyb.CAN.SILENT_LOOPBACK, prescaler=CAN_PRESCALER, sjw=1, bs1=CAN_BS1, bs2=CAN_BS2
    )
    can.setfilter(1, pyb.CAN.MASK16, bus - 1, (0, 0, 0, 0))
    return can


def wait_until(done: Any, what: str) -> None:
    began = ticks_us()
    while not done():
        if (ticks_us() - began) & at.TICK_MASK > PATIENCE_US:
            raise OSError(what)
        machine.idle()


class Replay:
    def __init__(self, firmware: Any, controller: Any, encoders: tuple) -> None:
        self.controller = controller
        self.state = state = controller.state
        # In a replay, the record of samples never gets beyond its first.
        controller.outbox = array("H", range(at.RECORDER + at.RECORDED_HALVES))
        for address in range(at.STATE_WORDS):
            state[address] = 0
        self.buses = [in_loopback(bus) for bus in (1, 2) if firmware.controllers[bus]]
        for name, can in zip(("drive", "can2"), self.buses):  # noqa: B905
            for method in ("any", "info", "recv", "send"):
                setattr(firmware, name + "_" + method, getattr(can, method))
        if encoders:
            can = self.buses[1]
            can.setfilter(0, pyb.CAN.LIST16, 0, (encoders * 4)[:4])
            firmware.encoder_info, firmware.encoder_recv = can.info, can.recv
            firmware.encoder_send = can.send
        # The user button stands in for the inputs that a bare board leaves floating.
        button = machine.Pin(BUTTON, machine.Pin.IN, machine.Pin.PULL_DOWN)
        firmware.stop_open = firmware.adc_busy = button
        self.read_spi, firmware.adc_read = firmware.adc_read, self.read_and_drop
        self.channels = firmware.adc_words
        self.dropped = bytearray(16)
        firmware.usb_any = firmware.usb_read = firmware.usb_write = firmware.feed_watchdog = None
        firmware.bind()
        self.armed = False
        self.took = self.last = 0
        self.shortest, self.longest = at.TICK_MASK, 0
        self.timer = pyb.Timer(TIMER, freq=1000, callback=self.interrupt)

    def read_and_drop(self, _channels: bytearray) -> None:
        """Spend the time of a real transfer, and keep the recorded channels."""
        self.read_spi(self.dropped)

    def interrupt(self, timer: object) -> None:
        now = ticks_us()
        if self.last:
            period = (now - self.last) & at.TICK_MASK
            self.shortest = min(self.shortest, period)
            self.longest = max(self.longest, period)
        self.last = now
        if self.armed:
            self.controller.tick(timer)
            self.took = (ticks_us() - now) & at.TICK_MASK
            self.armed = False

    def settled(self) -> bool:
        return not self.armed and not sum(can.info()[5] for can in self.buses)

    def put(self, words: bytes) -> None:
        for offset in range(0, len(words), 6):
            address, value = struct.unpack_from("<Hi", words, offset)
            self.state[address] = value

    def step(self, frames: list, channels: bytes) -> tuple:
        """Run one tick. Return the CRCs of the state and of the commands, and the µs taken."""
        state = self.state
        self.channels[:] = channels
        for bus, identifier, data in frames:
            self.buses[bus - 1].send(data, identifier, extframe=identifier > 0x7FF)
        wait_until(self.settled, "CAN frames do not come back in loopback.")
        self.armed = True
        wait_until(self.settled, "The tick did not finish.")
        commands = []
        for fifo, can in enumerate(self.buses):
            while can.any(fifo):
                frame = can.recv(fifo)
                commands.append(struct.pack("<I", frame[0]) + frame[4])
        state[at.BEGAN] = state[at.LAST_BEGAN] = state[at.LAST_ENDED] = 0
        return crc32(state), crc32(b"".join(sorted(commands))), self.took

    def finish(self) -> tuple:
        """Return the shortest and longest period in µs."""
        self.timer.deinit()
        return self.shortest, self.longest
