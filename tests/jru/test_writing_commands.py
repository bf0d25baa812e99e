"""`--jru` of `evc replay` and `evc run`."""

import subprocess
import sys

from click.testing import CliRunner

from evc.cli import main
from evc.jru import read_records

LINES = '{"time_s": 0}\n{"time_s": 1, "driver": [{"action": "level", "value": "L1"}]}\n'


def replay(*options):
    arguments = ["replay", "--train", "passenger", *map(str, options)]
    return CliRunner().invoke(main, arguments, input=LINES)


def test_replay_gives_the_bytes_of_the_run(tmp_path):
    run, inputs, again = (str(tmp_path / name) for name in ("run.jru", "in.jsonl", "again.jru"))
    options = ["--fast", "--duration", "40", "--jru", run, "--record", inputs]
    assert CliRunner().invoke(main, ["run", *options]).exit_code == 0
    assert replay(inputs, "--jru", again).exit_code == 0
    data = (tmp_path / "run.jru").read_bytes()
    assert {2, 6, 11, 20} <= {each.nid for each in read_records(data)}
    assert (tmp_path / "again.jru").read_bytes() == data


def test_replay_takes_an_empty_file_and_overwrites_only_when_told(tmp_path):
    (path := tmp_path / "run.jru").touch()
    assert replay("--jru", path).exit_code == 0
    undated = path.read_bytes()
    dated = ("--jru", path, "--power-on", "2031-05-17T08:00:00")
    refused = replay(*dated)
    assert (refused.exit_code, path.read_bytes()) == (2, undated)
    assert "--overwrite" in refused.stderr
    assert replay(*dated, "--overwrite").exit_code == 0
    assert {(each["DAY"], each["HOUR"]) for each in read_records(path.read_bytes())} == {(17, 8)}
    assert replay(path, "--jru", path, "--overwrite").exit_code == 2
    assert path.stat().st_size == len(undated)


def test_a_cycles_records_are_in_the_file_before_its_line_is_out(tmp_path):
    path = tmp_path / "run.jru"
    command = [sys.executable, "-m", "evc", "replay", "--train", "passenger", "--jru", path]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        for line in LINES.splitlines(keepends=True):
            process.stdin.write(line.encode())
            process.stdin.flush()
            assert process.stdout.readline()
        process.kill()
    assert 11 in [each.nid for each in read_records(path.read_bytes())]
