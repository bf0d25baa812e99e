"""Telegrams, messages and packets as values."""

import enum
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, SupportsIndex


class Record:
    """Raw variables and lists of rows, by name. Immutable.

    Lengths and counts (L_MESSAGE, L_PACKET, L_TEXT, N_ITER) follow from the rest, so a decoded
    record does not hold them. An empty list of rows is the same as none.
    """

    __slots__ = ("_values",)
    _values: dict[str, Any]

    def __init__(self, /, **values: "int | Iterable[Record]") -> None:
        self._values = {}
        for name, value in values.items():
            if isinstance(value, int):  # before the rows: a set of flags is iterable too
                self._values[name] = int(value)
            elif isinstance(value, Iterable):
                if rows := tuple(value):
                    self._values[name] = rows
            elif isinstance(value, SupportsIndex):
                self._values[name] = int(value)
            else:
                raise TypeError(f"{name} must be an integer or a list of rows, not {value!r}")

    def __getitem__(self, name: str) -> int:
        value: int = self._values[name]
        return value

    def get(self, name: str) -> int | None:
        return self._values.get(name)

    def rows(self, name: str) -> "Sequence[Record]":
        rows: Sequence[Record] = self._values.get(name, ())
        return rows

    def replace(self, /, **changes: "int | Iterable[Record]") -> "Record":
        """A copy with these values changed or added."""
        return Record(**(self._values | changes))

    def without(self, *names: str) -> "Record":
        return Record(**{name: value for name, value in self._values.items() if name not in names})

    def only(self, *names: str) -> "Record":
        return Record(**{name: value for name, value in self._values.items() if name in names})

    def __or__(self, other: "Record") -> "Record":
        return self.replace(**other._values)

    def __contains__(self, name: object) -> bool:
        return name in self._values

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __eq__(self, other: object) -> bool:
        return self._values == other._values if isinstance(other, Record) else NotImplemented

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return f"Record({', '.join(f'{name}={value}' for name, value in self._values.items())})"


@dataclass(frozen=True)
class _Frame:
    header: Record
    packets: Sequence[Record] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "packets", tuple(self.packets))


class Telegram(_Frame):
    """What a balise (8.4.2) or a loop (8.4.3) sends. Packet 255 is implied."""


class Message(_Frame):
    """A radio message (8.4.4). The header holds every variable outside the packets."""

    @property
    def to_track(self) -> bool:
        return self.header["NID_MESSAGE"] >= 128  # 8.5.2, 8.5.3


class TelegramSize(enum.Enum):
    """The two formats of SUBSET-036 4.3.1.2."""

    LONG = (830, 1023)
    SHORT = (210, 341)

    def __init__(self, user_bits: int, shaped_bits: int) -> None:
        self.user_bits = user_bits
        self.shaped_bits = shaped_bits
        self.user_bytes = (user_bits + 7) // 8
        self.shaped_bytes = (shaped_bits + 7) // 8
