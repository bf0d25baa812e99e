"""Distance, speed and acceleration from a wheel's counts, with bounds that hold."""

import math
from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from firmware_io.errors import DeviceError

_SHORTEST_SPEED_WINDOW_S = 0.075
_ACCELERATION_NOISE_MS2 = 0.01  # the most that whole counts may add
_SHORTEST_ACCELERATION_WINDOW_S = 0.3
_CHATTER_COUNTS = 1  # a wheel that rests on an edge may cross it back and forth
_PROMPT_READ_S = 100e-6
_READ_ATTEMPTS = 3


class Wheel(NamedTuple):
    """The error bounds hold while the wheel keeps to the last two figures."""

    metres_per_count: float
    tolerance: float  # of the distance, as a fraction: wear, creep and slip
    max_acceleration_ms2: float


class Sample(NamedTuple):
    time_s: float
    counts: int
    time_error_s: float = 0.0  # the count was latched within this of `time_s`


class Motion(NamedTuple):
    """In metres and seconds. Distance, speed and acceleration are positive forwards."""

    distance: float
    speed: float
    acceleration: float
    distance_error: float  # accumulated, never decreasing
    speed_error: float


def take_sample(count: Callable[[], int], now: Callable[[], float]) -> Sample:
    """Reads the counter between two readings of the clock; again, if it was held up between."""
    for _ in range(_READ_ATTEMPTS):
        before, counted, after = now(), count(), now()
        if after - before <= _PROMPT_READ_S:
            break
    return Sample((before + after) / 2, counted, (after - before) / 2)


class _Delay:
    """Gives back the newest sample that is at least `span_s` older than the one put in."""

    def __init__(self, span_s: float) -> None:
        self._span_s = span_s
        self._waiting: deque[Sample] = deque()
        self._due: Sample | None = None

    def push(self, sample: Sample) -> Sample | None:
        self._waiting.append(sample)
        while sample.time_s - self._waiting[0].time_s >= self._span_s:
            self._due = self._waiting.popleft()
        return self._due


class Odometry:
    """Speed is the mean over a short window; acceleration compares two longer ones."""

    def __init__(self, wheel: Wheel) -> None:
        self._wheel = wheel
        step = wheel.metres_per_count
        self._recent = _Delay(_speed_window_s(wheel))
        span = max(_SHORTEST_ACCELERATION_WINDOW_S, math.sqrt(2 * step / _ACCELERATION_NOISE_MS2))
        self._middle, self._oldest = _Delay(span), _Delay(span)
        self._count = 0
        self._counts_travelled = 0

    def update(self, sample: Sample) -> Motion | None:
        """The motion at this sample, or None until there is a window to take the speed from."""
        step, tolerance, max_acceleration = self._wheel
        self._counts_travelled += abs(sample.counts - self._count)
        self._count = sample.counts
        acceleration = self._acceleration(sample)
        start = self._recent.push(sample)
        if start is None:
            return None

        counts, window = sample.counts - start.counts, sample.time_s - start.time_s
        doubt = sample.time_error_s + start.time_error_s
        if doubt >= window:
            return None
        if abs(counts) <= _CHATTER_COUNTS:
            speed = acceleration = 0.0
        else:
            speed = counts * step / window
        highest_mean = (abs(counts) + 1) * step * (1 + tolerance) / (window - doubt)
        lag = window / 2 + doubt
        return Motion(
            sample.counts * step,
            speed,
            acceleration,
            (self._counts_travelled * tolerance + 1 + tolerance) * step,
            highest_mean - abs(speed) + max_acceleration * lag,
        )

    def _acceleration(self, newest: Sample) -> float:
        middle = self._middle.push(newest)
        oldest = middle and self._oldest.push(middle)
        if middle is None or oldest is None:
            return 0.0
        late = (newest.counts - middle.counts) / (newest.time_s - middle.time_s)
        early = (middle.counts - oldest.counts) / (middle.time_s - oldest.time_s)
        return 2 * (late - early) * self._wheel.metres_per_count / (newest.time_s - oldest.time_s)


class JumpCheck:
    """Refuses a speed that the wheel cannot have reached from the one it had a moment ago.

    A count that jumps shows at once, and one that freezes at speed within the speed's window.
    """

    def __init__(self, wheel: Wheel, margin_ms: float) -> None:
        self._max_acceleration = wheel.max_acceleration_ms2
        self._margin = margin_ms
        self._span_s = _speed_window_s(wheel)
        self._recent: deque[tuple[float, Motion]] = deque()

    def check(self, time_s: float, motion: Motion) -> None:
        recent = self._recent
        while len(recent) > 1 and time_s - recent[1][0] >= self._span_s:
            recent.popleft()
        if recent:
            then_s, then = recent[0]
            reach = self._max_acceleration * (time_s - then_s) + self._margin
            if abs(motion.speed - then.speed) > reach + then.speed_error + motion.speed_error:
                raise DeviceError(
                    f"the speed jumped from {then.speed * 3.6:.0f} to {motion.speed * 3.6:.0f} km/h"
                    f" in {time_s - then_s:.2f} s"
                )
        recent.append((time_s, motion))


def _speed_window_s(wheel: Wheel) -> float:
    """Balances the error from whole counts against the error from lag."""
    best = math.sqrt(2 * wheel.metres_per_count / wheel.max_acceleration_ms2)
    return max(_SHORTEST_SPEED_WINDOW_S, best)
