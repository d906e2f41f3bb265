"""`brachia bench margin`: the stability margin of transparent mode."""

import typer

from .. import terminal
from ..terminal import Json


def command(as_json: Json = False) -> None:
    """Raise the gains that make the robot light until it rings, with a wrong robot file."""
    from ...bench.margin import LEAST_MARGIN, measure_margins

    with terminal.progress_bar("Emulating") as advance:
        rows = measure_margins(advance)
    least = min(row["gain_margin"] for row in rows)
    if as_json:
        terminal.print_json({"cases": rows, "gain_margin": least, "passed": least >= LEAST_MARGIN})
    else:
        header = ["Robot", "Force sensor", "Load", "Margin, file 20 % high", "File 20 % low"]
        keys = ("robot", "sensor", "load", "file_high", "file_low")
        terminal.print_table(header, [[row[key] for key in keys] for row in rows])
    if least < LEAST_MARGIN:
        raise typer.Exit(1)
