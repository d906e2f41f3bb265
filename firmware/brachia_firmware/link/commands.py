"""A command is staged in FRAME, checked there, and only then committed whole."""

from .. import layout as at
from ..fixed import smaller
from ..viper import looped, micropython, ptr16, ptr32

# What check_command leaves to do.
NOTHING = 0
REPLY = 1
COMMIT = 2

BODY = at.FRAME + 1


@micropython.viper
def check_command(state: ptr32) -> int:
    """Judge the frame, set RESULT, and say what is left to do."""
    kind = state[at.FRAME] & 65535
    sequence = (state[at.FRAME] >> 16) & 65535
    if kind == at.KIND_HELLO and state[at.FRAME_WORDS] and state[BODY] != at.VERSION:
        state[at.RESULT] = at.RESULT_OTHER_VERSION
        state[at.RESULT_DETAIL] = at.VERSION
        state[at.IN_SESSION] = 0
        return REPLY
    if kind != at.KIND_HELLO:
        if not state[at.IN_SESSION]:
            state[at.RESULT] = at.RESULT_NO_SESSION
            return REPLY
        state[at.HOST_AGE] = 0
        newer = (sequence - state[at.LAST_SEQUENCE]) & 65535
        if kind == at.KIND_HEARTBEAT or newer > 32767:
            return NOTHING
    if state[at.IN_SESSION] and sequence == state[at.LAST_SEQUENCE]:
        if kind != at.KIND_HELLO or state[at.LAST_KIND] == kind:
            return REPLY  # a retry gets the same answer, and does not act again
    state[at.LAST_KIND] = kind
    state[at.LAST_SEQUENCE] = sequence
    state[at.RESULT_DETAIL] = at.VERSION

    if kind >= at.BLOCK_IDENTITY or state[at.LENGTH_OF + kind] != state[at.FRAME_WORDS]:
        state[at.RESULT] = at.RESULT_UNKNOWN
        return REPLY
    address = state[at.ADDRESS_OF + kind]
    for word in range(state[at.FRAME_WORDS]):
        value = state[BODY + word]
        if (
            not state[at.LOWEST_AT + address + word]
            <= value
            <= state[at.HIGHEST_AT + address + word]
        ):
            state[at.RESULT] = at.RESULT_OUT_OF_RANGE
            state[at.RESULT_DETAIL] = word
            return REPLY

    mode = state[at.MODE]
    asked = state[at.MODE_OF + kind]
    on_path = mode == at.MODE_ASSIST or (
        mode == at.MODE_PASSIVE and state[at.PASSIVE_DURATION] == 0
    )
    result = at.RESULT_DONE
    if asked == at.MODE_PROBE:
        if state[at.FAULT] and state[at.FAULT] != at.FAULT_ZERO_STALE:
            result = at.RESULT_FAULTED
        elif mode != at.MODE_IDLE and mode != asked and state[at.NEXT_MODE] != asked:
            result = at.RESULT_NOT_IDLE
    elif asked > 0:
        timed = kind == at.KIND_PASSIVE and state[BODY + at.PASSIVE_DURATION - at.BODY_PASSIVE] > 0
        if state[at.FAULT]:
            result = at.RESULT_FAULTED
        elif mode == at.MODE_PROBE or (mode != at.MODE_IDLE and not state[at.ZERO_TRUSTED]):
            result = at.RESULT_NOT_IDLE
        elif asked > at.MODE_TRANSPARENT and state[BODY] and not state[at.HAS_PERSON]:
            result = at.RESULT_NO_PERSON
        elif kind == at.KIND_ASSIST or (kind == at.KIND_PASSIVE and not timed):
            if not 2 <= state[at.PATH_LOADED] <= at.PATH_CAPACITY:
                result = at.RESULT_OUT_OF_ORDER
    elif kind == at.KIND_ZEROS or kind == at.KIND_MAINTENANCE:
        if mode != at.MODE_IDLE or state[at.REQUEST]:
            result = at.RESULT_NOT_IDLE
    elif kind == at.KIND_PERSON:
        if not state[BODY + at.PERSON_SIDE - at.BODY_PERSON]:
            result = at.RESULT_OUT_OF_RANGE
            state[at.RESULT_DETAIL] = at.PERSON_SIDE - at.BODY_PERSON
        elif mode > at.MODE_TRANSPARENT or (mode == at.MODE_TRANSPARENT and state[at.SUPPORT]):
            result = at.RESULT_BUSY
    elif kind == at.KIND_POINTS:
        first = state[BODY + at.POINTS_FIRST - at.BODY_POINTS]
        passed = state[at.PROGRESS] if on_path else 0
        if not first:
            if (on_path and not state[at.ARRIVED]) or state[at.NEXT_MODE] >= at.MODE_PASSIVE:
                result = at.RESULT_BUSY
        elif (
            first != state[at.PATH_LOADED]
            or first >= state[at.PATH_TOTAL]
            or first + at.PATH_BATCH > passed + at.PATH_CAPACITY
        ):
            result = at.RESULT_OUT_OF_ORDER
    state[at.RESULT] = result
    return REPLY if result else COMMIT


