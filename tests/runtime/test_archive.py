from contextlib import closing

from evc.runtime.archive import Archive
from evc.runtime.recorder import Recorder, Recording


def record(folder, lines):
    archive = Archive(folder, 2000)
    recordings = [
        Recording(archive.first_part(kind), str.encode, archive) for kind in ("jsonl", "jru")
    ]
    with closing(Recorder(recordings, overwrite=False, patient=True)) as recorder:
        for line in lines:
            recorder._write([line])  # a batch for each line, as in real time


def joined(folder, pattern):
    return "".join(path.read_text() for path in sorted(folder.glob(pattern)))


def test_runs_are_numbered_and_their_parts_join_up(tmp_path):
    lines = [f"{number:9}\n" for number in range(25)]
    for _ in range(2):
        record(tmp_path / "new", lines)
    names = sorted(path.name for path in (tmp_path / "new").glob("*.jru"))
    assert names == [f"run-00000{run}.000{part}.jru" for run in (1, 2) for part in (0, 1, 2)]
    assert joined(tmp_path / "new", "run-000002.*.jsonl") == "".join(lines)


def test_an_endless_run_keeps_to_the_limit_and_to_its_own_files(tmp_path):
    (tmp_path / "run-notes.jsonl").write_text("precious")
    record(tmp_path, ["the oldest run\n"])
    lines = [f"{number:9}\n" for number in range(1000)]
    record(tmp_path, lines)
    assert 1700 <= len(joined(tmp_path, "run-0*")) <= 2000
    assert "".join(lines).endswith(joined(tmp_path, "run-0*.jru"))
    assert (tmp_path / "run-notes.jsonl").read_text() == "precious"
