"""What `monitor` and `record` share: a connection, and perhaps a person and a mode to start."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ..errors import InputError
from ..files import values

if TYPE_CHECKING:
    from ..client.robot import Robot

PortArgument = Annotated[
    str | None, typer.Argument(metavar="[PORT]", help="The same as --port.", show_default=False)
]
PersonFile = Annotated[Path | None, typer.Option(help="A person file: who is in the cuff.")]
Support = Annotated[
    float | None,
    typer.Option(
        help="Carry this share of the arm, 0 (transparent) to 1. Default: change nothing."
    ),
]


@contextmanager
def connected(
    port: str | None, person_file: Path | None, support: float | None
) -> Iterator["Robot"]:
    """Check the options, connect and set the person. Ctrl-C is the usual way out."""
    from ..arm.person import load_person
    from ..client.robot import connect

    person = load_person(person_file) if person_file else None
    if support is not None:
        values.number("--support", support, 0, 1)
    with connect(port) as robot, suppress(KeyboardInterrupt):
        if support and not (person or robot.person):
            raise InputError("Support needs to know who is in the cuff. Give --person FILE.")
        if person:
            robot.set_person(person)
        yield robot


def start(robot: "Robot", support: float | None) -> None:
    if support:
        robot.support(support)
    elif support == 0:
        robot.transparent()
