"""`connect`, and the `Robot` that it returns."""

from contextlib import suppress
from typing import Any, Self

import numpy as np
import serial
from numpy.typing import ArrayLike

from brachia_protocol.codes import Posture, Result
from brachia_protocol.commands import COMMANDS, PATH_BATCH, PATH_CAPACITY
from brachia_protocol.telemetry import TICK_RATE

from ..arm.person import Person, seated
from ..arm.support import segment_load
from ..errors import BrachiaError, InputError, RefusedError
from ..files import values
from ..model.file import STRAPS
from ..model.robot import Array
from .link import Link, Refusal
from .paths import MINIMUM_JERK_PEAK, check_path, resample
from .person import person_to_wire
from .ports import open_port
from .session import Session
from .telemetry import Event

_GENTLE_SPEED = 0.2  # m/s at the peak of a move that is given no duration
_NEAR_START = 0.01  # m from a path's first point, within which no move leads there
_LOWERING_TIME = 30  # s


def connect(port: str | serial.SerialBase | None = None, rate: float = TICK_RATE) -> "Robot":
    """Open a board: "/dev/ttyACM0", "COM5", "sim://arae", or the one that is plugged in.

    `rate` is the telemetry's, in samples a second.
    """
    rate = values.number("rate", rate, 10, TICK_RATE, "Hz")
    link = Link(port if isinstance(port, serial.SerialBase) else open_port(port))
    try:
        return Robot(link, rate)
    except BaseException:
        link.close()
        raise


