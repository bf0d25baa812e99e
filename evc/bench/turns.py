"""An empty loop that takes turns with a run, so that both meet the same load on the machine."""

import math
import time

from evc.runtime.clock import RealClock
from evc.runtime.scheduler import Scheduler

_TURN_MS = 250


class TurnTakingClock(RealClock):
    """The run's clock. It loses the empty loop's turns, which add up to `seconds`."""

    def __init__(self, period_ms: float, seconds: float) -> None:
        super().__init__()
        self._loop = Scheduler(RealClock(), period_ms)
        self._turn_s = math.ceil(_TURN_MS / period_ms) * period_ms / 1000
        self._seconds = seconds
        self._given_s = 0.0
        self.empty_loop = self._loop.timing

    def sleep_until(self, deadline_s: float) -> None:
        while self._given_s <= deadline_s and self._given_s < self._seconds:
            self._give_turn()
        super().sleep_until(deadline_s)

    def _give_turn(self) -> None:
        began_ns = time.monotonic_ns()
        turn_s = round(min(self._turn_s, self._seconds - self._given_s), 9)
        self._given_s = round(self._given_s + self._turn_s, 9)
        self._loop.stop_reason = None
        self._loop.run({}, turn_s, delay_s=self.empty_loop.period_s)  # every cycle is slept for
        self._power_on_ns += time.monotonic_ns() - began_ns
