"""A delimited file as rows, and blocks of those rows as numbers."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from . import cells
from .text import StrPath, read_text

LARGEST = 200_000_000  # bytes
_LARGEST_BLOCK = 100_000_000  # cells
_CHUNK = 2000  # rows
_FILLED = re.compile(r'[^\s,;|"]')
_SPREADSHEET_ERROR = re.compile(r'"?#(?:[A-Z/0]+[!?]|N/?[AVD]\b|#{3,}"?[,;\t|])')
_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Block:
    """Rows of numbers, with NaN in gaps. Text in a column is an error once that column is used."""

    values: NDArray[np.float64]
    lines: Sequence[int]  # each row's line in the file
    mark: str  # the decimal mark
    problems: dict[int, str]

    def column(self, index: int) -> NDArray[np.float64]:
        if index in self.problems:
            raise InputError(self.problems[index])
        return self.values[:, index]


@dataclass(frozen=True)
class Sheet:
    """The rows of a file that are not blank, each with its line number."""

    where: str
    rows: list[str]
    lines: list[int]
    separator: str
    ends_midline: bool

    def cells(self, row: int) -> list[str]:
        return cells.split(self.rows[row], self.separator) if row < len(self.rows) else []

    def next_numbers(self, row: int) -> int:
        """The first row from `row` on that holds a number."""
        rows = range(row, len(self.rows))
        return next((r for r in rows if any(map(cells.is_number, self.cells(r)))), len(self.rows))

    def block(self, start: int, stop: int, width: int) -> Block:
        """Rows `start` to `stop`, without comments, repeated headings and closing remarks."""
        above = set(self.rows[max(start - 5, 0) : start])
        rows = [r for r in range(start, stop) if self.rows[r] not in above]
        rows = [r for r in rows if not self.rows[r].startswith(("#", '"#')) or self._counts(r)]
        while rows and not any(map(cells.is_number, self.cells(rows[-1]))):
            rows.pop()
        if len(rows) > 1 and self._is_cut_short(*rows[-2:]):
            line = self.lines[rows.pop()]
            warnings.warn(f"{self.where} ends inside line {line}, which is left out.", stacklevel=2)
        if not rows:
            raise InputError(f"{self.where} has headings but no rows of numbers. Export it again.")
        if len(rows) * width > _LARGEST_BLOCK:
            raise InputError(f"{self.where} has over {_LARGEST_BLOCK:,} cells. Export a part.")
        mark = cells.find_mark(cell for row in spread(rows, 60) for cell in self.cells(row))
        if mark is None:
            raise InputError(
                f"{self.where}: in numbers such as 1,234 the comma could mark decimals or "
                "thousands. Save the file with decimal points and no thousands separator."
            )
        block = Block(np.full((len(rows), width), np.nan), [self.lines[r] for r in rows], mark, {})
        for first in range(0, len(rows), _CHUNK):
            chunk, into = rows[first : first + _CHUNK], block.values[first : first + _CHUNK]
            if not self._parse_plain(chunk, mark, into):
                for row, values in zip(chunk, into, strict=True):
                    self._parse_row(row, mark, values, block.problems)
        return block

    def _counts(self, row: int) -> bool:
        """Whether a row that opens with # holds data all the same, as after #N/A."""
        return bool(_SPREADSHEET_ERROR.match(self.rows[row]))

    def _is_cut_short(self, before: int, last: int) -> bool:
        fewer = self.rows[last].count(self.separator) < self.rows[before].count(self.separator)
        fewer &= len(self.cells(last)) < len(self.cells(before))
        return self.ends_midline and last == len(self.rows) - 1 and fewer

    def _parse_plain(self, rows: list[int], mark: str, into: NDArray[np.float64]) -> bool:
        """Let numpy parse rows that hold only bare numbers and gaps, and say whether it could."""
        gap = self.separator
        text = "\n".join(self.rows[row].rstrip(gap) for row in rows)
        if mark == ",":
            if gap == "," or "." in text:
                return False
            text = text.replace(",", ".")
        if gap != " ":
            text = text.replace(gap * 2, f"{gap}nan{gap}").replace(gap * 2, f"{gap}nan{gap}")
        try:
            values = np.loadtxt(
                text.split("\n"), delimiter=gap.strip(" ") or None, comments=None, ndmin=2
            )
        except ValueError:
            return False
        spare = into.shape[1] - values.shape[1]
        if (
            len(values) != len(into)
            or spare < 0
            or (spare and gap == " ")
            or np.isinf(values).any()
        ):
            return False
        into[:, : values.shape[1]] = values
        return True

    def _parse_row(
        self, row: int, mark: str, into: NDArray[np.float64], problems: dict[int, str]
    ) -> None:
        found, where = self.cells(row), f"{self.where}, line {self.lines[row]}"
        if not all(map(cells.is_gap, found[len(into) :])):
            raise InputError(
                f"{where} has {len(found)} values under {len(into)} headings. Give each column a "
                "heading; with decimal commas, put semicolons between the columns."
            )
        if self.separator == " " and len(found) < len(into):
            raise InputError(
                f"{where} has {len(found)} values under {len(into)} headings, and spaces do not "
                "show which are missing. Write NaN in gaps, or put tabs between the columns."
            )
        for column, cell in enumerate(found[: len(into)]):
            if (value := cells.number(cell, mark)) is not None:
                into[column] = value
            elif column not in problems:
                problems[column] = (
                    f"{where}, column {column + 1}: {cell[:40]!r} is not a number like "
                    f"-1{mark}25. Correct it, or remove the line."
                )


def read_sheet(path: StrPath, what: str, limit: int = LARGEST) -> Sheet:
    """Open delimited text. `what` names the kind of file in errors."""
    text = read_text(path, what, limit).split("\n")
    lines = [n for n, row in enumerate(text, 1) if _FILLED.search(row)]
    declared = re.fullmatch(r'"?sep=([\t;,| ])"?[\s,;]*', text[0], re.IGNORECASE)
    lines = lines[1:] if declared else lines
    if not lines:
        raise InputError(f"{path} is empty. Give the {what}, with its headings and numbers.")
    rows = [text[n - 1] for n in lines]
    separator = declared[1] if declared else cells.find_separator(spread(rows, 30))
    return Sheet(str(path), rows, lines, separator, ends_midline=bool(text[-1]))


def spread(items: Sequence[_Item], count: int) -> Sequence[_Item]:
    """About `count` items, evenly spaced."""
    return items[:: max(len(items) // count, 1)]
