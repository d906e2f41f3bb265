"""Turns the protocol's example of each mode into a command, for whatever visits every mode."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from brachia_protocol.modes import Ahead, Gentle, Mode, Near

from ..client.law_runner import send_law
from ..client.robot import Robot
from ..laws import Memory, curl, spring
from ..laws.translation import translate
from ..model.robot import Array

_ANY_WAY = np.array([2, -2, 1]) / 3  # a unit vector that works every axis

Draw = Callable[[float, float], float]


def example_of(mode: Mode, cuff: Array, ahead: Array, draw: Draw) -> dict[str, Any]:
    """The command's fields but `support`. `draw` chooses a value from each range."""

    def value(gentle: Gentle) -> Any:
        if isinstance(gentle, Near):
            return (cuff + gentle.distance * ahead).tolist()
        if isinstance(gentle, Ahead):
            return (gentle.size * ahead).tolist()
        return draw(*gentle) if isinstance(gentle, tuple) else gentle

    assert mode.message and mode.message.example is not None, f"{mode.word} has no example"
    return {name: value(gentle) for name, gentle in mode.message.example.items()}


def enter_example(
    robot: Robot, mode: Mode, cuff: Array, ahead: Array, draw: Draw, support: float = 1
) -> None:
    """Enter a mode that has no path through its method, as a script would."""
    assert mode.message
    if mode == Mode.SUPPORT:
        robot.support(support)
    elif mode == Mode.FORCE_LAW:
        anchor, stiffness = cuff + 0.02 * ahead, draw(0, 200)
        gain = draw(-15, 15)
        robot.force_law(curl + spring, support, gain=gain, anchor=anchor, stiffness=stiffness)
    elif mode.message.example:
        getattr(robot, mode.name.lower())(**example_of(mode, cuff, ahead, draw), support=support)
    else:
        getattr(robot, mode.name.lower())()


def load_longest_law(robot: Robot) -> None:
    """Make the next `force_law` run a gentle law that uses every operation, and all the room."""
    send_law(robot._link, translate(longest_law, {}).words)


def longest_law(
    position: Any, velocity: Any, time: float, memory: Memory, gain: float = 0.5
) -> Any:
    x = memory.x = _stirred(_stirred(position[0] + time, memory.x), velocity[0])
    y = _stirred(_stirred(position[1], x), velocity[1])
    z = _stirred(position[2], y) * math.cos(velocity[2] + x) / (1 + math.hypot(x, y, time))
    return gain * x, gain * (y - x), gain * (z - x)


def _stirred(a: float, b: float) -> float:
    wave = math.sin(a) + math.cos(b) * math.exp(a % 0.9)
    if (a <= b) == (a < 9):
        wave = -wave
    return max(min(math.sqrt(abs(wave)), 1), 0)


def pathless_modes(cuff: Array) -> dict[str, dict[str, Any]]:
    """Each example by its command's name: gentle, for a person who may keep still at `cuff`."""
    return {
        mode.name.lower(): example_of(mode, cuff, _ANY_WAY, lambda low, high: (low + high) / 2)
        for mode in Mode
        if mode.message and mode.message.example is not None
    }
