"""The LS7366R quadrature counter."""

from firmware_io.errors import DeviceError
from firmware_io.spi import SpiDevice

COUNTS_PER_PULSE = 4

_CLEAR_CNTR = b"\x20"
_CLEAR_STR = b"\x30"
_READ_CNTR = b"\x60\0\0\0\0"
_READ, _WRITE = 0x40, 0x80
_MDR0, _MDR1 = 0x08, 0x10
_X4_FREE_RUNNING = 0x03
_FOUR_BYTES = 0x00
_RANGE = 1 << 32


class Ls7366r:
    """Counts every edge of both channels, from 0 at start-up."""

    def __init__(self, spi: SpiDevice) -> None:
        self._spi = spi
        self._count = 0
        self._configure("MDR0", _MDR0, _X4_FREE_RUNNING)
        self._configure("MDR1", _MDR1, _FOUR_BYTES)
        spi.transfer(_CLEAR_CNTR)
        spi.transfer(_CLEAR_STR)

    def count(self) -> int:
        """The signed count. It does not wrap, if it is read at least once in 2**31 counts."""
        register = int.from_bytes(self._spi.transfer(_READ_CNTR)[1:])
        self._count += (register - self._count + _RANGE // 2) % _RANGE - _RANGE // 2
        return self._count

    def _configure(self, name: str, register: int, value: int) -> None:
        # The chip has no checksum or identity: reading back is the only sign that it is there.
        self._spi.transfer(bytes([_WRITE | register, value]))
        found = self._spi.transfer(bytes([_READ | register, 0]))[1]
        if found != value:
            raise DeviceError(
                f"the LS7366R's {name} reads {found:#04x} after {value:#04x} was written:"
                " check its wiring and chip select"
            )
