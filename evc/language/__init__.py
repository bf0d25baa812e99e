"""The ETCS language (SUBSET-026 chapters 6 to 8) and the balise coding (SUBSET-036 4.3)."""

from evc.language.dialect import (
    VERSION_1_0,
    VERSION_1_1,
    VERSION_2_0,
    message_name,
    packet_bits,
    packet_name,
)
from evc.language.errors import EncodeError, LanguageError, VersionError
from evc.language.flat import from_flat, to_flat
from evc.language.layout import Medium
from evc.language.listing import describe
from evc.language.radio import decode_message, encode_message
from evc.language.record import Message, Record, Telegram, TelegramSize
from evc.language.repeats import repeated_packet
from evc.language.shaping import (
    Condition,
    Reception,
    broken_conditions,
    deshape,
    receive,
    shape,
    shapings,
)
from evc.language.telegram import (
    decode_header,
    decode_loop_message,
    decode_telegram,
    encode_telegram,
)
from evc.language.translation import to_version_1, translate, translate_message

__all__ = [
    "VERSION_1_0",
    "VERSION_1_1",
    "VERSION_2_0",
    "Condition",
    "EncodeError",
    "LanguageError",
    "Medium",
    "Message",
    "Reception",
    "Record",
    "Telegram",
    "TelegramSize",
    "VersionError",
    "broken_conditions",
    "decode_header",
    "decode_loop_message",
    "decode_message",
    "decode_telegram",
    "describe",
    "deshape",
    "encode_message",
    "encode_telegram",
    "from_flat",
    "message_name",
    "packet_bits",
    "packet_name",
    "receive",
    "repeated_packet",
    "shape",
    "shapings",
    "to_flat",
    "to_version_1",
    "translate",
    "translate_message",
]
