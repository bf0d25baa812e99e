"""The SPI chips, modelled at their registers. They share no constant with their drivers."""

from collections.abc import Callable
from functools import lru_cache

_CLR, _RD, _WR, _LOAD = range(4)
_MDR0, _MDR1, _DTR, _CNTR, _OTR, _STR = range(1, 7)
_ONE_BYTE = (_MDR0, _MDR1, _STR)
_POWER_LOSS = 0x04
_EDGES_PER_COUNT = (4, 4, 2, 1)  # by MDR0's low bits: step and direction, x1, x2, x4
_COUNTING_OFF = 0x04


class EmulatedLs7366r:
    """A `SpiDevice` that counts freely. `edges` gives the encoder's position in quarter pulses."""

    def __init__(self, edges: Callable[[], int]) -> None:
        self._edges = edges
        self._seen = edges()
        self._registers = {_MDR0: 0, _MDR1: 0, _DTR: 0, _CNTR: 0, _OTR: 0, _STR: _POWER_LOSS}

    def transfer(self, data: bytes) -> bytes:
        registers = self._registers
        operation, register = data[0] >> 6, data[0] >> 3 & 7
        if operation == _RD and register in _ONE_BYTE:  # the count does not come into it
            return bytes((0, registers[register])).ljust(len(data), b"\0")[: len(data)]
        counter_bytes = 4 - (registers[_MDR1] & 3)
        size = 1 if register in _ONE_BYTE else counter_bytes
        self._count(counter_bytes)
        reply = b""
        if operation == _RD and register in (_CNTR, _OTR):
            registers[_OTR] = registers[register]
            reply = (registers[_OTR] % (1 << 8 * size)).to_bytes(size)
        elif operation == _CLR and register in (_MDR0, _MDR1, _CNTR, _STR):
            registers[register] = 0
        elif operation == _WR and register in (_MDR0, _MDR1, _DTR) and len(data) > size:
            registers[register] = int.from_bytes(data[1 : 1 + size])
        elif operation == _LOAD and register in (_CNTR, _OTR):
            registers[register] = registers[_DTR if register == _CNTR else _CNTR]
        return (b"\0" + reply).ljust(len(data), b"\0")[: len(data)]

    def _count(self, counter_bytes: int) -> None:
        registers, edges = self._registers, self._edges()
        if not registers[_MDR1] & _COUNTING_OFF:
            divisor = _EDGES_PER_COUNT[registers[_MDR0] & 3]
            counts = edges // divisor - self._seen // divisor
            registers[_CNTR] = (registers[_CNTR] + counts) % (1 << 8 * counter_bytes)
        self._seen = edges


class EmulatedMcp3008:
    """A `SpiDevice`. `inputs` holds each channel's voltage as a fraction of the reference."""

    def __init__(self) -> None:
        self.inputs = [0.0] * 8

    def transfer(self, data: bytes) -> bytes:
        request = _understand(data)
        if request is None:
            return b"\xff" * len(data)
        single_ended, channel, after_start = request
        voltage = self.inputs[channel] - (0 if single_ended else self.inputs[channel ^ 1])
        return _answer(voltage, after_start, len(data))


@lru_cache(16)
def _understand(data: bytes) -> tuple[int, int, int] | None:
    """After the start bit come one bit for single-ended or not, and three of channel."""
    request = int.from_bytes(data)
    after_start = request.bit_length() - 1
    return (
        (*divmod(request >> (after_start - 4) & 0xF, 8), after_start) if after_start > 3 else None
    )


def _answer(voltage: float, after_start: int, length: int) -> bytes:
    """Then one to sample, a null bit and ten of result. Before those the output floats high."""
    code = int(voltage * 1024) if 0 <= voltage < 1 else 1023 * (voltage > 0)
    return (((-1 << 11 | code) << after_start >> 16) % (1 << 8 * length)).to_bytes(length)
