"""Finds the stretches near a place, without reading those of the whole line."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate
from typing import Generic, TypeVar

from evc.rig.line.values import Stretch

_S = TypeVar("_S", bound=Stretch)


class StretchIndex(Generic[_S]):
    def __init__(self, stretches: Iterable[_S]) -> None:
        self._stretches = sorted(stretches, key=lambda each: each.from_m)
        self._starts_m = [each.from_m for each in self._stretches]
        self._reach_m = list(accumulate((each.to_m for each in self._stretches), max))

    def between(self, from_m: float, to_m: float) -> dict[int, _S]:
        """Those that touch this track, in order and by their number along the line."""
        near = range(bisect_right(self._reach_m, from_m), bisect_right(self._starts_m, to_m))
        return {n: self._stretches[n] for n in near if self._stretches[n].to_m > from_m}
