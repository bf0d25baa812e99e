"""The speeds that a driver knows by his route, for where the display does not give them."""

from bisect import bisect_right
from typing import NamedTuple

from evc.rig.line import Line
from evc.train import Train
from evc.units import from_kmh

_SIGHT_M = 5000.0


class Board(NamedTuple):
    distance_m: float  # 0 for a speed that is in force
    speed: float


class Lineside:
    """The basic line speeds and the restrictions, each until the train's rear has left it."""

    def __init__(self, line: Line, train: Train) -> None:
        ends_m = [*(speed.from_m for speed in line.speeds[1:]), line.track.length_m]
        spans = [
            *((s.from_m, end_m, s.speed_kmh) for s, end_m in zip(line.speeds, ends_m, strict=True)),
            *((each.from_m, each.to_m, each.speed_kmh) for each in line.restrictions),
            (0.0, line.track.length_m, train.max_speed_kmh),
        ]
        self._spans = sorted(
            (from_m, to_m + train.length_m, from_kmh(kmh)) for from_m, to_m, kmh in spans
        )

    def boards(self, front_m: float) -> list[Board]:
        in_sight = self._spans[: bisect_right(self._spans, (front_m + _SIGHT_M,))]
        return [
            Board(max(from_m - front_m, 0.0), speed)
            for from_m, to_m, speed in in_sight
            if to_m > front_m
        ]
