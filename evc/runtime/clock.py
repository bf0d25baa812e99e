"""Time in seconds since power-on. Neither clock follows the wall clock."""

import time
from typing import Protocol


class Clock(Protocol):
    @property
    def is_real(self) -> bool:
        """Whether time passes while the program waits."""

    def power_on(self) -> None:
        """Sets the time to 0."""

    def now(self) -> float: ...

    def sleep_until(self, deadline_s: float) -> None: ...


class RealClock:
    is_real = True

    def __init__(self) -> None:
        self.power_on()

    def power_on(self) -> None:
        self._power_on_ns = time.monotonic_ns()

    def now(self) -> float:
        return (time.monotonic_ns() - self._power_on_ns) / 1e9

    def sleep_until(self, deadline_s: float) -> None:
        while (left := deadline_s - self.now()) > 0:
            time.sleep(left)


class VirtualClock:
    """Stands still while a cycle works, and jumps to the next deadline."""

    is_real = False

    def __init__(self) -> None:
        self.power_on()

    def power_on(self) -> None:
        self._now = 0.0

    def now(self) -> float:
        return self._now

    def sleep_until(self, deadline_s: float) -> None:
        self._now = max(self._now, deadline_s)
