"""`brachia design urdf`."""

from pathlib import Path
from typing import Annotated

import typer

from ..terminal import Json, Overwrite, print_json
from ..terminal import out as console


def command(
    robot: Annotated[str, typer.Argument(help="arae, arebo, or a robot file.")],
    out: Annotated[Path | None, typer.Option(help="Write to this file, not the terminal.")] = None,
    upright: Annotated[
        bool, typer.Option("--upright", help="Start from the room frame, which has z up.")
    ] = False,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Export a robot as URDF."""
    from ...design.urdf import to_urdf
    from ...files.output import write_text
    from ...model import load_robot

    text = to_urdf(load_robot(robot), upright)
    if out:
        write_text(out, text, overwrite)
    if as_json:
        print_json({"urdf": text})
    elif out:
        console.print(f"Wrote {out}.")
    else:
        typer.echo(text.encode(), nl=False)
