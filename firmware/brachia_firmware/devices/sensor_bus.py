"""CAN2 and SPI4: collects what the encoders and the AD7606 have measured, and starts them again."""

import time

import machine

from .. import layout as at
from ..viper import ptr32
from .ports import TRANSMIT_ERRORS, UNSENT, WAITING, open_can, pin, receive_slots
from .sensor_frames import read_adc, read_encoders

NMT = 0x000
SYNC = 0x080


class Sensors:
    def __init__(self, state: ptr32) -> None:
        on_can = [
            state[at.ROBOT_SENSOR_ADDRESS + joint]
            for joint in range(3)
            if state[at.ROBOT_SENSOR + joint] == at.SENSOR_CAN
        ]
        self.can = open_can(2, tuple((on_can * 4)[:4])) if on_can else None
        self.status = [0] * 8
        self.frames = (bytearray(8), bytearray(8), bytearray(8))
        self.first_slots = receive_slots(self.frames)

        # One pin drives CS and both CONVSTs: low to read, and its rise starts the next conversion.
        self.convert = pin(state[at.ROBOT_PINS], machine.Pin.OUT)
        self.busy = pin(state[at.ROBOT_PINS + 1], machine.Pin.IN, machine.Pin.PULL_UP)
        self.stop_open = pin(state[at.ROBOT_PINS + 3], machine.Pin.IN, machine.Pin.PULL_UP)
        self.read_spi = machine.SPI(4, baudrate=10_500_000, polarity=1, phase=0).readinto
        self.channels = bytearray(16)
        reset = pin(state[at.ROBOT_PINS + 2], machine.Pin.OUT)
        reset(1)  # the AD7606 needs one pulse after power-up
        time.sleep_us(1)  # type: ignore[attr-defined]
        reset(0)
        self.convert(0)
        self.convert(1)

    def read(self, state: ptr32) -> None:
        """Read the emergency stop, the ADC and the encoders."""
        state[at.STOP_OPEN] = self.stop_open()
        state[at.ADC_BUSY] = converting = self.busy()
        if not converting:
            self.convert(0)
            self.read_spi(self.channels)
            self.convert(1)
        read_adc(state, self.channels)
        can = self.can
        if can:
            status = can.info(self.status)
            state[at.ENCODER_REPLIES] = waiting = status[WAITING]
            address = at.SENDER
            for slot in self.first_slots[waiting]:
                state[address] = can.recv(0, slot)[0]
                address += 1
            if state[at.WAKE_ENCODERS]:
                state[at.BUS_ERRORS + 1] = status[TRANSMIT_ERRORS]
                if not status[UNSENT]:
                    can.send(b"\x01\x00", NMT)  # start all nodes
            if not status[UNSENT]:
                can.send(b"", SYNC)
        first, second, third = self.frames
        read_encoders(state, first, second, third)
