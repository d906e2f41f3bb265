"""`brachia selftest`."""

import typer

from .flash import BoardPort
from .terminal import Json, out, print_json, print_table, progress_bar


def command(port: BoardPort = None, as_json: Json = False) -> None:
    """Replay recorded ticks on a flashed board, compare them with the host's, and time them."""
    from dataclasses import asdict

    from brachia_protocol.faults import LONGEST_TICK

    from ..board.repl import Board, real_port
    from ..board.selftest import installed_robot, selftest
    from ..emulator.tick_recording import record_ticks

    board = Board(real_port(port))
    model = installed_robot(board)
    with progress_bar("Recording in the emulator") as advance:
        ticks = record_ticks(model)
        result = selftest(board, model, ticks, lambda done: advance(done, "Replaying on the board"))
    if as_json:
        print_json(asdict(result))
    else:
        rows = [(mode, f"{1e6 * took:.0f}") for mode, took in result.longest_by_mode.items()]
        print_table(("Mode", "Longest tick (µs)"), rows)
        out.print(
            f"Mean tick {1e6 * result.mean_tick:.0f} µs, jitter {1e6 * result.jitter:.0f} µs, "
            f"free heap {result.free_heap} bytes."
        )
        if result.first_wrong_mode:
            out.print(
                f"Of {result.ticks} ticks, {result.wrong_states} states and "
                f"{result.wrong_commands} commands differ from the host's, first in "
                f"{result.first_wrong_mode} mode. Do not use this board; flash it and try again."
            )
        else:
            out.print(f"All {result.ticks} ticks match the host's, bit for bit.")
        if result.longest_tick > LONGEST_TICK:
            out.print(f"A tick over {1e6 * LONGEST_TICK:.0f} µs faults. Do not use this board.")
    raise typer.Exit(0 if result.passed else 1)
