"""`evc run`"""

import math
import sys
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

import click

from evc.cli.run_events import EventLog
from evc.cli.run_summary import Tally, summary
from evc.errors import InputError, RunError
from evc.files import locate
from evc.recording import encode_inputs, encode_outputs
from evc.rig.line import load_line
from evc.rig.packets import UnsendableError
from evc.rig.run import Run
from evc.runtime.clock import RealClock, VirtualClock
from evc.runtime.controller import Watcher
from evc.runtime.recorder import Recorder, Recording
from evc.runtime.rig_file import load_rig
from evc.runtime.scheduler import MAX_PERIOD_MS, MIN_PERIOD_MS
from evc.train import load_train

_FILE = click.Path(dir_okay=False, readable=False, path_type=Path)


def _refuse_nan(_context: object, _option: object, value: float | None) -> float | None:
    if value is not None and math.isnan(value):
        raise click.BadParameter("nan is not a number")
    return value


@click.command("run")
@click.argument("line_name", metavar="[LINE]", default="demonstration")
@click.option(
    "--train", "train_name", metavar="FILE", default="passenger", help="The train file (TOML)."
)
@click.option("--rig", "rig_name", metavar="FILE", default="emulated", help="The rig file (TOML).")
@click.option("--fast", is_flag=True, help="Use a virtual clock, and run as fast as possible.")
@click.option(
    "--duration",
    metavar="SECONDS",
    type=click.FloatRange(min=0, min_open=True),
    callback=_refuse_nan,
    help="Stop after this time at the latest.",
)
@click.option(
    "--period-ms",
    metavar="MS",
    type=click.FloatRange(MIN_PERIOD_MS, MAX_PERIOD_MS),
    callback=_refuse_nan,
    help="The cycle's period, in place of the rig file's.",
)
@click.option("--trace", type=_FILE, help="Write each cycle's outputs, as `evc replay` gives them.")
@click.option("--record", type=_FILE, help="Write each cycle's inputs, for `evc replay`.")
@click.option("--overwrite", is_flag=True, help="Replace output files that exist.")
def command(
    line_name: str,
    train_name: str,
    rig_name: str,
    fast: bool,
    duration: float | None,
    period_ms: float | None,
    trace: Path | None,
    record: Path | None,
    overwrite: bool,
) -> None:
    """Run a train over a line, under supervision.

    LINE is a line file (TOML); the default is the demonstration. The name of a shipped line,
    train or rig will do in place of a file.
    """
    line_path = locate("lines", line_name)
    line = load_line(line_path)
    train = load_train(locate("trains", train_name))
    rig = load_rig(locate("rigs", rig_name))
    try:
        run = Run(line, train, rig, VirtualClock() if fast else RealClock(), period_ms)
    except UnsendableError as error:
        raise InputError(f"{line_path}: {error}") from None

    recordings = []
    if trace:
        recordings.append(Recording(trace, lambda cycle: encode_outputs(cycle.outputs)))
    if record:
        recordings.append(Recording(record, lambda cycle: encode_inputs(cycle.inputs)))
    tally = Tally()
    watchers: list[Watcher] = [tally]
    # The odometer starts at 0 with the antenna, which is in rear of the front.
    offset_m = line.track.start_m - train.antenna_to_front_m
    with ExitStack() as stack:
        stack.callback(run.close)
        if recordings:
            recorder = Recorder(recordings, overwrite=overwrite, patient=fast)
            watchers.append(stack.enter_context(closing(recorder)))
        write: Callable[[str], None] = click.echo
        if sys.stdout.isatty():
            from evc.cli.run_panel import Panel

            panel = Panel(line.track.name or line_path.stem, offset_m, train.max_speed_kmh)
            watchers.append(stack.enter_context(closing(panel)))
            write = panel.print
        watchers.append(stack.enter_context(closing(EventLog(write, offset_m, patient=fast))))
        run.play(watchers, duration or math.inf)

    click.echo(summary(tally, run.scheduler, real_time=not fast))
    if tally.failure:
        raise RunError(f"system failure: {tally.failure}")
