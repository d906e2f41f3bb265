"""Forward kinematics, the Jacobian and the robot's own gravity torque, for any DH chain."""

from .. import layout as at
from ..devices.sensor_frames import FASTEST
from ..fixed import HALF, ONE, clamp, signed16, sine
from ..viper import micropython, ptr32

TOP_SPEED = (4 << 12) - 1  # three squares of this add up to under 2**30


@micropython.viper
def locate_cuff(state: ptr32) -> None:
    """Walk out along the chain for the cuff's pose, then back for Jacobian and gravity."""
    for joint in range(3):
        first = state[at.ROBOT_COUPLING + 3 * joint]
        second = state[at.ROBOT_COUPLING + 1 + 3 * joint]
        third = state[at.ROBOT_COUPLING + 2 + 3 * joint]
        angle = first * state[at.POSITION] + second * state[at.POSITION + 1]
        state[at.Q + joint] = signed16(angle + third * state[at.POSITION + 2])
        spin = first * state[at.VELOCITY] + second * state[at.VELOCITY + 1]
        spin += third * state[at.VELOCITY + 2]
        state[at.JOINT_SPIN + joint] = clamp(spin, FASTEST)

    # The running frame: axes (xx, xy, xz), (yx, ...) and (zx, ...), at (px, py, pz). Its rows and
    # columns are unit vectors, so each sum of products below stays within 2**30 and a little.
    xx = state[at.ROBOT_BASE]
    xy = state[at.ROBOT_BASE + 1]
    xz = state[at.ROBOT_BASE + 2]
    yx = state[at.ROBOT_BASE + 3]
    yy = state[at.ROBOT_BASE + 4]
    yz = state[at.ROBOT_BASE + 5]
    zx = state[at.ROBOT_BASE + 6]
    zy = state[at.ROBOT_BASE + 7]
    zz = state[at.ROBOT_BASE + 8]
    px = 0
    py = 0
    pz = 0
    for joint in range(state[at.ROBOT_JOINTS]):
        state[at.AXIS_X + joint] = zx
        state[at.AXIS_Y + joint] = zy
        state[at.AXIS_Z + joint] = zz
        state[at.ORIGIN_X + joint] = px
        state[at.ORIGIN_Y + joint] = py
        state[at.ORIGIN_Z + joint] = pz

        angle = state[at.Q + joint] + state[at.ROBOT_OFFSET + joint]
        step = (angle >> 7) & 511
        angle &= 127
        sin = sine(state, step, angle)
        step += 128
        cos = sine(state, step, angle)
        turned = (cos * xx + sin * yx + HALF) >> 15
        yx = (cos * yx - sin * xx + HALF) >> 15
        xx = turned
        turned = (cos * xy + sin * yy + HALF) >> 15
        yy = (cos * yy - sin * xy + HALF) >> 15
        xy = turned
        turned = (cos * xz + sin * yz + HALF) >> 15
        yz = (cos * yz - sin * xz + HALF) >> 15
        xz = turned

        a = state[at.ROBOT_A + joint]
        d = state[at.ROBOT_D + joint]
        if a or d:
            px += (a * xx + d * zx + HALF) >> 15
            py += (a * xy + d * zy + HALF) >> 15
            pz += (a * xz + d * zz + HALF) >> 15

        cos = state[at.ROBOT_TWIST_COS + joint]
        sin = state[at.ROBOT_TWIST_SIN + joint]
        if sin == ONE:  # the usual quarter turn needs no products
            turned = zx
            zx = -yx
            yx = turned
            turned = zy
            zy = -yy
            yy = turned
            turned = zz
            zz = -yz
            yz = turned
        elif sin or cos < 0:
            turned = (cos * yx + sin * zx + HALF) >> 15
            zx = (cos * zx - sin * yx + HALF) >> 15
            yx = turned
            turned = (cos * yy + sin * zy + HALF) >> 15
            zy = (cos * zy - sin * yy + HALF) >> 15
            yy = turned
            turned = (cos * yz + sin * zz + HALF) >> 15
            zz = (cos * zz - sin * yz + HALF) >> 15
            yz = turned

        # All the links' moments together are at most 60 N·m, which is under 2**15.
        first = state[at.ROBOT_MOMENT_X + joint]
        second = state[at.ROBOT_MOMENT_Y + joint]
        third = state[at.ROBOT_MOMENT_Z + joint]
        if first or second or third:
            state[at.LEVER_X + joint] = (first * xx + second * yx + third * zx + HALF) >> 15
            state[at.LEVER_Y + joint] = (first * xy + second * yy + third * zy + HALF) >> 15

    state[at.CUFF] = px
    state[at.CUFF + 1] = py
    state[at.CUFF + 2] = pz
    state[at.LIMB] = zx
    state[at.LIMB + 1] = zy
    state[at.LIMB + 2] = zz

    lever_x = 0
    lever_y = 0
    vx = 0
    vy = 0
    vz = 0
    for joint in range(5, -1, -1):
        if joint < state[at.ROBOT_JOINTS]:
            zx = state[at.AXIS_X + joint]
            zy = state[at.AXIS_Y + joint]
            zz = state[at.AXIS_Z + joint]
            lever_x += state[at.LEVER_X + joint]
            lever_y += state[at.LEVER_Y + joint]
            state[at.GRAVITY + joint] = (zx * lever_y - zy * lever_x + 2 * HALF) >> 16
            xx = px - state[at.ORIGIN_X + joint]
            xy = py - state[at.ORIGIN_Y + joint]
            xz = pz - state[at.ORIGIN_Z + joint]
            first = (zy * xz - zz * xy + HALF) >> 15
            second = (zz * xx - zx * xz + HALF) >> 15
            third = (zx * xy - zy * xx + HALF) >> 15
            state[at.JACOBIAN_X + joint] = first
            state[at.JACOBIAN_Y + joint] = second
            state[at.JACOBIAN_Z + joint] = third
            spin = state[at.JOINT_SPIN + joint]  # six times 1.5 m × 13,000 is under 2**31
            vx += first * spin
            vy += second * spin
            vz += third * spin
    vx >>= 11
    vy >>= 11
    vz >>= 11
    state[at.CUFF_SPEED] = clamp(vx, TOP_SPEED)
    state[at.CUFF_SPEED + 1] = clamp(vy, TOP_SPEED)
    state[at.CUFF_SPEED + 2] = clamp(vz, TOP_SPEED)
