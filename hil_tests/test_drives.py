"""What users of these drives report."""

import numpy as np
import pytest

import brachia
from brachia_protocol.faults import FROZEN_TICKS


def complaint(rig):
    with pytest.raises(brachia.FaultError) as fault:
        rig.robot.wait(0.1)
    return str(fault.value)


@pytest.mark.parametrize("deaf", [0, 4, 20])
def test_remembered_command_acts_for_a_tick_at_most(make_rig, deaf):
    rig = make_rig(empty=True, hardware={"deaf_entering": deaf})
    for drive in rig.emulator.drives:
        drive.remembered = drive.command._replace(position=3, kp=400, torque=30)
    asked = []
    rig.emulator.each_tick = lambda: asked.append(rig.emulator.drives[0].torque)
    start = rig.cuff
    rig.robot.hold()
    assert all(drive.remembered is None for drive in rig.emulator.drives)
    # Gravity does not load the first motor. Only one that is deaf misses the command that follows.
    assert np.count_nonzero(np.abs(asked) > 25) <= bool(deaf)
    assert deaf or np.abs(asked).max() < 1
    assert np.linalg.norm(rig.cuff - start) < (0.01 if deaf else 0.002)


@pytest.mark.parametrize("latency", [50, 200, 375])
@pytest.mark.parametrize("deaf", [0, 20])
def test_switching_slow_deaf_drives_on_and_off_loses_no_reply(make_rig, latency, deaf):
    figures = {"deaf_entering": deaf, "deaf_leaving": deaf, "latency": latency, "lost_replies": 0}
    rig = make_rig(empty=True, hardware=figures)
    missed = list(rig.robot.status()["missed_replies"])  # a board counts from its start
    for _ in range(2):
        rig.robot.hold()
        assert all(drive.enabled for drive in rig.emulator.drives)
        rig.robot.idle()
    rig.robot.wait(0.05)
    assert not any(drive.enabled for drive in rig.emulator.drives)
    assert list(rig.robot.status()["missed_replies"]) == missed
    assert not rig.emulator.buses[1].collisions


@pytest.mark.parametrize("offset", [40, 0])
def test_a_hot_drive_lowers_the_arm_before_it_trips(make_rig, carry, offset, pytestconfig):
    if not offset and pytestconfig.option.brachia_port:
        pytest.skip("needs a reset, since the board keeps to the scale that it has learnt")
    figures = {"temperature_offset": offset, "trip_temperature": 90, "heating_time": 45}
    rig = carry(make_rig(hardware=figures))
    assert list(rig.robot.status()["celsius"]) == pytest.approx([30, 30, 30], abs=2)
    drive = rig.emulator.drives[1]
    drive.temperature = 81
    assert "Motor 2 is too hot" in complaint(rig)
    assert rig.cuff_drop(over=0.2) < 0.005
    drive.temperature = 85
    rig.run(0.2)
    assert (rig.robot.state.mode, drive.enabled) == ("lowering", True)


def test_every_command_has_damping_and_would_hold_if_it_were_the_last(rig):
    drives, heard = rig.emulator.drives, []
    rig.emulator.each_tick = lambda: heard.extend(
        (d.command.kd, d.command.kp, d.command.position + d.zero - d.angle)
        for d in drives
        if d.enabled
    )
    rig.robot.transparent()
    rig.run(0.2)
    rig.robot.impedance(rig.cuff, 500, support=0)
    rig.run(0.1)
    rig.emulator.stop_pressed = True
    rig.run(0.1)
    damping, stiffness, stretch = np.array(heard).T
    assert damping.min() > 0.15 and stiffness.min() > 95 and np.abs(stretch).max() < 0.005


@pytest.mark.rig(empty=True)
def test_one_silent_drive_and_a_dead_bus_get_different_messages(rig):
    rig.emulator.drives[1].connected = False
    assert "Motor 2 has not answered" in complaint(rig)
    rig.emulator.drives[1].connected = True
    rig.run(0.01)
    rig.robot.clear()
    rig.emulator.buses[1].connected = False
    assert "the motor bus is dead" in complaint(rig)


@pytest.mark.parametrize("switch", ["connected", "jammed", "shorted"])
def test_arm_stays_up_while_the_bus_is_out_and_when_it_returns(carrying, switch):
    rig, bus = carrying, carrying.emulator.buses[1]
    setattr(bus, switch, switch != "connected")
    assert rig.cuff_drop(over=0.15) < 0.002
    setattr(bus, switch, switch == "connected")
    assert rig.cuff_drop(over=0.15) < 0.002
    rig.robot.clear()
    assert rig.robot.state.mode == "hold"


def test_returning_motor_power_does_not_start_the_motors(carrying, strike):
    rig = carrying
    strike(rig, "motor-power-lost")
    assert "motor power" in complaint(rig)
    rig.run(0.3)
    for drive in rig.emulator.drives:
        drive.power_on(rotor_turns=1)
    assert not rig.watch(lambda: [drive.enabled for drive in rig.emulator.drives], 0.6).any()
    with pytest.raises(brachia.FaultError):
        rig.robot.clear()
    with pytest.raises(brachia.FaultError):
        rig.robot.support(1)
    assert not any(drive.enabled for drive in rig.emulator.drives)


