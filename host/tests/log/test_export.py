import csv
import json
import re

import numpy as np
import pytest
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore
from scipy.io import loadmat
from scipy.spatial.transform import Rotation

import brachia
from brachia.design.urdf import to_urdf
from brachia.log.export import export_log, rows

TICKS = np.delete(np.arange(400), range(200, 250))


@pytest.fixture
def log(request, recorder, wire, read_back, monkeypatch):
    monkeypatch.setattr(rows, "BLOCK", 128)
    random = np.random.default_rng(1)
    session = recorder(robot=getattr(request, "param", "arae"))
    session.person(0, brachia.Person(70, 1.7, "left", heading=np.pi / 2), "forearm", "adaptive")
    sizes = {"q": 6, "cuff": 3, "angles": 4, "velocity": 3, "measured_torque": 3}
    noise = {name: random.uniform(-1.9, 1.9, (len(TICKS), size)) for name, size in sizes.items()}
    session.samples(wire(TICKS, force=[1, 2, 30], **noise))
    session.mark(100, "exercise", name="reach")
    session.event(300, "mode", mode="hold")
    return read_back(session)


def read_csv(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_csv_has_every_sample_with_units_in_its_header(cli, log, tmp_path):
    done = cli("export", log.path, "--out", tmp_path / "out.CSV", "--json")
    assert (done.status, done.json["rows"], done.json["lost_samples"]) == (0, 350, 50)
    table = read_csv(tmp_path / "out.CSV")
    assert [float(row["time (s)"]) for row in table] == (TICKS / 1000).tolist()
    assert [float(row["cuff_y (m)"]) for row in table] == pytest.approx(log["cuff"][:, 1])
    assert [table[0][key] for key in ("force_z (N)", "torque_1 (N*m)", "mode")] == [
        "30",
        "0",
        "support",
    ]
    notes = {row["tick"]: row["note"] for row in table if row["note"]}
    assert notes == {"100": "exercise name=reach", "300": "mode mode=hold"}


def test_a_lower_rate_takes_the_nearest_samples_and_leaves_gaps_open(log, tmp_path):
    export_log(log, tmp_path / "out.npz", rate=60)
    arrays = np.load(tmp_path / "out.npz")
    slots = np.array([n for n in range(24) if n not in (13, 14)])
    assert arrays["time"] == pytest.approx(slots / 60)
    assert arrays["tick"].tolist() == [199 if n == 12 else round(n * 1000 / 60) for n in slots]


@pytest.mark.parametrize(
    "text", ["=1+1", "+1", "-1+1", "@SUM(A1)", "\t=1", 'a;=1+1;"=2', "a\n=1", '",=1', "=李"]
)
def test_notes_stay_text_in_a_spreadsheet(recorder, wire, read_back, tmp_path, text):
    session = recorder()
    session.samples(wire(range(2)))
    session.mark(0, text)
    export_log(read_back(session), tmp_path / "out.csv")
    first, _ = read_csv(tmp_path / "out.csv")
    assert None not in first
    assert first["note"].replace("'", "") == " ".join(text.split())
    assert not any(re.match(r'[\s"]*[=+@-]', cell) for cell in first["note"].split(";"))
    assert (tmp_path / "out.csv").read_bytes().startswith(b"\xef\xbb\xbf") != text.isascii()


@pytest.mark.parametrize("suffix", [".npz", ".mat"])
def test_arrays_come_back_exactly_with_their_units_and_notes(log, tmp_path, suffix):
    path = tmp_path / f"out{suffix}"
    export_log(log, path)
    arrays = np.load(path) if suffix == ".npz" else loadmat(path, squeeze_me=True)
    for name in log.fields:
        assert arrays[name].tolist() == log[name].tolist()
    info = json.loads(str(arrays["info"]))
    assert (info["units"]["force"], info["person"]["side"]) == ("N", "left")
    assert info["marks"][0]["details"] == {"name": "reach"}


def test_opensim_gets_degrees_and_its_own_axes(log, tmp_path):
    export_log(log, tmp_path / "out.mot")
    header, body = (tmp_path / "out.mot").read_text().split("endheader\n")
    table = np.genfromtxt(body.splitlines(), names=True, delimiter="\t")
    assert f"nRows=350\nnColumns={len(table.dtype.names)}\ninDegrees=yes" in header
    assert table["arm_add_l"] == pytest.approx(-np.degrees(log["angles"][:, 0]), abs=1e-6)
    assert table["elbow_flex_l"] == pytest.approx(np.degrees(log["angles"][:, 3]), abs=1e-6)
    # The person faces the room's −x, so the room's y is to their right.
    assert [table[f"cuff_force_v{axis}"][0] for axis in "xyz"] == [-1, 30, 2]


@pytest.mark.parametrize("log", ["arae", "arebo"], indirect=True)
def test_rosbags_reads_the_bag_as_ros_2_standard_messages(log, tmp_path):
    export_log(log, tmp_path / "bag.mcap")
    standard, topics = get_typestore(Stores.ROS2_JAZZY), {}
    with AnyReader([tmp_path / "bag.mcap"]) as bag:
        for connection in bag.connections:
            kind = connection.msgtype
            assert bag.typestore.hash_rihs01(kind) == standard.hash_rihs01(kind)
        for connection, stamp, data in bag.messages():
            message = standard.deserialize_cdr(data, connection.msgtype)
            assert standard.serialize_cdr(message, connection.msgtype) == data
            topics.setdefault(connection.topic, []).append((stamp, message))

    stamps, poses = zip(*topics["/cuff/pose"], strict=True)
    assert [stamp - stamps[0] for stamp in stamps] == (TICKS * 10**6).tolist()
    assert stamps[0] / 1e9 == pytest.approx(log.started.timestamp(), abs=1e-3)
    assert poses[-1].header.stamp.sec * 10**9 + poses[-1].header.stamp.nanosec == stamps[-1]
    assert [pose.pose.position.z for pose in poses] == log["cuff"][:, 2].tolist()
    turns = [[getattr(pose.pose.orientation, part) for part in "xyzw"] for pose in poses]
    expected = log.robot.to_room @ log.robot.forward(log["q"])[:, :3, :3]
    assert np.allclose(Rotation.from_quat(turns).as_matrix(), expected)
    assert np.allclose(np.linalg.norm(turns, axis=1), 1)

    last = {topic: messages[-1][1] for topic, messages in topics.items()}
    assert last["/joint_states"].name == re.findall(r'<joint name="(joint\d)"', to_urdf(log.robot))
    assert last["/joint_states"].position.tolist() == log["q"][-1].tolist()
    assert last["/motor_states"].effort.tolist() == log["measured_torque"][-1].tolist()
    assert (last["/cuff/wrench"].wrench.force.y, last["/cuff/wrench"].wrench.force.z) == (2, 30)
    frames = {frame.child_frame_id: frame.transform for frame in last["/tf"].transforms}
    assert frames[last["/cuff/wrench"].header.frame_id].translation.x == log["cuff"][-1, 0]
    assert json.loads(last["/notes"].data)["details"] == {"mode": "hold"}


@pytest.mark.parametrize(
    ("out", "options", "message"),
    [
        ("out.xlsx", [], "End it with one of .csv"),
        ("out.csv", ["--rate", "2000"], "0.01 to 1000 Hz"),
        ("out.csv", ["--rate", "nan"], "rate is nan"),
        ("taken.csv", [], "already exists"),
        ("session.mcap", ["--overwrite"], "is the log itself"),
    ],
)
def test_a_bad_export_is_refused_and_changes_nothing(cli, log, tmp_path, out, options, message):
    (tmp_path / "taken.csv").write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    refused = cli("export", log.path, "--out", tmp_path / out, *options)
    assert (refused.status, message in refused.err) == (2, True)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before
