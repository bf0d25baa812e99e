"""What a chip's driver needs from the SPI bus."""

from typing import Protocol


class SpiDevice(Protocol):
    """One chip, in SPI mode 0."""

    def transfer(self, data: bytes) -> bytes:
        """Selects the chip, clocks `data` out, and gives the bytes clocked in meanwhile."""
