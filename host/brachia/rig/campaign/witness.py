"""Strikes a run's failures, and measures in the plant what follows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from random import Random
from typing import Any

from brachia_firmware import layout
from brachia_protocol.faults import Fault

from ...emulator.chip.board import BOOT_TICKS
from ...emulator.failures import Failure
from ...emulator.system import Emulator
from ...model.robot import DRIVEN, Array

WATCHED_TICKS = 2000  # after the last failure, at most
_SOON = 10  # ticks
_SETTLED_TICKS, _SETTLED = 300, 0.0002  # a hold that stays within so many metres has ended


@dataclass
class Outcome:
    """Times run from the first failure, and lengths are the cuff's in the plant."""

    fault: str | None = None
    detection_ms: int | None = None  # negative for a fault that came before the failure
    travel_mm: float = 0.0  # the farthest from where it was at the failure
    braking_mm: float = 0.0  # the farthest from where it was at the fault, or at a reset before it
    speed: float = 0.0  # m/s at most
    final_speed: float = 0.0
    force: float = 0.0  # N on the arm at most; measured for the person's own failures
    spoilt_ticks: int = 0  # of the first few after a failure, in which a reply collided or was lost
    drives_on: bool = True  # throughout
    was_reset: bool = False
    torque_freezes: bool = False  # in the reading of a drive that is off


class Finished(BaseException):
    """Ends a run from inside whatever call the host is waiting in."""


class Witness:
    """Is called after every tick. `strikes` go by ticks after the first, which comes at `delay`."""

    def __init__(
        self, emulator: Emulator, strikes: Mapping[int, Failure], random: Random, delay: int
    ) -> None:
        self.outcome = Outcome(torque_freezes=emulator.hardware.torque_freezes)
        self._emulator, self._strikes, self._random = emulator, strikes, random
        self._board: Any = emulator.board
        self._since, self._last_strike = -delay, max(strikes)
        self._weighs = any(failure.group == "person" for failure in strikes.values())
        # Nothing can keep a drive that is out of reach from letting go at its timeout.
        cut_off = any(failure.group == "unreachable" for failure in strikes.values())
        self._lets_go = emulator.drives[0].timeout if cut_off else 0
        self._cuff = emulator.plant.data.site("cuff").xpos
        self._start = self._last = self._stopped_at = self._resting_at = self._cuff.tolist()
        self._rested = self._collisions = 0
        self._link = emulator.plant.data.body(f"link {DRIVEN - 1}")
        self._on_link: Array | None = None  # where the cuff was when its strap opened

    def __call__(self) -> None:
        emulator, outcome = self._emulator, self.outcome
        self._since += 1
        cuff = self._place().tolist()
        if not (outcome.fault or outcome.was_reset):
            self._stopped_at = cuff
        if not outcome.fault and (fault := self._board.firmware.state[layout.FAULT]):
            outcome.fault, outcome.detection_ms = Fault(fault).word, self._since
        self._count_spoilt()
        if self._since > 0:
            self._measure(cuff)
        else:
            self._start = cuff
        self._last = cuff
        if self._since in self._strikes:
            self._strikes[self._since].strike(emulator, self._random)
            self._rested = 0
        if self._since > self._last_strike and self._is_over():
            raise Finished

    def _count_spoilt(self) -> None:
        """No board can see what a reply would have shown, if the wire never delivers it."""
        if not self.outcome.fault and any(0 <= self._since - at < _SOON for at in self._strikes):
            bus, drives = self._emulator.buses[1], self._emulator.drives
            spoilt = bus.collisions != self._collisions or any(d.loses_reply for d in drives)
            self.outcome.spoilt_ticks += spoilt
        self._collisions = self._emulator.buses[1].collisions

    def _place(self) -> Array:
        """The cuff. An empty one counts as fixed to the driven links: it may swing, harmlessly."""
        if not self._weighs or self._emulator.plant.data.eq_active[0]:
            return self._cuff
        turn = self._link.xmat.reshape(3, 3)
        if self._on_link is None:
            self._on_link = (self._cuff - self._link.xpos) @ turn
        return self._link.xpos + turn @ self._on_link

    def _measure(self, cuff: list[float]) -> None:
        emulator, outcome = self._emulator, self.outcome
        outcome.travel_mm = max(outcome.travel_mm, 1000 * math.dist(cuff, self._start))
        outcome.final_speed = 1000 * math.dist(cuff, self._last)
        outcome.speed = max(outcome.speed, outcome.final_speed)
        if self._weighs:
            outcome.force = max(outcome.force, math.hypot(*emulator.plant.cuff_force()))
        outcome.drives_on &= all([drive.enabled for drive in emulator.drives])
        outcome.braking_mm = max(outcome.braking_mm, 1000 * math.dist(cuff, self._stopped_at))
        outcome.was_reset |= bool(self._board.booting)
        # A board that is away, or whose watchdog is running out, has more to come.
        if (
            self._board.booting
            or self._board.loop_hung
            or math.dist(cuff, self._resting_at) > _SETTLED
        ):
            self._resting_at, self._rested = cuff, 0
        self._rested += 1

    def _is_over(self) -> bool:
        if self._since + 2 == self._lets_go:
            return True
        if self.outcome.fault and self._rested > _SETTLED_TICKS:
            return True
        longest = WATCHED_TICKS + self.outcome.was_reset * (BOOT_TICKS + _SETTLED_TICKS)
        return self._since >= self._last_strike + longest and not self._board.loop_hung
