"""The control tick: a hard timer interrupt at 1 kHz that allocates nothing."""

from time import ticks_us  # type: ignore[attr-defined]

import machine

from . import built
from . import layout as at
from .compiled import ptr16, ptr32, stage
from .control.adaptive import adaptive_shoulder
from .control.arm import measure_arm, place_arm
from .control.kinematics import locate_cuff
from .control.lightness import lighten
from .control.modes.dispatch import run_mode
from .control.posture import along_upper_arm, fixed_torso, sagittal_plane
from .control.statics import balance_joints
from .control.support import weigh_arm
from .control.support_level import ramp_support, try_support
from .control.tempering import temper_push
from .devices.drive_bus import command_drives, hear_drives, hear_late_drives, open_drives
from .devices.drive_gains import is_looking
from .devices.force_sensor import sense_force
from .devices.ports import open_can
from .devices.sensor_bus import hear_sensors, open_sensors, start_sensors
from .link.samples import push_sample
from .safety.backup import keep_commands
from .safety.checks import find_faults
from .safety.handover import hand_over
from .safety.holding import hold_still, let_move
from .safety.limits import limit_force, limit_torques
from .safety.supervisor import supervise
from .safety.waking import wake_up
from .vectors import load, store

MOST_UNCOMMANDED = 100  # ticks


@stage
def run_tick(state: ptr32, outbox: ptr16) -> None:
    state[at.BEGAN], state[at.COMMANDED] = ticks_us(), 0
    state[at.UNCOMMANDED] += 1
    observe(state)
    decide(state)
    command_drives(state)
    state[at.UNCOMMANDED] = 0
    start_sensors(state)
    finish_tick(state, outbox)


def observe(state: ptr32) -> None:
    """Where the robot and the arm are, and whether anything is wrong."""
    hear_drives(state)
    hear_sensors(state)
    locate_cuff(state)
    if built.FORCE_SENSOR:
        sense_force(state)
    if state[at.HAS_PERSON]:
        place_arm(state)
        find_shoulder(state)
        measure_arm(state)
        weigh_arm(state)
        ramp_support(state)
    hear_late_drives(state)
    find_faults(state)


@stage
def decide(state: ptr32) -> None:
    """The mode, the force that it wants at the cuff, and the torques within the limits."""
    choose_mode(state)
    run_mode(state)
    temper_push(state)
    limit_force(state)
    lighten(state)
    balance_joints(state)
    if state[at.MODE] > at.MODE_HOLD:
        let_move(state)
    else:
        hold_still(state)
    limit_torques(state)


@stage
def finish_tick(state: ptr32, outbox: ptr16) -> None:
    if not is_looking(state):
        keep_commands(state)
    push_sample(state, outbox)
    state[at.LAST_ENDED] = ticks_us()


@stage
def hold_after_error(state: ptr32, with_models: int) -> None:
    """Latch the fault, and hold. Without the models, the last torques become the hold's."""
    state[at.RAISED] = at.FAULT_TICK_ERROR
    if state[at.COMMANDED]:
        if not state[at.FAULT]:
            choose_mode(state)
            state[at.RAISED] = at.FAULT_TICK_ERROR  # so that a clear finds the cause still there
        return
    if with_models:
        decide(state)
    else:
        choose_mode(state)
        store(state, at.WANTED, load(state, at.TORQUE))
        state[at.HANDOVER_LEFT] = 0
        hold_still(state)
        limit_torques(state)
    command_drives(state)
    state[at.UNCOMMANDED] = 0


def find_shoulder(state: ptr32) -> None:
    if state[at.PERSON_STRAP] == at.STRAP_UPPER_ARM:
        along_upper_arm(state)
    elif state[at.PERSON_POSTURE] == at.POSTURE_ADAPTIVE:
        adaptive_shoulder(state)
    elif state[at.PERSON_POSTURE] == at.POSTURE_SAGITTAL:
        sagittal_plane(state)
    else:
        fixed_torso(state)


@stage
def choose_mode(state: ptr32) -> None:
    if is_looking(state):
        wake_up(state)
    else:
        try_support(state)
        supervise(state)
        if not state[at.MODE_TICKS]:
            hand_over(state)


class Controller:
    def __init__(self, state: ptr32, outbox: ptr16) -> None:
        self.state = state
        self.outbox = outbox
        open_can(1)
        if built.CAN_ENCODERS or built.ON_CAN2:  # else CAN2's pins are left alone
            open_can(2)
        open_drives(state)
        open_sensors(state)

    def tick(self, _timer: object) -> None:
        try:
            run_tick(self.state, self.outbox)
        except Exception:  # uncaught, it would stop the timer for good
            self.recover()

    def recover(self) -> None:
        """What has raised once may raise again, so each try relies on less than the last."""
        try:
            hold_after_error(self.state, True)
        except Exception:
            try:
                hold_after_error(self.state, False)
            except Exception:
                pass  # the drives hold on their last command
        finish_tick(self.state, self.outbox)
        if self.state[at.UNCOMMANDED] > MOST_UNCOMMANDED:
            machine.reset()  # while the drives still hold, and may be taken hold of again
