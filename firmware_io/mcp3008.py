"""The MCP3008 analogue-to-digital converter."""

from firmware_io.errors import DeviceError
from firmware_io.spi import SpiDevice

CHANNELS = 8
STEPS = 1024

_START = 0x01
_SINGLE_ENDED = 0x08
_REQUESTS = [bytes((_START, (_SINGLE_ENDED | channel) << 4, 0)) for channel in range(CHANNELS)]


class Mcp3008:
    def __init__(self, spi: SpiDevice) -> None:
        self._spi = spi

    def read(self, channel: int) -> float:
        """The channel's voltage, as a fraction of the reference."""
        if not 0 <= channel < CHANNELS:
            raise ValueError(f"the MCP3008 has no channel {channel}")
        code = int.from_bytes(self._spi.transfer(_REQUESTS[channel])) % (2 * STEPS)
        if code >= STEPS:  # the chip sends a 0 before its ten bits
            raise DeviceError("the MCP3008 does not answer; check its supply, DOUT and chip select")
        return code / STEPS
