"""`brachia design links`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..terminal import Json, Overwrite, print_json, print_table, progress_bar
from ..terminal import out as console


def _range(what: str) -> Any:
    return typer.Option(
        help=what, metavar="RANGE", rich_help_panel="Ranges: FROM:TO or FROM:TO:STEP"
    )


def command(
    r1: Annotated[str | None, _range("First link, cm (20:30:1).")] = None,
    r2: Annotated[str | None, _range("Second link, cm (10:20:1).")] = None,
    r3: Annotated[str | None, _range("Third link, cm (10:15:1).")] = None,
    limb: Annotated[str | None, _range("Shoulder to cuff, cm (15:20:2.5).")] = None,
    px: Annotated[str | None, _range("Shoulder below the first axis, cm (-10:10:10).")] = None,
    py: Annotated[str | None, _range("Shoulder behind that axis, cm (-10:10:10).")] = None,
    pz: Annotated[str | None, _range("Shoulder along that axis, cm (10:30:10).")] = None,
    phi1: Annotated[str | None, _range("Extension, degrees (-120:0:10).")] = None,
    phi2: Annotated[str | None, _range("Adduction, degrees (-50:50:10).")] = None,
    theta2: Annotated[str | None, _range("The second joint's travel, degrees (-60:180).")] = None,
    w1: Annotated[float, typer.Option(help="Weight of workspace coverage.")] = 0.5,
    w2: Annotated[float, typer.Option(help="Weight of the force ratio.")] = 0.5,
    as_published: Annotated[
        bool, typer.Option("--as-published", help="Use the paper's transposed Jacobian.")
    ] = False,
    out: Annotated[Path | None, typer.Option(help="Write the winner as a robot file.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw the heat maps and the spread.")] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
) -> None:
    """Search the link lengths of AREBO's chain for workspace coverage and force ratio."""
    from ...design.links.plot import draw_links
    from ...design.links.search import search
    from ...design.links.space import make_space
    from ...design.links.winner import winner_file
    from ...design.picture import check_picture
    from ...files.output import check_free, write_text
    from ...model import load_robot

    ranges = {"r1": r1, "r2": r2, "r3": r3, "limb": limb, "px": px, "py": py, "pz": pz}
    ranges |= {"phi1": phi1, "phi2": phi2, "theta2": theta2}
    space = make_space(**{k: text for k, text in ranges.items() if text is not None}, w1=w1, w2=w2)
    if out:
        check_free(out, overwrite)
    if plot:
        check_picture(plot, overwrite)
    with progress_bar("Searching") as advance:
        scores = search(space, as_published, advance)
    if out:
        write_text(out, winner_file(scores, load_robot("arebo")), overwrite)
    if plot:
        draw_links(scores, plot, overwrite)

    o1, o2, total = scores.objectives
    top = [
        {"cm": (100 * scores.lengths(at)).round(6), "o1": o1[at], "o2": o2[at], "score": total[at]}
        for at in scores.ranked(5)
    ]
    if as_json:
        best = dict(top[0])
        settings = {"designs": total.size, "as_published": as_published}
        print_json({"best_cm": best.pop("cm"), **best, **settings, "top": top})
        return
    console.print(f"The best of {total.size} designs:")
    print_table(
        ("r1 (cm)", "r2 (cm)", "r3 (cm)", "Workspace O1", "Force ratio O2", "Score"),
        (
            [*(f"{cm:g}" for cm in row["cm"]), *(f"{row[k]:.4f}" for k in ("o1", "o2", "score"))]
            for row in top
        ),
    )
    if ends := scores.at_an_end(scores.ranked(1)[0]):
        console.print(f"At the end of the range: {', '.join(ends)}. A wider one may score higher.")
    written = " and ".join(str(path) for path in (out, plot) if path)
    hint = (
        "--out FILE.toml writes the winner as a robot file, and --plot FILE.png draws the search."
    )
    console.print(f"Wrote {written}." if written else hint)
