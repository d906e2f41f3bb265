"""Start-up and the main loop. The board's main.py calls `main`."""

import gc
from collections.abc import Callable
from time import ticks_ms  # type: ignore[attr-defined]

import machine
import micropython
import pyb

from . import layout as at
from .chip import BUTTON, TIMER
from .link.port import Link
from .memory import new_state
from .storage import load_robot, load_zeros, maintenance_asked
from .tick import Controller
from .watchdog import RUNNING_MS, watchdog

TICK_STALL_MS = 3


class MainLoop:
    """Serves the link, and feeds the watchdog only while ticks advance."""

    def __init__(self) -> None:
        self.state = state = new_state()
        outbox = load_robot(state)
        load_zeros(state)
        self.tick = Controller(state, outbox).tick
        self.serve = Link(outbox).serve
        gc.collect()
        state[at.FREE_HEAP] = gc.mem_free()  # type: ignore[attr-defined]
        self.last_tick, self.last_seen = -1, 0
        watchdog.allow(RUNNING_MS)
        self.timer = pyb.Timer(TIMER, freq=1000, callback=self.tick)

    def run_once(self) -> int:
        state = self.state
        state[at.LOOP_AGE] = 0
        tick = state[at.NOW]
        if tick != self.last_tick:
            self.last_tick = tick
            self.last_seen = ticks_ms()
            watchdog.feed()
        elif (ticks_ms() - self.last_seen) & at.TICK_MASK >= TICK_STALL_MS:
            if state[at.NOW] == tick:  # and not this loop, held up between the two readings
                self.last_seen = ticks_ms()
                state[at.RAISED] = at.FAULT_TICK_STOPPED
                self.timer.callback(self.tick)
        return self.serve(state)


def start() -> Callable[[], int] | None:
    """Start the tick and return one pass of the main loop; or None, to leave the plain REPL.

    The watchdog cannot be stopped, so the REPL is only for a start that never began it.
    """
    if maintenance_asked() or machine.Pin(BUTTON, machine.Pin.IN, machine.Pin.PULL_DOWN)():
        return None
    micropython.alloc_emergency_exception_buf(128)
    return MainLoop().run_once


def main() -> None:
    run_once = start()
    while run_once:
        if not run_once():
            machine.idle()
