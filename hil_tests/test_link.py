"""A cable that damages bytes, and programs that do not keep to the protocol."""

from random import Random

import numpy as np
import pytest

import brachia
from brachia_protocol import framing
from brachia_protocol.commands import COMMANDS, VERSION
from brachia_protocol.telemetry import REPLY_KIND

pytestmark = pytest.mark.rig(empty=True)
with_an_arm = pytest.mark.rig(empty=False)

DAMAGE = {
    "flipped": lambda data, at: data[:at] + bytes([data[at] ^ 16]) + data[at + 1 :],
    "lost": lambda data, at: data[:at] + data[at + 3 :],
    "repeated": lambda data, at: data[: at + 3] + data[at:],
    "whole frames repeated": lambda data, at: data + data,
}


def test_board_streams_every_tick(rig):
    samples = rig.robot.capture(0.3)
    assert len(samples) >= 300 and np.allclose(np.diff(samples.time), 0.001)
    assert rig.robot.lost_samples == 0
    assert rig.robot.status()["longest_tick"] < 900


@with_an_arm
@pytest.mark.parametrize("kind", DAMAGE)
def test_damaged_bytes_change_nothing_and_the_loss_is_counted_exactly(rig, kind):
    random, robot, batches = Random(1), rig.robot, []

    def damage(data):
        return DAMAGE[kind](data, random.randrange(len(data))) if random.random() < 0.2 else data

    rig.emulator.cable.to_board_filter = rig.emulator.cable.to_host_filter = damage
    first = robot.state.tick
    with robot.listen(batches.append):
        robot.transparent()
        for damping in range(1, 21):
            robot.resist(damping, support=0)
            assert robot._link.read_fields("resist")["damping"] == damping

    ticks = np.concatenate([[first], *(batch["tick"] for batch in batches)])
    assert np.diff(ticks).min() == 1
    assert robot.lost_samples == (np.diff(ticks) - 1).sum()
    assert (robot.lost_samples > 0) == (kind != "whole frames repeated")
    assert len(set(robot.events)) == len(robot.events)
    assert (robot.state.mode, robot.state.fault) == ("resist", None)


def test_samples_that_come_late_or_twice_are_left_out(tick_by_tick, rig):
    held, batches = [], []

    def shuffle(data):
        held.append(data)
        if len(held) < 4:
            return b""
        first, second, third, fourth = (held.pop(0) for _ in range(4))
        return first + third + second + third + fourth + first

    rig.emulator.cable.to_host_filter = shuffle
    with rig.robot.listen(batches.append):
        rig.run(0.04)
    assert np.diff(np.concatenate([batch["tick"] for batch in batches])).min() == 1
    assert (sum(map(len, batches)), rig.robot.lost_samples) == (30, 10)


def test_ctrl_c_byte_in_a_payload_is_data(rig):
    link = rig.robot._link
    assert b"\x03" in framing.encode(0, 0, COMMANDS["stream"].body.build({"every": 3}))
    link.command("stream", every=3)
    assert link.read_fields("stream")["every"] == 3


def test_repl_text_before_the_first_frame_is_skipped(tick_by_tick, rig):
    text = [b'MicroPython v1.28.0; NUCLEO-F429ZI\r\nType "help()" for more information.\r\n>>> ']
    rig.emulator.cable.to_host_filter = lambda data: (text.pop() if text else b"") + data
    robot = rig.connect()
    assert not text and robot.state.mode == "idle" and robot._link.frames.discarded == 1


def test_command_whose_acknowledgement_is_lost_acts_once(rig):
    link, lost = rig.robot._link, []

    def lose_one_reply(data):
        if not lost and any(f.kind == REPLY_KIND for f in framing.FrameReader().feed(data)):
            lost.append(data)
            return b""
        return data

    batch = {"total": 48, "xyz": [0.1] * 48}
    link.command("points", first=0, **batch)
    rig.emulator.cable.to_host_filter = lose_one_reply
    link.command("points", first=16, **batch)
    assert lost
    with pytest.raises(brachia.RefusedError):  # as acting twice would have been
        link.command("points", first=16, **batch)
    link.command("points", first=32, **batch)


def test_new_program_stops_the_motion_even_if_it_draws_the_last_sequence_number(rig):
    link, hello = rig.robot._link, COMMANDS["hello"]
    rig.robot.transparent()
    link.port.write(
        framing.encode(hello.kind, link._sequence, hello.body.build({"version": VERSION}))
    )
    link.command("stream", every=1)
    rig.run(0.02)
    assert rig.robot.state.mode == "hold"


@with_an_arm
def test_flood_of_commands_disturbs_nothing_and_stop_still_works(carrying):
    rig, link, support = carrying, carrying.robot._link, COMMANDS["support"]
    for _ in range(400):
        link._sequence = link._sequence % 65535 + 1
        link.port.write(
            framing.encode(support.kind, link._sequence, support.body.build({"support": 1}))
        )
    assert rig.cuff_drop(over=0.2) < 0.002
    rig.robot.stop()
    assert (rig.robot.state.mode, rig.robot.state.fault) == ("hold", None)
    assert rig.robot.lost_samples == 0


@pytest.mark.parametrize(("step", "remedy"), [(1, "brachia flash"), (-1, "Update brachia")])
def test_another_protocol_version_is_refused_with_the_remedy(rig, monkeypatch, step, remedy):
    with monkeypatch.context() as patch, pytest.raises(brachia.LinkError, match=remedy):
        patch.setattr("brachia.client.link.VERSION", VERSION + step)
        rig.connect()
    assert rig.connect().state.mode == "idle"
