"""Stand-ins for viper's names, so that CPython and mypy can read the stages. Never flashed."""

from array import array
from typing import TypeAlias, TypeVar

ptr8: TypeAlias = bytearray
ptr16: TypeAlias = "array[int]"
ptr32: TypeAlias = "array[int]"

# The build writes a stage's loop over a constant range out in full. Over this, it does not: for
# loops whose speed is not worth their size.
looped = range

_Stage = TypeVar("_Stage")


class micropython:
    @staticmethod
    def viper(stage: _Stage) -> _Stage:
        return stage
