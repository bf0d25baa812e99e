"""Pins in software, with a timed history of what was driven."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from firmware_io.errors import DeviceError

HISTORY_LENGTH = 10_000


class Edge(NamedTuple):
    time_s: float
    pin: int
    level: bool


class EmulatedGpio:
    """A `Gpio`. The world outside uses `driven` and `apply`."""

    def __init__(self, now: Callable[[], float]) -> None:
        self.history: deque[Edge] = deque(maxlen=HISTORY_LENGTH)
        self._now = now
        self._outputs: dict[int, bool] = {}
        self._pulls: dict[int, bool] = {}
        self._applied: dict[int, bool] = {}

    def claim_output(self, pin: int, level: bool) -> None:
        self._require_free(pin)
        self._drive(pin, level)

    def claim_input(self, pin: int, pull_up: bool) -> None:
        self._require_free(pin)
        self._pulls[pin] = pull_up

    def write(self, pin: int, level: bool) -> None:
        if pin not in self._outputs:
            raise DeviceError(f"GPIO {pin} is not an output")
        if level != self._outputs[pin]:
            self._drive(pin, level)

    def read(self, pin: int) -> bool:
        if pin not in self._pulls:
            raise DeviceError(f"GPIO {pin} is not an input")
        return self._applied.get(pin, self._pulls[pin])

    def driven(self, pin: int) -> bool | None:
        return self._outputs.get(pin)

    def apply(self, pin: int, level: bool) -> None:
        """Sets the level that an input sees."""
        self._applied[pin] = level

    def _drive(self, pin: int, level: bool) -> None:
        self._outputs[pin] = level
        self.history.append(Edge(self._now(), pin, level))

    def _require_free(self, pin: int) -> None:
        if pin in self._outputs or pin in self._pulls:
            raise DeviceError(f"GPIO {pin} is claimed twice")
