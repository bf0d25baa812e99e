"""Frames on a byte stream: SLIP (RFC 1055) around kind, sequence number, payload and CRC-32."""

import struct
import zlib
from typing import NamedTuple

SEQUENCE_RANGE = 1 << 16
MAX_PAYLOAD_BYTES = 255

_END, _ESC = b"\xc0", b"\xdb"
_ESCAPED_END, _ESCAPED_ESC = b"\xdb\xdc", b"\xdb\xdd"
_HEAD = struct.Struct(">BH")
_CRC_BYTES = 4
_ALL_ONES = b"\xff" * 8  # likely noise, and it carries its own CRC-32
_LONGEST_ON_THE_WIRE = 2 * (_HEAD.size + MAX_PAYLOAD_BYTES + _CRC_BYTES)


class Frame(NamedTuple):
    kind: int
    sequence: int
    payload: bytes = b""


def encode(frame: Frame) -> bytes:
    if len(frame.payload) > MAX_PAYLOAD_BYTES:
        raise ValueError(f"a frame carries at most {MAX_PAYLOAD_BYTES} bytes")
    body = _HEAD.pack(frame.kind, frame.sequence) + frame.payload
    body += zlib.crc32(body).to_bytes(_CRC_BYTES)
    # The leading END parts the frame from any noise before it.
    return _END + body.replace(_ESC, _ESCAPED_ESC).replace(_END, _ESCAPED_END) + _END


class Decoder:
    """Finds frames in bytes that arrive in any pieces, and counts the bytes that are not frames."""

    def __init__(self) -> None:
        self.discarded_bytes = 0
        self._unfinished = b""

    def feed(self, data: bytes) -> list[Frame]:
        *pieces, self._unfinished = (self._unfinished + data).split(_END)
        frames = []
        for piece in filter(None, pieces):
            body = piece.replace(_ESCAPED_END, _END).replace(_ESCAPED_ESC, _ESC)
            content, crc = body[:-_CRC_BYTES], int.from_bytes(body[-_CRC_BYTES:])
            if len(content) >= _HEAD.size and zlib.crc32(content) == crc and body != _ALL_ONES:
                kind, sequence = _HEAD.unpack_from(content)
                frames.append(Frame(kind, sequence, content[_HEAD.size :]))
            else:
                self.discarded_bytes += len(piece)
        if len(self._unfinished) > _LONGEST_ON_THE_WIRE:
            self.discarded_bytes += len(self._unfinished)
            self._unfinished = b""
        return frames
