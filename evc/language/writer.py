"""Records to a flat list of variables, and that list to bits."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from evc.language.errors import EncodeError
from evc.language.layout import LENGTHS, Field, Layout, Rows, When
from evc.language.record import Record
from evc.language.variable import Variable

_COMPUTED = frozenset((*LENGTHS, "L_TEXT", "N_ITER"))
_MAX_DATA_BITS = 8191  # 7.5.1.49
_L_DATA = Variable("L_DATA", "", 0, "length of the data; not transmitted", "bits")


class Item(NamedTuple):
    """One variable as it is transmitted. `depth` counts the lists of rows around it."""

    variable: Variable
    key: str
    raw: int
    depth: int = 0


def flatten(
    layout: Layout, record: Record, variables: Mapping[str, Variable], *, strict: bool = True
) -> list[Item]:
    """The variables in the order of transmission, with counts and L_PACKET worked out."""
    walk = _Walk(variables, strict)
    walk.record(layout, record, record, 0)
    return with_length(walk.items, "L_PACKET", bit_count(walk.items))


def with_length(items: list[Item], name: str, length: int) -> list[Item]:
    """Sets L_PACKET or L_MESSAGE, which lie among the first three variables, if it is there."""
    for index, item in enumerate(items[:3]):
        if item.key == name:
            if length not in item.variable.span:
                most = item.variable.span[-1]
                raise EncodeError(f"{name}: {length} {item.variable.unit} is more than {most}")
            items[index] = item._replace(raw=length)
    return items


def bit_count(items: Iterable[Item]) -> int:
    return sum(item.variable.bits for item in items)


def pack(items: Iterable[Item], fill: str = "") -> bytes:
    """The items, then the binary digits of `fill`, then zeros up to whole bytes."""
    bits = count = 0
    for variable, _, raw, _ in items:
        bits = bits << variable.bits | raw & (1 << variable.bits) - 1
        count += variable.bits
    bits = bits << len(fill) | int(fill or "0", 2)
    count += len(fill)
    return (bits << -count % 8).to_bytes((count + 7) // 8)


class _Walk:
    def __init__(self, variables: Mapping[str, Variable], strict: bool) -> None:
        self.variables = variables
        self.strict = strict
        self.items: list[Item] = []

    def record(self, layout: Layout, record: Record, outer: Record, depth: int) -> None:
        if not isinstance(record, Record):
            raise EncodeError(f"expected a Record, not {record!r}")
        unused = set(record) - _COMPUTED
        self._nodes(layout, record, outer, depth, unused)
        if unused:
            names = ", ".join(sorted(unused))
            raise EncodeError(f"{names}: not in the layout, or ruled out by a qualifier")

    def _nodes(
        self, layout: Layout, record: Record, outer: Record, depth: int, unused: set[str]
    ) -> None:
        for node in layout:
            if isinstance(node, Field):
                raw = 0 if node.name in LENGTHS else record.get(node.key)
                self._add(self.variables[node.name], node.key, raw, depth)
                unused.discard(node.key)
            elif isinstance(node, When):
                if (record if node.key in record else outer)[node.key] in node.values:
                    self._nodes(node.body, record, outer, depth, unused)
            elif isinstance(node, Rows):
                self._rows(node, record, depth)
                unused.discard(node.key)
            else:
                self._opaque(record.get("L_DATA") or 0, record.get("DATA") or 0, depth)
                unused -= {"L_DATA", "DATA"}

    def _rows(self, node: Rows, record: Record, depth: int) -> None:
        rows, counter = record.rows(node.key), self.variables[node.counter]
        before, least = int(node.leading), int(node.leading or node.wraps)
        most = counter.span[-1] + least
        if not isinstance(rows, tuple):
            raise EncodeError(f"{node.key}: expected a list of rows")
        if not least <= len(rows) <= most:
            raise EncodeError(f"{node.key}: {len(rows)} rows, but it takes {least} to {most}")
        for row in rows[:before]:
            self.record(node.body, row, record, depth + 1)
        self._add(counter, node.counter, (len(rows) - before) % len(counter.span), depth)
        for row in rows[before:]:
            self.record(node.body, row, record, depth + 1)

    def _opaque(self, bits: int, data: int, depth: int) -> None:
        if not 0 <= bits <= _MAX_DATA_BITS:
            raise EncodeError(f"L_DATA: {bits} is outside 0 to {_MAX_DATA_BITS}")
        if data < 0 or data.bit_length() > bits:
            raise EncodeError(f"DATA: it does not fit in the {bits} bits of L_DATA")
        variable = Variable("DATA", "", bits, "outside the language", spell=hex)
        self.items += Item(_L_DATA, "L_DATA", bits, depth), Item(variable, "DATA", data, depth)

    def _add(self, variable: Variable, key: str, raw: int | None, depth: int) -> None:
        if raw is None:
            raise EncodeError(f"{key} is missing")
        span = variable.span
        if not isinstance(raw, int) or raw not in span:
            raise EncodeError(f"{key}: {raw} is outside {span[0]} to {span[-1]}")
        if self.strict and raw in variable.spare:
            raise EncodeError(f"{key}: {raw} is a spare value")
        self.items.append(Item(variable, key, raw, depth))
