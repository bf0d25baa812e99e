"""What a test case is made of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from evc.api import Level, Mode
from evc.conformance.lab.run import Run
from evc.conformance.lab.trains import GAMMA
from evc.train import Train

# Does or checks something, and says what it observed. It raises Failed if that is wrong.
Play = Callable[[Run], str]


class Combination(NamedTuple):
    level: Level
    mode: Mode

    def __str__(self) -> str:
        return f"{self.level}/{self.mode}"


def combinations(*groups: str) -> tuple[Combination, ...]:
    """Each group is written as "L2 L3: FS OS"."""
    return tuple(
        Combination(Level(level), Mode(mode))
        for levels, _, modes in (group.partition(":") for group in groups)
        for level in levels.split()
        for mode in modes.split()
    )


@dataclass(frozen=True)
class Step:
    port: str  # as the official text has it: "I BTM", "O JRU", or "- -" for another case
    text: str
    play: Play
    only_in: tuple[Level | Mode, ...] = ()  # where the case makes the step conditional

    def only(self, *where: Level | Mode) -> "Step":
        return replace(self, only_in=where)

    def applies(self, combination: Combination) -> bool:
        return not self.only_in or any(each in self.only_in for each in combination)


@dataclass(frozen=True)
class Case:
    id: str
    title: str
    combinations: Sequence[Combination]
    start: Play  # from power-on to the starting conditions
    steps: Sequence[Step]  # numbered from 1
    end: Sequence[Play] = ()  # end conditions, besides those that every run is checked for
    train: Train = GAMMA

    @property
    def feature(self) -> str:
        return self.id.partition(".")[0]
