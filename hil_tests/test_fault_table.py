"""Every row of the fault table: the right fault, in the time that the table gives."""

import dataclasses

import numpy as np
import pytest

import brachia
from brachia_firmware import layout as at
from brachia_protocol.faults import FAULTS, Fault

ROWS = {}


def row(fault, ticks=None, **setup):
    """Register what provokes a fault. It may return a test of the truth for "the cause is there".

    `ticks` is for the rows whose time depends on the robot file or the motion.
    """

    def register(provoke):
        ROWS[fault] = provoke, ticks, setup
        return provoke

    return register


def under_support(fault, failure, ticks=None, **setup):
    row(fault, ticks, **setup)(lambda rig, carry, strike: strike(carry(rig), failure))


under_support(Fault.EMERGENCY_STOP, "stop-pressed")
under_support(Fault.HOST_SILENT, "host-freezes", ticks=252)
under_support(Fault.BUS_OFF, "bus-shorted")
under_support(Fault.BUS_DEAD, "bus-lead-pulled")
under_support(Fault.BUS_JAMMED, "mailboxes-full")
under_support(Fault.DRIVE_SILENT, "drive-mute")
under_support(Fault.DRIVE_ERROR, "drive-reports-error")
under_support(Fault.DRIVE_LIMP, "drive-trips", hardware={"torque_freezes": False})
under_support(Fault.DRIVE_JUMP, "drive-jumps")
under_support(Fault.ENCODER_SILENT, "encoder-silent")
under_support(Fault.ENCODER_JUMP, "encoder-jumps")
under_support(Fault.ADC_BUSY, "adc-stuck")
under_support(Fault.CUFF_RELEASED, "strap-opens", ticks=20)
under_support(Fault.SENSOR_UNPLUGGED, "sensor-unplugged", sensor=True)
under_support(Fault.SENSOR_SATURATED, "sensor-saturates", sensor=True)
under_support(Fault.SENSOR_DRIFT, "sensor-drifts", ticks=1200, sensor=True)
under_support(Fault.TICK_ERROR, "exception-in-tick")
under_support(Fault.TICK_OVERRUN, "tick-overruns")
under_support(Fault.TICK_STOPPED, "exception-stops-timer")


@row(Fault.LOOP_HUNG)
def hang_the_main_loop(rig, carry, strike):
    carry(rig).emulator.loop_hung = 30


@row(Fault.LAW_NOT_FINITE)
def divide_by_zero_in_a_law(rig, carry, strike):
    carry(rig).robot.force_law(lambda time: (0, 0, 0 / max(0.0205 - time, 0)))
    return lambda: rig.emulator.firmware.state[at.LAW_TICKS] > 21


def reboot(rig):
    rig.emulator.reset()
    return lambda: not rig.emulator.board.booting


@row(Fault.BOARD_RESET)
def reset_under_load(rig, carry, strike):
    return reboot(carry(rig))


@row(Fault.ZERO_STALE, empty=True)
def wake_up_a_rotor_turn_away(rig, carry, strike):
    drive = rig.emulator.drives[1]
    drive.power_on(rotor_turns=1)
    booted = reboot(rig)
    return lambda: booted() and not drive._deaf  # on its image the board is the first to be up


def turn_by_hand(rig, newtons):
    rig.robot.transparent()
    rig.plant.remove_stand()
    around = np.cross([0, 0, 1], rig.cuff)
    rig.plant.push(newtons * around / np.linalg.norm(around))


@row(Fault.DRIVE_WRAP, empty=True)
def turn_to_the_end_of_the_span(rig, carry, strike):
    drive = rig.emulator.drives[0]
    drive.zero -= drive.spec.position_span - 0.6
    rig.run(0.01)
    rig.robot._link.command("zeros", drive=rig.robot.status()["position_code"], encoder=[0, 0, 0])
    rig.run(0.01)
    turn_by_hand(rig, 10)
    return lambda: drive.angle - drive.zero > 0.96 * drive.spec.position_span


