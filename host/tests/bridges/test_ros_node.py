"""`brachia ros`, from a second process with real rclpy."""

import json
import math
import signal
import threading
import time

import mujoco
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import brachia
from brachia.emulator.options import Options, open_emulator
from brachia.emulator.serve import Loopback, serve
from brachia_protocol.framing import FrameReader
from brachia_protocol.modes import Mode
from brachia_protocol.telemetry import SAMPLE, SAMPLE_KIND, whole_sample

STATE = "/joint_states", "/motor_states", "/cuff/pose", "/cuff/twist", "/cuff/wrench", "/tf"


@pytest.fixture
def person(tmp_path):
    path = tmp_path / "person.toml"
    path.write_text("mass = 75\nheight = 1.78\n")
    return path


def xyz(vector):
    return np.array([vector.x, vector.y, vector.z])


def turn(q):
    return Rotation.from_quat([q.x, q.y, q.z, q.w]).as_matrix()


def stamp(message):
    header = message.transforms[0].header if hasattr(message, "transforms") else message.header
    return header.stamp.sec + header.stamp.nanosec / 1e9


def in_room(transforms, frame):
    """A frame's position and axes, through its parents."""
    if frame == "room":
        return np.zeros(3), np.eye(3)
    (own,) = [one for one in transforms if one.child_frame_id == frame]
    origin, axes = in_room(transforms, own.header.frame_id)
    return origin + axes @ xyz(own.transform.translation), axes @ turn(own.transform.rotation)


def mode(peer):
    return peer.count("/mode") and peer.messages("/mode", -1)[0].data


def latest(peer, topic):
    return peer.messages(topic, -1)[0]


def test_a_watching_node_publishes_records_and_moves_for_nobody(ros, until, person, tmp_path):
    out = tmp_path / "session.mcap"
    node, peer = ros.node("sim://arebo", "--person", person, "--out", out, "--json"), ros.peer()
    peer.listen(*STATE, "/mode", "/robot_description", "/tf_static", "/diagnostics")
    for topic in (*STATE, "/robot_description", "/tf_static"):
        until(lambda topic=topic: peer.count(topic))

    # The frames are where MuJoCo puts the URDF's links, at the angles of the same stamp.
    tf = latest(peer, "/tf")

    def alike(topic):
        return until(lambda: [m for m in peer.messages(topic) if stamp(m) == stamp(tf)])[0]

    joints, pose = alike("/joint_states"), alike("/cuff/pose")
    model = mujoco.MjModel.from_xml_string(latest(peer, "/robot_description").data)
    data = mujoco.MjData(model)
    for name, angle in zip(joints.name, joints.position, strict=True):
        data.joint(name).qpos = angle
    mujoco.mj_kinematics(model, data)
    tree = tf.transforms + latest(peer, "/tf_static").transforms
    for link in ("base", *(f"link{n + 1}" for n in range(model.nq)), "cuff"):
        origin, axes = in_room(tree, link)
        assert origin == pytest.approx(data.body(link).xpos, abs=1e-9)
        assert axes.ravel() == pytest.approx(data.body(link).xmat, abs=1e-9)
    assert xyz(pose.pose.position) == pytest.approx(data.body("cuff").xpos, abs=2e-3)
    assert turn(pose.pose.orientation).ravel() == pytest.approx(data.body("cuff").xmat, abs=1e-9)
    shoulder, elbow, wrist = (in_room(tree, name)[0] for name in ("shoulder", "elbow", "wrist"))
    assert 0.25 < np.linalg.norm(elbow - shoulder) < 0.4 and wrist.any()
    assert abs(stamp(tf) - time.time()) < 60

    until(peer.matched)
    peer.stream("wrench", (0, 0, 5))
    until(lambda: "Refused wrench: This node only watches" in ros.said())
    peer.stream()
    for service in ("hold", "clear", "idle"):
        answer = peer.call(service)
        assert not answer.success and "--allow-motion" in answer.message
    assert "--allow-motion" in peer.set(mode="support").reason
    assert "--allow-motion" in peer.set(person=str(person)).reason
    assert peer.call("stop").success
    assert "1 to 1000 Hz" in peer.set(rate=2000).reason
    until(lambda: peer.count("/diagnostics"))
    health = {one.name: one.level for one in latest(peer, "/diagnostics").status}
    assert health["brachia: Robot"] == health["brachia: Link"] == b"\0"

    # The median gap is the board's, however the machine stalls.
    def spacing(messages):
        gaps = np.diff([stamp(message) for message in messages])
        assert gaps.min() > 0
        return np.median(gaps)

    assert spacing(peer.messages("/joint_states")) == pytest.approx(0.01, rel=0.01)
    assert peer.set(rate=1000).successful
    seen = peer.count("/joint_states")
    until(lambda: peer.count("/joint_states") > seen + 300)
    assert spacing(peer.messages("/joint_states", seen)) == pytest.approx(0.001, rel=0.01)

    # A subscriber that freezes, with every queue full, does not hold up the log.
    peer.process.send_signal(signal.SIGSTOP)
    with pytest.warns(UserWarning, match="still being recorded"):
        recorded = len(brachia.read_log(out))
        until(lambda: time.sleep(0.2) or len(brachia.read_log(out)) > recorded + 1000)
    node.terminate()
    result = json.loads(node.communicate(timeout=60)[0])
    log = brachia.read_log(out)
    assert (node.returncode, result["lost_samples"], log.lost_samples) == (0, 0, 0)
    assert log.complete and set(log["mode"]) == {"idle"}
    assert {"wrench", "hold"} <= {mark.details["command"] for mark in log.marks}


