"""Frames: a header and a body, closed by CRC-32, COBS-encoded and delimited by zero bytes."""

import struct
from typing import NamedTuple

import crcmod.predefined
from cobs import cobs
from construct import Int16ul, Struct

from .fields import COUNT, field

HEADER = Struct(
    field("kind", COUNT, "Which message follows.", storage=Int16ul),
    field("sequence", COUNT, "A command's number, echoed by its reply; else 0.", storage=Int16ul),
)
_CRC_BYTES = 4
MAX_FRAME = 254  # encoded bytes between delimiters, so that a frame is one COBS block

crc32 = crcmod.predefined.mkPredefinedCrcFun("crc-32")
_CRC_RESIDUE = 0x2144DF1C  # the CRC of any data followed by its own CRC
_header = struct.Struct("<" + "".join(s.subcon.subcon.subcon.fmtstr[1] for s in HEADER.subcons))


class Frame(NamedTuple):
    kind: int
    sequence: int
    body: bytes


def encode(kind: int, sequence: int, body: bytes = b"") -> bytes:
    """Frame a message. The leading zero ends whatever garbage came before."""
    data = _header.pack(kind, sequence) + body
    return b"\0" + cobs.encode(data + crc32(data).to_bytes(_CRC_BYTES, "little")) + b"\0"


class FrameReader:
    """Cuts a byte stream into checked frames, and counts what it had to discard."""

    def __init__(self) -> None:
        self.discarded = 0
        self._partial = b""

    def feed(self, data: bytes) -> list[Frame]:
        """Return the frames that `data` completes."""
        *pieces, rest = (self._partial + data).split(b"\0")
        self._partial = rest[: MAX_FRAME + 1]
        frames = []
        for piece in filter(None, pieces):
            try:
                raw = cobs.decode(piece) if len(piece) <= MAX_FRAME else b""
            except cobs.DecodeError:
                raw = b""
            if len(raw) >= _header.size + _CRC_BYTES and crc32(raw) == _CRC_RESIDUE:
                kind, sequence = _header.unpack_from(raw)
                frames.append(Frame(kind, sequence, raw[_header.size : -_CRC_BYTES]))
            else:
                self.discarded += 1
        return frames
