"""Continuous and non-continuous profiles (3.6.3.2), as immutable values."""

from collections.abc import Iterable
from itertools import pairwise
from typing import Protocol, TypeVar

from msgspec import Struct
from msgspec.structs import replace

from evc.onboard.model.location import NOWHERE, Location


# These two are made by the thousand, and can be part of no loop of references.
class Area(Struct, frozen=True, gc=False):
    """An element of a non-continuous profile."""

    start: Location
    end: Location
    value: float = 0  # a speed
    train_length_delay: bool = False


class Step(Struct, frozen=True, gc=False):
    start: Location
    value: float | None  # None: the profile ends here
    train_length_delay: bool = False


class Profile(Struct, frozen=True):
    """The SSP or the gradient profile."""

    steps: tuple[Step, ...] = ()

    def areas(self) -> tuple[Area, ...]:
        """Each step as far as the next one, for a profile without an end."""
        areas: tuple[Area, ...] = ()
        end = NOWHERE
        for step in self.steps[::-1]:
            areas, end = (Area(step.start, end, step.value or 0), *areas), step.start
        return areas

    def replaced_by(self, new: list[Step]) -> "Profile":
        """3.7.3.1 a, b"""
        start = new[0].start
        return Profile(tuple([step for step in self.steps if step.start < start] + new))

    def until(self, location: Location) -> "Profile":
        return self.replaced_by([Step(location, None)]) if self.steps else self

    def since(self, location: Location) -> "Profile":
        """A relocation can leave the steps out of order, so each one is looked at."""
        kept = [step for step, after in pairwise(self.steps) if after.start > location]
        kept += self.steps[-1:]
        if kept and kept[0].start < location:
            kept[0] = Step(location, kept[0].value, kept[0].train_length_delay)
        return Profile(tuple(kept))

    def stretch_at(self, location: Location) -> tuple[Location, Location] | None:
        """The start and end of the unbroken description that holds `location`."""
        start = None
        for step in self.steps:
            if step.value is None:
                if start is not None and start <= location <= step.start:
                    return start, step.start
                start = None
            elif start is None:
                start = step.start
        return (start, NOWHERE) if start is not None and start <= location else None

    def starts_after(self, location: Location) -> bool:
        return not self.steps or self.steps[0].start > location

    def covers(self, start: Location, end: Location) -> bool:
        stretch = self.stretch_at(min(start, end))
        return stretch is not None and stretch[1] >= end


class _HasExtent(Protocol):
    @property
    def start(self) -> Location: ...
    @property
    def end(self) -> Location: ...


_Element = TypeVar("_Element", bound=_HasExtent)


def areas_until(areas: Iterable[_Element], location: Location) -> tuple[_Element, ...]:
    return tuple(
        area if area.end <= location else replace(area, end=location)  # type: ignore[type-var]
        for area in areas
        if area.start < location
    )
