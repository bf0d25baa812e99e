"""Cycle timing, in memory that does not grow with the length of a run."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

_SIGNIFICANT_BITS = 8


class Durations:
    """A histogram with 128 buckets for each doubling: a percentile is at most 0.8 % too high."""

    def __init__(self) -> None:
        self.count = 0
        self.total_ns = 0
        self.max_ns = 0
        self.buckets: defaultdict[int, int] = defaultdict(int)  # by the longest duration in each

    def add(self, duration_ns: int) -> None:
        self.count += 1
        self.total_ns += duration_ns
        if duration_ns > self.max_ns:
            self.max_ns = duration_ns
        dropped_bits = (duration_ns >> _SIGNIFICANT_BITS).bit_length()
        self.buckets[duration_ns | (1 << dropped_bits) - 1] += 1

    def percentile_ns(self, percent: float) -> int:
        rank = math.ceil(self.count * percent / 100)
        for longest, count in sorted(self.buckets.items()):
            rank -= count
            if rank <= 0:
                return min(longest, self.max_ns)
        return self.max_ns


@dataclass
class Timing:
    period_s: float
    overruns: int = 0  # cycles that ended after the next deadline
    skipped: int = 0  # deadlines that passed with no cycle
    work: Durations = field(default_factory=Durations)
    lateness: Durations = field(default_factory=Durations)  # of waking, after the deadline
    stages: dict[str, Durations] = field(default_factory=dict)

    @property
    def cycles(self) -> int:
        return self.work.count
