"""Makes the robot feel lighter, in transparent mode alone.

A wall, the brake or a load that is being handed over must reach the arm whole, so the help fades
while any of them acts. In any other mode, and so on a fault, it is gone within the tick.
"""

from .. import built
from .. import layout as at
from ..compiled import ptr32
from ..fixed import clamp, larger, size_of, smaller
from ..safety.limits import force_limit
from ..vectors import Vector, clamped, dot, load, minus, plus, rounded, store, times
from .stirring import help_stirring, watch_stirring

FADING = 8  # of 256 a tick; it comes back by 1 a tick
MOST_HELP = 8 << 6  # along each axis
UNSURE = 8  # force: 0.125 N of the sensor's reading is taken for noise and drift
STEADYING = 8  # as DAMPERS: the drives' kd then keeps the sensor's loop from rattling the gears
LOAD_FRICTION = 3  # of 128 of a motor's torque
LEAN_TICKS = 7  # a mask: the lean lets go of one angle count in eight ticks
MOST_FELT = 5 << 6  # force


def lighten(state: ptr32) -> None:
    """Set LIGHT and LIGHT_FORCE."""
    if state[at.MODE] != at.MODE_TRANSPARENT:
        state[at.LIGHT] = state[at.STIRRED] = 0
        store(state, at.LIGHT_MEAN, (0, 0, 0))
        store(state, at.LIGHT_FORCE, (0, 0, 0))
        return
    if not built.FORCE_SENSOR:
        watch_stirring(state)
    acting = state[at.HANDOVER_LEFT] or is_any(state, at.FORCE) or is_any(state, at.WALL_TORQUE)
    if acting or (built.FORCE_SENSOR and is_overpowered(state)):
        state[at.LIGHT] = larger(state[at.LIGHT] - FADING, 0)
    else:
        state[at.LIGHT] = smaller(state[at.LIGHT] + 1, state[at.ROBOT_LIGHTNESS])
    force = against_sensed_force(state) if built.FORCE_SENSOR else against_inertia(state)
    force = clamped(force, smaller(MOST_HELP, force_limit(state) >> 1))
    store(state, at.LIGHT_FORCE, rounded(times(force, state[at.LIGHT]), 8))


def is_overpowered(state: ptr32) -> bool:
    """The loop leaves less than this of any force, unless the sensor's zero has run away."""
    sensed = load(state, at.SENSED_FORCE)
    return dot(sensed, sensed) > MOST_FELT * MOST_FELT


def is_any(state: ptr32, address: int) -> int:
    return state[address] | state[address + 1] | state[address + 2]


def averaged(state: ptr32, force: Vector, bits: int) -> Vector:
    """Over 2**bits ticks. The mean is bounded too, so that it has nothing to unwind."""
    mean = load(state, at.LIGHT_MEAN)
    mean = clamped(plus(mean, rounded(minus(times(force, 64), mean), bits)), MOST_HELP << 6)
    store(state, at.LIGHT_MEAN, mean)
    return rounded(mean, 6)


def against_inertia(state: ptr32) -> Vector:
    """Mass × the speed gained in 32 ms, averaged again so that a free rotor is not shaken."""
    gained = minus(load(state, at.CUFF_SPEED), rounded(load(state, at.SMOOTH_SPEED), 6))
    return averaged(state, rounded(times(gained, state[at.ROBOT_LIGHT_MASS]), 9), 5)


def against_sensed_force(state: ptr32) -> Vector:
    """The whole gain acts over 128 ms, and an eighth of it at once, which damps the loop."""
    state[at.DAMPERS] += (STEADYING * state[at.LIGHT]) >> 8
    x, y, z = load(state, at.SENSED_FORCE)
    felt = clamp(x, UNSURE) - x, clamp(y, UNSURE) - y, clamp(z, UNSURE) - z
    wanted = rounded(times(felt, state[at.ROBOT_LIGHT_GAIN]), 4)
    return plus(averaged(state, wanted, 7), rounded(wanted, 3))


def light_friction(state: ptr32, motor: int, slide: int, usual: int) -> int:
    """More of the friction, all by the direction of travel; `slide` is within ±16.

    A motor that has stopped lets go of its lean. It would otherwise take twice the friction to
    turn back, and an arm at rest wanders both ways.
    """
    if not state[at.NOW] & LEAN_TICKS:
        state[at.SLIDE_FROM + motor] += clamp(slide, 1)
    friction = state[at.ROBOT_LIGHT_FRICTION + motor]
    if built.FORCE_SENSOR:
        light = (friction * slide) >> 4
    else:
        friction += (LOAD_FRICTION * size_of(state[at.WANTED + motor])) >> 7
        light = ((friction * slide) >> 4) + help_stirring(state, motor, slide, friction)
    return usual + (((light - usual) * state[at.LIGHT] + 128) >> 8)
