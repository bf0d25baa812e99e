"""The measurements as plain data: what `--json` prints, and what the tables are made from."""

import os
import platform
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from evc.bench.operations import OPERATIONS, microseconds
from evc.bench.workloads import WORKLOADS
from evc.runtime.durations import Durations

Figures = dict[str, Any]
Progress = Callable[[str], None]  # is told what is measured next

PERCENTILES = (50, 99, 99.9)
ONE_GROUP = ("typical", "heavy")


def machine() -> str:
    name = platform.processor()
    with suppress(OSError):
        cpu = Path("/proc/cpuinfo").read_text()
        # A Pi names the board in its last line.
        name = [name, *re.findall(r"^(?:model name|Model)\s*: (.+)$", cpu, re.MULTILINE)][-1]
    system = f"{platform.system()} {platform.release()} {platform.machine()}"
    return f"{name}, {os.cpu_count()} cores, {system}, Python {platform.python_version()}"


def stolen_s(stat: Path = Path("/proc/stat")) -> float:
    """How long this machine's cores have waited for a hypervisor; 0 where that is not known."""
    try:
        return int(stat.read_text().split()[8]) / os.sysconf("SC_CLK_TCK")
    except (OSError, IndexError, ValueError):
        return 0.0


def by_workload(measure: Callable[[str, str], float], progress: Progress) -> Figures:
    """`balise` is measured only where the data fits one group."""
    figures: Figures = {operation: {} for operation in OPERATIONS}
    for operation, row in figures.items():
        for workload in ONE_GROUP if operation == "balise" else WORKLOADS:
            progress(f"{operation}, {workload}")
            row[workload] = measure(operation, workload)
    return figures


def operation_us(operation: str, workload: str) -> float:
    return round(microseconds(operation, WORKLOADS[workload], 0.4), 1)


def cycle(period_ms: float, seconds: float, real_time: bool, progress: Progress) -> Figures:
    from evc.bench.cycle import emulated_rig, time_rig
    from evc.bench.reaction import time_reaction

    rig = emulated_rig(period_ms, real_time)
    progress(f"the rig and an empty loop in turn, each for {seconds:g} s")
    stolen_before_s = stolen_s()
    timing, empty, modes, notices = time_rig(rig, seconds)
    if (stolen := stolen_s() - stolen_before_s) > 2 * seconds / 100:
        notices.append(f"The host took {stolen:.1f} s from this virtual machine during the run.")
    progress("from a telegram to the brake pin")
    reactions = time_reaction(rig, min(seconds / 3, 60))
    return {
        "period_ms": period_ms,
        "cycles": timing.cycles,
        "overruns": timing.overruns,
        "skipped": timing.skipped,
        "work_us": _summary(timing.work),
        "lateness_us": _summary(timing.lateness),
        "stages": {
            name: {"share": round(each.total_ns / timing.work.total_ns, 3), **_summary(each)}
            for name, each in timing.stages.items()
        },
        "empty_loop": {
            "cycles": empty.cycles,
            "overruns": empty.overruns,
            "lateness_us": _summary(empty.lateness),
        },
        "telegram_to_brake_us": {"telegrams": reactions.count, **_summary(reactions)},
        "histogram": {
            "work": _histogram(timing.work),
            "lateness": _histogram(timing.lateness),
            "empty_loop": _histogram(empty.lateness),
        },
        "modes": modes,
        "real_time": real_time,
        "notices": notices,
    }


def _summary(durations: Durations) -> Figures:
    nanoseconds = {f"p{percent}": durations.percentile_ns(percent) for percent in PERCENTILES}
    return {
        name: round(ns / 1000, 1) for name, ns in {**nanoseconds, "max": durations.max_ns}.items()
    }


def _histogram(durations: Durations) -> list[tuple[int, int]]:
    """The count below each power of two of microseconds, and at or above the one before."""
    counts: Counter[int] = Counter()
    for longest_ns, count in durations.buckets.items():
        counts[1 << (longest_ns // 1000).bit_length()] += count
    return sorted(counts.items())
