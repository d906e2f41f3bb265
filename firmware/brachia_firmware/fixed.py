"""One-line fixed-point helpers. A call costs 250 instructions, so the build inlines them."""

from . import layout as at
from .viper import ptr8, ptr32

ONE = 1 << 15  # as a direction
HALF = 1 << 14  # rounds a shift by 15
WHOLE = 1 << 14  # as a fraction
METRE = (1 << 14) - 1  # three squares of this add up to under 2**30
LONG_AGO = 30_000  # ages stop here


def clamp(value: int, limit: int) -> int:
    return limit if value > limit else -limit if value < -limit else value


def beyond(value: int, limit: int) -> bool:
    return value > limit or value < -limit


def smaller(first: int, second: int) -> int:
    return first if first < second else second


def larger(first: int, second: int) -> int:
    return first if first > second else second


def older(age: int) -> int:
    return age + 1 if age < LONG_AGO else age


def signed16(value: int) -> int:
    """The low 16 bits with their sign; for an angle, the same one within half a turn."""
    return ((value + 32768) & 65535) - 32768


def count_in(frame: ptr8) -> int:
    """The low 24 bits of a little-endian count."""
    return frame[2] << 16 | frame[1] << 8 | frame[0]


def between(low: int, high: int, part: int) -> int:
    return low + (((high - low) * part + 64) >> 7)


def sine(state: ptr32, step: int, part: int) -> int:
    """The sine of `step` + `part`/128 of the table's steps, to 2e-5. A cosine is 128 steps on."""
    return between(state[at.SINES + step], state[at.SINES + 1 + step], part)


def root_guess(state: ptr32, square: int) -> int:
    """Within 2 % of the root from 2**14 to 2**30, and never 0."""
    return (
        state[at.ROOTS + (square >> 22)]
        if square >= 1 << 26
        else state[at.ROOTS + (square >> 18)] >> 2
        if square >= 1 << 22
        else state[at.ROOTS + (square >> 14)] >> 4
        if square >= 1 << 18
        else state[at.ROOTS + (square >> 10)] >> 6
    )


def root(square: int, guess: int) -> int:
    """One Newton step from `root_guess`: within 2e-4 and one count, and never 0."""
    return (guess + square // guess + 1) >> 1
