"""Serial cables in software. Each function gives the reader's end, then the far end."""

import errno
import os
import time
from collections.abc import Callable

from firmware_io.errors import DeviceError
from firmware_io.stream import READ_BYTES, SerialStream, Stream, has_input, write_what_fits

_BUFFER_BYTES = 1 << 16


class _MemoryEnd:
    def __init__(self, incoming: bytearray, outgoing: bytearray) -> None:
        self._incoming = incoming
        self._outgoing = outgoing

    def read(self) -> bytes:
        data = bytes(self._incoming)
        self._incoming.clear()
        return data

    def write(self, data: bytes) -> None:
        self._outgoing += data[: _BUFFER_BYTES - len(self._outgoing)]

    def close(self) -> None:
        self._incoming.clear()


class PtyMaster:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        os.set_blocking(descriptor, False)

    def read(self) -> bytes:
        if not has_input(self._descriptor):
            return b""
        try:
            return os.read(self._descriptor, READ_BYTES)
        except OSError as error:
            if error.errno in (errno.EAGAIN, errno.EIO):  # EIO: the port is not open
                return b""
            raise DeviceError(f"the pseudo-terminal cannot be read: {error.strerror}") from None

    def write(self, data: bytes) -> None:
        write_what_fits(self._descriptor, data)

    def close(self) -> None:
        os.close(self._descriptor)


def memory_cable() -> tuple[Stream, Stream]:
    """Delivers at once, so that a run on a virtual clock repeats exactly."""
    there, back = bytearray(), bytearray()
    return _MemoryEnd(back, there), _MemoryEnd(there, back)


def pty_cable(baud: int, now: Callable[[], float] = time.monotonic) -> tuple[Stream, Stream]:
    """A pseudo-terminal, which the reader opens as it would a real serial port."""
    try:
        master, slave = os.openpty()
    except OSError as error:
        raise DeviceError(f"no pseudo-terminal can be opened: {error.strerror}") from None
    try:
        return SerialStream(os.ttyname(slave), baud, now), PtyMaster(master)
    except DeviceError:
        os.close(master)
        raise
    finally:
        os.close(slave)
