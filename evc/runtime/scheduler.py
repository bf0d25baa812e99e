"""Runs stages in a fixed order at absolute deadlines, so that no delay accumulates."""

import math
from collections.abc import Callable, Mapping
from time import perf_counter_ns

from evc.runtime.clock import Clock
from evc.runtime.durations import Durations
from evc.runtime.timing import Timing

MIN_PERIOD_MS = 1
MAX_PERIOD_MS = 100
DEFAULT_PERIOD_MS = 20

Stage = Callable[[float], None]  # takes the time at which the cycle woke


class Scheduler:
    def __init__(self, clock: Clock, period_ms: float) -> None:
        if not MIN_PERIOD_MS <= period_ms <= MAX_PERIOD_MS:
            raise ValueError(f"the period must be from {MIN_PERIOD_MS} to {MAX_PERIOD_MS} ms")
        self._clock = clock
        self._period_ns = round(period_ms * 1e6)
        self.timing = Timing(period_ms / 1000)
        self.stop_reason: str | None = None

    def stop(self, reason: str) -> None:
        """Ends the run before the next cycle. A stage or a signal handler may call it."""
        self.stop_reason = self.stop_reason or reason

    def run(
        self,
        stages: Mapping[str, Stage],
        duration_s: float = math.inf,
        overran: Callable[[int], None] | None = None,
        delay_s: float = 0.0,
    ) -> None:
        """After each overrun, `overran` is told how many cycles in a row have overrun.

        The first cycle is due in `delay_s`.
        """
        in_a_row = 0
        clock, timing, period_ns = self._clock, self.timing, self._period_ns
        timed = [
            (stage, timing.stages.setdefault(name, Durations())) for name, stage in stages.items()
        ]
        start_ns = deadline_ns = round((clock.now() + delay_s) * 1e9)
        while (deadline_ns - start_ns) / 1e9 < duration_s:
            clock.sleep_until(deadline_ns / 1e9)
            if self.stop_reason:
                return
            now = clock.now()
            began = mark = perf_counter_ns()
            for stage, durations in timed:
                stage(now)
                previous, mark = mark, perf_counter_ns()
                durations.add(mark - previous)
            timing.work.add(mark - began)
            timing.lateness.add(max(0, round(now * 1e9) - deadline_ns))

            deadline_ns += period_ns
            behind_ns = round(clock.now() * 1e9) - deadline_ns
            in_a_row = in_a_row + 1 if behind_ns > 0 else 0
            if in_a_row:
                # The next cycle starts at once, but missed ones are not made up in a burst.
                timing.overruns += 1
                timing.skipped += behind_ns // period_ns
                deadline_ns += behind_ns // period_ns * period_ns
                if overran:
                    overran(in_a_row)
        self.stop(f"{duration_s:g} s have passed")