@micropython.viper
def commit_command(state: ptr32) -> int:
    """Copy the body into place and return its kind. Runs with interrupts off."""
    kind = state[at.FRAME] & 65535
    address = state[at.ADDRESS_OF + kind]
    for word in range(state[at.FRAME_WORDS]):
        state[address + word] = state[BODY + word]
    if kind == at.KIND_HELLO:
        state[at.IN_SESSION] = 1
        state[at.HOST_AGE] = 0
        state[at.STREAM_EVERY] = 0
        state[at.SAMPLE_TAIL] = state[at.SAMPLE_HEAD]
        state[at.EVENT_TAIL] = state[at.EVENT_HEAD]
        state[at.REQUEST] = kind
    elif kind == at.KIND_STREAM:
        state[at.SAMPLE_WAIT] = 0
    elif kind == at.KIND_PERSON:
        state[at.HAS_PERSON] = 1
        for word in range(at.POSTURE_WORDS):
            state[at.POSTURE_MEMORY + word] = 0
        for word in range(state[at.LENGTH_OF + at.KIND_RANGE]):
            state[at.BODY_RANGE + word] = 0  # the last person's range is not this one's
    elif kind == at.KIND_ZEROS:
        state[at.ZERO_STORED] = 1
        state[at.ZERO_TRUSTED] = 0
    elif kind == at.KIND_POINTS:
        first = state[at.POINTS_FIRST]
        if not first:
            state[at.PATH_TOTAL] = state[at.POINTS_TOTAL]
        address = at.PATH + 3 * (first & (at.PATH_CAPACITY - 1))
        for word in looped(3 * at.PATH_BATCH):
            state[address + word] = state[at.POINTS_XYZ + word]
        first += at.PATH_BATCH
        state[at.PATH_LOADED] = smaller(first, state[at.PATH_TOTAL])
    elif state[at.MODE_OF + kind] > 0 or at.KIND_CLEAR <= kind <= at.KIND_IDLE:
        state[at.REQUEST] = kind
    return kind


@micropython.viper
def write_reply(state: ptr32, outbox: ptr16) -> None:
    """Answer the frame: with the identity for a hello, and with the words asked for by a read."""
    kind = state[at.FRAME] & 65535
    outbox[at.REPLY] = at.KIND_REPLY
    outbox[at.REPLY + 1] = (state[at.FRAME] >> 16) & 65535
    outbox[at.REPLY + 2] = state[at.RESULT]
    outbox[at.REPLY + 3] = state[at.RESULT_DETAIL]
    words = 0
    if not state[at.RESULT] and (kind == at.KIND_HELLO or kind == at.KIND_READ):
        block = at.BLOCK_IDENTITY if kind == at.KIND_HELLO else state[at.READ_BLOCK]
        offset = 0 if kind == at.KIND_HELLO else state[at.READ_OFFSET]
        source = 0  # in the outbox, for the two blocks that lie there
        if block == at.BLOCK_RECORDER:
            source = at.RECORDER
            words = at.RECORDER_SAMPLES * at.RECORDED_HALVES // 2
        elif block == at.BLOCK_DESCRIPTION:
            source = at.DESCRIPTION
            words = (state[at.IDENTITY_DESCRIPTION] + 3) >> 2
        elif block < at.NUMBERS:
            words = state[at.LENGTH_OF + block]
        words -= offset
        words = smaller(words, at.REPLY_WORDS) if words > 0 else 0
        for word in range(words):
            place = at.REPLY + 4 + 2 * word
            if source:
                outbox[place] = outbox[source + 2 * (offset + word)]
                outbox[place + 1] = outbox[source + 1 + 2 * (offset + word)]
            else:
                value = state[state[at.ADDRESS_OF + block] + offset + word]
                outbox[place] = value & 65535
                outbox[place + 1] = (value >> 16) & 65535
    state[at.REPLY_HALVES] = 4 + 2 * words
