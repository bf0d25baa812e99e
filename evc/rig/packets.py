"""The line as packets (7.4.2), measured from a reference location in the nominal direction.

Where the scale cannot hold a location exactly, it is rounded to the safe side.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import TypeVar, get_args

from msgspec.structs import replace

from evc.language import Record
from evc.rig.interlocking import Block
from evc.rig.line import (
    CategorySpeed,
    Line,
    LineSpeed,
    Release,
    Restriction,
    Signal,
)
from evc.train import BrakePosition, CantDeficiency

_T = TypeVar("_T")

_NOMINAL = 1  # Q_DIR, Q_LINKORIENTATION
_SCALES_M = (0.1, 1.0, 10.0)  # by Q_SCALE
_MAX_DISTANCE = (1 << 15) - 1
_MAX_ROWS = 32  # the first, and N_ITER more
_NO_TIMEOUT = 1023
_END_OF_GRADIENTS = 255
_END_OF_SPEEDS = 127
_TOP_SPEED_KMH = 600
_BALISE_TSR_IDENTITIES = 127
_V_RELEASE = {Release.CALCULATED: 126, Release.NATIONAL: 127}
_NC_DIFF = {BrakePosition.FREIGHT_P: 0, BrakePosition.FREIGHT_G: 1, BrakePosition.PASSENGER_P: 2}


class UnsendableError(ValueError):
    """The language cannot say this."""


class _Ruler:
    """Counts units of one scale from the reference location."""

    def __init__(self, origin_m: float, q_scale: int) -> None:
        self.unit_m = _SCALES_M[q_scale]
        self._origin_m = origin_m

    def exact(self, location_m: float) -> float:
        return round((location_m - self._origin_m) / self.unit_m, 6)  # without binary noise

    def short(self, location_m: float) -> int:
        return math.floor(self.exact(location_m))

    def long(self, location_m: float) -> int:
        return math.ceil(self.exact(location_m))


def _distance(units: int) -> int:
    if units > _MAX_DISTANCE:
        raise OverflowError
    return units


def _finest(nid_packet: int, origin_m: float, fields: Callable[[_Ruler], Record]) -> Record:
    """The packet at the finest scale that holds all its distances."""
    for q_scale in range(len(_SCALES_M)):
        try:
            content = fields(_Ruler(origin_m, q_scale))
        except OverflowError:
            continue
        return Record(NID_PACKET=nid_packet, Q_DIR=_NOMINAL, Q_SCALE=q_scale) | content
    raise UnsendableError("a distance is longer than 327.67 km")


def _speed(speed_kmh: float) -> int:
    return int(speed_kmh) // 5


def level_1_authority(origin_m: float, signal: Signal, route: Sequence[Block]) -> Record:
    """Packet 12. With no route it is a trip order, and ends at the signal itself (3.8.3.7)."""
    end = route[-1].exit if route else signal

    def fields(ruler: _Ruler) -> Record:
        sections, start = [], 0
        for block in route or [Block(replace(signal, section_timer=None), signal)]:
            length = ruler.short(block.exit.at_m) - start
            sections.append((_distance(length), _section_timer(ruler, block, start, length)))
            start += length
        *inner, (l_endsection, end_section_timer) = sections
        authority = Record(
            V_MAIN=_speed(signal.speed_kmh or _TOP_SPEED_KMH) if route else 0,
            V_LOA=0,
            T_LOA=_NO_TIMEOUT,
            sections=[Record(L_SECTION=length) | timer for length, timer in inner],
            L_ENDSECTION=l_endsection,
        )
        return authority | end_section_timer | _end_of_authority(ruler, end)

    return _finest(12, origin_m, fields)


def _section_timer(ruler: _Ruler, block: Block, start: int, length: int) -> Record:
    timer = block.entry.section_timer
    if timer is None:
        return Record(Q_SECTIONTIMER=0)
    stop = min(ruler.long(block.entry.at_m + timer.stop_m) - start, length)  # 3.8.3.4
    return Record(Q_SECTIONTIMER=1, T_SECTIONTIMER=int(timer.timeout_s), D_SECTIONTIMERSTOPLOC=stop)


def _end_of_authority(ruler: _Ruler, end: Signal) -> Record:
    def from_eoa(offset_m: float) -> int:
        return _distance(abs(ruler.short(end.at_m + offset_m) - ruler.short(end.at_m)))

    def release(speed: float | Release) -> int:
        return _V_RELEASE[speed] if isinstance(speed, Release) else _speed(speed)

    fields = {
        "Q_ENDTIMER": int(end.end_timer is not None),
        "Q_DANGERPOINT": 1,
        "D_DP": from_eoa(end.danger_point_m),
        "V_RELEASEDP": release(end.release_speed_kmh),
        "Q_OVERLAP": int(end.overlap is not None),
    }
    if timer := end.end_timer:
        fields |= {
            "T_ENDTIMER": int(timer.timeout_s),
            "D_ENDTIMERSTARTLOC": from_eoa(-timer.start_m),
        }
    if overlap := end.overlap:
        fields |= {
            "D_STARTOL": from_eoa(-overlap.timer_start_m),
            "T_OL": _NO_TIMEOUT if overlap.timeout_s is None else int(overlap.timeout_s),
            "D_OL": from_eoa(overlap.length_m),
            "V_RELEASEOL": release(overlap.release_speed_kmh),
        }
    return Record(**fields)


def _profile(
    ruler: _Ruler,
    steps: Sequence[tuple[float, _T]],
    end_m: float,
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

    end = ruler.short(end_m) + 1
    changes = [place(step) for step in within(0, end)[1:]]
    cuts = sorted({0, end, *map(math.floor, changes), *map(math.ceil, changes)})
    rows: list[tuple[int, _T | None]] = []
    last_change = 0
    for start, stop in pairwise(cuts):
        value = lowest([value for _, value in within(start, stop)])
        if not rows or value != rows[-1][1]:
            rows.append((_distance(start - last_change), value))
            last_change = start
    if len(rows) >= _MAX_ROWS:
        raise UnsendableError(f"{len(rows)} {what} are too many for one packet")
    return [*rows, (_distance(end - last_change), None)]


def gradient_profile(line: Line, origin_m: float, end_m: float) -> Record:
    """Packet 21."""

    def row(distance: int, gradient: int | None) -> Record:
        if gradient is None:
            return Record(D_GRADIENT=distance, Q_GDIR=0, G_A=_END_OF_GRADIENTS)
        return Record(D_GRADIENT=distance, Q_GDIR=int(gradient >= 0), G_A=abs(gradient))

    def fields(ruler: _Ruler) -> Record:
        steps = [(from_m, math.floor(gradient)) for from_m, gradient in line.track.gradients]
        rows = _profile(ruler, steps, end_m, min, "gradients")
        return Record(gradients=[row(*each) for each in rows])

    return _finest(21, origin_m, fields)


def speed_profile(line: Line, origin_m: float, end_m: float) -> Record:
    """Packet 27."""

    def row(distance: int, speed: LineSpeed | None) -> Record:
        if speed is None:
            return Record(D_STATIC=distance, V_STATIC=_END_OF_SPEEDS, Q_FRONT=0, categories=[])
        return Record(
            D_STATIC=distance,
            V_STATIC=_speed(speed.speed_kmh),
            Q_FRONT=int(not speed.until_rear_clears),
            categories=[_category(category) for category in speed.categories],
        )

    def fields(ruler: _Ruler) -> Record:
        steps = [(speed.from_m, speed) for speed in line.speeds]
        rows = _profile(ruler, steps, end_m, _lowest_speed, "speeds")
        return Record(speeds=[row(*each) for each in rows])

    return _finest(27, origin_m, fields)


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
    v_diff = _speed(category.speed_kmh)
    if category.brake_position is None:
        nc_cddiff = get_args(CantDeficiency).index(category.cant_deficiency_mm)
        return Record(Q_DIFF=0, NC_CDDIFF=nc_cddiff, V_DIFF=v_diff)
    q_diff = 1 if category.replaces_cant_deficiency else 2
    return Record(Q_DIFF=q_diff, NC_DIFF=_NC_DIFF[category.brake_position], V_DIFF=v_diff)


def temporary_restrictions(line: Line, origin_m: float, end_m: float) -> list[Record]:
    """A packet 65 for each. It keeps its identity, so that a repeat replaces it (3.11.5.9)."""
    in_order = sorted(line.restrictions, key=lambda restriction: restriction.from_m)
    ahead = [
        (index % _BALISE_TSR_IDENTITIES, restriction)
        for index, restriction in enumerate(in_order)
        if restriction.to_m > origin_m and restriction.from_m <= end_m
    ]
    if len(dict(ahead)) < len(ahead):
        raise UnsendableError("too many restrictions begin within the length of another")
    return [_restriction(origin_m, *each) for each in ahead]


def _restriction(origin_m: float, nid_tsr: int, restriction: Restriction) -> Record:
    def fields(ruler: _Ruler) -> Record:
        start = max(ruler.short(restriction.from_m), 0)
        return Record(
            NID_TSR=nid_tsr,
            D_TSR=_distance(start),
            L_TSR=_distance(ruler.long(restriction.to_m) - start),
            Q_FRONT=int(not restriction.until_rear_clears),
            V_TSR=_speed(restriction.speed_kmh),
        )

    return _finest(65, origin_m, fields)


def linking(line: Line, origin_m: float, groups: Sequence[tuple[int, float]]) -> Record:
    """Packet 5, for groups given as (NID_BG, location). Their accuracy covers the rounding."""

    def fields(ruler: _Ruler) -> Record:
        links, previous = [], 0
        for nid_bg, location_m in groups:
            place = round(ruler.exact(location_m))
            rounding_m = math.ceil(abs(place - ruler.exact(location_m)) * ruler.unit_m)
            links.append(
                Record(
                    D_LINK=_distance(place - previous),
                    Q_NEWCOUNTRY=0,
                    NID_BG=nid_bg,
                    Q_LINKORIENTATION=_NOMINAL,
                    Q_LINKREACTION=line.signalling.linking_reaction.code,
                    Q_LOCACC=line.signalling.balise_accuracy_m + rounding_m,
                )
            )
            previous = place
        return Record(links=links)

    return _finest(5, origin_m, fields)
