"""Slower jobs within a fast cycle."""

SLOW_INTERVAL_S = 0.01

# Each job's phase. The cycle after the keep-alive is free, since the frame may arrive only then.
DRIVER_S, TRAIN_S, TRAVEL_S, DESK_S, LISTEN_S, KEEP_ALIVE_S = 0.0, 0.001, 0.003, 0.005, 0.006, 0.008

_SLACK_S = 1e-6  # so that rounding does not put a turn off by a cycle


class SlowRate:
    """Due once in each 10 ms, so in every cycle of a longer period.

    Jobs with different phases fall into different cycles of a shorter one.
    """

    def __init__(self, phase_s: float) -> None:
        self._phase_s = phase_s - _SLACK_S
        self._next_s = 0.0

    def due(self, now: float) -> bool:
        if now < self._next_s:
            return False
        self._next_s = now + SLOW_INTERVAL_S - (now - self._phase_s) % SLOW_INTERVAL_S
        return True
