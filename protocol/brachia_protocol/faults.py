"""The fault table: how each fault is found, what the board does, and what the user should do."""

from dataclasses import dataclass

from .codes import Code


class Fault(Code):
    NONE = 0
    EMERGENCY_STOP = 1
    HOST_SILENT = 2
    BUS_OFF = 3
    BUS_DEAD = 4
    BUS_JAMMED = 5
    DRIVE_SILENT = 6
    DRIVE_ERROR = 7
    DRIVE_LIMP = 8
    DRIVE_JUMP = 9
    DRIVE_WRAP = 10
    ZERO_STALE = 11
    ENCODER_SILENT = 12
    ENCODER_JUMP = 13
    ENCODER_FROZEN = 14
    ADC_BUSY = 15
    JOINT_LIMIT = 16
    OVERSPEED = 17
    OVERHEATED = 18
    CUFF_RELEASED = 19
    POSTURE = 20
    TICK_ERROR = 21
    TICK_OVERRUN = 22
    TICK_STOPPED = 23
    LOOP_HUNG = 24
    BOARD_RESET = 25
    LAW_NOT_FINITE = 26
    SENSOR_UNPLUGGED = 28
    SENSOR_SATURATED = 29
    SENSOR_DRIFT = 30


LONGEST_TICK = 900e-6  # s, beyond which the firmware faults
WATCHDOG_MS = 1000  # with the start that follows, it must end before a drive's timeout of 2.5 s
FROZEN_TICKS = 20  # within which a noisy drive is found whose torque reading has frozen
HOT_CELSIUS, LOWERING_CELSIUS = 80, 84  # drives are taken to trip at 90 °C or more

_HOLD = "Hold."
_LAST_COMMAND = "The drives hold on their last command."


@dataclass(frozen=True)
class Row:
    """One fault. `{n}` in `message` is the event's detail: a motor or joint, counted from 1."""

    detection: str
    ticks: int | None  # from cause to reaction; None where that depends on the motion
    message: str
    remedy: str
    reaction: str = _HOLD


