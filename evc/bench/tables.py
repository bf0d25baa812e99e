"""The figures as text for people."""

import math
from collections.abc import Iterator

from rich.box import SIMPLE_HEAD
from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from evc.bench.figures import Figures

_BAR_WIDTH = 12
_BY_WORKLOAD = {"operation_us": ("CPU time (µs)", ",.1f"), "instructions": ("Instructions", ",")}


def render(figures: Figures) -> Iterator[RenderableType]:
    yield Text(figures["machine"])
    for key, (title, form) in _BY_WORKLOAD.items():
        if key in figures:
            table = _table(title, *figures[key]["step"])
            for operation, row in figures[key].items():
                table.add_row(operation, *(format(value, form) for value in row.values()))
            yield table
    if rates := figures.get("telegrams_per_s"):
        table = _table("Long telegrams", *rates)
        table.add_row("in a CPU second", *(f"{rate:,}" for rate in rates.values()))
        yield table
    if "cycles" in figures:
        yield from _cycle(figures)


def _cycle(figures: Figures) -> Iterator[RenderableType]:
    empty, reaction = figures["empty_loop"], figures["telegram_to_brake_us"]
    columns = list(figures["work_us"])
    table = _table(f"Period {figures['period_ms']:g} ms (µs)", *columns)
    rows = {
        "work": figures["work_us"],
        **{f"  {name}, {each['share']:.0%}": each for name, each in figures["stages"].items()},
        "lateness": figures["lateness_us"],
        "lateness of an empty loop": empty["lateness_us"],
        f"telegram to brake pin, {reaction['telegrams']} times": reaction,
    }
    for name, row in rows.items():
        table.add_row(name, *(f"{row[column]:,.0f}" for column in columns))
    yield table
    yield _histogram(figures["histogram"])
    yield Text(
        f"{figures['cycles']} cycles in {', '.join(figures['modes']) or 'start-up'}."
        f" Overruns: {figures['overruns']}, and {empty['overruns']} in the empty loop."
    )
    yield from map(Text, figures["notices"])


def _histogram(histograms: Figures) -> Table:
    """The bars are logarithmic, so that a single late cycle shows."""
    counts = [dict(histogram) for histogram in histograms.values()]
    limits = [limit for each in counts for limit in each]
    scale = _BAR_WIDTH / math.log(1 + max(max(each.values()) for each in counts))
    table = _table("Below (µs)")
    for name in histograms:
        table.add_column(name.replace("_", " "))
    for exponent in range(min(limits).bit_length() - 1, max(limits).bit_length()):
        row = [each.get(1 << exponent, 0) for each in counts]
        bars = (f"{'#' * math.ceil(scale * math.log(1 + n))} {n}" if n else "" for n in row)
        table.add_row(f"{1 << exponent:,}", *bars)
    return table


def _table(first: str, *numbers: str) -> Table:
    table = Table(first, box=SIMPLE_HEAD, pad_edge=False)
    for name in numbers:
        table.add_column(name, justify="right", overflow="fold")
    return table
