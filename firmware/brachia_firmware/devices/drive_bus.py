"""CAN1: collects the drives' replies and sends their commands.

Viper reaches objects through globals, so the controller's methods and buffers are kept there.
"""

from collections.abc import Callable

from .. import layout as at
from ..viper import micropython, ptr8, ptr32
from .drive_frames import pack_commands, read_drives
from .ports import BUS_OFF_COUNT, TRANSMIT_ERRORS, UNSENT, WAITING, open_can, receive_slot

drive_info: Callable
drive_recv: Callable
drive_send: Callable
drive_status = [0] * 8
drive_frame_1, drive_frame_2, drive_frame_3 = bytearray(8), bytearray(8), bytearray(8)
drive_slot_1 = receive_slot(drive_frame_1)
drive_slot_2 = receive_slot(drive_frame_2)
drive_slot_3 = receive_slot(drive_frame_3)
command_1, command_2, command_3 = bytearray(8), bytearray(8), bytearray(8)


def open_drives(state: ptr32) -> None:
    global drive_info, drive_recv, drive_send
    ids = at.ROBOT_DRIVE_ID
    can = open_can(1, (0, state[ids], state[ids + 1], state[ids + 2]))
    drive_info, drive_recv, drive_send = can.info, can.recv, can.send


@micropython.viper
def hear_drives(state: ptr32) -> None:
    status = drive_info(drive_status)
    waiting = int(status[WAITING])
    state[at.DRIVE_REPLIES] = waiting
    if waiting > 0:
        drive_recv(0, drive_slot_1)
    if waiting > 1:
        drive_recv(0, drive_slot_2)
    if waiting > 2:
        drive_recv(0, drive_slot_3)
    state[at.BUS_OFFS] = int(status[BUS_OFF_COUNT])
    first = ptr8(drive_frame_1)
    second = ptr8(drive_frame_2)
    third = ptr8(drive_frame_3)
    read_drives(state, first, second, third)


@micropython.viper
def command_drives(state: ptr32) -> None:
    first = ptr8(command_1)
    second = ptr8(command_2)
    third = ptr8(command_3)
    pack_commands(state, first, second, third)
    status = drive_info(drive_status)
    state[at.BUS_ERRORS] = int(status[TRANSMIT_ERRORS])
    state[at.MAILBOXES] = int(status[UNSENT])
    if not state[at.MAILBOXES]:  # send() raises on a full mailbox, and frames must leave in order
        drive_send(command_1, state[at.SEND_TO])
        drive_send(command_2, state[at.SEND_TO + 1])
        drive_send(command_3, state[at.SEND_TO + 2])
