import random

import numpy as np
import pytest

import brachia
from brachia.board.firmware import build_for
from brachia.emulator.devices.force_sensor import with_sensor
from brachia.emulator.mode_examples import load_longest_law, pathless_modes
from brachia.emulator.protocol_sim import Serial
from brachia.emulator.runtimes.micropython import interpreter
from brachia.emulator.system import Emulator
from brachia.model.edit import with_drives
from brachia_protocol.modes import Mode


@pytest.fixture
def with_micropython():
    try:
        interpreter()
    except brachia.InputError as error:
        pytest.skip(str(error))


needs_micropython = pytest.mark.usefixtures("with_micropython")
PERSON = brachia.Person(70, 1.75, cuff=0.15)


def every_mode(name, runtime):
    """The bytes that the board sends to host and drives while a script visits every mode."""
    random.seed(0)  # the first sequence number
    model = with_sensor(brachia.load_robot(name)) if name == "arebo" else brachia.load_robot(name)
    emulator, sent = Emulator(model, runtime), bytearray()
    emulator.cable.to_host_filter = lambda data: sent.extend(data) or data
    for drive in emulator.drives:
        drive.hear = lambda id_, data, hear=drive.hear: sent.extend(data) or hear(id_, data)
    emulator.seat(PERSON)
    with brachia.connect(Serial(emulator=emulator)) as robot:
        command, here = robot._link.command, robot.state.cuff
        robot.set_person(PERSON, posture="sagittal")
        command("probe", torque=[0.5, 0, 0], quiet=0)
        robot.wait(0.22)
        robot.idle()
        robot.hold()
        robot.set_person(PERSON)
        emulator.plant.subject.lean(0.03, 0.3)
        robot.transparent()
        points = np.linspace(here, here + 0.01, 16).ravel().tolist()
        load_longest_law(robot)
        steps = [
            ("support", {}),
            ("points", {"first": 0, "total": 40, "xyz": points}),
            ("passive", {"goal": here.tolist(), "duration": 0}),
            ("assist", {"tunnel": 0.005, "assistance": 1}),
            ("passive", {"goal": (here + 0.002).tolist(), "duration": 0.02}),
            *pathless_modes(here).items(),
        ]
        for step, fields in steps:
            command(step, support=0.01, **fields)
            robot.wait(0.04)
        emulator.stop_pressed = True
        robot.wait(0.01, check=False)
        kept = robot.before_fault()
        seen = {event.value for event in robot.events}
    errors = list(emulator.errors)
    emulator.close()
    assert not errors
    assert kept["fault"][-1] == "emergency-stop"
    assert seen >= {mode.word for mode in Mode}
    return bytes(sent)


@pytest.mark.parametrize("name", ["arae", "arebo"])
def test_the_compiled_firmware_sends_the_same_bytes_as_its_source(name):
    assert (
        every_mode(name, "cortex-m4") == every_mode(name, "native") == every_mode(name, "cpython")
    )


@needs_micropython
@pytest.mark.parametrize("name", ["arae", "arebo"])
def test_real_micropython_sends_the_same_bytes_with_its_heap_locked(name):
    assert every_mode(name, "micropython") == every_mode(name, "cpython")


@needs_micropython
def test_long_identifiers_and_a_second_bus_are_the_same_on_every_runtime():
    def holding(runtime):
        emulator, sent = Emulator(with_drives(brachia.load_robot("arae"), "RS03"), runtime), []
        for drive in emulator.drives:
            drive.hear = lambda *frame, hear=drive.hear: sent.append(frame) or hear(*frame)
        with brachia.connect(Serial(emulator=emulator)) as robot:
            robot._link.command("ask", bus=2, question=1, drive=3, register=0)
            assert robot._link.read_fields("answer")["identifier"][0] == 0x3FE
            robot.hold()
        emulator.close()
        assert not emulator.errors
        return sent

    assert holding("micropython") == holding("cortex-m4") == holding("native")


@pytest.mark.parametrize("runtime", ["cpython", "cortex-m4", "micropython"])
def test_the_backup_memory_outlasts_a_reset(runtime, request):
    if runtime == "micropython":
        request.getfixturevalue("with_micropython")
    emulator = Emulator(brachia.load_robot("arae"), runtime)
    brachia.connect(Serial(emulator=emulator)).hold()
    drive = emulator.drives[1]
    before, drive.mute = drive.command, True
    emulator.reset()
    emulator.run(1.01)
    emulator.close()
    assert before.torque > 1 and drive.command == pytest.approx(before, abs=0.1)


@needs_micropython
@pytest.mark.parametrize("method", ["tick(self, _timer)", "run_once(self)"])
def test_an_allocation_in_the_tick_or_the_main_loop_would_be_caught(monkeypatch, method):
    header = f"    def {method}:\n"
    program = build_for(brachia.load_robot("arae")).program
    assert header in program.source
    wasteful = program.source.replace(header, header + "        waste = [self]\n")
    monkeypatch.setitem(vars(program), "source", wasteful)
    emulator = Emulator(brachia.load_robot("arae"), "micropython")
    emulator.close()
    assert "MemoryError" in str(emulator.errors[0])
