"""What is on the disk after a run that ended badly."""

import json
import resource
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner

from evc.cli import main
from evc.files import shipped
from evc.jru import read_records

RUN = [sys.executable, "-m", "evc", "run"]


def evc(*arguments):
    return CliRunner().invoke(main, [str(argument) for argument in arguments])


def cycles(path):
    """The whole lines."""
    return [json.loads(line) for line in path.read_bytes().split(b"\n")[:-1]]


def end_with(number, after, folder):
    """Sends the signal once a run in real time has printed `after`."""
    rig = shipped("rigs", "emulated").read_text().replace("limit_ms = 1000", "limit_ms = 10000")
    (folder / "rig.toml").write_text(rig)
    files = [f"--{name}={name}" for name in ("jru", "record", "trace")]
    command = [*RUN, "--rig=rig.toml", "--duration=60", *files]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True) as run:
        while after not in (line := run.stdout.readline()):
            assert line
        run.send_signal(number)
        return float(line.split()[0]), run.stdout.read(), run.wait()


def test_after_sigterm_the_cause_is_in_every_recording_and_they_replay(tmp_path):
    _, output, status = end_with(signal.SIGTERM, "driver: driver id", tmp_path)
    assert status == 0
    assert "the run ended: stopped by SIGTERM; the brakes are applied" in output
    assert cycles(tmp_path / "record")[-1]["fault"] == "the run ended: stopped by SIGTERM"
    assert cycles(tmp_path / "trace")[-1]["emergency_brake"]
    brake = [each for each in read_records((tmp_path / "jru").read_bytes()) if each.nid == 3]
    assert brake[-1]["M_BRAKE_COMMAND_STATE"] == 1
    replayed = evc("replay", tmp_path / "record", "--train", "passenger")
    assert replayed.stdout_bytes == (tmp_path / "trace").read_bytes()


def test_after_kill_9_the_juridical_records_read_whole_up_to_a_second_before(tmp_path):
    killed_s, _, status = end_with(signal.SIGKILL, "driver: train data", tmp_path)
    assert status == -signal.SIGKILL
    assert cycles(tmp_path / "record")[-1]["time_s"] >= killed_s - 1
    result = evc("jru", tmp_path / "jru", "--json")
    assert result.exit_code == 0
    assert "DRIVER_ID" in result.stdout
    actions = [each for each in read_records((tmp_path / "jru").read_bytes()) if each.nid == 11]
    due = [line for line in cycles(tmp_path / "record") if line["time_s"] <= killed_s - 1]
    assert len(actions) >= sum("driver" in line for line in due) >= 1


def test_a_disk_that_fills_leaves_whole_cycles_and_the_cause_in_the_other_files(tmp_path):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (150_000, 150_000))

    command = [*RUN, "--fast", "--period-ms=1", "--trace=trace", "--jru=jru"]
    done = subprocess.run(
        command, cwd=tmp_path, preexec_fn=limit_files, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (1, "Error: trace: File too large\n")
    assert "the run ended: trace: File too large; the brakes are applied" in done.stdout
    trace = (tmp_path / "trace").read_bytes()
    assert (len(trace) > 120_000, trace[-1:]) == (True, b"\n")
    brake = [each for each in read_records((tmp_path / "jru").read_bytes()) if each.nid == 3]
    assert brake[-1]["M_BRAKE_COMMAND_STATE"] == 1


@pytest.mark.parametrize("option", ["--trace", "--record", "--jru"])
def test_an_existing_recording_is_kept_unless_told(tmp_path, option):
    path = tmp_path / "recording"
    path.write_text("precious")
    arguments = "run", "--fast", "--duration", 1, option, path
    result = evc(*arguments)
    assert (result.exit_code, path.read_text()) == (2, "precious")
    assert "--overwrite" in result.stderr
    assert evc(*arguments, "--overwrite").exit_code == 0
    assert path.read_bytes()[:8] not in (b"", b"precious")


def test_the_archive_keeps_each_run_and_its_parts_replay_as_one(tmp_path):
    folder, trace = tmp_path / "archive", tmp_path / "trace"
    assert evc("run", "--fast", "--duration", 1, "--archive", folder).exit_code == 0
    arguments = "--duration", 30, "--archive", folder, "--archive-mb", 2, "--trace", trace
    assert evc("run", "--fast", *arguments).exit_code == 0
    assert (folder / "run-000001.0000.jru").exists()
    parts = sorted(folder.glob("run-000002.*.jsonl"))
    assert len(parts) > 1
    (tmp_path / "whole").write_bytes(b"".join(part.read_bytes() for part in parts))
    replayed = evc("replay", tmp_path / "whole", "--train", "passenger")
    assert replayed.stdout_bytes == trace.read_bytes()
