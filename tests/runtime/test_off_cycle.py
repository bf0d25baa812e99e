import threading
import time
from contextlib import closing
from pathlib import Path

import pytest

from evc.errors import InputError, RunError
from evc.runtime.clock import VirtualClock
from evc.runtime.outbox import Outbox
from evc.runtime.recorder import Recorder, Recording
from evc.runtime.scheduler import Scheduler
from evc.runtime.slack import in_slack


def record(paths, lines, overwrite=False):
    recordings = [Recording(path, str.encode) for path in paths]
    with closing(Recorder(recordings, overwrite=overwrite, patient=True)) as recorder:
        for line in lines:
            recorder(line)


def test_a_blocked_consumer_costs_items_and_never_the_cycle():
    got, blocked, free = [], threading.Event(), threading.Event()

    def consume(batch):
        blocked.set()
        free.wait()
        got.extend(batch)

    outbox = Outbox("test", consume, capacity=3, patient=False, interval_s=0.001)
    outbox.put(0)
    assert blocked.wait(10)
    accepted = [outbox.put(item) for item in range(1, 6)]
    free.set()
    outbox.close()
    assert (accepted, got, outbox.refused) == ([True] * 3 + [False] * 2, [0, 1, 2, 3], 2)


def test_a_patient_outbox_loses_nothing():
    got = []
    with closing(Outbox("test", got.extend, capacity=3, patient=True, interval_s=1e-4)) as outbox:
        assert all(outbox.put(item) for item in range(5000))
    assert got == list(range(5000))


def test_an_existing_file_is_kept_unless_told(tmp_path):
    path = tmp_path / "trace"
    record([path], ["old ", "run"])
    with pytest.raises(InputError, match="trace: the file exists"):
        record([path], ["new"])
    with pytest.raises(InputError, match="No such file"):
        record([path, tmp_path / "absent" / "record"], ["new"], overwrite=True)
    assert path.read_text() == "old run"
    record([path], ["new"], overwrite=True)
    assert path.read_text() == "new"


def test_two_recordings_cannot_share_a_file(tmp_path):
    with pytest.raises(InputError, match="share"):
        record([tmp_path / "a", tmp_path / "b" / ".." / "a"], [])


def test_a_full_disk_fails_the_run():
    with pytest.raises(RunError, match="/dev/full: No space left"):
        record([Path("/dev/full")], ["line"])


def test_work_off_the_cycle_waits_while_a_deadline_is_near_but_not_for_good():
    """The scheduler stops with its next deadline announced, 0.2 ms ahead, and never meets it."""

    class NearlyDue(VirtualClock):
        is_real = True

    clock = NearlyDue()
    began = time.monotonic()
    Scheduler(clock, 1).run({"work": lambda now: clock.sleep_until(now + 0.0008)}, 0.001)
    assert list(in_slack("ab")) == ["a", "b"]
    assert time.monotonic() - began >= 0.002


def test_work_off_the_cycle_begins_only_early_in_the_slack():
    """The next deadline is announced 4.5 ms ahead. Once a third of that is over, work waits."""

    class Idle(VirtualClock):
        is_real = True

    began = time.monotonic()
    Scheduler(Idle(), 4.5).run({}, 0.001)
    time.sleep(0.002)
    assert list(in_slack("a")) == ["a"]
    assert time.monotonic() - began >= 0.0045
