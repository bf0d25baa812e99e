"""evc bench"""

import json
import math
import time
from typing import Any

import click

from evc.bench import figures
from evc.bench.operations import OPERATIONS, Subject
from evc.bench.workloads import WORKLOADS
from evc.runtime.process import prompt_interpreter
from evc.runtime.scheduler import MAX_PERIOD_MS, MIN_PERIOD_MS

_MAX_SECONDS = 7200
_SECONDS = 20

_json = click.option("--json", "as_json", is_flag=True, help="Print JSON instead of tables.")
_real_time = click.option(
    "--real-time/--no-real-time",
    default=True,
    help="Ask for SCHED_FIFO, a pinned core and locked memory. This is the default.",
)


class _Number(click.FloatRange):
    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        number: float = super().convert(value, param, ctx)
        if math.isnan(number):
            self.fail("nan is not a number", param, ctx)
        return number


@click.group("bench", invoke_without_command=True)
@_json
@_real_time
@click.pass_context
def command(context: click.Context, as_json: bool, real_time: bool) -> None:
    """Measure the cost and the punctuality of a cycle. By itself: everything, in a minute."""
    if context.invoked_subcommand:
        if as_json or not real_time:
            raise click.UsageError(f"give the options after `{context.invoked_subcommand}`")
        return
    from evc.bench.coding import rates

    operations = figures.by_workload(figures.operation_us, _progress)
    _progress("telegrams")
    measured = {"operation_us": operations, "telegrams_per_s": rates(2)}
    _report(measured | figures.cycle(1, _SECONDS, real_time, _progress), as_json)


def _add_operation(name: str) -> None:
    @command.command(name, help=OPERATIONS[name].__doc__)
    @click.option(
        "--workload", type=click.Choice(WORKLOADS, case_sensitive=False), default="typical"
    )
    @click.option("--cycles", type=click.IntRange(0, 10**7), default=1000, show_default=True)
    def repeat(workload: str, cycles: int) -> None:
        if name == "balise" and workload not in figures.ONE_GROUP:
            raise click.UsageError(f"the {workload} workload does not fit one balise group")
        subject = Subject(WORKLOADS[workload])
        with prompt_interpreter():
            start = time.process_time()
            OPERATIONS[name](subject, cycles)
            elapsed = time.process_time() - start
        subject.check()
        each = f", {elapsed / cycles * 1e6:.1f} us of CPU time each" if cycles else ""
        click.echo(f"{name}, {workload}: {cycles} cycles{each}")


for _name in OPERATIONS:
    _add_operation(_name)


@command.command()
@click.option(
    "--period-ms", type=_Number(MIN_PERIOD_MS, MAX_PERIOD_MS), default=1, show_default=True
)
@click.option("--seconds", type=_Number(0.1, _MAX_SECONDS), default=_SECONDS, show_default=True)
@_json
@_real_time
def cycle(period_ms: float, seconds: float, as_json: bool, real_time: bool) -> None:
    """The real scheduler with the emulated rig and an empty loop in turn, each for that long."""
    _report(figures.cycle(period_ms, seconds, real_time, _progress), as_json)


@command.command()
@click.option("--seconds", type=_Number(0.1, _MAX_SECONDS), default=2, show_default=True)
@_json
def telegrams(seconds: float, as_json: bool) -> None:
    """Shape, deshape, receive and decode long telegrams."""
    from evc.bench.coding import rates

    _report({"telegrams_per_s": rates(seconds)}, as_json)


@command.command()
@_json
def instructions(as_json: bool) -> None:
    """Count the instructions of step, rebuild and balise. It needs valgrind, and some minutes."""
    from evc.bench.instructions import instructions as count

    _report({"instructions": figures.by_workload(count, _progress)}, as_json)


def _progress(text: str) -> None:
    click.echo(f"measuring {text}", err=True)


def _report(measured: figures.Figures, as_json: bool) -> None:
    measured = {"machine": figures.machine(), **measured}
    if as_json:
        click.echo(json.dumps(measured))
        return
    from rich.console import Console

    from evc.bench.tables import render

    Console().print(*render(measured))
