"""`brachia bench limb`."""

import dataclasses
from typing import Annotated

import typer

from ..terminal import Json, out, print_json, print_table, progress_bar


def command(
    limbs: Annotated[int, typer.Option(min=1, max=1000, help="Random limbs.")] = 20,
    motions: Annotated[int, typer.Option(min=2, max=1000, help="Motions of each limb.")] = 50,
    seed: Annotated[int, typer.Option(min=0, help="Seed of the limbs, motions and noise.")] = 0,
    as_json: Json = False,
) -> None:
    """Repeat the AREBO paper's simulation of limb identification."""
    from ...bench.limb import LARGEST_BIAS, passes, simulate

    with progress_bar("Identifying limbs") as advance:
        rows = simulate(limbs, motions, seed, advance)
    passed = passes(rows)
    if as_json:
        table = [dataclasses.asdict(row) for row in rows]
        print_json({"limbs": limbs, "motions": motions, "rows": table, "passed": passed})
    else:
        out.print(f"Error in mm, mean ± standard deviation, over {limbs * motions} motions:")
        cells = [
            [f"{row.noise_deg}°", row.method]
            + [f"{1e3 * b:+.2f}±{1e3 * s:.2f}" for b, s in zip(row.bias, row.scatter, strict=True)]
            for row in rows
        ]
        print_table(["noise", "method", "length", "x", "y", "z"], cells)
        out.print(
            f"{'Passed' if passed else 'Failed'}: the default must have a bias under "
            f"{1e3 * LARGEST_BIAS:g} mm, and no more scatter in length than least squares."
        )
    raise typer.Exit(0 if passed else 1)
