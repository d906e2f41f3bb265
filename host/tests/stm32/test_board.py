"""The files that get flashed, inside MicroPython's own image."""

import json
import random
import subprocess
import sys
from contextlib import closing, contextmanager

import numpy as np
import pytest

import brachia
from brachia.board import heap
from brachia.board.config import robot_image
from brachia.board.firmware import build_for
from brachia.board.repl import PLAIN_REPL
from brachia.emulator.devices.force_sensor import with_sensor
from brachia.emulator.protocol_sim import Serial
from brachia.emulator.system import Emulator
from brachia.model.edit import with_drives
from brachia.model.file import parse_robot
from brachia_firmware import layout

PERSON = brachia.Person(75, 1.78)
MASS_STORAGE = 8


@contextmanager
def served(*options):
    """The port of a `brachia emulate` in another process."""
    command = [sys.executable, "-m", "brachia", "emulate", "--runtime", "stm32", "--json", *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as program:
        try:
            yield json.loads(program.stdout.readline())["port"]
        finally:
            program.terminate()


def carry_an_arm(emulator):
    emulator.seat(PERSON)
    robot = brachia.connect(Serial(emulator=emulator))
    robot.set_person(PERSON)
    emulator.plant.subject.go_limp()
    robot.support(1)
    robot.wait(1.2)
    emulator.plant.remove_stand()
    return robot


@pytest.mark.parametrize("name", ["arae", "arebo"])
def test_a_url_boots_the_files_of_build_with_the_heap_that_it_promises(image, cli, tmp_path, name):
    built = cli("build", "--robot", name, "--out", tmp_path, "--json").json
    with brachia.connect(f"sim://{name}?runtime=stm32&image={image}") as robot:
        flash = robot._link.port.emulator.flash
        assert all(p.read_bytes() == (flash / p.name).read_bytes() for p in tmp_path.iterdir())
        assert robot.identity["build"] == built["build"]
        free = robot.status()["free_heap"]
    assert free >= 8_000
    assert built["heap_bytes"] == pytest.approx(94_496 - free, rel=0.03)


def test_a_build_that_only_just_fits_still_finds_room_for_its_outbox(image):
    robot, noise = with_sensor(with_drives(brachia.load_robot("arebo"), "RS03")), random.Random(0)
    mpy = build_for(robot).module.mpy
    while heap.heap_bytes(mpy, robot_image(robot)) < heap.FREE_HEAP - heap.LEAST_FREE - 300:
        robot = parse_robot(f"{robot.text}# {noise.randbytes(100).hex()}\n", "long")
    with closing(Emulator(robot, "stm32", image=image)) as emulator:
        assert emulator.firmware.state[layout.FREE_HEAP] == pytest.approx(8_200, abs=400)


def test_a_firmware_that_cannot_start_is_an_error_with_micropythons_words(boot, monkeypatch):
    files = {"main.py": b"bytearray(100_000)"}
    monkeypatch.setattr("brachia.emulator.system.firmware_files", lambda robot: files)
    with pytest.raises(brachia.BrachiaError, match=r"did not start.*MemoryError"):
        boot()


@pytest.mark.parametrize("name", ["arae", "arebo"])
def test_a_blank_board_is_flashed_zeroed_and_found_well(image, cli, name):
    with served("--blank", "--robot", name, "--person", "none") as port:
        for command in ["flash", "--robot", name], ["zero", "--yes"], ["doctor"], ["selftest"]:
            result = cli(*command, "--port", port, "--json")
            assert result.status == 0, (command, result.out, result.err)
        assert result.json["ticks"] > 100 and 0 < result.json["longest_tick"] < 0.0009
        again = cli("flash", "--port", port, "--json").json
        assert not again["written"] and not again["needs_zero"]


def test_the_demo_loses_no_sample_and_removes_as_much_effort(image, cli, shared_data, tmp_path):
    motion = shared_data / "arm-motion" / "p01_right" / "drink_1.csv"
    on_image, on_fakes = (
        cli("demo", "--runtime", name, "--motion", motion, "--out", tmp_path / name, "--json").json
        for name in ("stm32", "cortex-m4")
    )
    assert on_image["lost_samples"] == 0
    reduction = "effort_reduction_percent"
    assert on_image[reduction] == pytest.approx(on_fakes[reduction], abs=1)


def test_the_tick_is_within_its_budget_and_the_prices_are_within_a_tenth(image, cli):
    result = cli("bench", "tick", "--robot", "arebo", "--image", image, "--json").json
    assert result["passed"]
    assert result["charged"] == pytest.approx({key: result[key] for key in result["charged"]}, 0.1)
    assert result["free_heap"] >= 8_000
    # No instruction takes less than a cycle, and the tick must leave time for the main loop.
    assert result["worst_instructions"] / 168 < result["tick_end_us"] < 500
    assert 0 < result["first_command_us"] < result["tick_end_us"]


def let_go_of_the_button(emulator, lit):
    """Hold it through a reset until just these LEDs are lit, and a reaction time longer."""
    emulator.button_pressed = True
    emulator.reset()
    emulator.run(0.05)
    while emulator.mcu.leds != lit:
        assert emulator.ticks < 5000
        emulator.step()
    emulator.run(0.3)
    emulator.button_pressed = False


def test_the_advised_way_to_a_plain_repl_keeps_the_files(boot, execute):
    assert "let go while the red LED alone is lit" in PLAIN_REPL
    emulator = boot()
    assert MASS_STORAGE not in emulator.mcu.host.classes
    before = {path.name: path.read_bytes() for path in emulator.flash.iterdir()}
    let_go_of_the_button(emulator, {"red"})
    emulator.run(2)
    assert execute(emulator, "print('zeros.bin' in os.listdir())") == "True"
    assert {path.name: path.read_bytes() for path in emulator.flash.iterdir()} == before
    assert MASS_STORAGE in emulator.mcu.host.classes  # which is why the manual says to eject it


def test_letting_go_while_blue_and_red_are_lit_erases_them_as_we_warn(boot):
    assert "blue and red are both lit: that erases" in PLAIN_REPL
    emulator = boot()
    let_go_of_the_button(emulator, {"blue", "red"})
    emulator.run(8)
    assert not {"zeros.bin", "robot.bin"} & {path.name for path in emulator.flash.iterdir()}


def test_a_press_of_the_button_during_start_up_does_not_keep_the_firmware_from_starting(boot):
    emulator = boot()
    emulator.reset()
    emulator.run(0.02)
    emulator.button_pressed = True
    emulator.run(1)
    assert brachia.connect(Serial(emulator=emulator)).state.mode == "idle"


def test_a_host_that_freezes_after_a_replug_does_not_reset_the_board(boot):
    emulator = boot()
    for emulator.cable.plugged in False, True:
        emulator.run(0.3)
    assert emulator.mcu.host.enumerations == 2
    carry_an_arm(emulator)
    cuff = emulator.plant.point()
    emulator.run(3.5)  # the port stays open, and nobody reads it
    assert emulator.mcu.resets == ["power"]
    assert brachia.connect(Serial(emulator=emulator)).state.fault == "host-silent"
    assert np.linalg.norm(emulator.plant.point() - cuff) < 0.02


@pytest.mark.parametrize("power_lost", [False, True])
def test_the_backup_sram_outlasts_a_reset_but_not_a_loss_of_power(boot, power_lost):
    emulator = boot()
    brachia.connect(Serial(emulator=emulator)).hold()
    drive = emulator.drives[1]
    before, drive.mute = drive.command, True
    emulator.reset(power_lost)
    emulator.run(1)
    assert not emulator.board.booting and before.torque > 1
    assert drive.command.torque == pytest.approx(0 if power_lost else before.torque, abs=0.1)
