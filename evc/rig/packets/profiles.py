"""The continuous profiles: gradients and static speeds."""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeVar, get_args

from evc.language import Record
from evc.rig.line import CategorySpeed, Line, LineSpeed
from evc.rig.packets.ruler import MAX_ROWS, Ruler, Span, UnsendableError, checked, finest, raw_speed
from evc.train import BrakePosition, CantDeficiency

_T = TypeVar("_T")

_END_OF_GRADIENTS = 255
_END_OF_SPEEDS = 127
_NC_DIFF = {BrakePosition.FREIGHT_P: 0, BrakePosition.FREIGHT_G: 1, BrakePosition.PASSENGER_P: 2}


def _near(steps: Sequence[_T], span: Span, start_m: Callable[[_T], float]) -> Sequence[_T]:
    """With a margin for the coarsest scale."""
    first = bisect_right(steps, span.from_m - 20, key=start_m) - 1
    return steps[max(first, 0) : bisect_right(steps, span.to_m + 20, key=start_m)]


def _profile(
    ruler: Ruler,
    steps: Sequence[tuple[float, _T]],
    span: Span,
    lowest: Callable[[list[_T]], _T],
    what: str,
) -> list[tuple[int, _T | None]]:
    """Rows of (distance from the last change, value), with None for the end (3.6.3.2.2).

    A unit that a change falls inside takes the `lowest` of its values.
    """

    def place(step: tuple[float, _T]) -> float:
        return ruler.exact(step[0])

    def within(start: float, stop: float) -> Sequence[tuple[float, _T]]:
        first = max(bisect_right(steps, start, key=place) - 1, 0)
        return steps[first : max(bisect_left(steps, stop, key=place), first + 1)]

    begin, end = ruler.short(span.from_m), ruler.short(span.to_m) + 1
    changes = [place(step) for step in within(begin, end)[1:]]
    cuts = sorted({begin, end, *map(math.floor, changes), *map(math.ceil, changes)})
    rows: list[tuple[int, _T | None]] = []
    last_change = 0
    for start, stop in pairwise(cuts):
        value = lowest([value for _, value in within(start, stop)])
        if not rows or value != rows[-1][1]:
            rows.append((checked(start - last_change), value))
            last_change = start
    if len(rows) >= MAX_ROWS:
        raise UnsendableError(f"{len(rows)} {what} are too many for one packet")
    return [*rows, (checked(end - last_change), None)]


def gradient_profile(line: Line, span: Span) -> Record:
    """Packet 21."""

    def row(distance: int, gradient: int | None) -> Record:
        if gradient is None:
            return Record(D_GRADIENT=distance, Q_GDIR=0, G_A=_END_OF_GRADIENTS)
        return Record(D_GRADIENT=distance, Q_GDIR=int(gradient >= 0), G_A=abs(gradient))

    def fields(ruler: Ruler) -> Record:
        near = _near(line.track.gradients, span, lambda step: step[0])
        steps = [(from_m, math.floor(gradient)) for from_m, gradient in near]
        rows = _profile(ruler, steps, span, min, "gradients")
        return Record(gradients=[row(*each) for each in rows])

    return finest(21, span.origin_m, fields)


def speed_profile(line: Line, span: Span) -> Record:
    """Packet 27."""

    def row(distance: int, speed: LineSpeed | None) -> Record:
        if speed is None:
            return Record(D_STATIC=distance, V_STATIC=_END_OF_SPEEDS, Q_FRONT=0, categories=[])
        return Record(
            D_STATIC=distance,
            V_STATIC=raw_speed(speed.speed_kmh),
            Q_FRONT=int(not speed.until_rear_clears),
            categories=[_category(category) for category in speed.categories],
        )

    def fields(ruler: Ruler) -> Record:
        steps = [(speed.from_m, speed) for speed in _near(line.speeds, span, lambda s: s.from_m)]
        rows = _profile(ruler, steps, span, _lowest_speed, "speeds")
        return Record(speeds=[row(*each) for each in rows])

    return finest(27, span.origin_m, fields)


def _lowest_speed(speeds: list[LineSpeed]) -> LineSpeed:
    if len(speeds) == 1:
        return speeds[0]
    lowest = min(speeds, key=lambda speed: speed.speed_kmh)
    categories = [category for speed in speeds for category in speed.categories]
    return LineSpeed(
        from_m=lowest.from_m,
        speed_kmh=min([lowest.speed_kmh, *(category.speed_kmh for category in categories)]),
        until_rear_clears=lowest.until_rear_clears,
    )


def _category(category: CategorySpeed) -> Record:
    v_diff = raw_speed(category.speed_kmh)
    if category.brake_position is None:
        nc_cddiff = get_args(CantDeficiency).index(category.cant_deficiency_mm)
        return Record(Q_DIFF=0, NC_CDDIFF=nc_cddiff, V_DIFF=v_diff)
    q_diff = 1 if category.replaces_cant_deficiency else 2
    return Record(Q_DIFF=q_diff, NC_DIFF=_NC_DIFF[category.brake_position], V_DIFF=v_diff)
