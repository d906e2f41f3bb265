"""From the force at the cuff to the torque at each motor."""

from .. import layout as at
from ..fixed import HALF, clamp, smaller
from ..viper import micropython, ptr32

PASSIVE_LOAD = 32 << 8  # the most torque that is moved from a passive joint to the limb
LARGEST_MOMENT = (64 << 8) - 1
NEAR_SINGULAR = 1 << 12  # 7° from gimbal lock
WALL_STIFFNESS = 3  # torque counts an angle count: 122 N·m/rad
WALL_EDGE = 256  # 1.4°, over which the wall's damping of 2 N·m·s/rad comes in


@micropython.viper
def balance_joints(state: ptr32) -> None:
    """Set WANTED: the robot's weight, the force at the cuff and the joints' soft walls."""
    fx = state[at.FORCE]
    fy = state[at.FORCE + 1]
    fz = state[at.FORCE + 2]
    for joint in range(smaller(state[at.ROBOT_JOINTS], 5)):
        # 1.5 m × 150 N is under 2**28.
        torque = state[at.JACOBIAN_X + joint] * fx + state[at.JACOBIAN_Y + joint] * fy
        torque += state[at.JACOBIAN_Z + joint] * fz
        state[at.JOINT_TORQUE + joint] = state[at.GRAVITY + joint] + ((torque + 2048) >> 12)

    # Joints 4 and 5 carry no torque, so the limb takes a moment that cancels theirs. It has no
    # part along the limb, where the cuff rolls. That is three equations, solved by cross products.
    mx = 0
    my = 0
    mz = 0
    fourth = clamp(state[at.JOINT_TORQUE + 3], PASSIVE_LOAD)
    fifth = clamp(state[at.JOINT_TORQUE + 4], PASSIVE_LOAD)
    if state[at.ROBOT_JOINTS] >= 5 and (fourth or fifth):
        cx = state[at.LIMB]
        cy = state[at.LIMB + 1]
        cz = state[at.LIMB + 2]
        ax = (state[at.AXIS_Y + 4] * cz - state[at.AXIS_Z + 4] * cy + HALF) >> 15
        ay = (state[at.AXIS_Z + 4] * cx - state[at.AXIS_X + 4] * cz + HALF) >> 15
        az = (state[at.AXIS_X + 4] * cy - state[at.AXIS_Y + 4] * cx + HALF) >> 15
        bx = (cy * state[at.AXIS_Z + 3] - cz * state[at.AXIS_Y + 3] + HALF) >> 15
        by = (cz * state[at.AXIS_X + 3] - cx * state[at.AXIS_Z + 3] + HALF) >> 15
        bz = (cx * state[at.AXIS_Y + 3] - cy * state[at.AXIS_X + 3] + HALF) >> 15
        volume = state[at.AXIS_X + 3] * ax + state[at.AXIS_Y + 3] * ay + state[at.AXIS_Z + 3] * az
        volume = (HALF - volume) >> 15
        if -NEAR_SINGULAR < volume < NEAR_SINGULAR:
            volume = -NEAR_SINGULAR if volume < 0 else NEAR_SINGULAR
        mx = (fourth * ax + fifth * bx) // volume  # each product is within 2**28
        my = (fourth * ay + fifth * by) // volume
        mz = (fourth * az + fifth * bz) // volume
        mx = clamp(mx, LARGEST_MOMENT)
        my = clamp(my, LARGEST_MOMENT)
        mz = clamp(mz, LARGEST_MOMENT)

    first = 0
    second = 0
    third = 0
    for joint in range(3):
        torque = state[at.JOINT_TORQUE + joint]
        if mx or my or mz:
            moment = state[at.AXIS_X + joint] * mx + state[at.AXIS_Y + joint] * my
            torque += (moment + state[at.AXIS_Z + joint] * mz + HALF) >> 15
        if state[at.MODE] > at.MODE_HOLD:
            inward = 1
            depth = state[at.ROBOT_JOINT_MIN + joint] + state[at.ROBOT_WALL] - state[at.Q + joint]
            if depth <= 0:
                inward = -1
                depth = (
                    state[at.Q + joint] + state[at.ROBOT_WALL] - state[at.ROBOT_JOINT_MAX + joint]
                )
            if depth > 0:
                drag = (smaller(depth, WALL_EDGE) * inward * state[at.JOINT_SPIN + joint]) >> 8
                wall = depth * WALL_STIFFNESS - drag
                if wall > 0:
                    torque += inward * smaller(wall, state[at.ROBOT_HOLD_TORQUE])
        first += state[at.ROBOT_COUPLING + 3 * joint] * torque
        second += state[at.ROBOT_COUPLING + 1 + 3 * joint] * torque
        third += state[at.ROBOT_COUPLING + 2 + 3 * joint] * torque
    state[at.WANTED] = first
    state[at.WANTED + 1] = second
    state[at.WANTED + 2] = third
