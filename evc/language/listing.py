"""A telegram or message as lines for people."""

from collections.abc import Iterator, Sequence

from evc.language.dialect import VERSION_2_0, message_name, packet_name, version_name
from evc.language.radio import message_items
from evc.language.record import Message, Telegram
from evc.language.telegram import telegram_items
from evc.language.writer import Item


def describe(frame: Telegram | Message, version: int = VERSION_2_0) -> list[str]:
    """A title for each part, and for each variable its name, raw value, purpose and meaning.

    `version` is that of a message's session; a telegram names its own.
    """
    header = frame.header
    if isinstance(frame, Message):
        parts, to_track = message_items(frame, version, strict=False), frame.to_track
        nid = header["NID_MESSAGE"]
        title = f"Message {nid}: {message_name(nid)} (version {version_name(version)})"
    else:
        parts, to_track = telegram_items(frame, strict=False), False
        title = "Loop message" if header["Q_MEDIA"] else "Balise telegram"
    lines = [title, *variable_lines(parts[0])]
    for part in parts[1:]:
        nid = part[0].raw
        text = "".join(chr(item.raw) for item in part if item.key == "X_TEXT")
        title = f"Packet {nid}: {packet_name(nid, to_track=to_track)}"
        lines += (f"{title} {text!r}" if text else title, *variable_lines(part))
    return lines


def variable_lines(items: Sequence[Item]) -> Iterator[str]:
    q_scale = 1
    for variable, key, raw, depth in items:
        if key == "Q_SCALE":
            q_scale = raw
        name = "  " * (depth + 1) + variable.name
        meaning = variable.meaning(raw, q_scale)
        yield f"{name:<26} {raw:>10}  {variable.title}" + (f": {meaning}" if meaning else "")
