"""The AD7606's words, and the passive joints' angles from CANopen (CiA 406) frames or voltages."""

from .. import layout as at
from ..fixed import beyond, clamp, older, signed16
from ..viper import micropython, ptr8, ptr32
from .drive_frames import JUMP, SILENT

VOLTAGE_MARGIN = 600  # ADC codes outside a sensor's range that still count as a reading
SPIN_PER_STEP = 49  # spin counts for one angle count a tick
FASTEST = 13_000  # spin
MOVING = 512  # 1 rad/s
FROZEN = 4  # identical readings


@micropython.viper
def read_adc(state: ptr32, words: ptr8) -> None:
    """Decode the eight channels, unless the conversion has not finished."""
    if state[at.ADC_BUSY]:
        state[at.ADC_AGE] = older(state[at.ADC_AGE])
        return
    state[at.ADC_AGE] = 0
    shift = state[at.ROBOT_ADC_SHIFT]
    for channel in range(8):
        code = ((words[channel << 1] << 8 | words[(channel << 1) + 1]) ^ 32768) - 32768
        state[at.ADC_CODE + channel] = code
        state[at.ADC + channel] = code >> shift


@micropython.viper
def read_encoders(state: ptr32, first: ptr8, second: ptr8, third: ptr8) -> None:
    """Update each passive joint's angle and speed. A jump is reported, and not used this tick."""
    frame = first
    state[at.WAKE_ENCODERS] = 0
    for joint in range(state[at.ROBOT_JOINTS] - 3):
        address = state[at.ROBOT_SENSOR_ADDRESS + joint]
        gain = state[at.ROBOT_SENSOR_GAIN + joint]
        age = state[at.ENCODER_AGE + joint]
        reading = -1
        least_step = 11  # 1 rad/s
        if state[at.ROBOT_SENSOR + joint] == at.SENSOR_CAN:
            for slot in range(state[at.ENCODER_REPLIES]):
                if state[at.SENDER + slot] == address:
                    frame = first if slot == 0 else second if slot == 1 else third
                    count = (frame[2] << 16 | frame[1] << 8 | frame[0]) & (0xFFFFFF >> gain)
                    reading = (count << gain) >> 8
            least_step += (2 << gain) >> 8  # a coarse encoder repeats itself at low speed
        elif not state[at.ADC_AGE]:
            code = state[at.ADC_CODE + address]
            low = state[at.ROBOT_SENSOR_LOW + joint]
            if low - VOLTAGE_MARGIN < code < state[at.ROBOT_SENSOR_HIGH + joint] + VOLTAGE_MARGIN:
                reading = (((code - low) * gain) >> 12) & 65535  # a turn is 2**28 before the shift
        if reading < 0:
            state[at.ENCODER_AGE + joint] = older(age)
            if not state[at.NOW] & 63 or state[at.NOW] < 2:  # it may have just powered up
                state[at.WAKE_ENCODERS] = 1
            continue

        angle = reading * state[at.ROBOT_SENSOR_SIGN + joint] + state[at.ZEROS_ENCODER + joint]
        angle = signed16(angle + state[at.ROBOT_SENSOR_OFFSET + joint])
        step = signed16(angle - state[at.ENCODER_ANGLE + joint])
        state[at.ENCODER_ANGLE + joint] = angle
        state[at.ENCODER_AGE + joint] = 0
        if age >= SILENT or state[at.MODE] <= at.MODE_STARTING:
            step = 0
        elif beyond(step, JUMP):
            state[at.SEEN] = at.FAULT_ENCODER_JUMP
            state[at.SEEN_DETAIL] = joint + 4
            continue
        state[at.Q + 3 + joint] = angle
        spin = state[at.JOINT_SPIN + 3 + joint]
        spin += (step * SPIN_PER_STEP - spin + 4) >> 3
        state[at.JOINT_SPIN + 3 + joint] = clamp(spin, FASTEST)

        same = state[at.ENCODER_SAME + joint]
        if step or state[at.MODE] <= at.MODE_STARTING:
            same = 1 if beyond(step, least_step) and beyond(spin, MOVING) else 0
        elif same >= FROZEN:
            state[at.SEEN] = at.FAULT_ENCODER_FROZEN
            state[at.SEEN_DETAIL] = joint + 4
        elif same:
            same += 1
        state[at.ENCODER_SAME + joint] = same
