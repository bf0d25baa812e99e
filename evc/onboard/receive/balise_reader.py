"""Gathers the telegrams of a balise group and checks their consistency (3.4.2, 3.16.2.4)."""

from dataclasses import dataclass, field

from msgspec import Struct

from evc.language import LanguageError, Record, Telegram, decode_header, decode_telegram, deshape
from evc.onboard.model.location import Location
from evc.onboard.model.ports import Balise
from evc.onboard.model.position import Position, identity_of

MAX_SPACING = 12  # metres between two balises of a group (SUBSET-040 4.1.1.2)
_FITS_ALL, _FITS_NONE = 255, 254  # M_MCOUNT
_DUPLICATE_OFFSET = {1: 1, 2: -1}  # M_DUP
_DEFAULT_INFORMATION = 254


class Reading(Struct, frozen=True, eq=False):
    """One balise, as far as it could be read."""

    at: float  # the train's travel
    time: float
    error: float
    user_bits: bytes | None = None
    header: Record | None = None
    telegram: Telegram | None = None
    fault: str | None = None
    identity: int | None = None

    def has(self, nid_packet: int) -> bool:
        packets = self.telegram.packets if self.telegram else ()
        return any(packet["NID_PACKET"] == nid_packet for packet in packets)


def read(balise: Balise, position: Position) -> Reading:
    time, error = position.odometry.passage(balise.at_m)
    at, bits, header = position.travel_at(balise.at_m), balise.user_bits, None
    telegram = fault = None
    try:
        if bits is None:
            if balise.shaped_bits is None:
                raise LanguageError("no telegram was decoded")
            bits = deshape(balise.shaped_bits)
        try:
            telegram = decode_telegram(bits)
        finally:  # a faulty telegram may still say whose it is
            header = telegram.header if telegram else decode_header(bits)
    except LanguageError as cause:
        fault = str(cause)
    identity = identity_of(header["NID_C"], header["NID_BG"]) if header else None
    return Reading(at, time, error, bits, header, telegram, fault, identity)


