"""Chooses the mode: the host asks, and faults overrule."""

from .. import layout as at
from ..devices.drive_frames import ENABLE_TICKS
from ..fixed import beyond
from ..viper import looped, micropython, ptr32

STARTING_TICKS = 200  # to enable the drives and take up the robot's weight
RESTED_TICKS = 300
PROBE_TRAVEL = 2608  # 0.25 rad
HOT_GRACE = 5000  # ticks for somebody to take the load off an overheated motor


@micropython.viper
def supervise(state: ptr32) -> None:
    """Use up REQUEST and this tick's fault. A change of MODE sets MODE_TICKS to 0."""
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

    if mode != before or repeated:
        if before == at.MODE_STARTING and state[at.MODE_TICKS] <= ENABLE_TICKS:
            mode = at.MODE_IDLE  # some drives are still off, and none carries anything
        state[at.MODE] = mode
        state[at.PREVIOUS_MODE] = before
        state[at.MODE_TICKS] = 0
        if mode != at.MODE_STARTING:
            state[at.NEXT_MODE] = 0
