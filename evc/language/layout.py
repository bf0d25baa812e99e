"""What packets and messages are made of (7.3.3), and the words that their tables are written in.

A string in a table is a run of variables. `T_TRAIN:T_TRAIN_REF` files a variable under another
key, where its name occurs twice in one record.
"""

import enum
from collections.abc import Iterable
from dataclasses import dataclass
from sys import intern
from typing import TypeAlias, TypeVar


class Medium(enum.Flag):
    """Who can transmit a packet (7.3.3.10)."""

    BALISE = enum.auto()
    LOOP = enum.auto()
    RBC = enum.auto()
    RIU = enum.auto()
    ANY = BALISE | LOOP | RBC | RIU


@dataclass(frozen=True, slots=True)
class Field:
    name: str
    key: str


@dataclass(frozen=True, slots=True)
class When:
    """Present if a qualifier of this record, or of the one around it, has one of `values`."""

    key: str
    values: frozenset[int]
    body: "Layout"


@dataclass(frozen=True, slots=True)
class Rows:
    """A counter and that many rows. With `leading`, one more row comes before the counter."""

    key: str
    body: "Layout"
    leading: bool = False
    counter: str = "N_ITER"
    wraps: bool = False  # there is at least one row, and 0 stands for one more than the bits hold


@dataclass(frozen=True, slots=True)
class Opaque:
    """All bits up to the stated length, kept as the number DATA of L_DATA bits."""


Node: TypeAlias = Field | When | Rows | Opaque
Layout: TypeAlias = tuple[Node, ...]

LENGTHS = ("L_PACKET", "L_MESSAGE")


def layout(*parts: str | Node) -> Layout:
    nodes: list[Node] = []
    for part in parts:
        if isinstance(part, str):
            names = (word.split(":") for word in part.split())
            nodes += (Field(each[0], intern(each[-1])) for each in names)  # as a Record's keys are
        else:
            nodes.append(part)
    return tuple(nodes)


def when(key: str, values: int | Iterable[int], *body: str | Node) -> When:
    return When(key, frozenset([values] if isinstance(values, int) else values), layout(*body))


def any_number(key: str, *body: str | Node) -> Rows:
    """N_ITER, then the rows."""
    return Rows(key, layout(*body))


def one_or_more(key: str, *body: str | Node) -> Rows:
    """The first row, N_ITER, then the further rows."""
    return Rows(key, layout(*body), leading=True)


@dataclass(frozen=True, slots=True)
class PacketType:
    nid: int
    clause: str
    name: str
    layout: Layout
    senders: Medium = Medium.ANY


@dataclass(frozen=True, slots=True)
class MessageType:
    nid: int
    clause: str
    name: str
    layout: Layout
    required: tuple[tuple[int, ...], ...] = ()  # in order; each is a choice of packets
    optional: tuple[int, ...] = ()
    optional_from_riu: tuple[int, ...] | None = None  # where an RIU's differ from an RBC's


_Type = TypeVar("_Type", PacketType, MessageType)


def by_nid(*types: _Type) -> dict[int, _Type]:
    return {entry.nid: entry for entry in types}
