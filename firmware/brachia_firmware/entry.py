"""Start-up and the main loop. The board's main.py calls `main`."""

import gc
import time
from time import ticks_ms  # type: ignore[attr-defined]

import machine
import micropython
import pyb
from machine import idle

from . import layout as at
from .chip import TIMER
from .compiled import ptr16, ptr32, stage
from .devices.asking import ask_bus
from .devices.drive_bus import time_ping
from .link.commands import write_reply
from .link.port import ASK, MORE, SAVE_ZEROS, open_port, send_next, serve_port
from .memory import new_state
from .safety.backup import open_backup
from .storage import ask_for_maintenance, load_robot, load_zeros, maintenance_asked, save_zeros
from .tick import Controller
from .watchdog import feed_watchdog, watchdog_allows

TICK_STALL_MS = 3
RESTART_TIMER = -1  # a chore, beside those of the port


@stage
def serve(state: ptr32, outbox: ptr16) -> int:
    """Feed the watchdog only while ticks advance, and serve the port. Return the chore left."""
    state[at.LOOP_AGE] = 0
    if state[at.PINGED]:
        time_ping(state)
    tick = state[at.NOW]
    if tick != state[at.LOOP_SAW_TICK]:
        state[at.LOOP_SAW_TICK] = tick
        state[at.LOOP_SAW_AT] = ticks_ms()
        feed_watchdog()
    elif (ticks_ms() - state[at.LOOP_SAW_AT]) & at.TICK_MASK >= TICK_STALL_MS:
        if state[at.NOW] == tick:  # and not this loop, held up between the two readings
            state[at.LOOP_SAW_AT] = ticks_ms()
            state[at.RAISED] = at.FAULT_TICK_STOPPED
            return RESTART_TIMER
    return serve_port(state, outbox)


@stage
def serve_until_chore(state: ptr32, outbox: ptr16) -> int:
    """Every interrupt ends a sleep, and a pass through the interpreter would cost 1,500 each."""
    chore = 0
    while chore == 0 or chore == MORE:
        if not chore:
            idle()
        chore = serve(state, outbox)
    return chore


class MainLoop:
    """Does the rare chores, which need the interpreter."""

    def __init__(self) -> None:
        self.state = state = new_state()
        self.outbox = load_robot(state)
        load_zeros(state)
        self.tick = Controller(state, self.outbox).tick
        open_port()
        state[at.LOOP_SAW_TICK] = -1
        watchdog_allows(at.WATCHDOG_MS)
        open_backup(state)
        gc.collect()
        state[at.FREE_HEAP] = gc.mem_free()  # type: ignore[attr-defined]
        self.timer = pyb.Timer(TIMER, freq=1000, callback=self.tick)

    def run(self) -> None:
        while True:
            self.do(serve_until_chore(self.state, self.outbox))

    def run_once(self) -> int:
        """One pass, for a board whose time is not its own. Say whether there is more to do."""
        return self.do(serve(self.state, self.outbox))

    def do(self, chore: int) -> int:
        if chore == RESTART_TIMER:
            self.timer.callback(self.tick)
        elif chore == ASK:
            self.ask()
        elif chore > MORE:
            self.write_file(chore)
        return chore

    def ask(self) -> None:
        self.timer.callback(None)
        ask_bus(self.state)
        self.state[at.LOOP_SAW_TICK] = -1
        self.timer.callback(self.tick)
        write_reply(self.state, self.outbox)

    def write_file(self, chore: int) -> None:
        """Do what a command asks of the flash, and only then answer it."""
        state = self.state
        saved = save_zeros(state) if chore == SAVE_ZEROS else ask_for_maintenance()
        if not saved:
            state[at.RESULT] = at.RESULT_NOT_SAVED
        write_reply(state, self.outbox)
        if saved and chore != SAVE_ZEROS:
            state[at.SENDING_AT] = state[at.SENDING_END]
            send_next(state, self.outbox)
            time.sleep_ms(50)  # type: ignore[attr-defined]
            machine.reset()


def start() -> MainLoop | None:
    """Start the tick; or return None, to leave the plain REPL.

    The watchdog cannot be stopped, so the REPL is only for a start that never began it.
    """
    if maintenance_asked():
        return None
    micropython.alloc_emergency_exception_buf(128)
    return MainLoop()


def main() -> None:
    loop = start()
    if loop:
        loop.run()
