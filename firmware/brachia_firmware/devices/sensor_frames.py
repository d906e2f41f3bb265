"""The AD7606's words, and the passive joints' angles from CANopen (CiA 406) frames or voltages."""

from .. import layout as at
from ..fixed import beyond, clamp, count_in, older, signed16
from ..viper import micropython, ptr8, ptr32
from .drive_frames import JUMP, SILENT

VOLTAGE_MARGIN = 600  # ADC codes outside a sensor's range that still count as a reading
SPIN_PER_STEP = 49  # spin counts for one angle count a tick
FASTEST = 13_000  # spin
LEAST_STEP = 11  # angle counts a tick: 1 rad/s
MOVING = 768  # 1.5 rad/s: at less, a noisy encoder on a slow joint passes for a frozen one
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
    state[at.WAKE_ENCODERS] = 0
    replies = state[at.ENCODER_REPLIES]
    for joint in range(3):
        source = state[at.ROBOT_SENSOR + joint]
        address = state[at.ROBOT_SENSOR_ADDRESS + joint]
        gain = state[at.ROBOT_SENSOR_GAIN + joint]
        reading = -1
        if source == at.SENSOR_CAN:
            if state[at.SENDER + 2] == address and replies > 2:
                reading = count_in(third)
            elif state[at.SENDER + 1] == address and replies > 1:
                reading = count_in(second)
            elif state[at.SENDER] == address and replies:
                reading = count_in(first)
            if reading >= 0:
                reading = ((reading & (0xFFFFFF >> gain)) << gain) >> 8
        elif source and not state[at.ADC_AGE]:
            code = state[at.ADC_CODE + address]
            low = state[at.ROBOT_SENSOR_LOW + joint]
            if low - VOLTAGE_MARGIN < code < state[at.ROBOT_SENSOR_HIGH + joint] + VOLTAGE_MARGIN:
                reading = (((code - low) * gain) >> 12) & 65535  # a turn is 2**28 before the shift

        if reading >= 0:
            angle = reading * state[at.ROBOT_SENSOR_SIGN + joint] + state[at.ZEROS_ENCODER + joint]
            angle = signed16(angle + state[at.ROBOT_SENSOR_OFFSET + joint])
            step = signed16(angle - state[at.ENCODER_ANGLE + joint])
            same = state[at.ENCODER_SAME + joint]
            if state[at.ENCODER_AGE + joint] >= SILENT or state[at.MODE] <= at.MODE_STARTING:
                step = 0
                same = 0
            state[at.ENCODER_ANGLE + joint] = angle
            state[at.ENCODER_AGE + joint] = 0
            if beyond(step, JUMP):
                state[at.SEEN] = at.FAULT_ENCODER_JUMP
                state[at.SEEN_DETAIL] = joint + 4
            else:
                state[at.Q + 3 + joint] = angle
                spin = state[at.JOINT_SPIN + 3 + joint]
                spin += (step * SPIN_PER_STEP - spin + 4) >> 3
                state[at.JOINT_SPIN + 3 + joint] = clamp(spin, FASTEST)
                if step:
                    same = 0
                    if beyond(spin, MOVING):
                        # A coarse encoder repeats itself at low speed.
                        least = LEAST_STEP + ((2 << gain) >> 8 if source == at.SENSOR_CAN else 0)
                        same = 1 if beyond(step, least) else 0
                elif same >= FROZEN:
                    state[at.SEEN] = at.FAULT_ENCODER_FROZEN
                    state[at.SEEN_DETAIL] = joint + 4
                elif same:
                    same += 1
                state[at.ENCODER_SAME + joint] = same
        elif source:
            state[at.ENCODER_AGE + joint] = older(state[at.ENCODER_AGE + joint])
            if not state[at.NOW] & 63 or state[at.NOW] < 2:  # it may have just powered up
                state[at.WAKE_ENCODERS] = 1
