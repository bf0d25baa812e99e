"""User bits to what a balise transmits, and back (SUBSET-036 4.3)."""

import enum
from collections.abc import Iterator
from typing import NamedTuple

from evc.language._shaping import Format
from evc.language.errors import EncodeError, LanguageError
from evc.language.record import TelegramSize


def _polynomial(powers: str) -> int:
    return sum(1 << int(power) for power in powers.split())


_FORMATS = {  # 4.3.2.4, 4.3.2.5.3, 4.3.4.1
    TelegramSize.LONG: Format(
        TelegramSize.LONG.shaped_bits,
        f=_polynomial("10 9 7 6 4 3 2 1 0"),
        g=_polynomial(
            "75 73 72 71 67 62 61 60 57 56 55 52 51 49 46 45 44 43 41 37 35 34 33 31 30 28 26 24 "
            "21 17 16 15 13 12 11 9 4 1 0"
        ),
        off_synch_run=10,
        extra_bits=77,
        aperiodic=True,
    ),
    TelegramSize.SHORT: Format(
        TelegramSize.SHORT.shaped_bits,
        f=_polynomial("10 8 7 5 3 1 0"),
        g=_polynomial(
            "75 72 71 70 69 68 66 65 64 63 60 55 54 49 47 46 45 44 43 42 41 39 38 37 36 34 33 32 "
            "31 30 27 25 22 19 17 13 12 11 10 6 3 1 0"
        ),
        off_synch_run=6,
        extra_bits=121,
        aperiodic=False,
    ),
}

USER_SIZES = {size.user_bytes: size for size in TelegramSize}
SHAPED_SIZES = {size.shaped_bytes: size for size in TelegramSize}

_FAULTS = (  # 4.3.4.1
    None,
    "the parity check fails",
    "the synchronisation check finds no beginning",
    "the alphabet check fails: a word is not valid",
    "unknown telegram format: the control bits are not 001",
)


class Condition(enum.Flag):
    """What every transmitted telegram must meet (4.3.2.5)."""

    ALPHABET = 1
    OFF_SYNCH = 2
    APERIODICITY = 4
    UNDER_SAMPLING = 8


class Shaping(NamedTuple):
    scrambling_bits: int
    extra_shaping_bits: int
    shaped_bits: bytes


class Reception(NamedTuple):
    user_bits: bytes
    size: TelegramSize
    inverted: bool
    offset: int  # of a telegram's first bit in the stream


def shapings(user_bits: bytes) -> Iterator[Shaping]:
    """Every valid telegram for these user bits, by scrambling bits and then extra shaping bits."""
    size = USER_SIZES.get(len(user_bits))
    if size is None:
        raise EncodeError(f"user bits take 104 bytes (long) or 27 (short), not {len(user_bits)}")
    candidate = -1
    while found := _FORMATS[size].shape(bytes(user_bits), candidate + 1):
        candidate, shaped_bits = found
        yield Shaping(*divmod(candidate, 1024), shaped_bits)


def shape(user_bits: bytes) -> bytes:
    """The first valid telegram for these user bits; long or short by their length."""
    for shaping in shapings(user_bits):
        return shaping.shaped_bits
    raise EncodeError("no shaping of these user bits meets every condition; change a filling bit")


def deshape(shaped_bits: bytes) -> bytes:
    """The user bits of one whole telegram that starts at its first bit and is not inverted."""
    reception = _read(_size_of(shaped_bits), bytes(shaped_bits), 0)
    if reception.offset:
        raise LanguageError(f"the synchronisation check finds the start at bit {reception.offset}")
    if reception.inverted:
        raise LanguageError("inversion bit set")  # 4.3.4.2
    return reception.user_bits


def deshape_cycle(shaped_bits: bytes) -> Reception:
    """Exactly one period of a telegram, from any bit on and in either polarity."""
    return _read(_size_of(shaped_bits), bytes(shaped_bits), 0)


def receive(stream: bytes, bit_count: int | None = None) -> Reception:
    """The first telegram in a stream that repeats it, at any offset and in either polarity."""
    stream = bytes(stream)
    count = 8 * len(stream) if bit_count is None else bit_count
    starts = {size: coding.search(stream, count) for size, coding in _FORMATS.items()}
    found = [size for size, start in starts.items() if start >= 0]
    if not found:
        raise LanguageError(
            f"no telegram in a stream of {count} bits: the receiver needs 1100 in a row "
            "without error, or 462 of a short telegram"
        )
    size = min(found, key=starts.__getitem__)
    return _read(size, stream, starts[size])


def broken_conditions(shaped_bits: bytes) -> Condition:
    """Judges a transmitter. A receiver checks only the alphabet (4.3.4)."""
    return Condition(_FORMATS[_size_of(shaped_bits)].broken_conditions(bytes(shaped_bits)))


def _size_of(shaped_bits: bytes) -> TelegramSize:
    size = SHAPED_SIZES.get(len(shaped_bits))
    if size is None:
        raise LanguageError(
            f"a shaped telegram has a length of 128 bytes or of 43, not {len(shaped_bits)}"
        )
    return size


def _read(size: TelegramSize, data: bytes, start: int) -> Reception:
    verdict, beginning, inverted, user_bits = _FORMATS[size].read(data, start)
    if fault := _FAULTS[verdict]:
        raise LanguageError(fault)
    return Reception(user_bits, size, inverted, start + beginning)
