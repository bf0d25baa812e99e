"""Selects runs, and plays them on all cores."""

import os
import signal
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

from evc.api import Level, Mode
from evc.conformance.case import Combination
from evc.conformance.cases import CASES
from evc.conformance.lab.direct import PERIOD_MS, Direct
from evc.conformance.lab.world import PowerOn
from evc.conformance.runner import Progress, RunResult, play
from evc.errors import InputError

_RUNS_PER_TASK = 3


class Selected(NamedTuple):
    case: str
    combination: Combination


class Played(NamedTuple):
    result: RunResult
    chart: str = ""  # as SVG, if it was asked for


def select(
    ids: Sequence[str] = (), levels: Collection[Level] = (), modes: Collection[Mode] = ()
) -> list[Selected]:
    """Each of `ids` is a case or a feature. What is empty selects all."""
    features = dict.fromkeys(case.feature for case in CASES.values())
    for name in ids:
        if name not in CASES and name not in features:
            raise InputError(
                f"{name}: no such case or feature; the features are {', '.join(features)}, "
                "and --list shows the cases"
            )
    runs = [
        Selected(case.id, combination)
        for case in CASES.values()
        if not ids or case.id in ids or case.feature in ids
        for combination in case.combinations
        if (not levels or combination.level in levels) and (not modes or combination.mode in modes)
    ]
    if not runs:
        raise InputError("--level, --mode: none of the selected cases runs in that combination")
    return runs


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def play_one(
    selected: Selected, power_on: PowerOn, charts: bool = False, progress: Progress | None = None
) -> Played:
    result, run = play(CASES[selected.case], selected.combination, power_on, progress)
    if not charts:
        return Played(result)
    from evc.pictures.run_chart import run_chart
    from evc.pictures.run_log import RunLog

    log = RunLog()
    for inputs, outputs, _ in run.cycles:
        log.add(inputs, outputs)
    return Played(result, run_chart(log, title=f"Speed and limits in {result.name}"))


def play_all(
    runs: Sequence[Selected],
    *,
    jobs: int | None = None,
    period_ms: float = PERIOD_MS,
    charts: bool = False,
) -> Iterator[Played]:
    """On the bare on-board, with the results in the order of `runs`."""
    job = partial(play_one, power_on=partial(Direct, period_ms=period_ms), charts=charts)
    jobs = min(jobs or cores(), len(runs) // _RUNS_PER_TASK)
    if jobs <= 1:
        yield from map(job, runs)
        return
    ignore_ctrl_c = (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(jobs, initializer=signal.signal, initargs=ignore_ctrl_c)
    try:
        yield from pool.map(job, runs, chunksize=_RUNS_PER_TASK)
    finally:
        pool.shutdown(cancel_futures=True)
