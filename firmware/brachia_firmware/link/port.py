"""The USB serial port. Nothing here waits for the host, and nothing allocates while it streams."""

import time

import machine
import pyb

from .. import layout as at
from ..storage import ask_for_maintenance, save_zeros
from ..viper import ptr16, ptr32
from .commands import COMMIT, check_command, commit_command, write_reply
from .frames import encode_next, take_frame


class Link:
    def __init__(self, outbox: ptr16) -> None:
        self.usb = usb = pyb.USB_VCP()
        usb.setinterrupt(-1)  # 0x03 is data
        usb.init(flow=pyb.USB_VCP.RTS | pyb.USB_VCP.CTS)  # lose no input; never block on output
        self.outbox = outbox
        self.received = bytearray(64)
        self.sending = bytearray(at.MAX_FRAME + 2)

    def serve(self, state: ptr32) -> int:
        """Serve the port once, and say whether there is more to do at once."""
        unread = state[at.RECEIVED_END] - state[at.RECEIVED_AT]
        if not unread:
            unread = self.usb.readinto(self.received)
            if unread:
                state[at.RECEIVED_AT] = 0
                state[at.RECEIVED_END] = unread
        # One request at a time: the next frame waits until the tick has acted on the last.
        if unread and not state[at.REQUEST] and take_frame(state, self.received):
            self.answer(state)

        unsent = encode_next(state, self.outbox, self.sending)
        if unsent:
            written = self.usb.write(self.sending, state[at.SENDING_AT], unsent)
            if written:
                state[at.SENDING_AT] += written
                if state[at.SAMPLE_HEAD] != state[at.SAMPLE_TAIL]:
                    return 1
        return state[at.RECEIVED_END] - state[at.RECEIVED_AT]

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
        self.usb.write(self.sending, 0, encode_next(state, self.outbox, self.sending))
        time.sleep_ms(50)  # type: ignore[attr-defined]
        machine.reset()
