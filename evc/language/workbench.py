"""Bits of unstated form to listings and JSON, and back. For tools: the on-board never guesses."""

import contextlib
import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Literal

import msgspec

from evc.errors import InputError
from evc.files import convert
from evc.language.dialect import VERSION_1_1, VERSION_2_0, is_supported
from evc.language.errors import EncodeError, LanguageError
from evc.language.flat import frame_items, from_flat, to_flat
from evc.language.listing import describe
from evc.language.radio import decode_message, encode_message
from evc.language.record import Message, Telegram, TelegramSize
from evc.language.repeats import repeated_packet
from evc.language.shaping import SHAPED_SIZES, USER_SIZES, Reception, deshape_cycle, receive
from evc.language.telegram import decode_loop_message, decode_telegram, encode_telegram
from evc.language.writer import bit_count, pack

Note = Callable[[str], None]
Frame = Telegram | Message


class _Document(msgspec.Struct):
    """Other keys are ignored, so that the lines of a recording will do."""

    header: dict[str, Any]  # checked by hand, because msgspec would not name the key
    packets: list[list[tuple[str, int]]] = []
    size: Literal["long", "short"] = "long"
    fill: Annotated[str, msgspec.Meta(pattern=r"(?#only 0 and 1)\A[01]*\Z")] | None = None


@dataclass(frozen=True)
class Decoded:
    frame: Frame
    data: bytes  # the user bits, or the message
    version: int = VERSION_2_0  # of a message's session

    def lines(self) -> list[str]:
        return describe(self.frame, self.version)

    def document(self) -> dict[str, Any]:
        """The flat form, with `size` or `fill` where encoding would not give the same bits."""
        document = to_flat(self.frame, self.version)
        size = USER_SIZES.get(len(self.data))
        with contextlib.suppress(EncodeError):
            if _encode(self.frame, self.version, size) == self.data:
                short = size is TelegramSize.SHORT and isinstance(self.frame, Telegram)
                return document | {"size": "short"} if short else document
        return document | {"fill": self.fill()}

    def fill(self) -> str:
        """The bits after the last packet."""
        used = sum(map(bit_count, frame_items(self.frame, self.version)))
        return f"{int.from_bytes(self.data):0{8 * len(self.data)}b}"[used:]


class Workbench:
    """Handles items in order, because a message 32 sets the version of the messages after it."""

    def __init__(self, stated_version: str | None, *, radio: bool, loop: bool = False) -> None:
        self._radio = radio
        self._decode_user_bits = decode_loop_message if loop else decode_telegram
        self._stated = None if stated_version is None else _parse_version(stated_version)
        self._announced: int | None = None

    def decode(self, data: bytes, note: Note) -> Decoded:
        decoded = self._decode(data, note)
        _note_repeat(decoded.frame, note)
        return decoded

    def _decode(self, data: bytes, note: Note) -> Decoded:
        if self._radio:
            frame, version = self._in_session(lambda version: decode_message(data, version), note)
            return Decoded(frame, data, version)
        try:
            data = unshape(data, note).user_bits
        except LanguageError:
            if len(data) > TelegramSize.LONG.user_bytes:
                raise
            if len(data) in SHAPED_SIZES:  # or user bits that just happen to end there
                with contextlib.suppress(LanguageError):
                    decoded = Decoded(self._decode_user_bits(data), data)
                    if len(decoded.fill()) < 8:
                        return decoded
                raise
        return Decoded(self._decode_user_bits(data), data)

    def encode(self, text: str, note: Note) -> bytes:
        document = _parse_document(text)
        header, packets = document.header, document.packets
        if "NID_MESSAGE" in header:
            frame, version = self._in_session(lambda v: from_flat(header, packets, v), note)
        elif self._radio:
            raise InputError("the header of a radio message needs NID_MESSAGE")
        else:
            frame, version = from_flat(header, packets), VERSION_2_0
        _note_repeat(frame, note)
        if document.fill is None:
            return _encode(frame, version, TelegramSize[document.size.upper()])
        items = [item for part in frame_items(frame, version) for item in part]
        if isinstance(frame, Message) and len(document.fill) != -bit_count(items) % 8:
            raise InputError("fill: it does not pad the message to whole bytes; leave it out")
        return pack(items, document.fill)

    def _in_session(self, attempt: Callable[[int], Frame], note: Note) -> tuple[Frame, int]:
        known = self._stated or self._announced
        version = known or VERSION_2_0
        try:
            frame = attempt(version)
        except (LanguageError, EncodeError) as error:
            if known:
                raise
            try:
                frame, version = attempt(VERSION_1_1), VERSION_1_1
            except (LanguageError, EncodeError):
                raise error from None
            note(f"taken as system version 1, because in 2.0: {error}")
        if frame.header["NID_MESSAGE"] == 32:
            announced = frame.header["M_VERSION"]
            self._announced = announced if is_supported(announced) else None
        return frame, version


def unshape(data: bytes, note: Note) -> Reception:
    """Receives one period of a telegram or a stream of it, whichever the bits are."""
    try:
        reception = receive(data)
    except LanguageError:
        if len(data) not in SHAPED_SIZES:
            raise
        reception = deshape_cycle(data)
        if reception.offset:
            note(f"the telegram starts at bit {reception.offset}")
    if reception.inverted:
        note("inversion bit set; the bits were inverted")  # SUBSET-036 4.3.4.2
    return reception


def _note_repeat(frame: Frame, note: Note) -> None:
    if breach := repeated_packet(frame.packets):
        note(breach)


def _encode(frame: Frame, version: int, size: TelegramSize | None) -> bytes:
    if isinstance(frame, Message):
        return encode_message(frame, version)
    return encode_telegram(frame, size)


def _parse_version(text: str) -> int:
    if not re.fullmatch(r"1\.[01]|2\.(1[0-5]|[0-9])", text):
        raise InputError(f"system version {text} is not one of 1.0, 1.1 and 2.0 to 2.15")
    x, y = map(int, text.split("."))
    return x << 4 | y


def _parse_document(text: str) -> _Document:
    try:
        value = json.loads(text, object_pairs_hook=_refuse_repeats, parse_float=_whole_if_it_is)
        if isinstance(value, list):
            raise ValueError("expected one object for each item, not an array of them")
        document = convert(value, _Document)
    except json.JSONDecodeError as error:
        raise InputError(f"not valid JSON at character {error.pos + 1}: {error.msg}") from None
    except RecursionError:
        raise InputError("the values are nested too deeply") from None
    except ValueError as error:
        raise InputError(str(error)) from None
    for name, raw in document.header.items():
        if type(raw) is not int:
            raise InputError(f"header.{name}: expected a whole number, got {json.dumps(raw)}")
    return document


def _whole_if_it_is(text: str) -> int | float:
    value = float(text)
    return int(value) if value.is_integer() and abs(value) < 2**53 else value


def _refuse_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for key, value in pairs:
        if key in values:
            raise ValueError(f"the key {key} is there twice")
        values[key] = value
    return values
