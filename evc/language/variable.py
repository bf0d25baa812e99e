"""What a variable is (7.3.2), and the kinds that the tables are written in."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

SCALED = "Q_SCALE"  # as a unit: 10 cm, 1 m or 10 m, by the Q_SCALE before it (7.5.1.129)
_METRES = (Decimal("0.1"), Decimal(1), Decimal(10))


@dataclass(frozen=True, slots=True)
class Variable:
    name: str
    clause: str
    bits: int
    title: str
    unit: str | None = None
    step: str = "1"  # decimal text, so that 3 x 0.05 prints as 0.15
    special: Mapping[int, str] = field(default_factory=dict)
    spare: Container[int] = range(0)
    signed: bool = False
    spell: Callable[[int], str] | None = None

    @property
    def span(self) -> range:
        """The raw values that the bits can hold."""
        lowest = -(1 << self.bits - 1) if self.signed else 0
        return range(lowest, lowest + (1 << self.bits))

    def meaning(self, raw: int, q_scale: int = 1) -> str:
        """A raw value in words or units; empty where the number says it all."""
        if raw in self.spare:
            return "spare"
        if raw in self.special:
            return self.special[raw]
        if self.spell:
            return self.spell(raw)
        if self.unit == SCALED:
            return f"{raw * _METRES[q_scale]} m" if q_scale < len(_METRES) else ""
        return "" if self.unit is None else f"{raw * Decimal(self.step)} {self.unit}".rstrip()


@dataclass(frozen=True, slots=True)
class Where:
    """The values that pass a test, for sets too large to list."""

    test: Callable[[int], bool]

    def __contains__(self, raw: object) -> bool:
        return isinstance(raw, int) and self.test(raw)


def number(
    name: str, clause: str, bits: int, title: str, unit: str | None = None, top: str = ""
) -> Variable:
    """A count of `unit`. `top` is what all ones mean, if that is special (7.3.2.3)."""
    return Variable(name, clause, bits, title, unit, special={(1 << bits) - 1: top} if top else {})


def distance(name: str, clause: str, title: str, top: str = "") -> Variable:
    return number(name, clause, 15, title, SCALED, top)


def speed(name: str, clause: str, title: str, special: Mapping[int, str] | None = None) -> Variable:
    """Up to 600 km/h. What lies between that and the special values is spare (7.3.2.4)."""
    special = special or {}
    spare = range(121, min((raw for raw in special if raw > 120), default=128))
    return Variable(name, clause, 7, title, "km/h", "5", special, spare)


def deceleration(name: str, clause: str, title: str) -> Variable:
    return Variable(name, clause, 6, title, "m/s2", "0.05")


def choice(name: str, clause: str, bits: int, title: str, words: str) -> Variable:
    """`words` are the meanings of 0, 1, ... between bars. A dash and all higher are spare."""
    listed = [word.strip() for word in words.split("|")]
    special = {raw: word for raw, word in enumerate(listed) if word != "-"}
    spare: Container[int] = range(len(listed), 1 << bits)
    if "-" in listed:
        spare = frozenset(range(1 << bits)).difference(special)
    return Variable(name, clause, bits, title, special=special, spare=spare)


def flag(name: str, clause: str, title: str, words: str = "no | yes") -> Variable:
    return choice(name, clause, 1, title, words)


def bitset(
    name: str, clause: str, bits: int, title: str, words: str, *, empty_is_spare: bool = False
) -> Variable:
    """`words` are the meanings of the bits, from the lowest. Higher bits are spare."""
    listed = [word.strip() for word in words.split("|")]
    spare: Container[int] = range(1 << len(listed), 1 << bits)
    if empty_is_spare:
        spare = Where(lambda raw: not 0 < raw < 1 << len(listed))

    def spell(raw: int) -> str:
        return ", ".join(word for bit, word in enumerate(listed) if raw >> bit & 1) or "none"

    return Variable(name, clause, bits, title, spare=spare, spell=spell)


def digits(
    name: str, clause: str, bits: int, title: str, top: str = "", spare: Container[int] = range(0)
) -> Variable:
    """Binary coded decimal, where F stands for no digit."""

    def spell(raw: int) -> str:
        return f"{raw:0{bits // 4}X}".replace("F", "")

    special = {(1 << bits) - 1: top} if top else {}
    return Variable(name, clause, bits, title, special=special, spare=spare, spell=spell)


def has_letter(raw: int) -> bool:
    """Whether a binary coded decimal holds one of A to E."""
    return any(digit in "ABCDE" for digit in f"{raw:X}")


def group(name: str, clause: str, title: str, top: str = "") -> Variable:
    """A balise group's NID_C and NID_BG in one."""

    def spell(raw: int) -> str:
        return f"NID_C {raw >> 14}, NID_BG {raw & 0x3FFF}"

    return Variable(name, clause, 24, title, special={0xFFFFFF: top} if top else {}, spell=spell)


def by_name(*variables: Variable) -> dict[str, Variable]:
    return {variable.name: variable for variable in variables}
