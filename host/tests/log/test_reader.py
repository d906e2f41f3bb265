import math
import warnings
from pathlib import Path

import numpy as np
import pytest
from construct import Int16sl, Struct
from hypothesis import given, settings
from hypothesis import strategies as st
from mcap.writer import Writer

import brachia
from brachia.log import layout
from brachia.log.export import export_log
from brachia_protocol.fields import FORCE, field, parse
from brachia_protocol.telemetry import SAMPLE, TICK_WRAP

OLD_LOG = Path(__file__).with_name("data") / "version-1.mcap"


def test_bulk_decoding_gives_what_construct_gives(recorder, read_back):
    frames = [np.random.default_rng(seed).bytes(SAMPLE.sizeof()) for seed in range(20)]
    session = recorder(robot="arebo")
    session.samples(b"".join(frames))
    log, parsed = read_back(session), [parse(SAMPLE, frame) for frame in frames]
    assert list(log.fields) == list(parsed[0])
    for name in set(log.fields) - {"mode", "fault"}:
        assert log[name].tolist() == [sample[name] for sample in parsed]


def test_codes_read_as_words_and_joints_as_the_robot_has_them(recorder, wire, read_back):
    session = recorder()
    session.samples(wire(range(3), mode=[7, 3, 99], fault=[0, 6, 6]))
    log = read_back(session)
    assert log["mode"].tolist() == ["support", "fault", "99"]
    assert log["fault"].tolist() == ["none", "drive-silent", "drive-silent"]
    assert log["q"].shape == (3, 5)
    with pytest.raises(brachia.InputError, match="Did you mean force"):
        log["forces"]


@pytest.mark.parametrize(("start", "stop"), [(0, 1), (999, 1001), (1000, 2000), (-5, None), (9, 3)])
def test_part_of_a_field_reads_like_a_slice(recorder, wire, read_back, start, stop):
    session = recorder()
    session.samples(wire(range(2500)))
    assert read_back(session).read("tick", start, stop).tolist() == list(range(2500))[start:stop]


def test_time_runs_on_across_the_wrap_of_the_tick(recorder, wire, read_back):
    session = recorder()
    session.samples(wire(range(TICK_WRAP - 50, TICK_WRAP - 10)))
    session.event(3, "arrived")
    session.samples(wire(range(-10, 50)))
    log = read_back(session)
    assert log.time == pytest.approx(np.arange(100) / 1000)
    assert (log.events[0].time, log.lost_samples) == (0.053, 0)


def test_time_runs_on_across_a_restart_of_the_board(recorder, wire, read_back):
    session = recorder()
    session.samples(wire(range(900_000, 900_100)))
    session.event(42, "fault", fault="board-reset")
    session.samples(wire(range(40, 140)))
    log = read_back(session)
    assert log.time == pytest.approx(np.arange(200) / 1000)
    assert log.events[0].time == 0.102


@pytest.mark.parametrize("every", [1, 10, 1000])
def test_lost_samples_are_counted_exactly_at_any_rate(recorder, wire, read_back, every):
    session = recorder()
    session.command(0, "stream", {"every": every}, "done")
    session.samples(wire(np.delete(np.arange(100), [1, 40, 41, 42, 98]) * every + 77_000))
    log = read_back(session)
    assert (log.lost_samples, log.rate) == (5, 1000 / every)


def test_a_change_of_rate_or_a_pause_is_not_a_loss(recorder, wire, read_back):
    session = recorder()
    for start, every in [(0, 1), (1000, 20), (2000, 0), (9000, 1)]:
        session.command(start, "stream", {"every": every}, "done")
        session.samples(wire(range(start, start + 1000, every) if every else []))
    session.command(10_000, "stream", {"every": 50}, "out-of-range")
    session.samples(wire([10_049]))
    assert read_back(session).lost_samples == 49


def test_a_version_1_log_still_reads():
    log = brachia.read_log(OLD_LOG)
    assert (len(log), log.duration, log.lost_samples, log.complete) == (295, 0.299, 5, True)
    assert log["force"][-1].tolist() == [1.0, -2.0, 25.5]
    assert log["q"][0] == pytest.approx(np.radians([0, 45, -90, 22.5, -45]))
    assert (log["mode"][0], log["fault"][-1]) == ("support", "drive-silent")
    assert (log.robot.name, log.person.mass, log.commands[0].values) == ("ARAE", 75, {"every": 1})
    assert [note.time for note in log.happenings] == [0.05, 0.2]


