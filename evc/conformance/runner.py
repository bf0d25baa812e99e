"""Plays a case in one combination, and gives each step its verdict."""

import time
from collections.abc import Callable, Sequence
from contextlib import closing
from enum import StrEnum

from msgspec import Struct

from evc.api import Level, Mode
from evc.conformance import errata
from evc.conformance.case import Case, Combination, Play
from evc.conformance.lab.bench import Failed
from evc.conformance.lab.direct import Direct
from evc.conformance.lab.run import Run
from evc.conformance.lab.world import PowerOn
from evc.conformance.vocabulary import ends


class Verdict(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    NOT_APPLICABLE = "not_applicable"


class Outcome(Struct, frozen=True):
    verdict: Verdict
    observed: str


_NOT_REACHED = Outcome(Verdict.FAIL, "the starting conditions were not reached")


class StepResult(Struct, frozen=True):
    n: int
    verdict: Verdict
    observed: str


class RunResult(Struct, frozen=True):
    case: str
    level: Level
    mode: Mode
    verdict: Verdict
    steps: list[StepResult]
    start: Outcome
    end: Outcome
    seconds: float

    @property
    def name(self) -> str:
        return f"{self.case} {self.level}/{self.mode}"

    def failures(self) -> list[str]:
        if self.start.verdict is Verdict.FAIL:
            return [f"starting conditions: {self.start.observed}"]
        failed = [f"step {s.n}: {s.observed}" for s in self.steps if s.verdict is Verdict.FAIL]
        if self.end.verdict is Verdict.FAIL:
            failed.append(f"end conditions: {self.end.observed}")
        return failed


Progress = Callable[[StepResult], None]


def play(
    case: Case,
    combination: Combination,
    power_on: PowerOn = Direct,
    progress: Progress | None = None,
) -> tuple[RunResult, Run]:
    """A step that fails does not end the run: the next ones still get their own verdicts."""
    began = time.perf_counter()
    run = Run(*combination, case.train, power_on)
    steps = []
    with closing(run.unit):
        start = _attempt(run, [_first_cycle, case.start])

        def attempt(*plays: Play) -> Outcome:
            return _attempt(run, plays) if start.verdict is Verdict.PASS else _NOT_REACHED

        for n, step in enumerate(case.steps, 1):
            if step.applies(combination):
                outcome = attempt(step.play)
            else:
                outcome = Outcome(Verdict.NOT_APPLICABLE, f"only in {', '.join(step.only_in)}")
            observed = outcome.observed + errata.reading(case.id, combination.mode, n)
            steps.append(StepResult(n, outcome.verdict, observed))
            if progress:
                progress(steps[-1])
        end = attempt(*case.end, *ends.ALWAYS)
    start = Outcome(start.verdict, start.observed + errata.reading(case.id, combination.mode, None))
    failed = Verdict.FAIL in (start.verdict, end.verdict, *(step.verdict for step in steps))
    verdict = Verdict.FAIL if failed else Verdict.PASS
    seconds = round(time.perf_counter() - began, 3)
    return RunResult(case.id, *combination, verdict, steps, start, end, seconds), run


def _first_cycle(run: Run) -> str:
    run.cycle()
    return ""


def _attempt(run: Run, plays: Sequence[Play]) -> Outcome:
    try:
        verdict, observed = Verdict.PASS, "; ".join(filter(None, [play(run) for play in plays]))
    except Failed as failure:
        verdict, observed = Verdict.FAIL, str(failure)
    except Exception as error:  # an on-board that raises has failed, and the other runs go on
        verdict, observed = Verdict.FAIL, f"{type(error).__name__}: {error}"
    if run.cycles:
        out = run.out
        observed = f"{out.time_s:.2f} s, {out.front_m:.1f} m, {out.speed_kmh:.1f} km/h: {observed}"
    return Outcome(verdict, observed)
