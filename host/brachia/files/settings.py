"""TOML files that people type: any letter case, checked values, and no key passed over."""

import math
import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from ..errors import InputError
from . import values
from .text import StrPath, read_text

LARGEST = 200_000  # bytes
_REQUIRED: Any = object()


class Section:
    """One table of a settings file. `keys` are all that it may hold."""

    def __init__(self, table: Any, where: str, keys: Iterable[str]) -> None:
        if not isinstance(table, Mapping):
            raise InputError(f"{where} must be a table of keys and values.")
        self.where = where
        self._table: dict[str, Any] = {}
        known = list(keys)
        for typed, value in table.items():
            key = values.fold(typed)
            if key not in known:
                raise InputError(f"{where}: unknown key {typed}. {values.nearest(typed, known)}")
            if key in self._table:
                raise InputError(f"{where}: {key} is given twice. Remove one.")
            self._table[key] = value

    def __contains__(self, key: str) -> bool:
        return key in self._table

    def raw(self, key: str, default: Any = _REQUIRED) -> Any:
        if key not in self._table and default is _REQUIRED:
            raise InputError(f"{self.where}: {key} is missing. Add it.")
        return self._table.get(key, default)

    def number(
        self, key: str, low: float, high: float, unit: str = "", default: Any = _REQUIRED
    ) -> float:
        return values.number(self._name(key), self.raw(key, default), low, high, unit)

    def integer(self, key: str, low: int, high: int, default: Any = _REQUIRED) -> int:
        value = self.number(key, low, high, default=default)
        if not value.is_integer():
            raise InputError(f"{self._name(key)} is {value:g}; give a whole number.")
        return int(value)

    def angle(self, key: str, low: float, high: float, default: Any = _REQUIRED) -> float:
        """A value and range in degrees, returned in radians."""
        return math.radians(self.number(key, low, high, "degrees", default))

    def vector(
        self, key: str, size: int, low: float, high: float, unit: str = "", default: Any = _REQUIRED
    ) -> tuple[float, ...]:
        return values.vector(self._name(key), self.raw(key, default), size, low, high, unit)

    def choice(self, key: str, options: Iterable[str], default: Any = _REQUIRED) -> str:
        return values.choice(self._name(key), self.raw(key, default), options)

    def text(self, key: str, default: Any = _REQUIRED) -> str:
        value = self.raw(key, default)
        if not isinstance(value, str):
            raise InputError(f"{self._name(key)} is {value!r}; give text in quotes.")
        return value

    def section(self, key: str, keys: Iterable[str], default: Any = _REQUIRED) -> "Section":
        return Section(self.raw(key, default), f"{self.where}, [{key}]", keys)

    def sections(self, key: str, keys: Iterable[str]) -> list["Section"]:
        tables = self.raw(key)
        if not isinstance(tables, list):
            raise InputError(f"{self.where}: write each {key} under its own [[{key}]].")
        return [Section(t, f"{self.where}, {key} {n}", keys) for n, t in enumerate(tables, 1)]

    def _name(self, key: str) -> str:
        return f"{self.where}: {key}"


def parse_settings(text: str, where: str, keys: Iterable[str], version: int) -> Section:
    """Open a file's top table. A file with no `version` is version 1."""
    try:
        table = tomllib.loads(text.replace("\u00a0", " "))
    except (tomllib.TOMLDecodeError, RecursionError, ValueError) as error:
        raise InputError(
            f"{where} is not valid TOML: {error}. Write `key = value` on each line, "
            'with text in straight "quotes" and a point in decimals.'
        ) from None
    found = next((v for k, v in table.items() if values.fold(k) == "version"), 1)
    if isinstance(found, int) and found > version:
        raise InputError(f"{where} has version {found}, from a newer Brachia. Update Brachia.")
    if isinstance(found, bool) or found not in range(1, version + 1):
        raise InputError(
            f"{where}: version is {found!r}; write version = {version}, with no quotes."
        )
    return Section(table, where, ["version", *keys])


def read_settings(path: StrPath, what: str, keys: Iterable[str], version: int) -> Section:
    return parse_settings(read_text(path, what, LARGEST), str(path), keys, version)
