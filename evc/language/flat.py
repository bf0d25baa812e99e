"""Telegrams and messages as plain lists of variables, the form that JSON files hold."""

from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any

from evc.language.dialect import VERSION_2_0, Dialect, dialect_to_write
from evc.language.errors import EncodeError
from evc.language.layout import LENGTHS, Field, Layout, Rows, When
from evc.language.radio import message_items
from evc.language.record import Message, Record, Telegram
from evc.language.tables.track_packets import END_PACKET
from evc.language.telegram import telegram_items
from evc.language.writer import Item

Pairs = Sequence[tuple[str, int]]


def to_flat(frame: Telegram | Message, version: int = VERSION_2_0) -> dict[str, Any]:
    """`{"header": {NAME: raw}, "packets": [[[NAME, raw], ...], ...]}`, as transmitted."""
    header, *packets = frame_items(frame, version)
    return {
        "header": {item.key: item.raw for item in header},
        "packets": [[[item.variable.name, item.raw] for item in packet] for packet in packets],
    }


def from_flat(
    header: Mapping[str, int], packets: Sequence[Pairs], version: int = VERSION_2_0
) -> Telegram | Message:
    """The reverse of `to_flat`. Lengths and packet 255 may be left out, but not be wrong."""
    record = Record(**header).without("L_MESSAGE")
    frame: Telegram | Message
    if "NID_MESSAGE" in header:
        dialect, to_track = dialect_to_write(version), Message(record).to_track
        frame = Message(record, [_packet(dialect, pairs, to_track) for pairs in packets])
    elif "M_VERSION" in header:
        dialect = dialect_to_write(header["M_VERSION"])
        if packets and [tuple(pair) for pair in packets[-1]] == [("NID_PACKET", END_PACKET.nid)]:
            packets = packets[:-1]
        frame = Telegram(record, [_packet(dialect, pairs, False) for pairs in packets])
    else:
        raise EncodeError("the header has neither NID_MESSAGE nor M_VERSION")
    for given, items in zip(
        [header, *map(dict, packets)], frame_items(frame, version), strict=False
    ):
        for _, key, raw, _ in items:
            if key in LENGTHS and given.get(key, raw) != raw:
                raise EncodeError(
                    f"{items[0].key} {items[0].raw}: {key} is {raw}, not {given[key]}; "
                    "correct it or leave it out"
                )
    return frame


def frame_items(frame: Telegram | Message, version: int = VERSION_2_0) -> list[list[Item]]:
    return message_items(frame, version) if isinstance(frame, Message) else telegram_items(frame)


def _packet(dialect: Dialect, pairs: Pairs, to_track: bool) -> Record:
    if not pairs or pairs[0][0] != "NID_PACKET":
        raise EncodeError("a packet must start with NID_PACKET")
    nid = pairs[0][1]
    entry = dialect.packet_type(nid, to_track=to_track)
    if entry is None:
        raise EncodeError(f"packet {nid} is unknown or out of place")
    queue = deque((name, raw) for name, raw in pairs if name != "L_PACKET")
    try:
        values = _values(entry.layout, queue, {}, {})
        if queue:
            raise EncodeError(f"expected its end, found {queue[0][0]}")
    except EncodeError as error:
        raise EncodeError(f"packet {nid}: {error}") from None
    return Record(**values)


def _values(
    layout: Layout, queue: deque[tuple[str, int]], values: dict[str, Any], outer: dict[str, Any]
) -> dict[str, Any]:
    for node in layout:
        if isinstance(node, Field):
            if node.name not in LENGTHS:
                values[node.key] = _take(queue, node.name)
        elif isinstance(node, When):
            if (values if node.key in values else outer)[node.key] in node.values:
                _values(node.body, queue, values, outer)
        elif isinstance(node, Rows):
            rows = [_values(node.body, queue, {}, values)] if node.leading else []
            if (count := _take(queue, node.counter)) < 0:
                raise EncodeError(f"{node.counter}: {count} is negative")
            rows += (_values(node.body, queue, {}, values) for _ in range(count))
            values[node.key] = [Record(**row) for row in rows]
        else:
            values.update(L_DATA=_take(queue, "L_DATA"), DATA=_take(queue, "DATA"))
    return values


def _take(queue: deque[tuple[str, int]], name: str) -> int:
    if not queue or queue[0][0] != name:
        raise EncodeError(f"expected {name}, found {queue[0][0] if queue else 'its end'}")
    return queue.popleft()[1]
