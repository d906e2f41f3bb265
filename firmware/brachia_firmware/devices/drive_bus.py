"""CAN1: collects the drives' replies and sends their commands."""

from .. import layout as at
from ..viper import ptr32
from .drive_frames import pack_commands, read_drives
from .ports import BUS_OFF_COUNT, TRANSMIT_ERRORS, UNSENT, WAITING, open_can, receive_slots


class DriveBus:
    def __init__(self, state: ptr32) -> None:
        ids = at.ROBOT_DRIVE_ID
        self.can = open_can(1, (0, state[ids], state[ids + 1], state[ids + 2]))
        self.status = [0] * 8
        self.replies = (bytearray(8), bytearray(8), bytearray(8))
        self.commands = (bytearray(8), bytearray(8), bytearray(8))
        self.first_slots = receive_slots(self.replies)

    def read(self, state: ptr32) -> None:
        can = self.can
        status = can.info(self.status)
        state[at.BUS_OFFS] = status[BUS_OFF_COUNT]
        state[at.DRIVE_REPLIES] = waiting = status[WAITING]
        for slot in self.first_slots[waiting]:
            can.recv(0, slot)
        first, second, third = self.replies
        read_drives(state, first, second, third)

    def command(self, state: ptr32) -> None:
        first, second, third = self.commands
        pack_commands(state, first, second, third)
        can = self.can
        status = can.info(self.status)
        state[at.BUS_ERRORS] = status[TRANSMIT_ERRORS]
        state[at.MAILBOXES] = unsent = status[UNSENT]
        if not unsent:  # send() raises on a full mailbox, and frames must leave in order
            can.send(first, state[at.SEND_TO])
            can.send(second, state[at.SEND_TO + 1])
            can.send(third, state[at.SEND_TO + 2])
