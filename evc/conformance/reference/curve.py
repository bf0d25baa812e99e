"""A deceleration curve as arcs of parabolas (3.13.8.1.3)."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable

Deceleration = Callable[[float, float], float]
_TOP_SPEED = 300.0


class Curve:
    """The curve through (d, v). Its deceleration must be positive, and constant between steps."""

    def __init__(
        self,
        deceleration: Deceleration,
        speeds: Iterable[float],
        locations: Iterable[float],
        d: float,
        v: float,
    ) -> None:
        self._deceleration = deceleration
        self._speeds = {0.0, _TOP_SPEED, *speeds}
        self._locations = {-math.inf, math.inf, *locations}
        corners = [*reversed(self._walk(d, v, -1)), (d, v), *self._walk(d, v, +1)]
        # On an arc v² is linear in d, so the corners say everything.
        self._d = [d for d, _ in corners]
        self._minus_v2 = [-v * v for _, v in corners]

    def location(self, v: float) -> float:
        return _interpolate(self._minus_v2, self._d, -v * v)

    def speed(self, d: float) -> float:
        return math.sqrt(max(0, -_interpolate(self._d, self._minus_v2, d)))

    def _walk(self, d: float, v: float, way: int) -> list[tuple[float, float]]:
        """The corners from (d, v) rearwards to the top speed (-1) or forwards to a stop (+1)."""
        corners = []
        while v < _TOP_SPEED if way < 0 else v > 0:
            next_d = way * min(way * x for x in self._locations if way * x > way * d)
            next_v = way * max(way * x for x in self._speeds if way * x < way * v)
            a = self._deceleration((v + next_v) / 2, d + way * min(1, abs(next_d - d) / 2))
            if a <= 0:
                raise ValueError(f"the train does not slow down at {d:.0f} m")
            reach = d + (v * v - next_v * next_v) / (2 * a)
            if way * reach <= way * next_d:
                d, v = reach, next_v
            else:
                d, v = next_d, math.sqrt(max(0, v * v - 2 * a * (next_d - d)))
            corners.append((d, v))
        return corners


def _interpolate(xs: list[float], ys: list[float], x: float) -> float:
    after = bisect_left(xs, x)
    if after == 0 or after == len(xs):
        return ys[0] if after == 0 else ys[-1]
    share = (x - xs[after - 1]) / (xs[after] - xs[after - 1])
    return ys[after - 1] + share * (ys[after] - ys[after - 1])
