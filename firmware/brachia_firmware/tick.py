"""The control tick: a hard timer interrupt at 1 kHz that allocates nothing and uses no float."""

from time import ticks_us  # type: ignore[attr-defined]

from . import layout as at
from .control.arm import measure_arm, place_arm
from .control.kinematics import locate_cuff
from .control.modes.assist import assist_as_needed
from .control.modes.force import apply_force
from .control.modes.free import move_freely
from .control.modes.impedance import pull_to_target
from .control.modes.passive import carry_cuff
from .control.modes.resist import resist_motion
from .control.posture import along_upper_arm, fixed_torso, sagittal_plane
from .control.statics import balance_joints
from .control.support import weigh_arm
from .devices.drive_bus import DriveBus
from .devices.sensor_bus import Sensors
from .link.samples import push_sample
from .safety.checks import find_faults
from .safety.holding import hold_still, let_move
from .safety.limits import limit_force, limit_torques
from .safety.supervisor import supervise
from .viper import ptr16, ptr32

# In the order of the protocol's posture models, then the one for a cuff on the upper arm.
POSTURES = (fixed_torso, sagittal_plane, sagittal_plane, along_upper_arm)

# Modes that are not here have no force of their own.
MODES = {
    at.MODE_PASSIVE: carry_cuff,
    at.MODE_ASSIST: assist_as_needed,
    at.MODE_RESIST: resist_motion,
    at.MODE_IMPEDANCE: pull_to_target,
    at.MODE_FORCE: apply_force,
}


class Controller:
    """State is kept in attributes, since calling a closure of over five values allocates."""

    def __init__(self, state: ptr32, outbox: ptr16) -> None:
        self.state = state
        self.outbox = outbox
        self.drives = DriveBus(state)
        self.sensors = Sensors(state)
        self.stage_of = [MODES.get(mode, move_freely) for mode in range(max(MODES) + 1)]

    def tick(self, _timer: object) -> None:
        state = self.state
        state[at.BEGAN] = ticks_us()
        try:
            self.drives.read(state)
            self.sensors.read(state)
            locate_cuff(state)
            if state[at.HAS_PERSON]:
                place_arm(state)
                POSTURES[state[at.SHOULDER_STAGE]](state)
                measure_arm(state)
                weigh_arm(state)
            find_faults(state)
            supervise(state)
            self.stage_of[state[at.MODE]](state)
            limit_force(state)
            balance_joints(state)
        except Exception:
            # Uncaught, this would stop the timer for good. Hold with the last good torque.
            state[at.RAISED] = at.FAULT_TICK_ERROR
            for motor in range(3):
                state[at.WANTED + motor] = state[at.TORQUE + motor]
            state[at.HANDOVER_LEFT] = 0
            supervise(state)
        if state[at.MODE] > at.MODE_HOLD:
            let_move(state)
        else:
            hold_still(state)
        limit_torques(state)
        self.drives.command(state)
        push_sample(state, self.outbox)
        state[at.LAST_ENDED] = ticks_us()
