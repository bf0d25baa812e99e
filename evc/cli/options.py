"""The arguments and options that the rig's commands share."""

import math
from pathlib import Path

import click

FILE = click.Path(dir_okay=False, readable=False, path_type=Path)


def refuse_nan(_context: object, _option: object, value: float | None) -> float | None:
    if value is not None and math.isnan(value):
        raise click.BadParameter("nan is not a number")
    return value


line = click.argument("line_name", metavar="[LINE]", default="demonstration")
train = click.option(
    "--train", "train_name", metavar="FILE", default="passenger", help="The train file (TOML)."
)
rig = click.option(
    "--rig", "rig_name", metavar="FILE", default="emulated", help="The rig file (TOML)."
)
duration = click.option(
    "--duration",
    metavar="SECONDS",
    type=click.FloatRange(min=0, min_open=True),
    default=math.inf,
    callback=refuse_nan,
    help="Stop after this time at the latest.",
)
