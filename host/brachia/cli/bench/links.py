"""`brachia bench links`."""

import typer

from ..terminal import Json, out, print_json, progress_bar


def command(as_json: Json = False) -> None:
    """Time the link-length search against a plain numpy version."""
    from ...bench.links import LARGEST_DIFFERENCE, LEAST_SPEEDUP, compare
    from ...design.links.space import make_space

    with progress_bar("Searching twice") as advance:
        result = compare(make_space(), advance)
    passed = result["speedup"] >= LEAST_SPEEDUP and result["difference"] <= LARGEST_DIFFERENCE
    if as_json:
        print_json({**result, "passed": passed})
    else:
        out.print(
            "{designs} designs in {seconds:.2f} s of CPU time; plain numpy takes "
            "{plain_seconds:.1f} s, {speedup:.0f} times as long.\n"
            "Their scores differ by at most {difference:.1g}.".format(**result)
        )
    raise typer.Exit(0 if passed else 1)
