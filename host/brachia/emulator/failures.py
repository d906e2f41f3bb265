"""The failures that can strike an emulator at any moment, and the fault that each should latch."""

from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any

from brachia_protocol.faults import Fault

from .devices.drives.motor import ROTOR_TURN
from .system import Emulator

_FOR_EVER = 10**9  # ticks


@dataclass(frozen=True)
class Failure:
    """`group` is board where the drives stay powered and reachable; else host, reset,
    drift, unreachable, person or unpowered. `fault` is NONE for a failure that the board need
    not see. `also` are other faults that it may rightly be taken for.
    """

    group: str
    fault: Fault
    strike: Callable[[Emulator, Random], None]
    also: tuple[Fault, ...] = ()


def _set(part: Callable[[Emulator, Random], Any], **values: Any) -> Callable[..., None]:
    def strike(emulator: Emulator, random: Random) -> None:
        target = part(emulator, random)
        for name, value in values.items():
            getattr(target, name)  # so that a misspelt switch raises
            setattr(target, name, value)

    return strike


def _drive(emulator: Emulator, random: Random) -> Any:
    return random.choice(emulator.drives)


def _loaded_drive(emulator: Emulator, _: Random) -> Any:
    return max(emulator.drives, key=lambda drive: abs(drive.torque))


def _encoder(emulator: Emulator, random: Random) -> Any:
    return random.choice(emulator.encoders)


def _motor_bus(emulator: Emulator, _: Random) -> Any:
    return emulator.buses[1]


def _report_error(emulator: Emulator, random: Random) -> None:
    drive = _drive(emulator, random)
    drive.reply_length, drive.error = 8, random.choice(drive.errors)


def _jump_drive(emulator: Emulator, random: Random) -> None:
    _drive(emulator, random).zero += random.choice((-1, 1)) * ROTOR_TURN


def _jump_encoder(emulator: Emulator, random: Random) -> None:
    encoder = random.choice([one for one in emulator.encoders if not one.frozen])  # so it shows
    encoder.slip = random.choice((-1, 1)) * random.uniform(0.15, 2.5)


def _cut_motor_power(emulator: Emulator, _: Random) -> None:
    for drive in emulator.drives:
        drive.powered = False


def _spasm(emulator: Emulator, random: Random) -> None:
    assert emulator.plant.subject
    shoulder = [random.uniform(-8, 8), random.uniform(-8, 8), random.uniform(-1, 1)]
    emulator.plant.subject.jerk(shoulder, random.uniform(0, 4), random.uniform(0.1, 0.3))


def _sensor(emulator: Emulator, _: Random) -> Any:
    return emulator.force_sensor


def _saturate_sensor(emulator: Emulator, random: Random) -> None:
    sensor = _sensor(emulator, random)
    sensor.railed = random.randrange(len(sensor.drift))


def _drift_sensor(emulator: Emulator, random: Random) -> None:
    drift = _sensor(emulator, random).drift
    drift[random.randrange(len(drift))] = random.choice((-1, 1)) * random.uniform(1, 2)


_ALSO = {
    "encoder-silent": (Fault.ENCODER_JUMP, Fault.ENCODER_FROZEN),  # an open input floats at 2 V
    "encoder-freezes-at-rest": (Fault.ENCODER_FROZEN,),
}
FAILURES = {
    name: Failure(group, fault, inject, _ALSO.get(name, ()))
    for name, group, fault, inject in [
        ("stop-pressed", "board", Fault.EMERGENCY_STOP, _set(lambda e, _: e, stop_pressed=True)),
        ("drive-reports-error", "board", Fault.DRIVE_ERROR, _report_error),
        ("drive-jumps", "board", Fault.DRIVE_JUMP, _jump_drive),
        ("encoder-silent", "board", Fault.ENCODER_SILENT, _set(_encoder, connected=False)),
        ("encoder-jumps", "board", Fault.ENCODER_JUMP, _jump_encoder),
        ("encoder-freezes-at-rest", "board", Fault.NONE, _set(_encoder, frozen=True)),
        ("adc-stuck", "board", Fault.ADC_BUSY, _set(lambda e, _: e.adc, stuck=True)),
        ("exception-in-tick", "board", Fault.TICK_ERROR,
         _set(lambda e, _: e.mcu.spi, failing_reads=_FOR_EVER)),
        ("exception-stops-timer", "board", Fault.TICK_STOPPED,
         lambda e, _: e.mcu.timer.stop_interrupts()),
        ("exception-in-sending", "board", Fault.TICK_ERROR,
         _set(lambda e, _: e.mcu.cans[1], failing_sends=1)),
        ("tick-overruns", "board", Fault.TICK_OVERRUN, _set(lambda e, _: e.mcu, tick_cost=760)),
        ("loop-hangs", "board", Fault.LOOP_HUNG, _set(lambda e, _: e, loop_hung=_FOR_EVER)),
        ("drive-mute", "unreachable", Fault.DRIVE_SILENT, _set(_drive, mute=True)),
        ("drive-lead-pulled", "unreachable", Fault.DRIVE_SILENT, _set(_drive, connected=False)),
        ("bus-lead-pulled", "unreachable", Fault.BUS_DEAD, _set(_motor_bus, connected=False)),
        ("mailboxes-full", "unreachable", Fault.BUS_JAMMED, _set(_motor_bus, jammed=True)),
        ("bus-shorted", "unreachable", Fault.BUS_OFF, _set(_motor_bus, shorted=True)),
        ("board-resets", "reset", Fault.BOARD_RESET, lambda e, _: e.reset()),
        ("motor-power-lost", "unpowered", Fault.BUS_DEAD, _cut_motor_power),
        ("drive-trips", "unpowered", Fault.DRIVE_LIMP, _set(_loaded_drive, enabled=False)),
        ("usb-pulled", "host", Fault.HOST_SILENT, _set(lambda e, _: e.cable, plugged=False)),
        ("host-freezes", "host", Fault.HOST_SILENT,
         _set(lambda e, _: e.cable, to_board_filter=lambda data: b"")),
        ("strap-opens", "person", Fault.CUFF_RELEASED, lambda e, _: e.plant.open_strap()),
        ("sensor-unplugged", "board", Fault.SENSOR_UNPLUGGED, _set(_sensor, connected=False)),
        ("sensor-saturates", "board", Fault.SENSOR_SATURATED, _saturate_sensor),
        ("sensor-drifts", "drift", Fault.SENSOR_DRIFT, _drift_sensor),
        ("spasm", "person", Fault.CUFF_RELEASED, _spasm),
    ]
}  # fmt: skip
