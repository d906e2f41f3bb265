"""`connect`, and the `Robot` that it returns, which checks each call and hands it to a part."""

import math
import zlib
from collections import deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from typing import Any, Self

import numpy as np
import serial
from numpy.typing import ArrayLike

from brachia_protocol.telemetry import TICK_RATE

from ..arm.person import Person
from ..errors import BrachiaError, RefusedError
from ..files import values
from ..files.text import StrPath
from ..model.file import parse_robot
from ..model.robot import RobotModel
from .driver import Driver
from .journal import Journal
from .law_runner import LawRunner
from .link import Link
from .paths import gentle_time, way_to
from .ports import open_port
from .screen import Screen
from .segment import PersonLimits, Span, angle
from .stall import assist_along
from .stream import Stream
from .telemetry import Event, Samples, State
from .wearer import Wearer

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


class Robot:
    """A connected robot. Positions and forces are in the room frame: z up, from the robot's base.

    A mode's method returns once the board is in that mode. `support` is always the share of the
    arm's weight to carry, from 0 to 1; where it may be left out, it is 1 if a person is set.
    """

    def __init__(self, link: Link, rate: float) -> None:
        self.identity: Mapping[str, Any] = link.hello()
        """The firmware's version and hashes, as the board gave them."""
        description = zlib.decompress(link.read("description", self.identity["description"]))
        self.model: RobotModel = parse_robot(description.decode(), "the board's robot file")
        """The robot file, as read from the board."""
        self._link = link
        self._stream = Stream(link, rate, len(self.model.joints))
        self._wearer = Wearer(link, self._stream, self.model)
        self._journal = Journal(link, self._stream, self._wearer, self.identity)
        self._driver = Driver(link, self._stream)
        self._laws = LawRunner(link, self._stream, self._driver, self._wearer, self._journal)
        self._screen = Screen(link.port)
        self._bridges = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Leave the robot holding still, or idle if it was, and release the port."""
        try:
            with suppress(BrachiaError):
                self._driver.stop()
                self._link.command("stream", every=0)
        finally:
            with self._bridges:
                self._link.close()

    # Ending a motion

    def stop(self) -> None:
        """End any motion in a hold. This is never refused, and it never drops the arm."""
        self._driver.stop()
        self._stream.catch_up()

    def idle(self) -> None:
        """Lower the robot gently until it rests, then switch the motors off."""
        self._link.command("idle")
        self._stream.catch_up()
        end = self.time + _LOWERING_TIME
        while self.state.mode == "lowering" and self.time < end:
            self.wait(0.02, check=False)
        if self.state.mode != "idle":
            self._stream.raise_fault()
            raise RefusedError("The robot did not come to rest. Let go of it, and try again.")

    def clear(self) -> None:
        """Clear the latched fault. The robot goes on holding; a cause that remains raises again."""
        self._link.command("clear")
        self._stream.catch_up()
        self._stream.raise_fault()

    # Listening

    @property
    def state(self) -> State:
        """The latest sample: `mode`, `fault`, `q`, `cuff`, `elbow`, `force` and the rest."""
        return self._stream.state

    @property
    def time(self) -> float:
        """Seconds of device time since connecting."""
        return self._stream.time

    @property
    def events(self) -> deque[Event]:
        """The last 1,000 events."""
        return self._stream.events

    @property
    def lost_samples(self) -> int:
        """How many samples never arrived. Set it to 0 to count afresh."""
        return self._stream.lost_samples

    @lost_samples.setter
    def lost_samples(self, count: int) -> None:
        self._stream.lost_samples = count

    def wait(self, seconds: float, check: bool = True) -> None:
        """Let device time pass. Unless `check` is off, a latched fault raises `FaultError`."""
        self._stream.wait(values.number("seconds", seconds, 0, 1e7, "s"), check)

    def capture(self, seconds: float) -> Samples:
        """Wait, and return the samples of that time."""
        values.number("seconds", seconds, 0, 3600, "s")
        batches: list[Samples] = []
        with self.listen(batches.append):
            self.wait(seconds)
        return Samples.joined(batches, len(self.model.joints))

    @contextmanager
    def listen(
        self,
        samples: Callable[[Samples], None] | None = None,
        events: Callable[[Event], None] | None = None,
    ) -> Iterator[None]:
        """Pass on what arrives. Listeners run in the link's thread: be quick, and send nothing."""
        with self._stream.listen(samples, events):
            yield

    def status(self) -> Mapping[str, Any]:
        """The health of the drives, the sensors and the loop: the protocol's `status` block."""
        return self._link.read_fields("status")

    def before_fault(self) -> Samples:
        """The half second up to the latched fault, as the board kept it."""
        return self._stream.before_fault()

    # Recording

    @contextmanager
    def record(self, path: StrPath, overwrite: bool = False) -> Iterator[None]:
        """Write every sample, command and event to an MCAP file, with the robot and the person.

        If writing fails, as on a full disk, the robot carries on. The failure is logged and comes
        as a `recording-failed` event at once, and is raised when the recording ends.
        """
        with self._journal.record(path, overwrite):
            yield

    def mark(self, label: str, **details: Any) -> None:
        """Put a note of your own into the recording, if one is running."""
        self._journal.mark(label, details)

    def stream_lsl(self, name: str = "Brachia") -> ExitStack:
        """Publish samples and events over Lab Streaming Layer, to anyone on the network.

        It begins at once, and ends with a `with` block, on the result's `close()`, or with ours.
        """
        from ..bridges.lsl.outlets import publishing

        return self._until_closed(publishing(self, name))

    def record_lsl(self, *names: str) -> ExitStack:
        """Put other programs' LSL streams into every recording. It ends as `stream_lsl` does."""
        from ..bridges.lsl.inlets import recording

        return self._until_closed(recording(self, names))

    def _until_closed(self, bridge: AbstractContextManager) -> ExitStack:
        stack = self._bridges.enter_context(ExitStack())
        stack.enter_context(bridge)
        return stack

    # The person

    @property
    def person(self) -> Person | None:
        """Who is in the cuff, or None before `set_person`."""
        return self._wearer.person

    @property
    def strap(self) -> str:
        """Where the cuff is: forearm, upper-arm or forearm-on-rest."""
        return self._wearer.strap

    def set_person(
        self, person: Person, strap: str | None = None, posture: str = "adaptive"
    ) -> None:
        """Say who is in the cuff, where it is strapped, and how to estimate their shoulder."""
        wearer, journal = self._wearer, self._journal
        seated = wearer.seat(person, strap, posture)
        tick, strap, posture = self._stream.tick, wearer.strap, wearer.posture
        journal.write(lambda log: log.person(tick, seated, strap, posture))
        self._stream.catch_up()

    def set_limits(
        self,
        force: float | None = None,
        *,
        abduction: Span | None = None,
        flexion: Span | None = None,
        rotation: Span | None = None,
        elbow: Span | None = None,
    ) -> None:
        """Limit the cuff force (N) and this person's range of motion (lowest, highest rad).

        Each call replaces all the limits, and `set_person` removes them.
        """
        spans = {"abduction": abduction, "flexion": flexion, "rotation": rotation, "elbow": elbow}
        angles = {}
        for name, span in spans.items():
            if span is not None:
                low, high = values.vector(name, span, 2, -360, 360)
                angles[name] = angle(name, low), angle(name, high)
        most = math.inf if force is None else values.number("force", force, 5, 150, "N")
        self._wearer.set_limits(PersonLimits(most, angles))

    # Modes that last until the next command

    def transparent(self) -> None:
        """Carry only the robot's own weight."""
        self._driver.enter("transparent")

    def support(self, level: float = 1.0) -> None:
        """Carry this share of the arm's weight too. It ramps in over about a second."""
        self._driver.enter("support", support=self._wearer.level(level))

    def hold(self) -> None:
        """Hold the present pose, starting the motors if they are off."""
        self._driver.enter("hold")

    def resist(self, damping: float, support: float | None = None) -> None:
        """Oppose motion with a viscous load, in N·s/m."""
        damping = values.number("damping", damping, 0, 100, "N·s/m")
        self._driver.enter("resist", support=self._wearer.level(support), damping=damping)

    def impedance(
        self, target: ArrayLike, stiffness: float, damping: float = 0, support: float | None = None
    ) -> None:
        """Tie the cuff to a point with a spring (N/m) and a damper (N·s/m)."""
        self._driver.enter(
            "impedance",
            support=self._wearer.level(support),
            target=values.vector("target", target, 3, -1.5, 1.5, "m"),
            stiffness=values.number("stiffness", stiffness, 0, 3000, "N/m"),
            damping=values.number("damping", damping, 0, 100, "N·s/m"),
        )

    def force(self, force: ArrayLike, support: float | None = None) -> None:
        """Apply a force at the cuff, in newtons, on top of the support."""
        limit = min(self.model.limits.force, 100)
        force = values.vector("force", force, 3, -limit, limit, "N")
        self._driver.enter("force", support=self._wearer.level(support), force=force)

    def force_law(
        self, function: Callable[..., Any], /, support: float | None = None, **parameters: Any
    ) -> None:
        """Run a function of your own on the board, in every tick. It returns the force to add.

        By its arguments' names it gets `position`, `velocity`, `time`, `angles`, `adc`,
        `sensed_force`, `memory` and its parameters. `brachia.laws` has some ready to use.
        """
        self._laws.start(self._laws.checked(function, parameters), self._wearer.level(support))

    def tune(self, /, **parameters: Any) -> None:
        """Change parameters of the running law, all in one tick. Its time and memory go on."""
        self._laws.tune(parameters)

    # Motions that return on arrival

    def move_to(
        self, xyz: ArrayLike, duration: float | None = None, support: float | None = None
    ) -> None:
        """Carry the cuff to a point with minimum jerk, and return when it is there.

        It goes in a straight line, or on an arc where the strapped segment turns about one joint.
        """
        with self._driver.one_motion():
            goal, now = values.vector("xyz", xyz, 3, -1.5, 1.5, "m"), self._wearer.situation()
            way = way_to(np.array(goal), now)
            duration = gentle_time(way, now) if duration is None else duration
            points = self._wearer.timed(
                way, values.number("duration", duration, 0.1, 60, "s"), True
            )
            level = self._wearer.level(support)
            if now.pivots:
                self._driver.carry(points, level)
            else:
                self._driver.travel("passive", None, support=level, goal=goal, duration=duration)

    def follow(
        self, path: ArrayLike, duration: float, support: float | None = None, smooth: bool = True
    ) -> None:
        """Carry the cuff along (n, 3) points, going to the first beforehand.

        It moves with minimum jerk, and comes to rest wherever the path doubles back. With `smooth`
        off, the points are evenly spaced in time.
        """
        with self._driver.one_motion():
            level, points = self._wearer.level(support), self._wearer.timed(path, duration, smooth)
            if np.linalg.norm(points[0] - self.state.cuff) > _NEAR_START:
                self.move_to(points[0], support=level)
            self._driver.carry(points, level)

    def assist(
        self,
        path: ArrayLike,
        duration: float,
        tunnel: float = 0.03,
        assistance: float | None = None,
        support: float | None = None,
    ) -> None:
        """Let the person follow a path, helped only outside its tunnel or behind its schedule.

        A cuff outside the tunnel is carried to the first point beforehand. `assistance` is the
        share of full forward help to begin with. Left out, it goes on from where the last path
        ended, so that it fades as the person improves.
        """
        with self._driver.one_motion():
            level, points = (
                self._wearer.level(support),
                self._wearer.timed(path, duration, smooth=True),
            )
            tunnel = values.number("tunnel", tunnel, 0.005, 0.15, "m")
            assistance = self.state.assistance if assistance is None else assistance
            assistance = values.number("assistance", assistance, 0, 1)
            if np.linalg.norm(points[0] - self.state.cuff) > tunnel:
                self.move_to(points[0], support=level)
            fields = {"support": level, "tunnel": tunnel, "assistance": assistance}
            driver, stream, wearer = self._driver, self._stream, self._wearer
            if stall := assist_along(driver, stream, wearer, points, lambda: True, **fields)[1]:
                self.stop()
                raise RefusedError(str(stall))
