"""How many bits a CAN frame takes on the wire, with its CRC-15 and its stuff bits (ISO 11898-1)."""

from functools import cache

EXTENDED = 1 << 31  # set in an identifier of 29 bits, as SocketCAN does
_POLYNOMIAL = 0x4599
_TAIL = 13  # never stuffed: CRC delimiter, acknowledgement, end of frame, and the pause after it


def frame_bits(identifier: int, data: bytes) -> int:
    """From the start of a data frame to the earliest start of the next. Goes by whole bytes."""
    bits, crc, run = _after_header(identifier, len(data))
    for byte in data:
        crc = _CRC[crc >> 7 ^ byte] ^ (crc & 0x7F) << 8
        byte |= run << 8
        run, bits = _RUN[byte], bits + _STUFFED[byte]
    byte = run << 8 | crc >> 7
    return bits + _STUFFED[byte] + _STUFFED_IN_SEVEN[_RUN[byte] << 7 | crc & 0x7F]


@cache
def rank(identifier: int) -> int:
    """The lowest wins arbitration. A standard frame beats an extended one that begins like it."""
    if identifier & EXTENDED:
        return (identifier >> 18 & 0x7FF) << 19 | 1 << 18 | identifier & 0x3FFFF
    return identifier << 19


def leading_bits(identifier: int, data: bytes) -> str:
    """The frame up to its CRC, without stuffing. 0 is dominant."""
    return _header(identifier, len(data)) + "".join(f"{byte:08b}" for byte in data)


def _header(identifier: int, length: int) -> str:
    if identifier & EXTENDED:
        return f"0{identifier >> 18 & 0x7FF:011b}11{identifier & 0x3FFFF:018b}000{length:04b}"
    return f"0{identifier:011b}000{length:04b}"


def _crc(bits: str) -> int:
    crc = 0
    for bit in bits:
        crc = (crc << 1 ^ (_POLYNOMIAL if crc >> 14 ^ int(bit) else 0)) & 0x7FFF
    return crc


def _stuff(run: int, bits: str) -> tuple[int, int]:
    """The run after some bits, and the stuff bits among them.

    A run is twice the number of equal bits that came last, plus their level.
    """
    stuffed = 0
    for bit in map(int, bits):
        run = run + 2 if run & 1 == bit else 2 + bit
        if run >= 10:
            run, stuffed = 3 - bit, stuffed + 1
    return run, stuffed


@cache
def _after_header(identifier: int, length: int) -> tuple[int, int, int]:
    """The frame's bits but for the stuffing after its header; and the CRC and run so far."""
    header = _header(identifier, length)
    run, stuffed = _stuff(0, header)
    return len(header) + stuffed + 8 * length + 15 + _TAIL, _crc(header), run


_CRC = [_crc(f"{byte:08b}") for byte in range(256)]
# By the run so far, and then by the next bits.
_BYTE = [_stuff(run, f"{bits:08b}") for run in range(10) for bits in range(256)]
_RUN = bytes(run for run, _ in _BYTE)
_STUFFED = bytes(stuffed for _, stuffed in _BYTE)
_STUFFED_IN_SEVEN = bytes(_stuff(run, f"{bits:07b}")[1] for run in range(10) for bits in range(128))
