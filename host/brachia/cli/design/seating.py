"""`brachia design seating`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from ..terminal import Json, Overwrite, RobotName, print_json, print_table, progress_bar
from ..terminal import out as console


def command(
    robot: RobotName,
    person: Annotated[Path, typer.Option(help="A person file.")],
    out: Annotated[Path | None, typer.Option(help="Write the person in the best seat.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the seat and its reach.")] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Find where to seat a person for the widest range of motion."""
    from ...arm.person import load_person
    from ...design.picture import check_picture
    from ...design.seating import base_from_shoulder, find_seat
    from ...design.seating_plot import draw_seating
    from ...files.output import check_free
    from ...model import load_robot

    model, sitter = load_robot(robot), load_person(person)
    if out:
        check_free(out, overwrite)
    if plot:
        check_picture(plot, overwrite)
    with progress_bar("Trying seats") as advance:
        seating = find_seat(model, sitter, advance)
    if out:
        seating.best.person.save(out, overwrite)
    if plot:
        draw_seating(model, seating, plot, overwrite)

    seats = {"present": seating.present, "best": seating.best}
    if as_json:
        found = {
            name: {"shoulder": t.seat[:3], "heading": t.seat[3], "coverage": t.coverage}
            for name, t in seats.items()
        }
        print_json({**found, "postures": len(seating.postures)})
        return
    print_table(
        ("Seat", "Shoulder x, y, z (mm)", "Heading", f"Of {len(seating.postures)} postures"),
        (
            (
                name,
                ", ".join(f"{1000 * value:z.0f}" for value in trial.seat[:3]),
                f"{math.degrees(trial.seat[3]):z.0f}°",
                f"{100 * trial.coverage:.0f} %",
            )
            for name, trial in seats.items()
        ),
    )
    words = ("to the right", "to the left"), ("in front", "behind"), ("above", "below")
    offsets = zip(base_from_shoulder(seating.best.person), words, strict=True)
    place = [f"{1000 * abs(m):.0f} mm {way[int(m < 0)]}" for m, way in offsets if abs(m) >= 5e-4]
    console.print(f"From the {sitter.side} shoulder, the robot's base is {', '.join(place)}.")
    if written := " and ".join(str(path) for path in (out, plot) if path):
        console.print(f"Wrote {written}.")
