"""Writes something of every cycle to files, off the cycle."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from io import FileIO
from pathlib import Path
from typing import NamedTuple

from evc.errors import InputError, RunError
from evc.runtime.controller import Cycle
from evc.runtime.outbox import Outbox

_BACKLOG_CYCLES = 10_000


class Recording(NamedTuple):
    path: Path
    encode: Callable[[Cycle], bytes]


class Recorder:
    """A watcher. It never leaves a gap: a cycle that cannot be written ends the run."""

    def __init__(self, recordings: Sequence[Recording], *, overwrite: bool, patient: bool) -> None:
        _require_free([recording.path for recording in recordings], overwrite)
        with ExitStack() as closers:
            self._files = [(closers.enter_context(_open(each.path)), each) for each in recordings]
            for file, (path, _) in self._files:  # only now, when none can be refused
                if overwrite and path.is_file():
                    file.truncate(0)
            self._outbox = Outbox(
                "recorder", self._write, capacity=_BACKLOG_CYCLES, patient=patient
            )
            closers.callback(self._outbox.close)
            self._closers = closers.pop_all()

    def __call__(self, cycle: Cycle) -> None:
        if not self._outbox.put(cycle):
            raise RunError(f"the recording has fallen {_BACKLOG_CYCLES} cycles behind")

    def close(self) -> None:
        self._closers.close()

    def _write(self, cycles: list[Cycle]) -> None:
        for file, (path, encode) in self._files:
            data = memoryview(b"".join(map(encode, cycles)))
            try:
                while data:
                    data = data[file.write(data) :]
            except OSError as error:
                raise RunError(f"{path}: {error.strerror}") from None


def _require_free(paths: Sequence[Path], overwrite: bool) -> None:
    places = [path.absolute().resolve() for path in paths]
    for path, place in zip(paths, places, strict=True):
        if places.count(place) > 1:
            raise InputError(f"{path}: two recordings cannot share one file")
        try:
            taken = path.is_file() and path.stat().st_size > 0
        except OSError as error:
            raise InputError(f"{path}: {error.strerror}") from None
        if taken and not overwrite:
            raise InputError(f"{path}: the file exists; name another, or give --overwrite")


def _open(path: Path) -> FileIO:
    try:
        return path.open("ab", buffering=0)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
