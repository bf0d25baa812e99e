"""Packets that may stand only once in a message, for each direction (8.4.1.4)."""

from collections.abc import Iterable

from evc.language.record import Record

_ANY_NUMBER = frozenset({0, 44, 145, 200, 254})  # 200 is packet 0 of version 1 (6.5.1.6.2)
# Those that may be repeated with different identities.
_IDENTITY = {6: ("NID_VBCMK", "NID_C"), 65: ("NID_TSR",), 66: ("NID_TSR",), 88: ("NID_LX",)}
_TSR, _NOT_REVOCABLE, _INFILL = 65, 255, 136
_DIRECTIONS: dict[int | None, tuple[int, ...]] = {0: (0,), 1: (1,)}


def repeated_packet(packets: Iterable[Record]) -> str | None:
    """The first breach among the packets of one telegram or radio message, in words."""
    seen = set()
    infill: set[int] = set()  # what follows packet 136 is about another group (8.4.1.3.1)
    for packet in packets:
        nid = packet["NID_PACKET"]
        if nid in _ANY_NUMBER or (nid == _TSR and packet["NID_TSR"] == _NOT_REVOCABLE):
            continue
        directions = _DIRECTIONS.get(packet.get("Q_DIR"), (0, 1))
        if nid == _INFILL:
            infill.update(directions)
        identity = "".join(f" {name} {packet[name]}," for name in _IDENTITY.get(nid, ()))
        for direction in directions:
            if (key := (nid, identity, direction, direction in infill)) in seen:
                name = f"packet {nid}," + identity if identity else f"packet {nid}"
                return f"{name} is there twice for one direction, which 8.4.1.4 forbids"
            seen.add(key)
    return None