@pytest.mark.rig(empty=True)
@pytest.mark.parametrize("turns", [0, -1, 1])
def test_angle_off_by_a_rotor_turn_after_power_up_keeps_the_motors_off(rig, turns):
    rig.emulator.drives[2].power_on(turns)
    rig.run(0.55)
    if turns:
        with pytest.raises(brachia.FaultError, match="Motor 3 does not read its parked angle"):
            rig.robot.clear()
        with pytest.raises(brachia.FaultError):
            rig.robot.hold()
    else:
        rig.robot.clear()
        rig.robot.hold()
    assert rig.emulator.drives[2].enabled == (not turns)


@pytest.mark.rig(empty=True)
@pytest.mark.parametrize("as_zero", [True, False], ids=["id-0", "own-id"])
def test_replies_of_six_seven_and_eight_bytes_are_read(rig, as_zero):
    drives = rig.emulator.drives
    drives[0].reply_length = 6
    rig.run(0.01)
    old = rig.robot.status()  # a reply of six bytes leaves the temperature as it was
    for drive, length in zip(drives, (6, 7, 8), strict=True):
        drive.reply_length, drive.replies_as_zero = length, as_zero
    rig.plant.place([0.3, 0.5, -1.5, 0, 0], stand=True)
    rig.robot.hold()
    rig.robot.wait(0.05)
    rotors = rig.robot.model.coupling @ rig.robot.state.q[:3]
    np.testing.assert_allclose(rotors, [drive.angle for drive in drives], atol=0.001)
    assert list(rig.robot.status()["temperature"]) == [old["temperature"][0], 70, 70]
    assert list(rig.robot.status()["celsius"]) == [old["celsius"][0], 30, 30]


@pytest.mark.rig(empty=True)
def test_each_error_code_is_named(rig):
    rig.robot.hold()
    words = "over-temperature over-current over-voltage under-voltage encoder transistors stall"
    for code, word in enumerate(words.split(), start=1):
        rig.emulator.drives[code % 3].error = code
        message = complaint(rig)
        assert message.startswith(f"Motor {code % 3 + 1} reports") and word in message
        rig.emulator.drives[code % 3].error = 0
        rig.run(0.005)
        rig.robot.clear()


def test_angle_that_wraps_at_once_does_not_move_the_arm(carrying):
    drive = carrying.emulator.drives[1]
    drive.zero = drive.angle - 12.6  # reads as -12.4
    assert carrying.cuff_drop(over=0.5) < 0.02
    assert carrying.robot.state.fault == "drive-wrap"


@pytest.mark.parametrize(
    ("figures", "within"),
    [
        ({"torque_freezes": False}, 0.005),
        ({"torque_freezes": False, "noise": 2}, 0.005),
        ({"torque_freezes": True}, FROZEN_TICKS / 1000),
        ({"torque_freezes": True, "noise": 0}, 0.25),
    ],
)
def test_drive_that_trips_in_mid_motion_is_seen(make_rig, carry, figures, within):
    rig = carry(make_rig(hardware=figures))
    drive = rig.emulator.drives[1]
    rig.plant.push([0, 0, -10])
    began = rig.robot.time
    while abs(drive.speed) < 0.4:
        assert rig.robot.time < began + 0.8
        rig.run(0.005)
    drive.enabled = False
    rig.run(within + rig.slack / 1000)
    assert rig.robot.state.fault == "drive-limp"


def test_drive_that_does_not_answer_after_a_reset_is_not_sent_to_an_unknown_angle(carrying):
    rig, drive = carrying, carrying.emulator.drives[0]
    rig.emulator.reset(power_lost=True)
    drive.mute = True
    assert rig.cuff_drop(over=1.3) < 0.02
    assert abs(drive.torque) < 1 and not drive.command.kp


def test_drive_that_falls_mute_in_a_reset_goes_on_carrying_the_arm(carrying):
    rig, drive = carrying, carrying.emulator.drives[1]
    before = drive.command
    rig.emulator.reset()
    drive.mute = True
    assert rig.cuff_drop(over=1.3) < 0.005
    assert before.torque > 5 and rig.connect().state.fault == "board-reset"
    assert drive.command[:3] == pytest.approx(before[:3], abs=0.001)
    assert drive.command.torque == pytest.approx(before.torque, abs=0.1)


@pytest.mark.rig(robot="arebo")
@pytest.mark.parametrize(("power_lost", "mode"), [(False, "fault"), (True, "idle")])
def test_motors_that_carry_nothing_stay_on_after_a_reset_but_not_a_power_up(rig, power_lost, mode):
    rig.robot._driver.enter("hold")
    for drive in rig.emulator.drives:
        drive._read = lambda read=drive._read: (*read()[:2], 0.0)
    rig.emulator.reset(power_lost)
    rig.run(1.3)
    assert rig.connect().state.mode == mode


def test_a_reset_does_not_make_a_lost_zero_trusted(carrying, strike):
    strike(carrying, "drive-jumps")
    carrying.run(0.3)
    carrying.emulator.reset()
    carrying.run(1.3)
    assert not carrying.connect().status()["zero_trusted"]


def test_drive_that_has_jumped_once_is_held_at_its_new_angle_but_not_twice(carrying, strike):
    rig = carrying
    strike(rig, "drive-jumps")
    rig.run(0.2)
    assert all(drive.command.kp > 90 for drive in rig.emulator.drives)
    strike(rig, "drive-jumps")
    assert rig.cuff_drop(over=0.3) < 0.01
    assert sum(drive.command.kp == 0 for drive in rig.emulator.drives) == 1
