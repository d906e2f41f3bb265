"""Text as editors and spreadsheets save it."""

import codecs
import re
import warnings
from os import PathLike
from pathlib import Path

from ..errors import InputError

StrPath = str | PathLike[str]

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_WINDOWS_1252 = {0xDC00 + n: bytes([n]).decode("cp1252", "replace") for n in range(128, 256)}
_STRAY_LETTER = re.compile("(?![\udca0\udcb0\udcb5])[\udc80-\udcff]")  # not a space, ° or µ
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def as_path(path: StrPath) -> Path:
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise InputError(f"{path!r:.80} is not a path. Give a file's name.")
    return Path(path)


def read_bytes(path: StrPath, what: str, limit: int) -> bytes:
    """Read a user's file of at most `limit` bytes. `what` names it in errors."""
    try:
        with as_path(path).open("rb") as file:
            size = Path(path).stat().st_size  # 0 for a pipe
            data = b"" if size > limit else file.read(limit + 1)
    except OSError as error:
        raise InputError(
            f"Cannot read the {what} {path}: {error.strerror}. Check the path."
        ) from None
    if max(size, len(data)) > limit:
        raise InputError(f"{path} is too large: the limit for {what}s is {limit / 1e6:g} MB.")
    return data


def read_text(path: StrPath, what: str, limit: int) -> str:
    """Read UTF-8, UTF-16 or UTF-32 with or without a mark, or else Windows-1252."""
    data = read_bytes(path, what, limit)
    if data.startswith(_WORKBOOKS):
        raise InputError(
            f"{path} is a workbook or an archive. Save the {what} as text, such as CSV."
        )
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = _decode_legacy(data, path)
    if "\0" in text:
        raise InputError(f"{path} is not text. Save the {what} as UTF-8 text.")
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode_legacy(data: bytes, path: StrPath) -> str:
    """Nothing in a file names its code page, so show the user what a guess made of a word."""
    escaped = data.decode("utf-8", "surrogateescape")
    if "\0" in escaped:
        return escaped
    # Where a file has been edited on two systems, what is good UTF-8 stays so.
    text = escaped.translate(_WINDOWS_1252)
    if doubtful := _STRAY_LETTER.search(escaped):
        around = text[max(doubtful.start() - 10, 0) : doubtful.end() + 10]
        warnings.warn(
            f"{path} is not UTF-8, and is read as Windows-1252: {around!r}. "
            "If that looks wrong, save it as UTF-8.",
            stacklevel=2,
        )
    return text


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return "utf-8"