FAULTS = {
    Fault.EMERGENCY_STOP: Row(
        "The stop loop is open.", 1,
        "The emergency stop is pressed, or its lead is broken.",
        "Release it, then clear the fault.",
    ),
    Fault.HOST_SILENT: Row(
        "No valid frame for `limits.heartbeat`, in a probe or a mode that lets the arm move.", None,
        "The board stopped hearing from the computer.",
        "Check the USB lead and the program, then clear the fault.",
    ),
    Fault.BUS_OFF: Row(
        "The bus-off count of a drive's bus rose.", 2,
        "The motor bus had so many errors that the board left it.",
        "Check its termination and look for a short, then run `brachia doctor`.",
        _LAST_COMMAND,
    ),
    Fault.BUS_DEAD: Row(
        "No drive answers, and no frame is acknowledged.", 4,
        "No motor answers: the motor bus is dead.",
        "Check motor power and the CAN lead at the board, then run `brachia doctor`.",
        "Drives that have power hold on their last command. Without power the arm falls.",
    ),
    Fault.BUS_JAMMED: Row(
        "The mailboxes stay full, without errors.", 4,
        "The board cannot send: something else is filling the motor bus.",
        "Remove every other device from CAN1, then run `brachia doctor`.",
        _LAST_COMMAND,
    ),
    Fault.DRIVE_SILENT: Row(
        "One drive is silent for `limits.silence` while the bus works. Up to six more ticks are "
        "forgiven while replies collide.", 4,
        "Motor {n} has not answered in time, though the bus works.",
        "Take the arm out. Check its power and CAN lead, then run `brachia doctor`.",
        "Hold. That drive holds on its last command, if it has power.",
    ),
    Fault.DRIVE_ERROR: Row(
        "A reply carries an error code.", 2,
        "Motor {n} reports {error}.",
        "Remove the cause, then clear the fault.",
    ),
    Fault.DRIVE_LIMP: Row(
        "A drive asked for over 2 N·m reports almost none, three times running. A reading that "
        f"freezes instead is found within {FROZEN_TICKS} ticks if it was noisy, and otherwise once "
        "the command has changed by 0.5 N·m or the speed by 1 rad/s.", 5,
        "Motor {n} answers but gives no torque.",
        "Take the arm out, park the robot and check motor power, then clear the fault.",
        "The other drives hold. That one is not enabled again before the robot is idle.",
    ),
    Fault.DRIVE_JUMP: Row(
        "A drive's angle moves over 0.1 rad in a tick.", 2,
        "The angle of motor {n} jumped.",
        "Take the arm out, park the robot and run `brachia zero`.",
        "Hold, with the jump left out of the angle.",
    ),
    Fault.DRIVE_WRAP: Row(
        "A drive's angle is within 2 % of the end of its span.", 2,
        "The angle of motor {n} is about to wrap around.",
        "Park the robot, switch motor power off and on, and run `brachia zero`.",
    ),
    Fault.ZERO_STALE: Row(
        "After power-up or a long silence, a drive is not within 10° of its parked angle.", 5,
        "Motor {n} does not read its parked angle, so its zero cannot be trusted.",
        "Park the robot and clear the fault. If it is parked, run `brachia zero`.",
        "The motors stay off, or go on holding. Only a probe may start.",
    ),
    Fault.ENCODER_SILENT: Row(
        "Three missing replies, or three voltages out of range.", 4,
        "The encoder of joint {n} gives no reading.",
        "Check its lead, then run `brachia doctor`.",
    ),
    Fault.ENCODER_JUMP: Row(
        "An encoder's angle moves over 0.1 rad in a tick.", 2,
        "The encoder of joint {n} jumped.",
        "Check its coupling, then clear the fault.",
    ),
    Fault.ENCODER_FROZEN: Row(
        "A joint turning at over 2 rad/s (14-bit encoder) repeats its reading four times. At any "
        "speed, it is found once the elbow has swung 100 mm, or a pivot 30 mm, with no change.", 5,
        "The encoder of joint {n} stopped changing while the arm moved.",
        "Check its coupling, then clear the fault.",
    ),
    Fault.ADC_BUSY: Row(
        "BUSY is high on three ticks.", 4,
        "The ADC never finishes its conversion.",
        "Check its supply and its BUSY lead, then run `brachia doctor`.",
    ),
    Fault.JOINT_LIMIT: Row(
        "A driven joint reads 3° beyond its range.", 2,
        "Joint {n} is beyond its range.",
        "Move it back and clear the fault. If it is not, run `brachia zero`.",
    ),
    Fault.OVERSPEED: Row(
        "A motor turns faster than `limits.motor_speed`.", 2,
        "Motor {n} turned too fast.",
        "Check on the person, then clear the fault.",
    ),
    Fault.OVERHEATED: Row(
        f"A drive reports {HOT_CELSIUS} °C, or its mean square torque over `limits.thermal_time` "
        "passes the rated torque.", None,
        "Motor {n} is too hot, or has worked above its rated torque for too long.",
        "Take the load off and let it cool, then clear the fault.",
        f"Hold. If it is still too hot after 5 s, or reports {LOWERING_CELSIUS} °C, lower the arm.",
    ),
    Fault.CUFF_RELEASED: Row(
        "The cuff gathers speed along the support faster than `limits.lift`; under a light "
        "support, faster than half of that. In passive mode, only while the robot yields. Or an "
        "elbow rises 20 mm off its rest with the cuff.", None,
        "The cuff shot upward, as it does when a strap opens, the arm jerks or an elbow "
        "leaves its rest.",
        "Check the person and the straps, then clear the fault.",
    ),
    Fault.POSTURE: Row(
        "Under support, the elbow is over 2.2 upper arms from the resting shoulder.", 2,
        "The arm is not where this person's arm can be.",
        "Check the side and the seating, or calibrate again, then clear the fault.",
    ),
    Fault.TICK_ERROR: Row(
        "An exception anywhere in the tick.", 1,
        "The firmware raised an exception in its control loop.",
        "Keep the log and report it. Clear the fault to go on.",
    ),
    Fault.TICK_OVERRUN: Row(
        f"A tick takes over {1e6 * LONGEST_TICK:.0f} µs.", 2,
        "A control tick took too long.",
        "Run `brachia selftest`, then clear the fault.",
    ),
    Fault.TICK_STOPPED: Row(
        "The main loop sees no tick for 3 ms, and starts the timer again.", 4,
        "The control loop stopped and was restarted.",
        "Keep the log and report it. Clear the fault to go on.",
    ),
    Fault.LOOP_HUNG: Row(
        "The tick sees no pass of the main loop for 4 ms.", 5,
        "The firmware's main loop stalled.",
        "Keep the log and report it. Clear the fault to go on.",
        f"Hold. After {WATCHDOG_MS / 1000:g} s the watchdog resets the board.",
    ),
    Fault.BOARD_RESET: Row(
        "At start, the backup memory says that the motors were on, or a drive already reports over "
        "1 N·m.", 3,
        "The board restarted while the robot was carrying a load, and has taken hold of it again.",
        "Check the board's supply, set the person again, then clear the fault.",
        "Hold, with the torque that each drive reports. A silent one gets its last command again.",
    ),
    Fault.LAW_NOT_FINITE: Row(
        "A force law divides by zero, finds no number, or gives an infinite force.", 2,
        "The force law gave a number that is not finite.",
        "Mend the law, then clear the fault.",
    ),
    Fault.SENSOR_UNPLUGGED: Row(
        "All the force sensor's channels jump to the voltage of an open input, and stay there.", 5,
        "The force sensor is unplugged.",
        "Check its lead, then clear the fault.",
    ),
    Fault.SENSOR_SATURATED: Row(
        "A channel of the force sensor is at an end of its `volts` for 3 ms.", 4,
        "Signal {n} of the force sensor is at the end of its range.",
        "Take the load off it, check its amplifier, then clear the fault.",
    ),
    Fault.SENSOR_DRIFT: Row(
        "The sensed force and the motors' torques disagree, or the sensor has no zero.", None,
        "The force sensor has no zero or has drifted, or something is pressing on the links.",
        "Free the links and clear the fault. If it returns, empty the cuff and run `brachia zero`.",
    ),
}  # fmt: skip

# A family's own numbers where it has them: AK to 7, Damiao to 14, and then RobStride's bits.
DRIVE_ERRORS = {
    1: "over-temperature",
    2: "over-current",
    3: "over-voltage",
    4: "under-voltage",
    5: "an encoder error",
    6: "over-temperature of its transistors",
    7: "a stall",
    8: "over-voltage",
    9: "under-voltage",
    10: "over-current",
    11: "over-temperature of its transistors",
    12: "over-temperature of its coils",
    13: "that its CAN timeout ran out",
    14: "overload",
    16: "under-voltage",
    17: "over-current",
    18: "over-temperature",
    19: "an encoder error",
    20: "a stall",
    21: "that its encoder is not calibrated",
    22: "over-voltage",
    23: "a gate driver error",
    24: "a fault that only its maker's tool can name",
}


def describe(fault: int, detail: int = 0) -> str:
    """Say what happened and what to do. The detail's high byte is a drive's error code."""
    if fault not in FAULTS:
        return f"The board reports fault {fault}, which this version does not know. Update brachia."
    row, error = FAULTS[Fault(fault)], detail >> 8
    what = row.message.format(n=detail & 0xFF, error=DRIVE_ERRORS.get(error, f"error {error}"))
    return f"{what} {row.remedy}"
