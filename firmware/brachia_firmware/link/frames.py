"""COBS and CRC-32, in both directions. CRCs are kept signed, so that they fit 32 bits anywhere."""

from .. import layout as at
from ..viper import micropython, ptr8, ptr16, ptr32

GOOD_RESIDUE = 0xDEBB20E3 - (1 << 32)  # the register after any data and its own CRC
TOO_LONG = at.MAX_FRAME - 1  # decoded bytes


@micropython.viper
def take_frame(state: ptr32, received: ptr8) -> int:
    """Decode received bytes into FRAME. Return 1 as soon as a frame is whole and sound."""
    left = state[at.BLOCK_LEFT]
    size = state[at.FRAME_BYTES]
    crc = state[at.FRAME_CRC]
    index = state[at.RECEIVED_AT]
    whole = 0
    while index < state[at.RECEIVED_END] and not whole:
        byte = received[index]
        index += 1
        if not byte:
            if not left and crc == GOOD_RESIDUE and 8 <= size < TOO_LONG and not size & 3:
                state[at.FRAME_WORDS] = (size >> 2) - 2
                whole = 1
            elif left >= 0:
                state[at.BAD_FRAMES] = (state[at.BAD_FRAMES] + 1) & at.TICK_MASK
            left = -1
            size = 0
            crc = -1
            continue
        if left > 0:
            left -= 1
        else:
            opening = left < 0
            left = byte - 1
            if opening:
                continue
            byte = 0  # every later block stands for a zero
        if size < TOO_LONG:
            crc = ((crc >> 8) & 0xFFFFFF) ^ state[at.CRCS + ((crc ^ byte) & 255)]
            word = at.FRAME + (size >> 2)
            state[word] = ((state[word] >> 8) & 0xFFFFFF) | (((byte ^ 128) - 128) << 24)
            size += 1
    state[at.BLOCK_LEFT] = left
    state[at.FRAME_BYTES] = size
    state[at.FRAME_CRC] = crc
    state[at.RECEIVED_AT] = index
    return whole


@micropython.viper
def encode_next(state: ptr32, outbox: ptr16, sending: ptr8) -> None:
    """Frame the most urgent message of the outbox: a reply, else an event, else a sample."""
    tail = 0  # the ring's tail to move on, once its slot has been read
    following = 0
    if state[at.REPLY_HALVES]:
        start = at.REPLY
        end = start + state[at.REPLY_HALVES]
        tail = at.REPLY_HALVES
    elif state[at.EVENT_TAIL] != state[at.EVENT_HEAD]:
        start = at.EVENT_RING + state[at.EVENT_TAIL] * at.EVENT_SLOT
        end = start + 2 + at.EVENT_HALVES
        tail = at.EVENT_TAIL
        following = (state[tail] + 1) & (at.EVENT_SLOTS - 1)
    elif state[at.SAMPLE_TAIL] != state[at.SAMPLE_HEAD]:
        start = at.SAMPLE_RING + state[at.SAMPLE_TAIL] * at.SAMPLE_SLOT
        end = start + 2 + at.SAMPLE_HALVES
        tail = at.SAMPLE_TAIL
        following = (state[tail] + 1) & (at.SAMPLE_SLOTS - 1)
    else:
        return

    # Four bytes at a time, since a turn of a loop costs viper as much as the work in it; the last
    # four are the CRC. Byte 0 stays zero, to end any text that the REPL printed. A frame is one
    # COBS block at most, so each zero simply becomes the distance to the next.
    crc = -1
    last_zero = 1
    place = 2
    while start <= end:
        if start != end:
            low = outbox[start]
            high = outbox[start + 1]
            first = crc ^ low
            second = (crc >> 16) ^ high
            crc = (
                state[(first & 255) + (at.CRCS + 768)]
                ^ state[((first >> 8) & 255) + (at.CRCS + 512)]
                ^ state[(second & 255) + (at.CRCS + 256)]
                ^ state[((second >> 8) & 255) + at.CRCS]
            )
        else:
            low = (crc & 65535) ^ 65535
            high = ((crc >> 16) & 65535) ^ 65535
        for index in range(4):
            byte = (
                (high if index >> 1 else low) >> 8 if index & 1 else (high if index else low) & 255
            )
            if byte:
                sending[place + index] = byte
            else:
                sending[last_zero] = place + index - last_zero
                last_zero = place + index
        start += 2
        place += 4
    sending[last_zero] = place - last_zero
    sending[place] = 0
    state[at.SENDING_AT] = 0
    state[at.SENDING_END] = place + 1
    state[tail] = following
