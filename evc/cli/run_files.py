"""The files that a run writes as it goes."""

from collections.abc import Callable
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

from evc.jru import Recorder as JuridicalRecorder
from evc.recording import encode_inputs, encode_outputs
from evc.runtime.archive import Archive
from evc.runtime.controller import Cycle
from evc.runtime.recorder import Recording
from evc.train import Train


class OutputFiles(NamedTuple):
    trace: Path | None
    record: Path | None
    jru: Path | None
    archive: Path | None
    archive_mb: int

    def recordings(self, train: Train, *, dated: bool) -> list[Recording]:
        power_on = datetime.now(UTC) if dated else None

        def juridical() -> Callable[[Cycle], bytes]:
            recorder = JuridicalRecorder(train, power_on)
            return lambda cycle: recorder.record(cycle.inputs, cycle.outputs)

        named = (self.trace, _outputs), (self.record, _inputs), (self.jru, juridical())
        recordings = [Recording(path, encode) for path, encode in named if path]
        if self.archive:
            archive = Archive(self.archive, self.archive_mb * 1_000_000)
            for kind, encode in (("jsonl", _inputs), ("jru", juridical())):
                recordings.append(Recording(archive.first_part(kind), encode, archive))
        return recordings


def _inputs(cycle: Cycle) -> bytes:
    return encode_inputs(cycle.inputs)


def _outputs(cycle: Cycle) -> bytes:
    return encode_outputs(cycle.outputs)
