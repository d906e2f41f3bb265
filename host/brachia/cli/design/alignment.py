"""`brachia design alignment`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..terminal import Json, Overwrite, out, print_json, print_table

if TYPE_CHECKING:
    from ...design.alignment.mechanism import Mechanism

_WORDS = {True: "pass", False: "FAIL", None: "-"}


def command(
    mechanism: Annotated[
        str, typer.Argument(help="A mechanism file, or an example: prr, two-axis, hinge, arebo.")
    ],
    plot: Annotated[Path | None, typer.Option(help="Draw it over the range of motion.")] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Check that a mechanism self-aligns with a human joint."""
    from ...design.alignment.analysis import analyse
    from ...design.alignment.file import load_mechanism
    from ...design.alignment.plot import draw_alignment
    from ...design.alignment.summary import summarise
    from ...design.picture import check_picture

    loaded = load_mechanism(mechanism)
    if plot:
        check_picture(plot, overwrite)
    analysis = analyse(loaded)
    result = summarise(analysis)
    if plot:
        draw_alignment(analysis, plot, overwrite)
    if as_json:
        print_json(result)
    else:
        _print_verdicts(result)
        _print_figures(loaded, result)
        if plot:
            out.print(f"\nWrote {plot}.")
    raise typer.Exit(0 if result["passed"] else 1)


def _print_verdicts(result: dict[str, Any]) -> None:
    checks = result["checks"]
    failed = ", ".join(check["check"] for check in checks if check["passed"] is False)
    out.print(f"{result['name']}: {f'fails {failed}' if failed else 'passes every check'}.\n")
    print_table(
        ("Check", "Result", "Why"),
        ((f"{n} {c['check']}", _WORDS[c["passed"]], c["reason"]) for n, c in enumerate(checks, 1)),
    )


def _print_figures(mechanism: "Mechanism", result: dict[str, Any]) -> None:
    rows = []
    for joint in mechanism.human.joints:
        if found := result["misalignments"].get(joint.name):
            spans = (joint.low, joint.high), found["absorbed"], found["absorbed_at_best"]
            load = f"{found['load']:.2f} {joint.load_unit}"
            rows.append([joint.name, *(_span(span, *joint.shown) for span in spans), load])
    out.print()
    print_table(("Misalignment", "Asked for", "Always absorbed", "At best", "Load"), rows)
    out.print()
    print_table(
        ("Controlled joint", "Actuation"),
        (
            (joint.name, _span(result["actuation"][joint.name], 1, joint.load_unit, digits=2))
            for joint in mechanism.robot.joints
            if joint.name in result["actuation"]
        ),
    )
    if planes := result["planes"]:
        out.print()
        print_table(
            ("Plane of", "Misalignment in it", "Joints that move in it"),
            (
                (p["joint"], f"{1000 * p['shift']:.1f} mm", ", ".join(p["robot_joints"]) or "none")
                for p in planes
            ),
        )
    out.print("\nMatrices in mid-range with no misalignment, in SI units:")
    for name, matrix in result["reference"]["matrices"].items():
        if matrix.size:
            rows_text = (" ".join(f"{value:z.3g}" for value in row) for row in matrix.round(6))
            out.print(f"  {name} = [{'; '.join(rows_text)}]")


def _span(ends: Any, factor: float, unit: str, digits: int = 1) -> str:
    low, high = (f"{factor * end:z.{digits}f}" for end in ends)
    return f"{low if low == high else f'{low} to {high}'} {unit}".replace(" °", "°")
