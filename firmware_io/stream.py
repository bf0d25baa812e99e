"""Byte streams that never block, and a serial port as one."""

import errno
import os
from typing import Protocol

import serial

from firmware_io.errors import DeviceError

_READ_BYTES = 4096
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


def write_what_fits(descriptor: int, data: bytes) -> None:
    try:
        os.write(descriptor, data)
    except BlockingIOError:
        return  # the far end sees the gap in the sequence numbers
    except OSError as error:
        raise DeviceError(f"the serial port cannot be written: {error.strerror}") from None


class SerialStream:
    """A serial port: 8 data bits, no parity, 1 stop bit, no flow control."""

    def __init__(self, device: str, baud: int) -> None:
        try:
            self._port = serial.Serial(device, baud, timeout=0, exclusive=True)
        except (serial.SerialException, ValueError) as error:
            number = getattr(error, "errno", None) or 0
            cause = os.strerror(number) if number else error
            remedy = _REMEDIES.get(number, f"name a serial port that can run at {baud} baud")
            raise DeviceError(f"{device}: {cause}; {remedy}") from None

    def read(self) -> bytes:
        try:
            return self._port.read(_READ_BYTES)
        except serial.SerialException as error:
            raise DeviceError(f"{self._port.name}: {error}") from None

    def write(self, data: bytes) -> None:
        # pyserial's own write spins while the port is full, whatever its timeout.
        write_what_fits(self._port.fileno(), data)

    def close(self) -> None:
        self._port.close()
