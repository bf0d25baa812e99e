from collections.abc import Callable, Sequence
from typing import Self, TypeVar, final

from evc.language import Record
from evc.onboard.model.location import Passage

_Stored = TypeVar("_Stored")

@final
class Location(float):
    """In metres. Its reference decides how it is relocated, and its confidence interval."""

    def __new__(cls, metres: float, /) -> Self:
        """A place that is referred to no group."""
    @property
    def reference(self) -> Passage | None: ...
    def plus(self, metres: float) -> Location: ...
    @property
    def unlinked(self) -> bool:
        """Still referred to a group marked as unlinked (3.6.4.7)."""

def located(metres: float, reference: Passage | None) -> Location:
    """A place that is referred to that group."""

def along(
    origin: Location, rows: Sequence[Record], increment: str, q_scale: int
) -> list[tuple[Location, Record]]:
    """Each row with its location. The variable `increment` is the distance from the one before."""

@final
class Shift:
    """The relocation to a new LRBG. It moves a location by the distance for its kind of group."""

    def __init__(self, group: Passage, *, linked: float, unlinked: float) -> None: ...
    def __call__(self, location: Location) -> Location: ...

def relocated(value: _Stored, relocation: Callable[[Location], Location]) -> _Stored:
    """A stored value with every location in it relocated, so that no kind can be forgotten.

    A part in which nothing moves stays the same object.
    """
