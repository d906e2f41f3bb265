"""CAN2 and SPI4: collects what the encoders and the AD7606 have measured, and starts them again."""

import time
from collections.abc import Callable

import machine

from .. import layout as at
from ..chip import ADC_SPI
from ..viper import micropython, ptr8, ptr32
from .ports import TRANSMIT_ERRORS, UNSENT, WAITING, open_can, pin, receive_slot
from .sensor_frames import read_adc, read_encoders

NMT = 0x000
SYNC = 0x080

encoder_info: Callable
encoder_recv: Callable
encoder_send: Callable
adc_convert: Callable
adc_busy: Callable
adc_read: Callable
stop_open: Callable
start_all_nodes, no_data = b"\x01\x00", b""
encoder_status = [0] * 8
encoder_frame_1, encoder_frame_2, encoder_frame_3 = bytearray(8), bytearray(8), bytearray(8)
encoder_slot_1 = receive_slot(encoder_frame_1)
encoder_slot_2 = receive_slot(encoder_frame_2)
encoder_slot_3 = receive_slot(encoder_frame_3)
adc_words = bytearray(16)


def open_sensors(state: ptr32) -> None:
    global encoder_info, encoder_recv, encoder_send, adc_convert, adc_busy, adc_read, stop_open
    on_can = [
        state[at.ROBOT_SENSOR_ADDRESS + joint]
        for joint in range(3)
        if state[at.ROBOT_SENSOR + joint] == at.SENSOR_CAN
    ]
    if on_can:  # else CAN2's pins are left alone
        state[at.USES_CAN2] = 1
        can = open_can(2, tuple((on_can * 4)[:4]))
        encoder_info, encoder_recv, encoder_send = can.info, can.recv, can.send

    # One pin drives CS and both CONVSTs: low to read, and its rise starts the next conversion.
    adc_convert = pin(state[at.ROBOT_PINS], machine.Pin.OUT)
    adc_busy = pin(state[at.ROBOT_PINS + 1], machine.Pin.IN, machine.Pin.PULL_UP)
    stop_open = pin(state[at.ROBOT_PINS + 3], machine.Pin.IN, machine.Pin.PULL_UP)
    adc_read = machine.SPI(ADC_SPI, baudrate=10_500_000, polarity=1, phase=0).readinto
    reset = pin(state[at.ROBOT_PINS + 2], machine.Pin.OUT)
    reset(1)  # the AD7606 needs one pulse after power-up
    time.sleep_us(1)  # type: ignore[attr-defined]
    reset(0)
    adc_convert(0)
    adc_convert(1)


@micropython.viper
def hear_sensors(state: ptr32) -> None:
    """Read the emergency stop, the ADC and the encoders."""
    state[at.STOP_OPEN] = int(stop_open())
    state[at.ADC_BUSY] = int(adc_busy())
    if not state[at.ADC_BUSY]:
        adc_convert(0)
        adc_read(adc_words)
        adc_convert(1)
    words = ptr8(adc_words)
    read_adc(state, words)

    if state[at.USES_CAN2]:
        status = encoder_info(encoder_status)
        waiting = int(status[WAITING])
        state[at.ENCODER_REPLIES] = waiting
        if waiting > 0:
            state[at.SENDER] = int(encoder_recv(0, encoder_slot_1)[0])
        if waiting > 1:
            state[at.SENDER + 1] = int(encoder_recv(0, encoder_slot_2)[0])
        if waiting > 2:
            state[at.SENDER + 2] = int(encoder_recv(0, encoder_slot_3)[0])
        if state[at.WAKE_ENCODERS]:
            state[at.BUS_ERRORS + 1] = int(status[TRANSMIT_ERRORS])
        if not int(status[UNSENT]):
            if state[at.WAKE_ENCODERS]:
                encoder_send(start_all_nodes, NMT)
            encoder_send(no_data, SYNC)
    first = ptr8(encoder_frame_1)
    second = ptr8(encoder_frame_2)
    third = ptr8(encoder_frame_3)
    read_encoders(state, first, second, third)
