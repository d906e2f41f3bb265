"""The pytest plugin, as a rig owner's own project meets it."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest

import brachia

OWNERS_TESTS = """
import pytest

pytestmark = pytest.mark.rig(empty=True)

def test_listens(rig):
    assert rig.robot.state.mode == "idle"

def test_moves(rig):
    rig.robot.hold()

def test_injects(rig):
    rig.emulator.stop_pressed = True

def test_fails(rig):
    rig.robot.wait(0.1)
    rig.robot.mark("about to fail")
    assert rig.robot.state.mode == "support"
"""
BOARD = "sim://arae?person=none"  # through a port, the rig cannot tell it from a board


@pytest.fixture
def run_pytest(tmp_path):
    def run(tests, *options):
        (tmp_path / "test_mine.py").write_text(tests)
        command = [sys.executable, "-m", "pytest", "--junitxml=junit.xml", *options]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode in (0, 1), done.stdout + done.stderr
        cases = ElementTree.parse(tmp_path / "junit.xml").iter("testcase")
        return {case.get("name"): case for case in cases}

    return run


def verdict(case):
    return next((c.tag for c in case if c.tag in ("failure", "error", "skipped")), "passed")


def test_on_a_board_nothing_moves_unasked_and_a_failed_test_leaves_its_log(run_pytest, tmp_path):
    cases = run_pytest(OWNERS_TESTS, "--port", BOARD)
    assert {name: verdict(case) for name, case in cases.items()} == {
        "test_listens": "passed",
        "test_moves": "skipped",
        "test_injects": "skipped",
        "test_fails": "failure",
    }
    assert "--allow-motion" in cases["test_moves"].find("skipped").get("message")
    (path,) = (tmp_path / "rig-logs").glob("*.mcap")
    assert cases["test_fails"].find("properties/property").get("value") == str(path)
    assert len(brachia.read_log(path)) == 100


def test_allow_motion_lets_a_test_move_the_robot(run_pytest):
    cases = run_pytest(OWNERS_TESTS, "--port", BOARD, "--allow-motion", "-k", "moves")
    assert verdict(cases["test_moves"]) == "passed"


def test_project_that_has_its_own_port_option_keeps_it_and_loads_nothing_heavy(
    run_pytest, tmp_path
):
    (tmp_path / "conftest.py").write_text(
        "def pytest_addoption(parser):\n    parser.addoption('--port', type=int)\n"
    )
    tests = """
import sys

def test_mine(request):
    assert request.config.option.port == 8080 and request.config.option.brachia_port is None
    assert "brachia.rig.plugin" in sys.modules
    assert not {"numpy", "serial", "construct", "mujoco"} & set(sys.modules)
"""
    assert verdict(run_pytest(tests, "--port", "8080")["test_mine"]) == "passed"


@pytest.mark.parametrize("option", ["--port", "--brachia-person", "--brachia-runtime"])
def test_a_wrong_option_ends_the_run_with_one_message(option, tmp_path):
    (tmp_path / "test_mine.py").write_text(OWNERS_TESTS)
    command = [sys.executable, "-m", "pytest", f"{option}=./absent"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == pytest.ExitCode.USAGE_ERROR
    assert len(done.stderr.strip().splitlines()) == 1 and "absent" in done.stderr
