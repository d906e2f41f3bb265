"""`brachia bench alarms`: false faults on sound but noisy hardware."""

from typing import Annotated

import typer

from ...files import values
from .. import terminal
from ..terminal import Json


def command(
    full: Annotated[bool, typer.Option("--full", help="10 emulated hours.")] = False,
    hours: Annotated[float | None, typer.Option(help="Emulated hours. Default: 0.04.")] = None,
    seed: Annotated[int, typer.Option(help="Chooses hardware, people and motions.")] = 0,
    as_json: Json = False,
    drive: Annotated[str | None, typer.Option(help="Fit this model, such as RS03.")] = None,
) -> None:
    """Let people move in every mode on both robots, and count the faults: there should be none."""
    from ...rig.campaign.alarms import FULL_HOURS, QUICK_HOURS, count_alarms, plan

    if hours is None:
        hours = FULL_HOURS if full else QUICK_HOURS
    sessions = plan(values.number("--hours", hours, 0.001, 1000, "h"), seed, drive)
    with terminal.progress_bar("Emulating") as advance:
        result = {"seed": seed, **count_alarms(sessions, advance)}
    if as_json:
        terminal.print_json(result)
    else:
        say = terminal.out.print
        for alarm in result["alarms"]:
            say("{fault} on {robot} in {mode} mode, after {seconds:.1f} s.".format(**alarm))
        if result["true_overheats"]:
            say("{true_overheats} sessions ended as a drive truly overheated.".format(**result))
        say("{false_faults} false faults in {hours:.2f} emulated hours.".format(**result))
    if not result["passed"]:
        raise typer.Exit(1)
