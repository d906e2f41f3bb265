"""`brachia bench muscles`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ...errors import require
from ..terminal import Json, Overwrite, out, print_json, print_table, progress_bar


def command(
    folder: Annotated[Path, typer.Argument(help="Recordings as ARM/TASK_NUMBER.csv.")],
    trials: Annotated[int, typer.Option(min=1, max=1000, help="The most trials to use.")] = 48,
    plot: Annotated[Path | None, typer.Option(help="Draw the result in this picture.")] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Solve for the activity of MyoArm's muscles, with and without the robot's support."""
    require("myo_sim", "muscles")
    from ...bench.muscles import measure_muscles
    from ...bench.muscles_plot import draw
    from ...design.picture import check_picture

    if plot:
        check_picture(plot, overwrite)
    with progress_bar("Emulating and solving") as advance:
        result = measure_muscles(folder, trials, advance)
    if plot:
        draw(result, plot, overwrite)
    if as_json:
        return print_json(result)
    paper = result["paper_percent"]
    print_table(["The paper", *paper], [["Reduction (%)", *map(_span, paper.values())]])
    _print("MyoArm as published", result)
    _print("Without its passive forces", result["without_passive_forces"])
    miss = result["miss_deg"]
    out.print(
        f"\nTrials: {result['trials']}. The model's segments are {miss['mean']:.1f}° from the "
        f"recorded ones on average, and {miss['largest']:.1f}° at most. "
        f"Instants left out, as beyond its muscles: {result['instants']['impossible']}."
    )
    for reason in result["left_out"]:
        out.print(f"Left out {reason}")


def _span(ends: tuple[float, float]) -> str:
    return f"{min(ends):.0f} to {max(ends):.0f}"


def _print(title: str, result: dict[str, Any]) -> None:
    out.print(f"\n{title}: mean activation (%), and its reduction from no robot")
    print_table(
        ["", *result["reduction_percent"], "Reserve RMS, largest (N·m)"],
        [
            [
                name,
                *(
                    f"{100 * mean:.1f} ({row['reduction_percent'][group]:z.0f} %)"
                    for group, mean in row["activation"].items()
                ),
                f"{row['reserve_rms']:.3f}, {row['reserve_largest']:.2f}",
            ]
            for name, row in result["conditions"].items()
        ],
    )
    harder = (
        f"{m} {100 * a:.1f} to {100 * b:.1f}" for m, (a, b) in result["working_harder"].items()
    )
    efforts = result["effort_by_level"]
    out.print(f"Working harder under full support (%): {', '.join(harder) or 'none'}.")
    out.print(
        f"The effort of all muscles is least at a support of {min(efforts, key=efforts.get):g}."
    )
