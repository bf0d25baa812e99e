"""A folder of recordings that keeps to a size, for a rig that runs unattended.

Files are numbered, not dated: a Raspberry Pi with no network does not know the date.
"""

import re
from pathlib import Path
from typing import NamedTuple

from evc.errors import InputError

_NAME = re.compile(r"run-(\d{6,})\.(\d{4,})\.(jru|jsonl)")
_PARTS = 20  # into which the limit is divided
_OPEN_PARTS = 2  # the room that is kept for the files being written


class _Part(NamedTuple):
    run: int
    number: int
    kind: str

    @property
    def name(self) -> str:
        return f"run-{self.run:06}.{self.number:04}.{self.kind}"


class Archive:
    """Names this run's files. It deletes the oldest of its own files, and touches no other."""

    def __init__(self, folder: Path, limit_bytes: int) -> None:
        self._folder = folder
        self._limit_bytes = limit_bytes
        self.part_bytes = limit_bytes // _PARTS
        try:
            folder.mkdir(parents=True, exist_ok=True)
            self._run = 1 + max((part.run for part in self._parts()), default=0)
            self._make_room()
        except OSError as error:
            raise InputError(f"{folder}: {error.strerror}") from None

    def first_part(self, kind: str) -> Path:
        return self._folder / _Part(self._run, 0, kind).name

    def next_part(self, full: Path) -> Path:
        self._make_room()
        _, number, kind = full.name.split(".")
        return self._folder / _Part(self._run, int(number) + 1, kind).name

    def _parts(self) -> list[_Part]:
        found = (_NAME.fullmatch(path.name) for path in self._folder.iterdir())
        return sorted(_Part(int(name[1]), int(name[2]), name[3]) for name in found if name)

    def _make_room(self) -> None:
        sizes = {part: (self._folder / part.name).stat().st_size for part in self._parts()}
        newest = {part.kind: part for part in sizes if part.run == self._run}
        excess = sum(sizes.values()) + _OPEN_PARTS * self.part_bytes - self._limit_bytes
        for part, size in sizes.items():
            if excess > 0 and part not in newest.values():
                (self._folder / part.name).unlink()
                excess -= size
