"""`brachia design`: one module for each tool."""

import typer

from . import alignment, links, seating, urdf

app = typer.Typer(no_args_is_help=True, help="Size a robot, seat a person, check self-alignment.")
app.command("links")(links.command)
app.command("seating")(seating.command)
app.command("alignment")(alignment.command)
app.command("urdf")(urdf.command)
