"""The USB serial port. Nothing here waits for the host, and nothing allocates while it streams."""

import time
from collections.abc import Callable

import machine
import pyb

from .. import layout as at
from ..storage import ask_for_maintenance, save_zeros
from ..viper import micropython, ptr8, ptr16, ptr32
from .commands import COMMIT, check_command, commit_command, write_reply
from .frames import encode_next, take_frame

usb_write: Callable
usb_output = bytearray(at.MAX_FRAME + 2)


@micropython.viper
def send_next(state: ptr32, outbox: ptr16) -> int:
    """Write what the port will take of one frame. Return 1 if a sample could follow at once."""
    if state[at.SENDING_AT] == state[at.SENDING_END]:
        sending = ptr8(usb_output)
        encode_next(state, outbox, sending)
    start = state[at.SENDING_AT]
    if start != state[at.SENDING_END]:
        written = usb_write(usb_output, start, state[at.SENDING_END] - start)
        if written:
            state[at.SENDING_AT] = start + int(written)
            if state[at.SAMPLE_HEAD] != state[at.SAMPLE_TAIL]:
                return 1
    return 0


class Link:
    def __init__(self, outbox: ptr16) -> None:
        global usb_write
        self.usb = usb = pyb.USB_VCP()
        usb.setinterrupt(-1)  # 0x03 is data
        usb.init(flow=pyb.USB_VCP.RTS | pyb.USB_VCP.CTS)  # lose no input; never block on output
        usb_write = usb.write
        self.outbox = outbox
        self.received = bytearray(64)

    def serve(self, state: ptr32) -> int:
        """Serve the port once, and say whether there is more to do at once."""
        if state[at.RECEIVED_AT] == state[at.RECEIVED_END] and not self.usb.any():
            return send_next(state, self.outbox)
        self.receive(state)
        send_next(state, self.outbox)
        return 1

    def receive(self, state: ptr32) -> None:
        if state[at.RECEIVED_AT] == state[at.RECEIVED_END]:
            state[at.RECEIVED_END] = self.usb.readinto(self.received) or 0
            state[at.RECEIVED_AT] = 0
        # One request at a time: the next frame waits until the tick has acted on the last.
        if not state[at.REQUEST] and take_frame(state, self.received):
            self.answer(state)

    def answer(self, state: ptr32) -> None:
        step = check_command(state)
        if step == COMMIT:
            interrupts = machine.disable_irq()
            kind = commit_command(state)
            machine.enable_irq(interrupts)
            if kind == at.KIND_ZEROS and not save_zeros(state):
                state[at.RESULT] = at.RESULT_NOT_SAVED
            elif kind == at.KIND_MAINTENANCE:
                if ask_for_maintenance():
                    self.say_goodbye(state)
                state[at.RESULT] = at.RESULT_NOT_SAVED
        if step:
            write_reply(state, self.outbox)

    def say_goodbye(self, state: ptr32) -> None:
        """Send the reply at once, and reset."""
        write_reply(state, self.outbox)
        state[at.SENDING_AT] = state[at.SENDING_END]
        send_next(state, self.outbox)
        time.sleep_ms(50)  # type: ignore[attr-defined]
        machine.reset()
