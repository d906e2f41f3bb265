"""Chooses the mode: the host asks, and faults overrule."""

from .. import layout as at
from ..control.support import RAMP, RISING
from ..devices.drive_frames import ENABLE_TICKS, SILENT
from ..fixed import ONE, beyond, larger, smaller
from ..viper import looped, micropython, ptr32

LOOKING_TICKS = 2  # after start, for the drives' first replies
STARTING_TICKS = 200  # to enable the drives and take up the robot's weight
RESTED_TICKS = 300
HANDOVER_TICKS = 1024  # as long as the support's ramp
CARRYING = 1 << 8  # 1 N·m
PROBE_TRAVEL = 2608  # 0.25 rad
TRIAL_TICKS = 400
HOT_GRACE = 5000  # ticks for somebody to take the load off an overheated motor


@micropython.viper
def supervise(state: ptr32) -> None:
    before = state[at.MODE]
    mode = before
    request = state[at.REQUEST]
    seen = state[at.RAISED] or state[at.SEEN]
    detail = state[at.SEEN_DETAIL]
    state[at.REQUEST] = 0
    state[at.RAISED] = 0
    state[at.SEEN] = 0
    if state[at.MODE_TICKS] < 1 << 20 and not (mode == at.MODE_STARTING and state[at.MAILBOXES]):
        state[at.MODE_TICKS] += 1
    repeated = False

    if state[at.NEXT_MODE] < 0:
        # The board has just started. Drives that still carry a load were holding an arm when it
        # went down, and the torque that they report is the torque to go on with.
        state[at.MODE_TICKS] = state[at.NOW]
        if state[at.NOW] < LOOKING_TICKS:
            return
        state[at.NEXT_MODE] = 0
        mode = at.MODE_IDLE
        for motor in looped(3):
            measured = state[at.MEASURED_TORQUE + motor]
            if beyond(measured, CARRYING):
                mode = at.MODE_FAULT
        if mode == at.MODE_FAULT:
            state[at.FAULT] = at.FAULT_BOARD_RESET
            state[at.ZERO_TRUSTED] = state[at.ZERO_STORED]
            state[at.READY] = 1
            for motor in looped(3):
                if state[at.DRIVE_AGE + motor] >= SILENT:  # its position is not known
                    state[at.UNANCHORED + motor] = 1
                    state[at.ZERO_TRUSTED] = 0
                state[at.ANCHOR + motor] = state[at.POSITION + motor]
                state[at.CARRY + motor] = state[at.MEASURED_TORQUE + motor]
                state[at.TORQUE + motor] = state[at.MEASURED_TORQUE + motor]
        state[at.MODE] = mode
        return

    if request:
        asked = state[at.MODE_OF + request]
        if request == at.KIND_CLEAR:
            if seen and state[at.FAULT]:
                state[at.TOLD_FAULT] = 0  # tell the host again, of the cause that is left
            state[at.FAULT] = 0
            if mode == at.MODE_FAULT:
                mode = at.MODE_HOLD if state[at.ZERO_TRUSTED] or seen else at.MODE_LOWERING
        elif request == at.KIND_IDLE:
            if mode != at.MODE_IDLE:
                mode = at.MODE_LOWERING
        elif request == at.KIND_STOP or request == at.KIND_HELLO:
            if mode == at.MODE_PROBE or state[at.NEXT_MODE] == at.MODE_PROBE:
                mode = at.MODE_LOWERING
            elif mode == at.MODE_STARTING:
                state[at.NEXT_MODE] = at.MODE_HOLD
            elif mode != at.MODE_IDLE and mode != at.MODE_FAULT:
                if request == at.KIND_STOP or mode != at.MODE_LOWERING:
                    mode = at.MODE_FAULT if state[at.FAULT] else at.MODE_HOLD
        elif not state[at.FAULT] or asked == at.MODE_PROBE:
            state[at.READY] = 1
            if asked == at.MODE_TRANSPARENT:
                state[at.SUPPORT_WANTED] = 0
            elif asked > at.MODE_TRANSPARENT:
                level = state[state[at.ADDRESS_OF + request]]
                if level > state[at.SUPPORT] or mode <= at.MODE_HOLD:
                    state[at.TRIAL] = TRIAL_TICKS
                elif level < state[at.SUPPORT] or asked != at.MODE_SUPPORT:
                    state[at.TRIAL] = 0
                state[at.SUPPORT_WANTED] = level
            if asked == at.MODE_PROBE and mode > at.MODE_STARTING:
                pass  # new torques for a probe that runs; one that has just ended stays ended
            elif mode > at.MODE_STARTING:
                repeated = asked == mode and asked > at.MODE_HOLD
                mode = asked
            elif not seen or (asked == at.MODE_PROBE and seen == at.FAULT_ZERO_STALE):
                mode = at.MODE_STARTING
                state[at.NEXT_MODE] = asked
    elif mode == at.MODE_STARTING:
        if state[at.MODE_TICKS] >= STARTING_TICKS:
            mode = state[at.NEXT_MODE]
    elif mode == at.MODE_LOWERING:
        if state[at.RESTED] >= RESTED_TICKS:
            mode = at.MODE_IDLE
    elif mode == at.MODE_FAULT:
        # Left alone, the drive would trip and drop the arm.
        if state[at.HOT_TICKS] > HOT_GRACE and not state[at.STOP_OPEN]:
            state[at.HOT_TICKS] = 0
            mode = at.MODE_LOWERING
    elif mode == at.MODE_SUPPORT and state[at.TRIAL]:
        # A cuff that rises as the support comes in is empty, or its arm is lighter than the host
        # was told. Give way, even just after the ramp has ended.
        level = state[at.SUPPORT_WANTED]
        if state[at.LIFT_SPEED] > RISING:
            state[at.TRIAL] = TRIAL_TICKS
            level = (5 * level) >> 3
            level = smaller(level, state[at.SUPPORT_FLOOR])
            state[at.SUPPORT_FLOOR] = level
            state[at.SUPPORT] = larger(state[at.SUPPORT] - 5 * RAMP, level)
        elif state[at.SUPPORT] == level:
            state[at.TRIAL] -= 1
    if before == at.MODE_PROBE:
        for motor in looped(3):
            travel = state[at.POSITION + motor] - state[at.START + motor]
            if beyond(travel, PROBE_TRAVEL):
                mode = at.MODE_LOWERING

    # Devices may power up after the board; until they have, only a request makes that a fault.
    if not seen:
        if state[at.NOW] > 8:
            state[at.READY] = 1
    elif state[at.READY] or seen == at.FAULT_ZERO_STALE or seen == at.FAULT_EMERGENCY_STOP:
        first = state[at.FAULT] == 0
        if first:
            state[at.FAULT] = seen
            state[at.FAULT_DETAIL] = detail
        if mode == at.MODE_PROBE or state[at.NEXT_MODE] == at.MODE_PROBE:
            if seen != at.FAULT_ZERO_STALE:
                mode = at.MODE_LOWERING
        elif mode == at.MODE_LOWERING:
            # Lowering is the way out of a fault that will not clear, so only a new one stops it.
            if (first and seen != at.FAULT_ZERO_STALE) or seen == at.FAULT_EMERGENCY_STOP:
                mode = at.MODE_FAULT
        elif mode != at.MODE_IDLE:
            mode = at.MODE_FAULT

    if mode == before and not repeated:
        return
    if before == at.MODE_STARTING and state[at.MODE_TICKS] <= ENABLE_TICKS:
        mode = at.MODE_IDLE  # some drives are still off, and none carries anything
    state[at.MODE] = mode
    state[at.PREVIOUS_MODE] = before
    state[at.MODE_TICKS] = 0
    state[at.RESTED] = 0
    state[at.ARRIVED] = 0
    state[at.STARVING] = 0
    state[at.PROGRESS] = 0
    state[at.PATH_AT] = 0
    state[at.PATH_PACE] = 0
    if mode != at.MODE_STARTING:
        state[at.NEXT_MODE] = 0
    if mode > at.MODE_HOLD:
        if before <= at.MODE_HOLD or (before == at.MODE_PASSIVE and not repeated):
            # Whatever the hold or the servo carried fades out. Support that is not all in yet
            # ramps in again from nothing, so that the two always add up to the load.
            if before <= at.MODE_HOLD or state[at.HANDOVER_LEFT]:
                state[at.SUPPORT] = 0
                state[at.SUPPORT_FLOOR] = 0
            state[at.HANDOVER_LEFT] = HANDOVER_TICKS
        if before != at.MODE_PASSIVE or not repeated:
            for axis in range(3):
                state[at.INTEGRAL + axis] = 0
    elif before > at.MODE_HOLD:
        state[at.TAKE_HOLD] = 1
        if before != at.MODE_PASSIVE:
            # The share of the arm's weight that a spring, a push or a wall carried stays carried.
            lift = state[at.FORCE + 2]
            if state[at.PERSON_STRAP] != at.STRAP_FOREARM:
                sine2 = ONE - ((state[at.LIMB + 2] * state[at.LIMB + 2]) >> 15)
                lift = (lift << 15) // larger(sine2, ONE >> 4)  # 150 N is under 2**14
            lift = smaller(lift, state[at.FULL_SUPPORT + 2])
            lift -= (state[at.SUPPORT] * state[at.FULL_SUPPORT + 2]) >> 14
            state[at.INTEGRAL + 2] = larger(lift, 0) << 8
    elif mode == at.MODE_IDLE or mode == at.MODE_LOWERING:
        state[at.SUPPORT] = 0
    elif mode == at.MODE_PROBE:
        for motor in looped(3):
            state[at.START + motor] = state[at.POSITION + motor]
