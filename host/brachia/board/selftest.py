"""Replays recorded ticks on a board, compares the results bit for bit, and times them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from brachia_protocol.faults import LONGEST_TICK

from ..client.robot import connect
from ..compiler.linker import link
from ..errors import BrachiaError
from ..model.robot import RobotModel
from .config import POSITION_PDO, robot_hash
from .firmware import PACKAGE, build_for
from .repl import Board

# The board compiles each message in what the firmware leaves of its heap.
_MESSAGE_LENGTH = 700  # characters, after which a message takes no further call
_WORD_BYTES = 6 * 30  # of changed words in one call


@dataclass(frozen=True)
class RecordedTick:
    mode: str
    words: bytes  # address and value of each word that the main loop or skipped ticks changed
    frames: list[tuple[int, int, bytes]]  # bus, identifier and data
    channels: bytes
    state_crc: int
    commands_crc: int


@dataclass(frozen=True)
class Selftest:
    """Times are in seconds."""

    passed: bool
    ticks: int
    wrong_states: int
    wrong_commands: int
    first_wrong_mode: str | None
    longest_tick: float
    mean_tick: float
    longest_by_mode: dict[str, float]
    jitter: float  # the most by which a period of the timer interrupt missed 1 ms
    free_heap: int


def installed_robot(board: Board) -> RobotModel:
    """The board's robot, if its firmware is the one that this program would install."""
    with connect(board.port, rate=10) as robot:
        identity, model = robot.identity, robot.model
    if (identity["build"], identity["robot"]) != (build_for(model).number, robot_hash(model)):
        raise BrachiaError(
            "The board runs another build, whose results may rightly differ. Run `brachia flash`."
        )
    return model


def _messages(ticks: Sequence[RecordedTick]) -> Iterator[str]:
    """Lists of calls, of which each tick's last one has a result."""
    message = ""
    for tick in ticks:
        starts = range(0, len(tick.words), _WORD_BYTES)
        calls = [f"replay.put({tick.words[start : start + _WORD_BYTES]!r})" for start in starts]
        for call in *calls, f"replay.step({tick.frames},{tick.channels!r})":
            if len(message) > _MESSAGE_LENGTH:
                yield f"[{message}]"
                message = ""
            message += call + ","
    yield f"[{message}]"


def selftest(
    board: Board,
    model: RobotModel,
    ticks: Sequence[RecordedTick],
    progress: Callable[[float], None],
) -> Selftest:
    encoders = [joint.encoder for joint in model.joints if joint.encoder]
    on_can = tuple(POSITION_PDO + encoder.address for encoder in encoders if encoder.bus == "can")
    results: list[tuple[int, int, int]] = []
    with board.repl() as repl:
        # The large arrays come first, as in a real start, while the heap is still in one piece.
        repl.exec(f"import gc, {PACKAGE} as firmware")
        repl.exec("state = firmware.new_state()")
        repl.exec("controller = firmware.Controller(state, firmware.load_robot(state))")
        free_heap = repl.eval("(gc.collect(), gc.mem_free())")[1]
        repl.exec("controller.outbox = None")  # to make room: a replay needs only its beginning
        repl.exec(link(f"{PACKAGE}.selftest").source)
        repl.exec(f"replay = Replay(firmware, controller, {on_can})")
        for message in _messages(ticks):
            results += filter(None, repl.eval(message))
            progress(len(results) / len(ticks))
        shortest, longest = repl.eval("replay.finish()")
    board.await_firmware()

    pairs = list(zip(ticks, results, strict=True))
    states = [tick.mode for tick, result in pairs if tick.state_crc != result[0]]
    commands = [tick.mode for tick, result in pairs if tick.commands_crc != result[1]]
    by_mode: dict[str, float] = {}
    for tick, (*_, took) in pairs:
        by_mode[tick.mode] = max(by_mode.get(tick.mode, 0), took / 1e6)
    return Selftest(
        passed=not states and not commands and max(by_mode.values()) <= LONGEST_TICK,
        ticks=len(ticks),
        wrong_states=len(states),
        wrong_commands=len(commands),
        first_wrong_mode=next(iter(states + commands), None),
        longest_tick=max(by_mode.values()),
        mean_tick=sum(took for *_, took in results) / len(results) / 1e6,
        longest_by_mode=by_mode,
        jitter=max(longest - 1000, 1000 - shortest) / 1e6,
        free_heap=free_heap,
    )
