"""The options and output that subcommands share. Results go to stdout, progress to stderr."""

import dataclasses
import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer
from rich.console import Console

from ..files.values import number

Json = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace files that exist.")]
Port = Annotated[
    str | None,
    typer.Option(help="Serial port or URL, such as sim://arae. Found by itself if left out."),
]
Seconds = Annotated[float | None, typer.Option(help="How long to run. Default: until Ctrl-C.")]
Image = Annotated[
    Path | None,
    typer.Option(help="MicroPython's .hex image, for stm32. Default: $BRACHIA_MICROPYTHON_IMAGE."),
]
RobotName = Annotated[str, typer.Option("--robot", help="arae, arebo, or a robot file.")]

# Users' text is printed as it is: never as markup.
out = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
err = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)


def print_json(result: Mapping[str, Any]) -> None:
    """Print numpy values and paths as plain JSON, and NaN as null."""
    text = json.dumps(result, default=lambda v: v.tolist() if hasattr(v, "tolist") else str(v))
    print(json.dumps(json.loads(text, parse_constant=lambda _: None), indent=2))


def judged_rows(rows: Sequence[Any]) -> dict[str, Any]:
    """The JSON of dataclasses that each say whether they `passed`, and the verdict on them all."""
    table = [dataclasses.asdict(row) | {"passed": row.passed} for row in rows]
    return {"rows": table, "passed": all(row.passed for row in rows)}


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    from rich import box
    from rich.table import Table

    table = Table(*header, box=box.SIMPLE_HEAD, show_edge=False)
    for row in rows:
        table.add_row(*map(str, row))
    out.print(table)


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[..., None]]:
    """Give `advance(fraction, label=None)`, which moves a bar from 0 to 1."""
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn()
    with Progress(*columns, console=err, redirect_stdout=False) as bar:
        task = bar.add_task(label, total=1)

        def advance(fraction: float, label: str | None = None) -> None:
            bar.update(task, completed=fraction, description=label)

        yield advance


def duration(seconds: float | None) -> float:
    """The value of a `Seconds` option, checked; without one, for ever."""
    return math.inf if seconds is None else number("--seconds", seconds, 0.001, 1e7, "s")
