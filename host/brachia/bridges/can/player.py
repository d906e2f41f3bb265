"""Answers a board's frames as they come, and moves the world on with the clock."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack

from ...emulator.devices.can_bits import EXTENDED
from ...emulator.devices.can_bus import Bus, Frame
from ...errors import InputError, LinkError, RefusedError
from .adapters import Adapter, SocketBus, open_adapter
from .senders import SYNC, is_from_a_board
from .timing import Timing
from .world import World

# On a bus of sockets, an emulated board may end each tick with this frame and wait for its echo.
# The world then keeps that board's time, and no reply can be late.
TICK_OVER = 0x7F0
_TICK = 0.001
_PAUSE = 5e-5  # s between two looks
_LONGEST_LAG = 0.1  # s, beyond which the world lets time slip
_FRAMES_TO_HEAR = 100  # on each bus
_PATIENCE = 10.0  # s for that


class Player:
    """`names` are the adapters on CAN1 and CAN2. Hold `lock` to touch the world while it plays."""

    def __init__(self, world: World, names: Sequence[str]) -> None:
        needed = 2 if world.buses[2].nodes else 1
        if not needed <= len(set(names)) == len(names) <= 2:
            wanted = "twice: for CAN1, and then for CAN2" if needed == 2 else "once, for CAN1"
            raise InputError(f"{world.robot.name} needs --can {wanted}.")
        self.world, self.lock = world, threading.RLock()
        self.timing = Timing(world.robot.limits.silence)
        self._in_lockstep = False
        with ExitStack() as opened:
            self._leads: list[tuple[Adapter, Bus]] = []
            for number, name in enumerate(names[:needed], 1):
                self._leads.append((adapter := open_adapter(name), world.buses[number]))
                opened.callback(adapter.close)
            self._listen()
            self.close = opened.pop_all().close
        self._looked = self._due = time.perf_counter()

    def play(self, running: Callable[[], bool]) -> None:
        while running():
            with self.lock:
                busy = self._answer()
                behind = time.perf_counter() - self._due
                if behind >= 0 and not self._in_lockstep:
                    self.note_lag()
                    self._due += _TICK + max(behind - _LONGEST_LAG, 0)
                    self.world.step()
                    continue
            if not busy:
                time.sleep(_PAUSE)

    def note_lag(self) -> None:
        """Count a stall that has not ended yet. Another thread may ask this."""
        if not self._in_lockstep:
            self.timing.lag = max(self.timing.lag, time.perf_counter() - self._due)

    def time_afresh(self) -> None:
        with self.lock:
            self.timing = Timing(self.world.robot.limits.silence)
            self._looked = self._due = time.perf_counter()

    def _listen(self) -> None:
        """Send nothing until the board has asked for long enough that any drive would answer."""
        heard = [0] * len(self._leads)
        deadline = time.monotonic() + _PATIENCE
        while min(heard) < _FRAMES_TO_HEAR:
            for index, (adapter, _) in enumerate(self._leads):
                for identifier, data in self._frames(adapter):
                    if identifier == TICK_OVER:
                        adapter.send(identifier, data)
                    elif identifier == SYNC and not index:
                        raise InputError(f"{adapter.name} is on CAN2. Name CAN1's adapter first.")
                    else:
                        heard[index] += 1
            if time.monotonic() > deadline:
                raise LinkError(
                    f"No board is heard on {self._leads[heard.index(min(heard))][0].name}. Check "
                    "that it is flashed and running, the wiring, and a bit rate of 1 Mbit/s."
                )
            time.sleep(_PAUSE)

    def _frames(self, adapter: Adapter) -> Iterator[Frame]:
        for identifier, data in adapter.frames():
            if identifier == TICK_OVER and isinstance(adapter, SocketBus):
                self._in_lockstep = True
            elif not is_from_a_board(identifier, data):
                raise RefusedError(
                    f"A real drive or another device answers on {adapter.name}, with identifier "
                    f"0x{identifier & ~EXTENDED:X}. The board would drive it by the rig's angles. "
                    "Unplug everything from that bus but the board and the adapter."
                )
            yield identifier, data

    def _answer(self) -> bool:
        """Look at each bus once, and say whether there was anything."""
        since, self._looked = self._looked, time.perf_counter()
        batches = [list(self._frames(adapter)) for adapter, _ in self._leads]
        tick_is_over = (TICK_OVER, b"") in batches[0]
        replies = 0
        for (adapter, bus), frames in zip(self._leads, batches, strict=True):
            if tick_is_over:
                frames += self._frames(adapter)
            for reply in _replies(bus, frames):
                adapter.send(*reply)
                replies += 1
        if tick_is_over:
            self.world.step()
            self._leads[0][0].send(TICK_OVER, b"")
        elif replies and not self._in_lockstep:
            self.timing.add(time.perf_counter() - since, replies)
        return any(batches)


def _replies(bus: Bus, frames: list[Frame]) -> Iterator[Frame]:
    """Each node's last: more would only overrun the board's FIFO, after a delay."""
    for node in bus.nodes if frames and bus.connected else ():
        heard = frames if node.powered and node.connected else ()
        yield from list(filter(None, (node.hear(*frame) for frame in heard)))[-1:]
