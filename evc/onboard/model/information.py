"""One message from the trackside, ready to be filtered (4.8) and stored."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from evc.language import Record
from evc.onboard.model.location import FAR_BEHIND, Location, Passage, along
from evc.onboard.model.position import Position, identity_of
from evc.onboard.model.session import Role, Session
from evc.units import metres_of


class Refused(Exception):
    """Information or a driver's action is not taken, for the reason given."""


@dataclass(slots=True, eq=False)
class Information:
    source: str  # for people
    time: float  # at which its timers start (3.8.4.2.1)
    position: Position
    reference: Passage | None  # None when the LRBG that it names is not known
    group: int | None  # the identity of that reference
    nominal: bool | None  # the direction for which packets must be valid
    rearwards: bool = False  # that direction is against the train's orientation (3.6.3.1.3)
    message: Record | None = None  # the header of a radio message
    session: Session | None = None  # over which it came
    infill: Record | None = None  # its packet 136
    infill_location: Location | None = None  # of the group that this names, by the linking
    shift: float = 0  # of the location reference (3.6.3.2.5)
    min_safe_front: Location = FAR_BEHIND  # when a message from the RBC was received (4.8.5.7)
    ends_override: bool = False  # once the whole message is evaluated
    repositioning: bool = False  # announced as such by the linking (3.8.5.2.2)
    received: list[Record] = field(default_factory=list)
    received_in_version_1: list[Record] = field(default_factory=list)
    # By NID_PACKET, those that are valid for the direction, in version 2.
    packets: dict[int, list[Record]] = field(default_factory=dict)
    # Set while it waits in the transition buffer: what is still to be evaluated.
    buffered: set[object] | None = None
    stored: set[str] = field(default_factory=set)  # the names in the Store that it has written

    @property
    def from_rbc(self) -> bool:
        return self.session is not None and self.session.role is not Role.INFILL

    @property
    def location(self) -> Location:
        """The location reference, as it is relocated now (3.6.4.3)."""
        if self.infill_location is not None:
            return self.infill_location  # 3.6.2.3.1
        if self.reference is None:
            raise Refused("the balise group that it refers to is not known")
        origin = self.position.origin_of(self.reference)
        return origin.plus(self.shift) if self.shift else origin

    def located(self, record: Record, name: str) -> Location:
        """The place that a distance from the location reference gives."""
        metres = metres_of(record[name], record["Q_SCALE"])
        return self.location.plus(-metres if self.rearwards else metres)

    def along(self, packet: Record, rows: str, increment: str) -> list[tuple[Location, Record]]:
        """Each row with its location (3.6.3.2)."""
        if not (listed := packet.rows(rows)):
            return []
        return along(self.location, listed, increment, packet["Q_SCALE"])

    def replaced_from(self, packet: Record, elements: list[tuple[Location, Record]]) -> Location:
        """3.7.3.1, 3.7.3.2: where a new profile, or the initial state, takes over."""
        return self.located(packet, "D_TRACKINIT") if packet["Q_TRACKINIT"] else elements[0][0]

    def all(self, nid: int) -> Sequence[Record]:
        return self.packets.get(nid, ())

    def listed_groups(self, nid: int) -> frozenset[int] | None:
        """Packet 49 or 63. With no list, every group may be passed; with two, those in both."""
        if nid not in self.packets:
            return None
        lists = [frozenset(self.identities(packet, "groups")) for packet in self.packets[nid]]
        return frozenset.intersection(*lists)

    def named_group(self, packet: Record) -> int:
        """The one group that a packet names."""
        nid_c = packet["NID_C"] if packet["Q_NEWCOUNTRY"] else (self.group or 0) >> 14
        return identity_of(nid_c, packet["NID_BG"])

    def identities(self, rows: Record, name: str) -> list[int]:
        """The groups of a list in which NID_C is given only where it changes."""
        nid_c = (self.group or 0) >> 14
        identities = []
        for row in rows.rows(name):
            nid_c = row["NID_C"] if row["Q_NEWCOUNTRY"] else nid_c
            identities.append(identity_of(nid_c, row["NID_BG"]))
        return identities


def valid_for(nominal: bool | None, record: Record) -> bool:
    """3.6.3.1.3, 3.6.3.1.4: whether a packet or message is for a train that faces that way."""
    q_dir = record.get("Q_DIR")
    return q_dir in (None, 2) or (nominal is not None and q_dir == nominal)


def distance(packet: Record, name: str, row: Record | None = None) -> float:
    """A distance of a packet, or of one of its rows."""
    return metres_of((packet if row is None else row)[name], packet["Q_SCALE"])


def unless_infinite(raw: int, infinite: int, value: float | None = None) -> float:
    """`value`, which is the raw value by default, or infinity for the special value."""
    if raw == infinite:
        return math.inf
    return raw if value is None else value
