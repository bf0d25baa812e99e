"""Bits as people paste them: hex in many spellings, or base64."""

import base64
import re

from evc.errors import InputError
from evc.language.record import TelegramSize

_COMMENT = re.compile(r"#.*|(?:^|\s)(?://|;)(?:\s.*|$)")
_SEPARATORS = re.compile(r"[\s,;:_\-\ufeff\u200b]+")
_PREFIX = re.compile(r"^0x|\\x", re.IGNORECASE)
_NOT_HEX = re.compile(r"[^0-9A-Fa-f]")
_BASE64 = re.compile(r"[A-Za-z0-9+/]{10,}={0,2}")
_SHORT_DIGITS = (TelegramSize.SHORT.user_bits + 3) // 4


def without_comment(line: str) -> str:
    """A comment starts with #, or with // or ; standing alone."""
    text = line.strip().strip("\ufeff\x1a")
    # Base64 is full of slashes, but no telegram or message starts with two.
    return "" if text.startswith("//") else _COMMENT.sub("", text).strip()


def parse_bits(text: str) -> bytes:
    """Raises InputError with the cause; the caller knows the place."""
    text = text.strip().strip("\"'")
    groups = _SEPARATORS.split(text)
    # In a C array, 0x5 is a whole byte.
    digits = "".join(_PREFIX.sub("", re.sub(r"^0[xX](\w)$", r"0\1", group)) for group in groups)
    wrong = _NOT_HEX.findall(digits)
    # Hex with a slip is valid base64 too, but real base64 is far from all hex digits.
    if wrong and _BASE64.fullmatch(text) and (text.endswith("=") or len(wrong) > len(text) / 6):
        return _from_base64(text)
    if wrong:
        raise InputError(f"{wrong[0]!r} is not a hex digit, and the text is not base64")
    if len(digits) == _SHORT_DIGITS:
        digits += "0"
    if len(digits) % 2 or not digits:
        raise InputError(f"{len(digits)} hex digits do not make whole bytes")
    return bytes.fromhex(digits)


def _from_base64(text: str) -> bytes:
    text = text.rstrip("=")
    if len(text) % 4 == 1:
        raise InputError(f"{len(text)} base64 digits do not make whole bytes")
    return base64.b64decode(text + "=" * (-len(text) % 4))
