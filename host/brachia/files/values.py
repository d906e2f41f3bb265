"""Checks on single values, whether they come from a file, a flag or a script."""

import difflib
import math
import numbers
from collections.abc import Iterable
from typing import Any

from ..errors import InputError


def number(name: str, value: Any, low: float, high: float, unit: str = "") -> float:
    """A finite number within a range. The error guesses at a wrong unit."""
    span = f"{low:g} to {high:g} {unit}".strip()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} is {value!r}; give a plain number from {span}.")
    try:
        found = float(value)
    except OverflowError:
        found = math.inf
    if not (math.isfinite(found) and low <= found <= high):
        hint = _unit_hint(found, low, high, unit)
        raise InputError(f"{name} is {found:g}; give a value from {span}.{hint}")
    return found


def _unit_hint(value: float, low: float, high: float, unit: str) -> str:
    others = {
        "m": (("centimetres", 100), ("millimetres", 1000)),
        "kg": (("grams", 1000),),
        "rad": (("degrees", 180 / math.pi),),
        "s": (("milliseconds", 1000),),
        "": (("per cent", 100),) if (low, high) == (0, 1) else (),
    }
    for other, factor in others.get(unit, ()):
        if abs(value) > max(abs(low), abs(high)) and low <= value / factor <= high:
            return f" If that is in {other}, write {value / factor:.4g}."
    return ""


def vector(
    name: str, value: Any, size: int, low: float, high: float, unit: str = ""
) -> tuple[float, ...]:
    """Exactly `size` numbers, each within a range."""
    listed = hasattr(value, "__len__") and not isinstance(value, str | bytes | dict)
    if not listed or getattr(value, "ndim", 1) != 1 or len(value) != size:
        raise InputError(f"{name} is {value!r}; give a list of {size} numbers.")
    return tuple(number(f"{name}[{i}]", item, low, high, unit) for i, item in enumerate(value))


def choice(name: str, value: Any, options: Iterable[str]) -> str:
    """One of a few words, in any letter case and with -, _ or a space between its parts."""
    known = {fold(option): option for option in options}
    if isinstance(value, str) and fold(value) in known:
        return known[fold(value)]
    raise InputError(f"{name} is {value!r}; give one of {', '.join(known.values())}.")


def fold(word: str) -> str:
    """The form in which typed names are compared."""
    return word.strip().casefold().replace("-", "_").replace(" ", "_")


def nearest(word: str, options: Iterable[str]) -> str:
    """A sentence that offers the nearest right name, or else all of them."""
    known = {fold(option): option for option in options}
    close = difflib.get_close_matches(fold(word), known, n=1)
    return f"Did you mean {known[close[0]]}?" if close else f"Known: {', '.join(known.values())}."
