"""The Raspberry Pi's 40-pin header. A pin's number is its BCM number; its place is 1 to 40."""

from typing import NamedTuple


class SpiBus(NamedTuple):
    mosi: int
    miso: int
    clock: int
    chip_selects: tuple[int, ...]  # by device

    @property
    def pins(self) -> tuple[int, ...]:
        return self.mosi, self.miso, self.clock, *self.chip_selects


class Uart(NamedTuple):
    txd: int
    rxd: int


SPI_BUSES = (SpiBus(10, 9, 11, (8, 7)), SpiBus(20, 19, 21, (18, 17, 16)))
UART = Uart(14, 15)
PULLED_UP_AT_BOOT = range(9)  # the others pull down

_ODD = "3V3 2  3   4  GND 17 27  22 3V3 10  9  11 GND 0 5   6  13  19 26 GND"
_EVEN = "5V 5V GND 14 15  18 GND 23 24  GND 25 8  7   1 GND 12 GND 16 20 21"
_IN_ORDER = [name for row in zip(_ODD.split(), _EVEN.split(), strict=True) for name in row]
HEADER = {place: int(name) if name.isdigit() else name for place, name in enumerate(_IN_ORDER, 1)}
PLACES = {pin: place for place, pin in HEADER.items() if isinstance(pin, int)}