@dataclass(slots=True)
class Group:
    rearwards: bool  # how the train passes it
    readings: list[Reading] = field(default_factory=list)  # in the order of passing
    by_pig: dict[int, Reading] = field(default_factory=dict)  # those with a header, likewise
    header: Record | None = None  # of the first of these
    identity: int | None = None
    passed_nominal: bool | None = None  # 3.4.2.2.2, 3.4.2.4.1
    to_come: int = 1  # how many of its balises can lie further on

    @property
    def linked(self) -> bool:
        return self.header is not None and bool(self.header["Q_LINK"])  # 3.16.2.2.1

    @property
    def reference(self) -> Reading:
        """The balise that gives the location (3.4.2.2.1, 3.16.2.3.3)."""
        return self.by_pig[min(self.by_pig)] if self.by_pig else self.readings[0]

    def add(self, reading: Reading) -> None:
        self.readings.append(reading)
        if reading.header is not None:
            n_pig = reading.header["N_PIG"]
            if repeated := self.by_pig.get(n_pig):
                self.readings.remove(repeated)
            self.by_pig[n_pig] = reading
        if not self.by_pig:
            return
        numbers = list(self.by_pig)
        first, last = numbers[0], numbers[-1]
        self.header, self.identity = self.by_pig[first].header, self.by_pig[first].identity
        self.passed_nominal = None if first == last else first < last
        self.to_come = self._count_to_come(last)

    def _count_to_come(self, last: int) -> int:
        assert self.header is not None
        n_total, read = self.header["N_TOTAL"], len(self.readings)
        unreadable_since = read - 1 - self.readings.index(self.by_pig[last])
        if self.passed_nominal is None:  # it may be passed either way
            by_number = max(last, n_total - last)
        else:
            by_number = n_total - last if self.passed_nominal else last
        return min(by_number - unreadable_since, n_total + 1 - read)

    def within_reach(self) -> int:
        """How many spacings on the next balise can lie, if duplicates are to fill the gap."""
        header = self.readings[-1].header
        return min(self.to_come, 3 if header is None or header["M_DUP"] else 2)

    def invalid(self) -> str | None:
        """3.16.2.4.1 c and d"""
        kinds, counters = set(), set()
        for reading in self.by_pig.values():
            if reading.telegram is None:
                return reading.fault
            header = reading.telegram.header
            kinds.add((header["N_TOTAL"], header["Q_LINK"]))
            counters.add(header["M_MCOUNT"])
        if len(kinds) > 1:
            return "its telegrams' headers disagree"
        if self.header and max(self.by_pig) > self.header["N_TOTAL"]:
            return "N_PIG is greater than N_TOTAL"
        counters.discard(_FITS_ALL)
        if len(counters) > 1 or _FITS_NONE in counters:  # 3.16.2.4.7
            return "its message counters do not match"
        return None

    def incomplete(self) -> str | None:
        """3.16.2.4.1 a and b, unless a duplicate makes up for it (3.16.2.4.2).

        For a group that is not `invalid`.
        """
        if self.header and len(self.by_pig) > self.header["N_TOTAL"]:
            return None
        unreadable = next((reading.fault for reading in self.readings if not reading.header), None)
        if self.header is None:
            return unreadable
        covered = {*self.by_pig, *map(self._duplicate_of, self.by_pig)}
        missing = [pig for pig in range(self.header["N_TOTAL"] + 1) if pig not in covered]
        return (unreadable or f"the balise with N_PIG {missing[0]} is missed") if missing else None

    @property
    def relies_on_duplicate(self) -> bool:
        return self.header is not None and len(self.by_pig) <= self.header["N_TOTAL"]

    def telegrams(self) -> list[Telegram]:
        """One of each pair of duplicates: the later, unless only it holds default information."""
        return [
            telegram
            for pig, reading in self.by_pig.items()
            if (telegram := reading.telegram)
            and not (telegram.header["M_DUP"] and self._yields_to_duplicate(pig))
        ]

    def packets(self, nid: int) -> list[Record]:
        """For the checks that come before the message is taken."""
        every = (packet for telegram in self.telegrams() for packet in telegram.packets)
        return [packet for packet in every if packet["NID_PACKET"] == nid]

    def _yields_to_duplicate(self, pig: int) -> bool:
        order, twin = list(self.by_pig), self._duplicate_of(pig)

        def rank(pig: int) -> tuple[bool, int]:
            return not self.by_pig[pig].has(_DEFAULT_INFORMATION), order.index(pig)  # 3.16.2.4.8

        return twin in self.by_pig and rank(twin) > rank(pig)

    def _duplicate_of(self, pig: int) -> int:
        header = self.by_pig[pig].header
        return pig + _DUPLICATE_OFFSET.get(header["M_DUP"], 0) if header else pig


class BaliseReader:
    def __init__(self, position: Position) -> None:
        self._position = position
        self.open: Group | None = None  # the group that is being passed

    def add(self, reading: Reading) -> list[Group]:
        """Returns the groups that this balise shows to be over."""
        over = []
        if self.open and not self._belongs(self.open, reading):
            over.append(self.open)
            self.open = None
        self.open = self.open or Group(self._position.odometry.reversing)
        self.open.add(reading)
        if self.open.to_come <= 0:
            over.append(self.open)
            self.open = None
        return over

    def left_behind(self) -> list[Group]:
        """The open group, once the antenna is surely beyond its last balise (3.16.2.1.3 a)."""
        group = self.open
        if group is None:
            return []
        last, reach = group.readings[-1], MAX_SPACING * group.within_reach()
        if self._position.surely_ran(last.at, last.error, reach):
            self.open = None
            return [group]
        return []

    def _belongs(self, group: Group, reading: Reading) -> bool:
        last = group.readings[-1]
        apart = Location(abs(reading.at - last.at) - (reading.error - last.error))
        if None not in (group.identity, reading.identity) and group.identity != reading.identity:
            return False
        if group.header and apart <= MAX_SPACING:  # an open group has room for one more
            return True
        spacings, header = group.within_reach(), reading.header
        if header and last.header:  # 3.16.2.1.3 a
            spacings = min(spacings, max(abs(header["N_PIG"] - last.header["N_PIG"]), 1))
        elif header and group.header is None:  # its group must have room for the unreadable ones
            room = max(header["N_PIG"], header["N_TOTAL"] - header["N_PIG"])
            return len(group.readings) <= room and apart <= MAX_SPACING * spacings
        return apart <= MAX_SPACING * spacings
