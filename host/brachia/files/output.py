"""Output files: never overwritten unasked, and never left half written."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from .text import StrPath, as_path


def check_free(path: StrPath, overwrite: bool = False) -> Path:
    """Refuse a path that is taken or cannot be written, before any work is done for it."""
    target = as_path(path)
    if os.path.isdir(target):
        raise InputError(f"{target} is a folder. Give a file name.")
    if os.path.exists(target) and not overwrite:
        raise InputError(
            f"{target} already exists. Choose another name, or replace it with --overwrite "
            "(in Python, overwrite=True)."
        )
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {target.parent}: {error.strerror}. Choose another place."
        ) from None
    return target


@contextmanager
def replacing(path: StrPath, overwrite: bool = False) -> Iterator[Path]:
    """Give a scratch path with the same suffix, and move it into place once it is whole."""
    target = check_free(path, overwrite)
    scratch = target.with_name(f".{target.stem}.{os.getpid()}{target.suffix}")
    try:
        yield scratch
        scratch.replace(check_free(target, overwrite))  # it may have been taken meanwhile
    except OSError as error:
        raise InputError(
            f"Cannot write {target}: {error.strerror}. Choose another place."
        ) from None
    finally:
        if os.path.exists(scratch):
            scratch.unlink()


def write_text(path: StrPath, text: str, overwrite: bool = False) -> None:
    with replacing(path, overwrite) as scratch:
        scratch.write_text(text, encoding="utf-8")


def check_page(path: StrPath, overwrite: bool = False) -> Path:
    """As `check_free`, for a web page: a slip of the hand must not put one over a recording."""
    if Path(path).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path} will be a web page. Give a name that ends in .html.")
    return check_free(path, overwrite)
