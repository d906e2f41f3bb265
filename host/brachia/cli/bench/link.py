"""`brachia bench link`: the command round trip and the host's CPU share."""

from typing import Annotated

import typer

from ...files.values import number
from .. import terminal
from ..terminal import Json


def command(
    seconds: Annotated[float, typer.Option(help="How long to record.")] = 10, as_json: Json = False
) -> None:
    """Time commands and measure CPU use at 1 kHz, over a pty to the emulator."""
    from ...bench.link import measure_link

    result = measure_link(number("--seconds", seconds, 0.1, 3600, "s"))
    if as_json:
        terminal.print_json(result)
    else:
        terminal.print_table(["Emulated figure", "Result"], result.items())
    if result["lost_samples"]:
        raise typer.Exit(1)
