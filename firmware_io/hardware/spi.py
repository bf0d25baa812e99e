"""A chip on the SPI bus, through spidev."""

import errno
import importlib

from firmware_io.errors import DeviceError

_ENABLE = ("dtparam=spi=on", "dtoverlay=spi1-3cs")  # by bus


class PiSpi:
    """A `SpiDevice`."""

    def __init__(self, bus: int, device: int, speed_hz: int) -> None:
        self._path = f"/dev/spidev{bus}.{device}"
        try:
            self._spi = importlib.import_module("spidev").SpiDev()
        except ImportError:
            raise DeviceError(
                f"{self._path} needs spidev; install evc with the extra `pi` or `pi5`"
            ) from None
        try:
            self._spi.open(bus, device)
            self._spi.mode = 0
            self._spi.max_speed_hz = speed_hz
        except OSError as error:
            self._spi.close()
            remedy = f"add `{_ENABLE[bus]}` to /boot/firmware/config.txt, and reboot"
            if error.errno == errno.EACCES:
                remedy = "add this user to the group `spi`, and log in again"
            raise DeviceError(f"{self._path}: {error.strerror}; {remedy}") from None

    def transfer(self, data: bytes) -> bytes:
        try:
            return bytes(self._spi.xfer2(list(data)))  # xfer2 holds the chip select throughout
        except OSError as error:
            raise DeviceError(f"{self._path}: {error.strerror}") from None

    def close(self) -> None:
        self._spi.close()
