"""Fixed-point arithmetic on single numbers."""

from . import tables
from .compiled import stage

ONE = 1 << 15  # as a direction
HALF = 1 << 14  # rounds a shift by 15
WHOLE = 1 << 14  # as a fraction
METRE = (1 << 14) - 1  # three squares of this add up to under 2**30
LONG_AGO = 30_000  # ages stop here


def q15(product: int) -> int:
    """Round a product with a direction back to the format of its other factor."""
    return (product + HALF) >> 15


def q14(product: int) -> int:
    """The same, for a product with a fraction."""
    return (product + (1 << 13)) >> 14


def clamp(value: int, limit: int) -> int:
    return limit if value > limit else -limit if value < -limit else value


def within(value: int, low: int, high: int) -> int:
    return low if value < low else high if value > high else value


def beyond(value: int, limit: int) -> bool:
    return value > limit or value < -limit


def smaller(first: int, second: int) -> int:
    return first if first < second else second


def larger(first: int, second: int) -> int:
    return first if first > second else second


def size_of(value: int) -> int:
    return -value if value < 0 else value


def older(age: int) -> int:
    return age + 1 if age < LONG_AGO else age


def signed16(value: int) -> int:
    """The low 16 bits with their sign; for an angle, the same one within half a turn."""
    return ((value + 32768) & 65535) - 32768


def cos_sin(angle: int) -> tuple[int, int]:
    """Both as directions, to 2e-5."""
    step = (angle >> 7) & 511
    return sine_between(step + 128, angle & 127), sine_between(step, angle & 127)


def sine_between(step: int, part: int) -> int:
    low = tables.SINES[step]
    return low + (((tables.SINES[step + 1] - low) * part + 64) >> 7)


@stage  # a copy in each caller would cost too much heap, as would one of `root`
def root_guess(square: int) -> int:
    """Within 2 % of the root from 2**14 to 2**30, and never 0."""
    if square >= 1 << 26:
        return tables.ROOTS[square >> 22]
    if square >= 1 << 22:
        return tables.ROOTS[square >> 18] >> 2
    if square >= 1 << 18:
        return tables.ROOTS[square >> 14] >> 4
    return tables.ROOTS[square >> 10] >> 6


@stage
def root(square: int) -> int:
    """One Newton step from `root_guess`: within 2e-4 and one count, and never 0."""
    guess = root_guess(square)
    return (guess + square // guess + 1) >> 1


# atan(t) ≈ t·(A − t²·(B − t²·C)) on [0, 1], within 0.04°, in angle counts.
ATAN_A = 10382
ATAN_B = 3011
ATAN_C = 827


def arctangent(rise: int, run: int) -> int:
    """atan2 as an angle, of two numbers of any scale within ±65,535."""
    y, x = size_of(rise), size_of(run)
    slope = (smaller(x, y) << 15) // larger(larger(x, y), 1)
    square = (slope * slope) >> 15
    angle = q15(slope * (ATAN_A - ((square * (ATAN_B - ((square * ATAN_C) >> 15))) >> 15)))
    if y > x:
        angle = 16384 - angle
    if run < 0:
        angle = 32767 - angle
    return -angle if rise < 0 else angle
