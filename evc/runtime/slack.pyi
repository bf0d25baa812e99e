from collections.abc import Iterable, Iterator
from typing import TypeVar

_T = TypeVar("_T")

def await_slack() -> None:
    """Waits, for 7 ms at most, while a cycle on a real clock is at work or about to be."""

def in_slack(pieces: Iterable[_T]) -> Iterator[_T]:
    """Awaits slack before each piece."""
