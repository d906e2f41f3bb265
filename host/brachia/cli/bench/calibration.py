"""`brachia bench calibration`."""

import math
from typing import TYPE_CHECKING, Annotated

import typer

from ..terminal import Json, judged_rows, out, print_json, print_table, progress_bar

if TYPE_CHECKING:
    from ...bench.calibration import Row


def command(
    people: Annotated[int, typer.Option(min=1, max=1000, help="Simulated people.")] = 16,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the people and their seats.")] = 0,
    restless: Annotated[
        bool, typer.Option("--restless", help="The trunk sways as much as in active reaching.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Calibrate simulated people through the emulated robot, and compare with their truth."""
    from ...bench.calibration import GOALS, study
    from ...emulator.plant.girdle import QUIET, RESTLESS

    with progress_bar("Calibrating") as advance:
        rows = list(study(people, seed, RESTLESS if restless else QUIET, advance))
    within = sum(row.passed for row in rows)
    toured = sum(row.tour.passed for row in rows if row.tour)
    if as_json:
        print_json({"goals": GOALS, **judged_rows(rows)})
    else:
        out.print("Errors, ± the standard error that the calibration reported:")
        header = ["kg", "side", "shoulder", "upper arm", "support", "heading", "time", ""]
        print_table(header, map(_cells, rows))
        out.print(
            f"{within} of {people} people are within every goal: shoulder "
            f"{1e3 * GOALS['shoulder']:g} mm, upper arm {1e3 * GOALS['upper_arm']:g} mm, "
            f"support {100 * GOALS['support']:g} %, {GOALS['duration']:g} s. "
            f"Before ordinary use refined the tour, {toured} were."
        )
    raise typer.Exit(0 if within == people else 1)


def _cells(row: "Row") -> list[str]:
    if row.refusal:
        return [f"{row.mass:.0f}", row.side, *[""] * 5, row.refusal]
    return [
        f"{row.mass:.0f}",
        row.side,
        f"{1e3 * row.shoulder:.0f}±{1e3 * row.shoulder_doubt:.0f} mm",
        f"{1e3 * row.upper_arm:+.0f}±{1e3 * row.upper_arm_doubt:.0f} mm",
        f"{100 * row.support:.1f} %",
        f"{math.degrees(row.heading):+.0f}°",
        f"{row.duration:.0f} s",
        "" if row.passed else "missed",
    ]
