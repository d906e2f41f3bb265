"""The tick's last stage: its sample and events, left in the outbox for the main loop."""

from .. import layout as at
from ..viper import micropython, ptr16, ptr32


@micropython.viper
def push_sample(state: ptr32, outbox: ptr16) -> None:
    """A full ring drops what is new. The host counts the loss from the tick numbers."""
    now = state[at.NOW]
    state[at.TICK] = now & 65535
    state[at.TICK + 1] = now >> 16
    state[at.NOW] = (now + 1) & at.TICK_MASK
    state[at.LAST_BEGAN] = state[at.BEGAN]

    # The recorder runs up to and including the tick of a fault, and starts afresh on a clear.
    fault = state[at.FAULT]
    if not fault and state[at.TOLD_FAULT]:
        state[at.RECORDER_HEAD] = 0
        state[at.RECORDED] = 0
    if not fault or not state[at.TOLD_FAULT]:
        head = state[at.RECORDER_HEAD]
        offset = at.RECORDER + head * at.RECORDED_HALVES - at.SAMPLE
        for address in range(at.SAMPLE, at.SAMPLE + at.RECORDED_HALVES):
            outbox[offset + address] = state[address] & 65535
        state[at.RECORDER_HEAD] = (head + 1) & (at.RECORDER_SAMPLES - 1)
        if state[at.RECORDED] < at.RECORDER_SAMPLES:
            state[at.RECORDED] += 1

    while True:
        detail = 0
        if fault != state[at.TOLD_FAULT]:
            event = at.EVENT_FAULT if fault else at.EVENT_CLEARED
            code = fault or state[at.TOLD_FAULT]
            detail = state[at.FAULT_DETAIL]
            state[at.TOLD_FAULT] = fault
        elif state[at.MODE] != state[at.TOLD_MODE]:
            event = at.EVENT_MODE
            code = state[at.MODE]
            state[at.TOLD_MODE] = code
        elif state[at.NOTICE]:
            event = state[at.NOTICE]
            code = state[at.MODE]
            state[at.NOTICE] = 0
        else:
            break
        head = state[at.EVENT_HEAD]
        following = (head + 1) & (at.EVENT_SLOTS - 1)
        if following != state[at.EVENT_TAIL]:
            offset = at.EVENT_RING + head * at.EVENT_SLOT
            outbox[offset] = at.KIND_EVENT
            outbox[offset + 2] = state[at.TICK]
            outbox[offset + 3] = state[at.TICK + 1]
            outbox[offset + 4] = event
            outbox[offset + 5] = code
            outbox[offset + 6] = detail
            state[at.EVENT_HEAD] = following

    if state[at.SAMPLE_WAIT]:
        state[at.SAMPLE_WAIT] -= 1
    elif state[at.STREAM_EVERY]:
        state[at.SAMPLE_WAIT] = state[at.STREAM_EVERY] - 1
        head = state[at.SAMPLE_HEAD]
        following = (head + 1) & (at.SAMPLE_SLOTS - 1)
        if following != state[at.SAMPLE_TAIL]:
            offset = at.SAMPLE_RING + head * at.SAMPLE_SLOT
            outbox[offset] = at.KIND_SAMPLE
            offset += 2 - at.SAMPLE
            for address in range(at.SAMPLE, at.SAMPLE + at.SAMPLE_HALVES):
                outbox[offset + address] = state[address] & 65535
            state[at.SAMPLE_HEAD] = following