class Robot(Session):
    """A connected robot. Positions and forces are in the room frame: z up, from the robot's base.

    A mode's method returns once the board is in that mode. `support` is always the share of the
    arm's weight to carry, from 0 to 1; where it may be left out, it is 1 if a person is set.
    """

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Leave the robot holding still, or idle if it was, and release the port."""
        try:
            with suppress(BrachiaError):
                self._link.command("stop")
                self._link.command("stream", every=0)
        finally:
            self._link.close()

    def set_person(
        self, person: Person, strap: str | None = None, posture: str = "adaptive"
    ) -> None:
        """Say who is in the cuff, where it is strapped, and how to estimate their shoulder."""
        if not isinstance(person, Person):
            raise InputError("set_person() takes a brachia.Person, or what load_person() returns.")
        strap = values.choice("strap", strap or self.model.strap, STRAPS)
        posture = values.choice("posture", posture, [model.word for model in Posture])
        person = seated(person, self.model)
        reach = sum(np.hypot(joint.a, joint.d) for joint in self.model.joints)
        if np.linalg.norm(person.shoulder or ()) > reach + person.upper_arm + person.cuff:
            raise InputError(
                f"A shoulder at {person.shoulder} is beyond the robot's reach. "
                "Give it in metres from the robot's base."
            )
        self._link.command("person", **person_to_wire(person, strap, posture))
        self.person, self.strap, self._posture = person, strap, posture
        if recorder := self._recorder:
            recorder.person(self._tick, person, strap, posture)
        self._catch_up()

    def transparent(self) -> None:
        """Carry only the robot's own weight."""
        self._enter("transparent")

    def support(self, level: float = 1.0) -> None:
        """Carry this share of the arm's weight too. It ramps in over about a second."""
        self._enter("support", support=self._level(level))

    def hold(self) -> None:
        """Hold the present pose, starting the motors if they are off."""
        self._enter("hold")

    def stop(self) -> None:
        """End any motion in a hold. This is never refused, and it never drops the arm."""
        self._link.command("stop")
        self._catch_up()

    def idle(self) -> None:
        """Lower the robot gently until it rests, then switch the motors off."""
        self._link.command("idle")
        self._catch_up()
        end = self.time + _LOWERING_TIME
        while self.state.mode == "lowering" and self.time < end:
            self.wait(0.02, check=False)
        if self.state.mode != "idle":
            self._raise_fault()
            raise RefusedError("The robot did not come to rest. Let go of it, and try again.")

    def clear(self) -> None:
        """Clear the latched fault. The robot goes on holding; a cause that remains raises again."""
        self._link.command("clear")
        self._catch_up()
        self._raise_fault()

    def resist(self, damping: float, support: float | None = None) -> None:
        """Oppose motion with a viscous load, in N·s/m."""
        damping = values.number("damping", damping, 0, 100, "N·s/m")
        self._enter("resist", support=self._level(support), damping=damping)

    def impedance(
        self, target: ArrayLike, stiffness: float, damping: float = 0, support: float | None = None
    ) -> None:
        """Tie the cuff to a point with a spring (N/m) and a damper (N·s/m)."""
        self._enter(
            "impedance",
            support=self._level(support),
            target=values.vector("target", target, 3, -1.5, 1.5, "m"),
            stiffness=values.number("stiffness", stiffness, 0, 3000, "N/m"),
            damping=values.number("damping", damping, 0, 100, "N·s/m"),
        )

    def force(self, force: ArrayLike, support: float | None = None) -> None:
        """Apply a force at the cuff, in newtons, on top of the support."""
        limit = min(self.model.limits.force, 100)
        force = values.vector("force", force, 3, -limit, limit, "N")
        self._enter("force", support=self._level(support), force=force)

    def move_to(
        self, xyz: ArrayLike, duration: float | None = None, support: float | None = None
    ) -> None:
        """Carry the cuff to a point with minimum jerk, and return when it is there."""
        goal = values.vector("xyz", xyz, 3, -1.5, 1.5, "m")
        start = self.state.cuff
        if duration is None:
            duration = max(
                MINIMUM_JERK_PEAK * float(np.linalg.norm(goal - start)) / _GENTLE_SPEED, 0.5
            )
        duration = values.number("duration", duration, 0.1, 60, "s")
        self._check(resample([start, goal], duration, smooth=True))
        self._travel("passive", None, support=self._level(support), goal=goal, duration=duration)

    def follow(
        self, path: ArrayLike, duration: float, support: float | None = None, smooth: bool = True
    ) -> None:
        """Carry the cuff along (n, 3) points, going to the first beforehand.

        It moves with minimum jerk; with `smooth` off, the points are evenly spaced in time.
        """
        level = self._level(support)
        points = self._timed(path, duration, smooth)
        if np.linalg.norm(points[0] - self.state.cuff) > _NEAR_START:
            self.move_to(points[0], support=level)
        self._travel("passive", points, support=level, goal=points[-1], duration=0)

    def assist(
        self,
        path: ArrayLike,
        duration: float,
        tunnel: float = 0.03,
        assistance: float | None = None,
        support: float | None = None,
    ) -> None:
        """Let the person follow a path, helped only outside its tunnel or behind its schedule.

        `assistance` is the share of full forward help to begin with. Left out, it goes on from
        where the last path ended, so that it fades as the person improves.
        """
        assistance = self.state.assistance if assistance is None else assistance
        self._travel(
            "assist",
            self._timed(path, duration, smooth=True),
            support=self._level(support),
            tunnel=values.number("tunnel", tunnel, 0.005, 0.15, "m"),
            assistance=values.number("assistance", assistance, 0, 1),
        )

    def _level(self, support: float | None) -> float:
        level = values.number(
            "support", int(bool(self.person)) if support is None else support, 0, 1
        )
        needed = level * segment_load(self.person, self.strap)[1] if self.person else 0
        if needed > self.model.limits.force:
            raise InputError(
                f"That support needs {needed:.0f} N, above the robot's limit of "
                f"{self.model.limits.force:.0f} N. Ask for less, or move the cuff down the limb."
            )
        return level

    def _timed(self, path: ArrayLike, duration: float, smooth: bool) -> Array:
        points = resample(path, values.number("duration", duration, 0.1, 1199, "s"), smooth)
        self._check(points)
        return points

    def _check(self, points: Array) -> None:
        state = self.state
        pivot = state.shoulder if self.strap == "upper-arm" else state.elbow
        check_path(points, self.model, state.q, self.person, self.strap, pivot)

    def _catch_up(self) -> None:
        """Wait for a sample that was taken after the last command."""
        end = self._elapsed + 3
        self._await(lambda: self._elapsed >= end, end)

    def _enter(self, name: str, **fields: Any) -> None:
        mode = COMMANDS[name].enters
        assert mode is not None
        try:
            self._link.command(name, **fields)
        except Refusal as refusal:
            if refusal.result == Result.FAULTED:
                self._catch_up()
                self._raise_fault()
            raise
        if self.state.mode != mode.word:
            self._catch_up()
        self._await(lambda: self.state.mode != "starting")
        self._expect(mode.word)

    def _expect(self, mode: str) -> None:
        if self.state.mode != mode:
            if mode != "probe" or self.state.fault != "zero-stale":
                self._raise_fault()
            raise RefusedError(
                f"The robot was stopped: it is in {self.state.mode} mode, not {mode}."
            )

    def _travel(self, name: str, points: Array | None, **fields: Any) -> None:
        """Enter a mode that ends by arriving, and feed it its path until it does."""
        sent = 0 if points is None else self._send_points(points, 0, PATH_CAPACITY)
        events: list[Event] = []
        with self.listen(events=events.append):
            self._enter(name, **fields)
            self._catch_up()
            while not any(event.name == "arrived" for event in events):
                self._expect(name)
                if points is not None:
                    sent = self._send_points(points, sent, self.state.progress + PATH_CAPACITY)
                self.wait(0.02)

    def _send_points(self, points: Array, sent: int, room: int) -> int:
        while sent < len(points) and sent + PATH_BATCH <= room:
            batch = points[np.minimum(np.arange(sent, sent + PATH_BATCH), len(points) - 1)]
            self._link.command("points", first=sent, total=len(points), xyz=batch.ravel().tolist())
            sent += PATH_BATCH
        return sent
