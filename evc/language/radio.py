"""Radio messages (8.4.4), in both directions."""

from evc.language._reader import Reader
from evc.language.dialect import VERSION_2_0, Dialect, dialect_to_read, dialect_to_write
from evc.language.errors import EncodeError, LanguageError
from evc.language.layout import Medium, MessageType
from evc.language.record import Message, Record
from evc.language.tables.messages import UNKNOWN_MESSAGE
from evc.language.tables.track_packets import UNKNOWN_PACKET
from evc.language.writer import Item, bit_count, flatten, pack, with_length


def decode_message(
    data: bytes, version: int = VERSION_2_0, sender: Medium = Medium.RBC | Medium.RIU
) -> Message:
    """Reads a message of a session whose M_VERSION is `version`.

    `sender` narrows the packets of message 24 to those of an RBC or of an RIU.
    """
    dialect = dialect_to_read(version)
    reader = Reader(data)
    nid = reader.next_nid()
    entry = dialect.message_type(nid)
    if nid < 0 or entry is None:
        cause = "the message is empty" if nid < 0 else f"message {nid} is unknown"
        raise LanguageError(cause, "NID_MESSAGE", 0)
    header = reader.read(dialect.program(entry))
    to_track = Message(header).to_track
    packets: list[Record] = []
    while True:
        nid = reader.next_nid()  # fewer than eight bits are padding (8.4.4.5)
        if fault := _packet_fault(dialect, entry, to_track, sender, nid, len(packets)):
            raise LanguageError(fault, "NID_PACKET", reader.position)
        if nid < 0:
            return Message(header, packets)
        packet_type = dialect.packet_type(nid, to_track=to_track)
        assert packet_type is not None
        packets.append(reader.read(dialect.program(packet_type)))


def encode_message(message: Message, version: int = VERSION_2_0, *, strict: bool = True) -> bytes:
    """`strict=False` lets spare values and misplaced packets through, to test a receiver."""
    return pack(item for part in message_items(message, version, strict=strict) for item in part)


def message_items(
    message: Message, version: int = VERSION_2_0, *, strict: bool = True
) -> list[list[Item]]:
    """The variables of the header and of each packet."""
    nid = message.header.get("NID_MESSAGE")
    if nid is None:
        raise EncodeError("NID_MESSAGE is missing")
    try:
        return _items(dialect_to_write(version, strict=strict), message, strict)
    except EncodeError as error:
        raise EncodeError(f"message {nid}: {error}") from None


def _items(dialect: Dialect, message: Message, strict: bool) -> list[list[Item]]:
    entry = dialect.message_type(message.header["NID_MESSAGE"])
    if entry is None and strict:
        raise EncodeError("this system version has no such message")
    entry = entry or UNKNOWN_MESSAGE
    parts = [flatten(entry.layout, message.header, dialect.variables, strict=strict)]
    for packet in message.packets:
        parts.append(dialect.packet_items(packet, to_track=message.to_track, strict=strict))
    if strict:
        for index, nid in enumerate([*(packet["NID_PACKET"] for packet in message.packets), -1]):
            if fault := _packet_fault(dialect, entry, message.to_track, Medium.ANY, nid, index):
                raise EncodeError(fault)
    with_length(parts[0], "L_MESSAGE", (sum(map(bit_count, parts)) + 7) // 8)
    return parts


def _packet_fault(
    dialect: Dialect, entry: MessageType, to_track: bool, sender: Medium, nid: int, index: int
) -> str | None:
    """Why this packet, or the message's end (-1), cannot stand at this place, if it cannot."""
    if index < len(entry.required):
        if nid in entry.required[index]:
            return None
        wanted = " or ".join(map(str, entry.required[index]))
        return f"packet {wanted} is missing" + (f"; found packet {nid}" if nid >= 0 else "")
    if nid < 0:
        return None
    packet_type = dialect.packet_type(nid, to_track=to_track)
    if packet_type is None:
        return f"packet {nid} is unknown"
    optional = entry.optional
    if entry.optional_from_riu is not None and Medium.RIU in sender:
        optional = entry.optional_from_riu + (optional if Medium.RBC in sender else ())
    if nid in optional or (optional and packet_type is UNKNOWN_PACKET):  # 3.17.3.11 c
        return None
    return f"this message cannot carry packet {nid}"
