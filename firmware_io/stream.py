"""Byte streams that never block, and a serial port as one."""

import errno
import fcntl
import os
import termios
import time
from collections.abc import Callable
from typing import Protocol

import serial

from firmware_io.errors import DeviceError

READ_BYTES = 4096  # all that a terminal holds ready

_NO_BYTES = bytes(4)
_OVERDUE_S = 0.1
_REMEDIES = {
    errno.ENOENT: "plug the adapter in, or set `enable_uart=1` in /boot/firmware/config.txt",
    errno.EACCES: "add this user to the group `dialout`, and turn the serial console off",
    errno.EAGAIN: "another program has the port; stop it",
}


class Stream(Protocol):
    """Either call may raise DeviceError."""

    def read(self) -> bytes:
        """What has arrived, which may be nothing."""

    def write(self, data: bytes) -> None:
        """What finds no room is lost, as on a wire that nobody listens to."""

    def close(self) -> None: ...


def has_input(descriptor: int) -> bool:
    """Also true if the port has failed, so that a read says how."""
    try:
        return fcntl.ioctl(descriptor, termios.FIONREAD, _NO_BYTES) != _NO_BYTES
    except OSError:
        return True


def write_what_fits(descriptor: int, data: bytes) -> None:
    try:
        os.write(descriptor, data)
    except BlockingIOError:
        return  # the far end sees the gap in the sequence numbers
    except OSError as error:
        raise DeviceError(f"the serial port cannot be written: {error.strerror}") from None


class SerialStream:
    """A serial port: 8 data bits, no parity, 1 stop bit, no flow control."""

    def __init__(self, device: str, baud: int, now: Callable[[], float] = time.monotonic) -> None:
        try:
            self._port = serial.Serial(device, baud, timeout=0, exclusive=True)
        except (serial.SerialException, ValueError) as error:
            number = getattr(error, "errno", None) or 0
            cause = os.strerror(number) if number else error
            remedy = _REMEDIES.get(number, f"name a serial port that can run at {baud} baud")
            raise DeviceError(f"{device}: {cause}; {remedy}") from None
        self._descriptor = self._port.fileno()
        self._now = now
        self._read_at = 0.0

    def read(self) -> bytes:
        # Even a read that does not block waits for bytes that a kernel thread, of no real-time
        # priority, has yet to pass on. That is worth it only when they are overdue.
        now, waiting = self._now(), has_input(self._descriptor)
        if not waiting and 0 <= now - self._read_at < _OVERDUE_S:
            return b""
        self._read_at = now
        if waiting and (data := self._read_quickly()):
            return data
        try:
            return self._port.read(READ_BYTES)
        except serial.SerialException as error:
            raise DeviceError(f"{self._port.name}: {error}") from None

    def write(self, data: bytes) -> None:
        # pyserial's own write spins while the port is full, whatever its timeout.
        write_what_fits(self._descriptor, data)

    def close(self) -> None:
        self._port.close()

    def _read_quickly(self) -> bytes:
        """Nothing if the port has failed: pyserial's slower read then says how."""
        try:
            return os.read(self._descriptor, READ_BYTES)
        except OSError:
            return b""
