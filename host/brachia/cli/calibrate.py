"""`brachia calibrate`."""

import dataclasses
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import BrachiaError, InputError
from ..files import values
from ..files.output import check_free
from .terminal import Json, Overwrite, Port, err, out, print_json, print_table, progress_bar

if TYPE_CHECKING:
    from ..calibration.procedure import Calibration
    from ..client.robot import Robot

# What cannot be observed: for each of a Person's fields, its option and its question.
_ASKED = {
    "side": ("--side", "Which arm, left or right"),
    "mass": ("--mass", "Body mass in kg, roughly"),
    "height": ("--height", "Height in m, roughly"),
    "forearm": ("--forearm-mm", "Elbow to wrist in mm"),
    "cuff": ("--cuff-mm", "Elbow to the middle of the cuff in mm"),
}
_MILLIMETRES = {"forearm": (100, 400), "cuff": (30, 400)}
_SIMULATED: dict[str, Any] = {"side": "right", "mass": 75, "height": 1.78}
_SIMULATED_CUFF = 0.55  # of the forearm


def command(
    path: Annotated[Path, typer.Option("--out", help="The person file to write.")],
    port: Port = None,
    side: Annotated[str | None, typer.Option(help="left or right.")] = None,
    mass: Annotated[float | None, typer.Option(help="Body mass in kg, roughly.")] = None,
    height: Annotated[float | None, typer.Option(help="Height in m, roughly.")] = None,
    forearm_mm: Annotated[float | None, typer.Option(help="Elbow to wrist.")] = None,
    cuff_mm: Annotated[float | None, typer.Option(help="Elbow to the cuff's middle.")] = None,
    person: Annotated[
        Path | None, typer.Option(help="A person file to take those five from.")
    ] = None,
    overwrite: Overwrite = False,
    as_json: Json = False,
    refine: Annotated[
        float | None,
        typer.Option(help="Then refine it with so many seconds of supported use."),
    ] = None,
) -> None:
    """Measure a person's relaxed arm with the robot, and write their person file.

    It asks for whatever the options leave out.
    """
    from ..arm.person import Person, load_person
    from ..calibration.procedure import START, CalibrationError, calibrate
    from ..client.robot import connect

    check_free(path, overwrite)
    if refine is not None:
        values.number("--refine", refine, 15, 300, "s")
    options = dict(zip(_ASKED, (side, mass, height, forearm_mm, cuff_mm), strict=True))
    given = {key: _in_si(key, value) for key, value in options.items() if value is not None}
    if person:
        earlier = load_person(person)
        given = {key: getattr(earlier, key) for key in (*_ASKED, "trunk", "name")} | given
    simulated = (port or "").lower().startswith("sim://")
    given = _simulated(given, port or "") if simulated else _ask(given, "side", "mass", "height")
    Person(**given)  # a mistaken measure is refused before the port is opened
    with connect(port) as robot:
        free_arm = robot.model.strap == "forearm"
        if refine and not free_arm:
            raise InputError("Only a cuff on the forearm can be refined. Leave out --refine.")
        rough = Person(**_ask(given, "forearm", "cuff") if free_arm else given)
        err.print(START if free_arm else "Strap the arm in, and clear the space around it.")
        if sys.stdin.isatty() and not simulated:
            typer.confirm("The robot will move. Ready", abort=True, err=True)
        try:
            with progress_bar("Starting") as advance:
                result = calibrate(robot, rough, advance)
        except CalibrationError as error:
            if as_json:
                print_json({"file": None, "cause": error.cause, "message": str(error)})
            raise
        result.person.save(path, overwrite)
        if refine:
            result = _refined(robot, result, refine, path)
    if as_json:
        print_json({"file": path, **dataclasses.asdict(result)})
    else:
        _report(result)
        out.print(f"{result.advice}\nWrote {path}.")


def _refined(robot: "Robot", toured: "Calibration", seconds: float, path: Path) -> "Calibration":
    """The tour's result is saved already, so nothing that goes wrong here can lose it."""
    from ..calibration.refining import refine, watch_use

    try:
        with progress_bar("Refining") as advance:
            result = refine(toured, watch_use(robot, seconds, advance))
    except BrachiaError as error:
        err.print(f"Not refined, so this is the result of the tour alone. {error}")
        return toured
    result.person.save(path, overwrite=True)
    return result


def _in_si(key: str, value: Any) -> Any:
    if key not in _MILLIMETRES:
        return value
    return values.number(_ASKED[key][0], value, *_MILLIMETRES[key], "mm") / 1000


def _ask(given: dict[str, Any], *keys: str) -> dict[str, Any]:
    missing = [key for key in keys if key not in given]
    if missing and not sys.stdin.isatty():
        options = ", ".join(_ASKED[key][0] for key in missing)
        raise InputError(f"The robot cannot observe everything. Give {options}, or --person FILE.")
    for key in missing:
        answer = typer.prompt(_ASKED[key][1], type=str if key == "side" else float, err=True)
        given[key] = _in_si(key, answer)
    return given


def _simulated(given: dict[str, Any], url: str) -> dict[str, Any]:
    """Nobody is there to ask, so what is left out is taken from whoever the emulator seats."""
    from ..arm.person import Person, load_person
    from ..emulator.options import parse_url

    seated = parse_url(url).person
    if seated not in ("any", "none"):
        pinned = load_person(seated)
        return {key: getattr(pinned, key) for key in _ASKED} | given
    known = _SIMULATED | given
    forearm = round(Person(**known).forearm, 3)
    return {"forearm": forearm, "cuff": round(_SIMULATED_CUFF * forearm, 3)} | known


def _report(result: "Calibration") -> None:
    person, doubt = result.person, result.uncertainty
    rows = (
        ("resting shoulder", person.shoulder, doubt.shoulder, 1e3, " mm"),
        ("heading", [person.heading], doubt.heading, 180 / math.pi, "°"),
        ("upper arm", [person.upper_arm], doubt.upper_arm, 1e3, " mm"),
        ("arm's weight", [person.arm_weight], doubt.arm_weight, 1, " N"),
        ("balance point", [person.balance], doubt.balance, 1e3, " mm"),
    )
    print_table(
        ["", "found", "standard error"],
        [
            [
                name,
                ", ".join(f"{scale * (value or 0):z.1f}" for value in found or ()) + unit,
                f"{scale * error:.1f}{unit}",
            ]
            for name, found, error, scale, unit in rows
            if not math.isnan(error)
        ],
    )