@row(Fault.JOINT_LIMIT, empty=True, built={("joint", 0, "max_deg"): 178})
def push_through_the_wall(rig, carry, strike):
    rig.plant.place(rig.plant.q + np.radians([150, 0, 0, 0, 0]), stand=True)
    turn_by_hand(rig, 60)
    return lambda: rig.plant.q[0] > np.radians(163.03)


@row(Fault.OVERSPEED, empty=True, limits={"motor_speed": 2})
def shove_the_robot(rig, carry, strike):
    turn_by_hand(rig, 20)
    drive = rig.emulator.drives[0]
    one_code = drive.spec.velocity_span / 2048
    if drive.spec.family == "ak-v3":  # it reports tens of electrical rpm
        one_code = 10 * np.pi / 30 / drive.spec.pole_pairs / drive.spec.gear_ratio
    return lambda: abs(drive.speed) > 2 + one_code


@row(Fault.ENCODER_FROZEN)
def freeze_an_encoder_in_mid_motion(rig, carry, strike):
    emulator = rig.emulator
    from brachia.emulator.motions import tasks

    task = tasks(rig.plant.person, "forearm")["hand to mouth"]
    rig.robot.transparent()
    rig.person.follow(dataclasses.replace(task, time=task.time / 2), approach=0.01)

    def frozen():
        for encoder, speed in zip(emulator.encoders, rig.plant.data.qvel[3:], strict=False):
            encoder.frozen |= abs(speed) > 2.2
        return any(encoder.frozen for encoder in emulator.encoders)

    return frozen


@row(Fault.OVERHEATED, ticks=32, limits={"rated_torque": 8, "thermal_time": 1})
def work_above_the_rated_torque(rig, carry, strike):
    rig.person.go_limp()
    heat = np.zeros(3)

    def too_hot():
        heat[:] += (np.square([drive.torque for drive in rig.emulator.drives]) - heat) / 1000
        return heat.max() > 8**2

    rig.robot._link.command("support", support=1)
    return too_hot


@row(
    Fault.POSTURE,
    person=brachia.Person(75, 1.78, shoulder=(0.45, -0.25, 0)),
    body=brachia.Person(75, 1.78),
)
def seat_the_person_on_the_other_side(rig, carry, strike):
    rig.robot.transparent()
    rig.robot._link.command("support", support=1)


def test_every_row_of_the_table_has_a_test():
    assert set(ROWS) == set(FAULTS) == set(Fault) - {Fault.NONE}


@pytest.mark.parametrize("fault", FAULTS, ids=lambda fault: fault.word)
def test_fault_is_latched_in_the_time_that_the_table_gives(fault, make_rig, carry, strike):
    provoke, ticks, setup = ROWS[fault]
    rig = make_rig(**setup)
    emulator = rig.emulator
    cause = provoke(rig, carry, strike)
    began = [] if cause else [emulator.ticks]
    emulator.each_tick = lambda: began or not cause() or began.append(emulator.ticks)

    while not began and not rig.robot.state.fault:
        assert emulator.ticks < 5000, "the cause never came about"
        rig.run(0.01)
    rig.run((ticks or 0) / 1000 + 0.05)
    emulator.cable.to_board_filter = bytes
    if fault == Fault.TICK_OVERRUN:  # which leaves the main loop too little time for the samples
        emulator.mcu.tick_cost = 0
        rig.run(0.05)
    robot = rig.connect()

    assert robot.state.fault == fault.word
    latched = rig.emulator_tick(robot.before_fault()["tick"][-1])
    earliest = -ticks if fault == Fault.OVERHEATED else 0  # it is averaged in steps of 16 ms
    assert earliest - rig.slack <= latched - began[0] <= (FAULTS[fault].ticks or ticks) + rig.slack
    assert robot.state.mode == ("idle" if fault == Fault.ZERO_STALE else "fault")
    with pytest.raises(brachia.FaultError) as refusal:
        robot.transparent()
    assert refusal.value.fault == fault.word
    assert str(refusal.value).endswith(FAULTS[fault].remedy)
