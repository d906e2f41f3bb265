"""What every fake drive has, whatever its frames: a current loop, noise, lag and heat."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ....model.hardware import PERFECT, Hardware
from ....model.parts import Drive
from ..can_bus import Frame
from ..noise import IN_MOTION, Row, noise_rows

_BOOT_TICKS = 500
_ZEROING_TICKS = 1000
_TICK = 0.001
ROTOR_TURN = math.tau / 9  # by which the output angle of a 9:1 gear can be wrong after power-up
AMBIENT = 30.0  # °C


class Command(NamedTuple):
    position: float = 0.0
    velocity: float = 0.0
    kp: float = 0.0
    kd: float = 0.0
    torque: float = 0.0


class FakeDrive:
    """The attributes are its settings and its ways of failing.

    The plant sets `angle` and `speed`, which are the rotor's, as seen from the gear's output.
    `torque` is the current, on the drive's own scale of N·m.
    """

    errors = range(1, 8)  # what its `error` can be, as the protocol numbers them
    over_temperature = 1
    stops_on_error = False  # on any, and not only when it is too hot

    def __init__(
        self,
        spec: Drive,
        zero: float,
        hardware: Hardware = PERFECT,
        noise: Iterator[Row] | None = None,
    ) -> None:
        self.spec, self.hardware = spec, hardware
        self.zero = zero  # the motor angle that it calls 0
        # In ticks. With 0 it keeps the last command for ever.
        self.timeout = round(1000 * min(spec.timeout, self._longest_timeout()))
        self.reply_length = hardware.reply_length
        self.replies_as_zero = not hardware.own_identifier
        self.latency = hardware.latency
        self.powered = True
        self.connected = True
        self.mute = False  # hears, but does not answer
        self.error = self.transmit_errors = 0
        self.temperature = AMBIENT
        self.enabled = False
        self.remembered: Command | None = None  # applied on entering motor mode
        self.angle = self.speed = self.torque = 0.0
        self._command: tuple[float, ...] = Command()
        self._noise = noise or noise_rows(hardware, 0)
        self._angle_error = self._speed_error = self.torque_reading = self._delay = 0.0
        self._earlier_speed = 0.0
        self._since_command = self._deaf = 0
        # Of a step in the current that is asked for: what is missing after a tick, and on average.
        lag = hardware.current_lag / _TICK
        self._missing = math.exp(-1 / lag) if lag else 0.0
        self._prompt = 1 - lag * (1 - self._missing)
        self._heating = hardware.heating / spec.rated_torque**2
        self._peak = spec.peak_torque
        self._cooling = _TICK / hardware.heating_time

    @property
    def command(self) -> Command:
        return Command(*self._command)

    @property
    def loses_reply(self) -> bool:
        """In this tick, by chance."""
        return self._delay < 0

    def power_on(self, rotor_turns: int = 0) -> None:
        """Start up disabled, after a pause, and perhaps wrong by whole turns of the rotor."""
        self.powered, self.enabled, self._deaf = True, False, _BOOT_TICKS
        self.zero += rotor_turns * math.tau / self.spec.gear_ratio
        self.torque_reading = 0.0

    def advance(self) -> tuple[float, float, float]:
        """For one millisecond, the true torque is a − b·angle − c·speed. Return (a, b, c)."""
        hardware, speed, before = self.hardware, self.speed, self.torque
        angle_error, speed_error, of_motion, torque_error, self._delay = next(self._noise)
        speed_error += (
            of_motion * speed / IN_MOTION if -IN_MOTION < speed < IN_MOTION else of_motion
        )
        self._angle_error, self._speed_error, self._earlier_speed = angle_error, speed_error, speed
        self._since_command += 1
        if self._deaf:
            self._deaf -= 1
        warmest = AMBIENT + self._heating * before * before
        self.temperature += (warmest - self.temperature) * self._cooling
        if self.temperature >= hardware.trip_temperature:
            self.enabled, self.error = False, self.over_temperature
        if not (self.enabled and self.powered) or (self.error and self.stops_on_error):
            self.enabled, self.torque = False, 0.0
            if not hardware.torque_freezes:
                self.torque_reading = torque_error
            return 0.0, 0.0, 0.0
        if self._deaf or 0 < self.timeout < self._since_command:
            if not self._deaf:
                self._time_out()
            self.torque, self.torque_reading = 0.0, torque_error
            return 0.0, 0.0, 0.0

        position, velocity, kp, kd, steady = self._command
        steady += kp * (position + self.zero - angle_error) + kd * (velocity - speed_error)
        asked = steady - kp * self.angle - kd * speed
        if not -self._peak < asked < self._peak:
            asked = math.copysign(self._peak, asked)
        self.torque = asked + (before - asked) * self._missing
        self.torque_reading = self.torque + torque_error
        scale, prompt = hardware.torque_scale, self._prompt
        share = scale * prompt
        return share * steady + (scale - share) * before, share * kp, share * kd

    def hear(self, identifier: int, data: bytes) -> Frame | None:
        """Obey a frame, if it is for this drive, and return any answer."""
        raise NotImplementedError

    def _answers(self) -> bool:
        self.latency = self.hardware.latency + self._delay
        return not (self.mute or self.loses_reply)

    def _read(self) -> tuple[float, float, float]:
        """The angle, speed and torque that it would report."""
        speed = self.speed
        if self.hardware.speed_window > 1:
            speed = (speed + self._earlier_speed) / 2
        angle = self.angle + self._angle_error - self.zero
        return angle, speed + self._speed_error, self.torque_reading

    def _switch(self, on: bool) -> None:
        """Only a change makes it deaf. With an error it stays off."""
        on = on and not self.error
        if on != self.enabled:
            self.enabled = on
            self._deaf = self.hardware.deaf_entering if on else self.hardware.deaf_leaving
        if on:
            self._command, self.remembered = self.remembered or self._command, None

    def _set_zero(self) -> None:
        self.zero, self._deaf = self.angle, _ZEROING_TICKS

    def _longest_timeout(self) -> float:
        return math.inf

    def _time_out(self) -> None:
        """It gives no torque. Unless its family does more, the next command ends that."""
