"""Asks before a set-up command moves or zeroes the robot."""

from typing import Annotated

import typer

from ..errors import InputError
from .terminal import err

Yes = Annotated[
    bool, typer.Option("--yes", help="Ask nothing: the robot is ready, and its cuff is empty.")
]
_READY = "Is the robot parked, with the cuff empty and everyone clear of it?"


def confirm(what_follows: str, yes: bool, question: str = _READY) -> None:
    from rich.prompt import Confirm

    err.print(what_follows)
    try:
        agreed = yes or Confirm.ask(question, default=False, console=err)
    except EOFError:
        agreed = False
    if not agreed:
        raise InputError("Nothing was done. Answer y, or give --yes, once the robot is ready.")


def empty_robot(port: str | None) -> str | None:
    """The emulator seats a person unless told otherwise; these commands need it empty."""
    if port and port.lower().startswith("sim://") and "person=" not in port:
        return f"{port}{'&' if '?' in port else '?'}person=none"
    return port