def test_a_new_telemetry_field_is_logged_and_exported_as_it_is(
    recorder, wire, read_back, monkeypatch, tmp_path
):
    grip = field("grip", FORCE, "The hand's grip.", count=2, storage=Int16sl)
    monkeypatch.setattr("brachia.log.recorder.SAMPLE", Struct(grip, *SAMPLE.subcons))
    session = recorder()
    session.samples(Struct(grip).build({"grip": [1.5, -2]}) + wire([7]))
    log = read_back(session)
    assert (log["grip"].tolist(), log["tick"].tolist()) == ([[1.5, -2]], [7])
    export_log(log, tmp_path / "out.csv")
    header, row = (tmp_path / "out.csv").read_text().splitlines()
    assert header.startswith("time (s),grip_1 (N),grip_2 (N),tick,")
    assert row.startswith("0,1.5,-2,7,")


def test_a_log_cut_anywhere_opens_with_a_warning_and_what_came_before(tmp_path):
    data, ticks = OLD_LOG.read_bytes(), brachia.read_log(OLD_LOG)["tick"].tolist()
    lengths = []
    for size in sorted({*range(40), *range(0, len(data), 41), *range(len(data) - 40, len(data))}):
        (tmp_path / "cut.mcap").write_bytes(data[:size])
        with pytest.warns(UserWarning, match="cut short"):
            log = brachia.read_log(tmp_path / "cut.mcap")
        assert log["tick"].tolist() == ticks[: len(log)]
        assert not log.complete
        lengths.append(len(log))
    assert lengths == sorted(lengths)
    assert sorted(set(lengths)) == [0, 50, 195, 295]


def test_a_stub_without_a_header_is_an_empty_log_with_no_robot(tmp_path):
    (tmp_path / "stub.mcap").write_bytes(OLD_LOG.read_bytes()[:30])
    with pytest.warns(UserWarning, match="0 samples"):
        log = brachia.read_log(tmp_path / "stub.mcap")
    assert (log["force"].shape, log["mode"].shape, log.person) == ((0, 3), (0,), None)
    with pytest.raises(brachia.InputError, match="ends before it names its robot"):
        _ = log.robot


def test_a_damaged_batch_is_left_out_and_the_rest_is_read(tmp_path):
    data = bytearray(OLD_LOG.read_bytes())
    zstd = bytes.fromhex("28b52ffd")
    data[data.index(zstd, data.index(zstd) + 1) + 30] ^= 1
    (tmp_path / "damaged.mcap").write_bytes(data)
    with pytest.warns(UserWarning, match="damaged"):
        log = brachia.read_log(tmp_path / "damaged.mcap")
    assert (len(log), log.lost_samples) == (150, 150)


@settings(max_examples=150)
@given(st.integers(0, OLD_LOG.stat().st_size - 1), st.integers(1, 255))
def test_a_changed_byte_never_gives_wrong_values_unannounced(tmp_path_factory, where, flip):
    path, data = tmp_path_factory.getbasetemp() / "changed.mcap", bytearray(OLD_LOG.read_bytes())
    data[where] ^= flip
    path.write_bytes(data)
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("always")
        try:
            log = brachia.read_log(path)
            values = {name: log[name] for name in log.fields}
        except brachia.InputError:
            return
    assert warned or (len(log) == 295 and math.fsum(values["force"][:, 2]) == 295 * 25.5)


def test_other_files_are_refused_by_name(tmp_path, recorder, monkeypatch):
    (tmp_path / "table.csv").write_text("time,x\n0,1\n")
    other = Writer(str(tmp_path / "other.mcap"))
    other.start("ros2")
    other.finish()
    with monkeypatch.context() as future:
        future.setattr(layout, "VERSION", 2)
        recorder("future.mcap").close()
    for name, message in {
        "table.csv": "not a Brachia log",
        "other.mcap": "not a Brachia log",
        "future.mcap": "version 2 log.*Update",
        "absent.mcap": "Cannot read",
        ".": "Cannot read",
    }.items():
        with pytest.raises(brachia.InputError, match=message):
            brachia.read_log(tmp_path / name)