def test_a_node_that_allows_motion_obeys_good_commands_only(ros, until, person, tmp_path):
    out, parameters = (
        tmp_path / "session.mcap",
        ["--ros-args", "-p", "timeout:=1", "-p", "rate:=50"],
    )
    node, peer = ros.node("sim://arae", "--allow-motion", "--out", out, *parameters), ros.peer()
    peer.listen("/mode", "/notes", "/cuff/pose", "/cuff/twist")
    assert "does not know who" in peer.set(mode="support").reason
    assert peer.set(person=str(person), support=0.9, mode="support").successful
    until(lambda: mode(peer) == "support" and peer.matched() and peer.count("/cuff/pose"))

    for why, topic, value, options in [
        ("stale", "wrench", (0, 0, 1), {"age": 5}),
        ("not finite", "target", (0.3, math.nan, 0), {}),
        ("'camera' is unknown", "wrench", (0, 0, 1), {"frame": "camera"}),
        ("force[2] is 500", "wrench", (0, 0, 500), {}),
    ]:
        peer.stream(topic, value, **options)
        until(lambda why=why: why in ros.said())
    peer.stream()
    peer.send("path", [(1.4, 1.4, 1.4)])
    until(lambda: "Refused path" in ros.said())
    assert mode(peer) == "support"

    peer.stream("wrench", (2, 0, 0))
    until(lambda: mode(peer) == "force")
    assert peer.call("stop").message == "hold"
    until(lambda: "Refused wrench: The robot was stopped" in ros.said())
    peer.stream()
    until(lambda: mode(peer) == "hold")  # the topic may lag behind the service's answer
    assert peer.call("hold").success

    start = xyz(latest(peer, "/cuff/pose").pose.position)
    first = peer.count("/cuff/twist")
    peer.send("path", [start, start + np.array([0, 0, 0.04])])
    until(lambda: any("ros-path-done" in note.data for note in peer.messages("/notes")))
    end = xyz(latest(peer, "/cuff/pose").pose.position)
    assert end - start == pytest.approx([0, 0, 0.04], abs=0.015)
    rise = sum(twist.twist.linear.z for twist in peer.messages("/cuff/twist", first)) / 50
    assert rise == pytest.approx(end[2] - start[2], abs=0.01)

    peer.stream("target", end)
    until(lambda: mode(peer) == "impedance")
    peer.stream()
    until(lambda: mode(peer) == "hold" and "The stream of target has stopped" in ros.said())

    node.send_signal(signal.SIGINT)
    assert node.wait(60) == 0
    log = brachia.read_log(out)
    pushes = [command.values for command in log.commands if command.name == "force"]
    assert pushes and all(push == {"support": 0.9, "force": [2, 0, 0]} for push in pushes)
    assert any("stale" in mark.details.get("reason", "") for mark in log.marks)


def test_faults_show_and_clear_and_the_robot_holds_when_the_node_dies(ros, until, tmp_path):
    # This board runs in another process, so it gets a heartbeat that a loaded machine can keep.
    patient = tmp_path / "patient.toml"
    text = brachia.load_robot("arae").text
    patient.write_text(text.replace("[limits]\n", "[limits]\nheartbeat = 1.5\n"))
    emulator, port = open_emulator(Options(str(patient), person="none")), Loopback()
    ended = threading.Event()
    board = threading.Thread(target=serve, args=(emulator, port, lambda: not ended.is_set()))
    node, peer = ros.node(port.name, "--allow-motion", "--ros-args", "-p", "timeout:=1"), ros.peer()
    board.start()
    try:
        peer.listen("/mode", "/diagnostics")
        assert peer.call("hold").success
        assert peer.call("idle").message == "idle"
        emulator.stop_pressed = True
        until(lambda: any(m.status[0].level == b"\2" for m in peer.messages("/diagnostics")))
        assert "emergency" in peer.call("clear").message.lower()
        emulator.stop_pressed = False
        until(lambda: peer.call("clear").success)
        assert peer.call("hold").success
        peer.stream("wrench", (0.5, 0, 0))
        until(lambda: mode(peer) == "force")
        node.kill()
        node.wait()
    finally:
        ended.set()
        board.join()
        port.close()
    emulator.run(1.6)
    emulator.cable.to_host.clear()
    emulator.run(0.05)
    frames = FrameReader().feed(emulator.cable.host_read(1 << 16))
    last = SAMPLE.parse([whole_sample(f.body) for f in frames if f.kind == SAMPLE_KIND][-1])
    emulator.close()
    assert last.mode in (Mode.HOLD, Mode.FAULT)
