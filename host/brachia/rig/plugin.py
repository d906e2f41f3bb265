"""The pytest plugin. It loads in every pytest run, so Brachia itself is imported only on use."""

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from .rig import Rig

_RIGS = pytest.StashKey[list["Rig"]]()
_PORT: dict[str, Any] = {
    "dest": "brachia_port",
    "metavar": "PORT",
    "help": "test the board on this port, not the emulator",
}
_MOTION: dict[str, Any] = {
    "dest": "brachia_motion",
    "action": "store_true",
    "help": "let tests switch on a real robot's motors",
}
_CAN: dict[str, Any] = {
    "dest": "brachia_can",
    "action": "append",
    "metavar": "INTERFACE:CHANNEL",
    "help": "play the robot to that board through this adapter: CAN1's first, then CAN2's",
}
_INVALID = "invalid"


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("brachia", "Brachia test rigs").addoption
    add("--brachia-port", **_PORT)
    add("--brachia-allow-motion", **_MOTION)
    add("--brachia-can", **_CAN)
    add("--brachia-person", metavar="FILE", help="person file of the dummy arm in a real cuff")
    add(
        "--brachia-runtime", metavar="NAME", help="native, cpython, cortex-m4, micropython or stm32"
    )
    add("--brachia-drive", metavar="MODEL", help="fit the emulated robots with these drives")
    add("--brachia-logs", metavar="DIR", default="rig-logs", help="where failed tests' logs go")


@pytest.hookimpl(hookwrapper=True)
def pytest_load_initial_conftests(parser: pytest.Parser) -> Generator[None, None, None]:
    """Take the short names last, and only if no other plugin or conftest has taken them."""
    yield
    groups = [parser._anonymous, *parser._groups]
    taken = {name for group in groups for option in group.options for name in option.names()}
    for name, settings in (("--port", _PORT), ("--allow-motion", _MOTION), ("--can", _CAN)):
        if name not in taken:
            parser.getgroup("brachia").addoption(name, **settings)


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "rig(**setup): set up Brachia's `rig`, as `make_rig` does")


def pytest_sessionstart(session: pytest.Session) -> None:
    """A wrong option ends the run with one message, and does not fail each test."""
    option = session.config.option
    if option.collectonly or not any(_station_options(option)):
        return
    from ..errors import BrachiaError
    from .setup import Station

    try:
        Station(*_station_options(option)).check()
    except BrachiaError as error:
        raise pytest.UsageError(str(error)) from None


def _station_options(option: Any) -> list[Any]:
    names = "port", "motion", "person", "runtime", "can", "drive"
    return [getattr(option, f"brachia_{name}") for name in names]


@pytest.fixture
def make_rig(request: pytest.FixtureRequest) -> Iterator[Callable[..., "Rig"]]:
    """Make a connected Brachia rig. The arguments are the fields of `brachia.rig.setup.Setup`."""
    from ..errors import BrachiaError
    from .rig import FellBehind, Rig
    from .setup import Setup, Station

    station = Station(*_station_options(request.config.option))
    rigs = request.node.stash.setdefault(_RIGS, [])

    def make(**setup: Any) -> Rig:
        if station.port and rigs:
            rigs[-1].close()  # there is only the one board
        try:
            rig = Rig(Setup(**setup), station)
        except FellBehind as error:
            pytest.skip(f"{_INVALID}: {error}")
        except BrachiaError as error:
            raise pytest.fail.Exception(str(error), pytrace=False) from None
        closing.callback(rig.close)
        rigs.append(rig)
        return rig

    with ExitStack() as closing:
        closing.callback(rigs.clear)
        yield make


@pytest.fixture
def rig(request: pytest.FixtureRequest, make_rig: Callable[..., "Rig"]) -> "Rig":
    """A connected Brachia rig, set up by `rig` marks or by an indirect parameter."""
    setup: dict[str, Any] = {}
    for mark in reversed(list(request.node.iter_markers("rig"))):
        setup |= mark.kwargs
    given = getattr(request, "param", {})
    return make_rig(**setup | ({"robot": given} if isinstance(given, str) else given))


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: pytest.Item) -> Generator[None, Any, None]:
    """Save the logs of a failed test, and name them in its report and its JUnit properties."""
    report = (yield).get_result()
    late = [rig.fell_behind for rig in item.stash.get(_RIGS, []) if rig.fell_behind]
    if late and (report.failed or (report.passed and report.when == "call")):
        report.outcome = "skipped"
        report.longrepr = str(item.path), item.location[1], f"{_INVALID}: {late[0]}"
    if not (report.failed and item.stash.get(_RIGS, None)):
        return
    from ..errors import BrachiaError

    folder = item.config.invocation_params.dir / Path(item.config.option.brachia_logs)
    for rig in item.stash[_RIGS]:
        with suppress(OSError, BrachiaError):  # the test's own failure matters more
            for trace in rig.traces:
                path = trace.save(folder, item.nodeid)
                item.user_properties.append(("log", str(path)))
                report.sections.append(("Brachia log", str(path)))


def _is_invalid(report: Any) -> bool:
    return report.skipped and f"{_INVALID}: The rig" in str(report.longrepr)


@pytest.hookimpl(tryfirst=True)
def pytest_report_teststatus(report: pytest.TestReport) -> tuple[str, str, str] | None:
    """A test that the rig could not keep up with has neither passed nor failed."""
    return (_INVALID, "I", _INVALID.upper()) if _is_invalid(report) else None


def pytest_terminal_summary(terminalreporter: Any) -> None:
    for report in terminalreporter.stats.get(_INVALID, []):
        terminalreporter.line(f"INVALID {report.nodeid} - {report.longrepr[2].split(': ')[-1]}")


def pytest_sessionfinish(session: pytest.Session) -> None:
    reporter: Any = session.config.pluginmanager.get_plugin("terminalreporter")
    if not session.exitstatus and reporter and reporter.stats.get(_INVALID):
        session.exitstatus = pytest.ExitCode.INTERRUPTED
