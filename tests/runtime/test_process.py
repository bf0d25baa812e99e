"""Real-time scheduling and systemd's watchdog."""

import ctypes
import multiprocessing
import os
import socket
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from evc.files import shipped
from evc.rig.line import load_line
from evc.rig.run import Run
from evc.runtime.clock import VirtualClock
from evc.runtime.real_time import real_time
from evc.runtime.rig_file import RealTimeTable
from evc.train import load_train
from support.rigs import EMULATED

LINE = load_line(shipped("lines", "demonstration"))
TRAIN = load_train(shipped("trains", "passenger"))


def scheduling():
    return os.sched_getscheduler(0), os.sched_getparam(0).sched_priority, os.sched_getaffinity(0)


def locked_kb():
    return int(Path("/proc/self/status").read_text().partition("VmLck:")[2].split()[0])


def test_what_is_permitted_is_done_and_then_undone():
    """In a process of its own, which would otherwise lock all that other tests have left."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        fresh.submit(check_real_time).result()


def check_real_time():
    before = scheduling()
    with real_time(RealTimeTable(priority=7)) as notice:
        (policy, priority, cores), locked = scheduling(), locked_kb()
    assert cores == {max(before[2])}
    assert ((policy, priority) == (os.SCHED_FIFO, 7)) == ("SCHED_FIFO" not in (notice or ""))
    assert (locked > 0) == ("locked memory" not in (notice or ""))
    assert (scheduling(), locked_kb()) == (before, 0)


def test_what_is_refused_gets_one_notice_and_the_run_goes_on(monkeypatch, clock):
    def refuse(*_):
        raise PermissionError

    monkeypatch.setattr(os, "sched_setscheduler", refuse)
    monkeypatch.setattr(ctypes, "CDLL", lambda *_, **__: SimpleNamespace(mlockall=lambda _: -1))
    rig, cycles = replace(EMULATED, real_time=RealTimeTable(enabled=True, cpu=1023)), []
    with closing(Run(LINE, TRAIN, rig, clock)) as run:
        run.play([cycles.append], 1)
    assert [notice for cycle in cycles for notice in cycle.notices] == [
        "running without SCHED_FIFO (needs CAP_SYS_NICE), core 1023 (see real_time.cpu),"
        " locked memory (needs CAP_IPC_LOCK): cycles may be late"
    ]
    assert not cycles[-1].outputs.emergency_brake


@pytest.mark.parametrize(("timeout_us", "feeds"), [("2000000", 6), ("", 1)])
def test_the_cycle_feeds_the_watchdog_four_times_in_its_timeout(
    monkeypatch, tmp_path, timeout_us, feeds
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("NOTIFY_SOCKET", "notify")
    monkeypatch.setenv("WATCHDOG_USEC", timeout_us)
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("notify")
        systemd.setblocking(False)
        with closing(Run(LINE, TRAIN, EMULATED, VirtualClock())) as run:
            run.play([], 3)
        heard = [systemd.recv(100) for _ in range(feeds + 1)]
    assert heard == [b"READY=1\nWATCHDOG=1"] * feeds + [b"STOPPING=1"]
