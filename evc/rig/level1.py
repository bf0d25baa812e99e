"""How a line is told in Level 1: a switched balise group in rear of each signal."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from evc.language import VERSION_2_0, Record, Telegram, TelegramSize, packet_bits
from evc.rig import packets
from evc.rig.interlocking import Block, Interlocking
from evc.rig.line import Line, Signal
from evc.rig.packets import UnsendableError

BALISE_SPACING_M = 3.0
LAST_BALISE_TO_SIGNAL_M = 1.0  # so that a whole group is read before its signal's EOA trips
SIGNAL_SPACING_M = 50.0  # so that two groups cannot be taken for one
_SMALLEST_GROUP, _LARGEST_GROUP = 2, 8  # one balise gives no direction (3.4.2.3)
LONGEST_APPROACH_M = LAST_BALISE_TO_SIGNAL_M + (_LARGEST_GROUP - 1) * BALISE_SPACING_M

_ROOM_BITS = TelegramSize.LONG.user_bits - 50 - 8  # less the header and packet 255 (8.4.2.1)


class Message(NamedTuple):
    from_s: float
    telegrams: tuple[Telegram, ...]  # one for each balise


class BaliseGroup(NamedTuple):
    nid_bg: int
    locations_m: tuple[float, ...]  # the first is the location reference
    messages: tuple[Message, ...]  # in order of time, from 0 on

    def message_at(self, time_s: float) -> int:
        return bisect_right(self.messages, time_s, key=lambda message: message.from_s) - 1


def place_groups(line: Line) -> list[BaliseGroup]:
    """The line's groups in order, or UnsendableError."""
    _require_room(line)
    interlocking = Interlocking(line)
    groups: list[BaliseGroup] = []
    # From the far end: a group's size decides where it begins, which its predecessors announce.
    for index, signal in reversed(list(enumerate(line.signals))):
        routes = [
            (time_s, interlocking.route(index, time_s))
            for time_s in interlocking.route_changes(index)
        ]
        ahead = groups[: -line.signalling.blocks_ahead - 1 : -1]
        try:
            groups.append(_Designer(line, index, ahead).group(routes))
        except UnsendableError as error:
            raise UnsendableError(
                f"{signal.label}: its block cannot be described: {error}; divide it with a signal"
            ) from None
    return groups[::-1]


def _require_room(line: Line) -> None:
    first = line.signals[0]
    if first.at_m - line.track.start_m <= LONGEST_APPROACH_M:
        raise UnsendableError(
            f"{first.label} must be more than {LONGEST_APPROACH_M:g} m beyond `line.start_m`,"
            " to leave room for its balises"
        )
    for before, signal in pairwise(line.signals):
        if signal.at_m - before.at_m < SIGNAL_SPACING_M:
            raise UnsendableError(
                f"{signal.label} must be at least {SIGNAL_SPACING_M:g} m beyond {before.label}"
            )
    for index, restriction in enumerate(line.restrictions):
        if restriction.from_m < first.at_m:
            raise UnsendableError(
                f"restrictions[{index}] begins in rear of the first signal,"
                " where no balise has announced it"
            )


class _Designer:
    """Finds the smallest group that holds every message of one signal."""

    def __init__(self, line: Line, index: int, ahead: Sequence[BaliseGroup]) -> None:
        self._line = line
        self._signal: Signal = line.signals[index]
        self._nid_bg = index + 1
        self._is_first = index == 0
        self._links = [(group.nid_bg, group.locations_m[0]) for group in ahead]

    def group(self, routes: Sequence[tuple[float, tuple[Block, ...]]]) -> BaliseGroup:
        routes = [(time_s, self._longest_that_fits(route)) for time_s, route in routes]
        for size in range(_SMALLEST_GROUP, _LARGEST_GROUP):
            try:
                return self._group(routes, size)
            except UnsendableError:
                continue
        return self._group(routes, _LARGEST_GROUP)

    def _longest_that_fits(self, route: tuple[Block, ...]) -> tuple[Block, ...]:
        while len(route) > 1:
            try:
                self._telegrams(route, _LARGEST_GROUP, 0)
            except UnsendableError:
                route = route[:-1]
            else:
                break
        return route

    def _group(self, routes: Sequence[tuple[float, tuple[Block, ...]]], size: int) -> BaliseGroup:
        messages = [
            Message(time_s, self._telegrams(route, size, m_mcount))
            for m_mcount, (time_s, route) in enumerate(routes)
        ]
        return BaliseGroup(self._nid_bg, self._locations(size), tuple(messages))

    def _locations(self, size: int) -> tuple[float, ...]:
        last_m = self._signal.at_m - LAST_BALISE_TO_SIGNAL_M
        return tuple(last_m - BALISE_SPACING_M * behind for behind in reversed(range(size)))

    def _telegrams(self, route: Sequence[Block], size: int, m_mcount: int) -> tuple[Telegram, ...]:
        shares = _share(self._packets(route, self._locations(size)[0]), size)
        return tuple(
            Telegram(self._header(n_pig, size, m_mcount), share)
            for n_pig, share in enumerate(shares)
        )

    def _header(self, n_pig: int, size: int, m_mcount: int) -> Record:
        return Record(
            Q_UPDOWN=1,
            M_VERSION=VERSION_2_0,
            Q_MEDIA=0,
            N_PIG=n_pig,
            N_TOTAL=size - 1,
            M_DUP=0,
            M_MCOUNT=m_mcount,
            NID_C=self._line.signalling.country,
            NID_BG=self._nid_bg,
            Q_LINK=1,
        )

    def _packets(self, route: Sequence[Block], origin_m: float) -> list[Record]:
        line = self._line
        message = [packets.level_1_authority(origin_m, self._signal, route)]
        if self._is_first and line.national_values is not None:
            message.append(line.national_values.packet(line.signalling.country))
        if route:
            end_m = route[-1].exit.protected_to_m  # 3.7.2.3
            message += [
                packets.speed_profile(line, origin_m, end_m),
                packets.gradient_profile(line, origin_m, end_m),
                *packets.temporary_restrictions(line, origin_m, end_m),
            ]
        if links := self._links[: len(route)]:
            message.append(packets.linking(line, origin_m, links))
        return message


def _share(message: Sequence[Record], balises: int) -> list[list[Record]]:
    """Deals out whole packets (8.4.2.2), the largest first, each to the first balise with room."""
    shares: list[list[Record]] = [[] for _ in range(balises)]
    room = [_ROOM_BITS] * balises
    for packet in sorted(message, key=packet_bits, reverse=True):
        bits = packet_bits(packet)
        if bits > _ROOM_BITS:
            raise UnsendableError(
                f"packet {packet['NID_PACKET']} needs {bits} bits, and a balise holds {_ROOM_BITS}"
            )
        n_pig = next((n_pig for n_pig, left in enumerate(room) if left >= bits), None)
        if n_pig is None:
            raise UnsendableError(f"its packets need more than {balises} balises")
        shares[n_pig].append(packet)
        room[n_pig] -= bits
    return shares
