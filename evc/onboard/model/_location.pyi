from collections.abc import Sequence
from typing import Self, final

from evc.language import Record
from evc.onboard.model.location import Passage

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
