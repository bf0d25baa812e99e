"""Output and input lines. A line is on or off; its polarity says which pin level is on."""

from collections.abc import Mapping
from typing import Protocol


class Gpio(Protocol):
    """Pins by BCM number. True is the high level. A second claim on a pin raises DeviceError."""

    def claim_output(self, pin: int, level: bool) -> None: ...

    def claim_input(self, pin: int, pull_up: bool) -> None: ...

    def write(self, pin: int, level: bool) -> None: ...

    def read(self, pin: int) -> bool: ...

    def driven(self, pin: int) -> bool | None:
        """The level of an output, or None while nothing drives the pin."""


class RoutedGpio:
    """A `Gpio` whose pins each belong to another."""

    def __init__(self, owners: Mapping[int, Gpio]) -> None:
        self._owners = owners

    def claim_output(self, pin: int, level: bool) -> None:
        self._owners[pin].claim_output(pin, level)

    def claim_input(self, pin: int, pull_up: bool) -> None:
        self._owners[pin].claim_input(pin, pull_up)

    def write(self, pin: int, level: bool) -> None:
        self._owners[pin].write(pin, level)

    def read(self, pin: int) -> bool:
        return self._owners[pin].read(pin)

    def driven(self, pin: int) -> bool | None:
        return self._owners[pin].driven(pin)


class OutputLine:
    """Holds its `shutdown` value from the claim to the first `set`, and for good after `close`."""

    def __init__(self, gpio: Gpio, pin: int, *, active_low: bool, shutdown: bool) -> None:
        self._gpio = gpio
        self._pin = pin
        self._active_low = active_low
        self._shutdown = shutdown
        self._closed = False
        self._on = shutdown
        gpio.claim_output(pin, shutdown != active_low)

    def set(self, on: bool) -> None:
        if on != self._on and not self._closed:
            self._gpio.write(self._pin, on != self._active_low)
            self._on = on
            if self._closed:  # by another thread, whose write may have come first
                self.close()

    def close(self) -> None:
        self._closed = True
        self._gpio.write(self._pin, self._shutdown != self._active_low)


class InputLine:
    """A polled contact. It is pulled to off, and a change counts once it lasts `debounce_s`."""

    def __init__(self, gpio: Gpio, pin: int, *, active_low: bool, debounce_s: float) -> None:
        self._gpio = gpio
        self._pin = pin
        self._active_low = active_low
        self._debounce_s = debounce_s
        self._changed_at: float | None = None
        gpio.claim_input(pin, pull_up=active_low)
        self._on = gpio.read(pin) != active_low

    def poll(self, now: float) -> bool:
        if (self._gpio.read(self._pin) != self._active_low) == self._on:
            self._changed_at = None
            return self._on
        if self._changed_at is None:
            self._changed_at = now
        if now - self._changed_at >= self._debounce_s:
            self._on = not self._on
            self._changed_at = None
        return self._on
