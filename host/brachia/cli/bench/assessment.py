"""`brachia bench assessment`."""

import dataclasses
from typing import Annotated

import typer

from ..terminal import Json, judged_rows, out, print_json, print_table, progress_bar


def command(
    people: Annotated[int, typer.Option(min=1, max=1000, help="Simulated people.")] = 30,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the people.")] = 0,
    ahead_only: Annotated[
        bool, typer.Option("--ahead-only", help="Reach in one direction, in a third of the time.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Assess simulated people with weak arms, and compare with an exhaustive search."""
    from ...bench.assessment import GOAL, study

    rows = []
    with progress_bar("Assessing") as advance:
        for row in study(people, seed, ahead_only):
            rows.append(row)
            advance(len(rows) / people)
    within = sum(row.passed for row in rows)
    if as_json:
        print_json({"goal": GOAL, **judged_rows(rows)})
    else:
        print_table(
            ["kg", "Grade", "Synergy", "Search", "Recommended", "Seconds", ""],
            [[*dataclasses.astuple(r)[:-1], r.failure or "missed" * (not r.passed)] for r in rows],
        )
        out.print(f"{within} of {people} recommendations are within {GOAL:g} of the search.")
    raise typer.Exit(0 if within == people else 1)
