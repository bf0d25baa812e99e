"""The benchmarks measure what they say. No time is asserted."""

import json
import time
from itertools import pairwise
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from evc.api import Action, Balise, DriverAction, Inputs
from evc.bench.machine import stolen_s
from evc.bench.operations import OPERATIONS, Subject
from evc.bench.turns import TurnTakingClock
from evc.bench.workloads import WORKLOADS
from evc.bench.worst import WorstCycle
from evc.cli import main
from evc.errors import RunError
from evc.language import decode_telegram
from evc.runtime.cycle import Cycle
from evc.runtime.scheduler import Scheduler
from evc.runtime.timing import Timing, Worst
from support.bench import Bench


def bench(*arguments):
    return CliRunner().invoke(main, ["bench", *arguments])


@pytest.mark.parametrize(
    ("name", "telegrams", "authority", "speeds", "gradients", "tsrs"),
    [("typical", 2, 8000, 6, 10, 2), ("heavy", 8, 32000, 50, 50, 30)],
)
def test_the_workloads(name, telegrams, authority, speeds, gradients, tsrs):
    (group,) = WORKLOADS[name].groups()
    packets = [packet for bits in group for packet in decode_telegram(bits).packets]

    def of(nid):
        return [packet for packet in packets if packet["NID_PACKET"] == nid]

    assert len(group) == telegrams
    assert sum(len(packet.rows("speeds")) for packet in of(27)) == speeds + 1  # and the end
    assert sum(len(packet.rows("gradients")) for packet in of(21)) == gradients + 1
    assert len(of(65)) == tsrs
    outputs = Subject(WORKLOADS[name]).outputs
    assert (outputs.mode, outputs.level, outputs.mrsp_kmh) == ("FS", "L1", 160)
    assert outputs.eoa_m - outputs.front_m == pytest.approx(authority - 100, abs=1.2)  # 2 cycles on


@pytest.mark.parametrize("name", ["typical", "heavy"])
def test_the_train_of_step_moves_with_an_odometer_error_and_laps_without_being_braked(name):
    subject, seen, places = Subject(WORKLOADS[name]), set(), []
    for _ in range(700):
        subject.step(100)
        subject.check()
        outputs = subject.outputs
        assert outputs.speed_kmh > 50
        seen.add(outputs.monitoring)
        places.append((outputs.front_m, outputs.max_safe_front_m - outputs.front_m))
    assert seen >= {"PIM", "TSM"}
    assert places[-1][0] > 0.75 * WORKLOADS[name].authority_m + 1000
    assert max(doubt for _, doubt in places) > 100


@pytest.mark.parametrize("operation", OPERATIONS)
def test_the_curves_are_built_in_each_repeat_except_of_step(operation):
    subject, outputs = Subject(WORKLOADS["heavy"]), []
    for _ in range(4):
        OPERATIONS[operation](subject, 1)
        outputs.append(subject.outputs)
    built = {after.planning is not before.planning for before, after in pairwise(outputs)}
    assert built == {operation != "step"}
    assert {(out.mrsp_kmh, out.target_kmh) for out in outputs} == {(160, 100)}


def test_a_relocation_moves_the_stored_data_with_the_train_and_renews_80_tsrs():
    """The linking of the unlinked group is 2 m short. The authority is not referred to that group,
    so it keeps its distance from the train (3.6.4.3 b)."""
    subject = Subject(WORKLOADS["heavy"])
    before = subject.outputs
    subject.relocation(1)
    after = subject.outputs
    assert (after.eoa_m, after.events) == (pytest.approx(before.eoa_m, abs=0.001), ())
    assert after.context.nid_lrbg != before.context.nid_lrbg
    first_tsr_m = next(start for start, speed in after.planning.mrsp_kmh if speed == 60)
    assert first_tsr_m == pytest.approx(after.context.lrbg_m + 2000)
    tsrs = [
        packet["NID_TSR"]
        for entry in after.journal
        for packet in decode_telegram(entry.user_bits).packets
        if packet["NID_PACKET"] == 65
    ]
    assert len(set(tsrs)) == 80


@pytest.mark.parametrize(("name", "cycles"), [("typical", 150), ("full", 5)])
def test_relocations_neither_end_with_a_lap_nor_overfill_the_buffers(name, cycles):
    subject = Subject(WORKLOADS[name])
    subject.relocation(cycles)
    subject.check()


@pytest.mark.parametrize("workload", WORKLOADS)
def test_every_workload_fits_the_buffers(workload):
    result = bench("rebuild", "--workload", workload, "--cycles", "2")
    assert (result.exit_code, "2 cycles" in result.stdout) == (0, True)


def test_a_train_that_is_braked_gives_no_figure():
    with pytest.raises(RunError, match="braked"):
        Subject(WORKLOADS["typical"]._replace(speed_kmh=180)).check()


def test_the_cycle_report():
    from rich.console import Console

    from evc.bench.tables import render

    result = bench("cycle", "--period-ms", "5", "--seconds", "0.3", "--json", "--no-real-time")
    figures = json.loads(result.stdout)
    assert figures["cycles"] + figures["skipped"] >= 60
    assert 0 < figures["empty_loop"]["cycles"] <= 60
    assert sum(count for _, count in figures["histogram"]["work"]) == figures["cycles"]
    assert sum(stage["share"] for stage in figures["stages"].values()) == pytest.approx(1, abs=0.01)
    for row in (figures["work_us"], figures["lateness_us"], figures["telegram_to_brake_us"]):
        assert 0 < row["p50"] <= row["p99"] <= row["p99.9"] <= row["max"]
    console = Console(record=True, width=100)
    console.print(*render(figures))
    assert "lateness of an empty loop" in console.export_text()


@pytest.mark.parametrize(("period_ms", "seconds", "cycles"), [(1, 0.6, 600), (100, 1, 10)])
def test_the_empty_loop_has_as_many_cycles_in_time_that_the_run_does_not_see(
    monkeypatch, period_ms, seconds, cycles
):
    machine, wakings = SimpleNamespace(ns=0), []
    monkeypatch.setattr(time, "monotonic_ns", lambda: machine.ns)
    monkeypatch.setattr(  # a kernel that is always 7 µs late
        time, "sleep", lambda s: setattr(machine, "ns", machine.ns + round(s * 1e9) + 7000)
    )
    clock = TurnTakingClock(period_ms, seconds)
    scheduler = Scheduler(clock, period_ms)
    scheduler.run({"stage": lambda _: wakings.append(machine.ns / 1e9)}, seconds)

    run, empty = scheduler.timing, clock.empty_loop
    assert (run.cycles, run.overruns, run.lateness.max_ns) == (cycles, 0, 7000)
    assert (empty.cycles, empty.lateness.total_ns) == (cycles, cycles * 7000)
    pauses = [b - a for a, b in pairwise(wakings) if b - a > 1.5 * period_ms / 1000]
    assert len(pauses) >= 2
    assert max(pauses) < 0.5


def test_stolen_time_is_the_eighth_column_of_proc_stat(tmp_path):
    (tmp_path / "stat").write_text("cpu  1 2 3 4 5 6 7 250 9 10\ncpu0 1 2 3 4 5 6 7 100 9 10\n")
    assert (stolen_s(tmp_path / "stat"), stolen_s(tmp_path / "absent")) == (2.5, 0)


def test_the_telegram_rates():
    rates = json.loads(bench("telegrams", "--seconds", "0.1", "--json").stdout)["telegrams_per_s"]
    assert rates.keys() == {"shaped", "deshaped", "received", "decoded"}


@pytest.mark.parametrize(
    "arguments",
    ["cycle --period-ms 0.5", "cycle --seconds nan", "step --cycles -1", "balise --workload full"],
)
def test_bad_options_are_refused(arguments):
    assert bench(*arguments.split()).exit_code == 2


def test_the_cycle_under_load_has_its_recordings_and_pages_at_work():
    options = ("--period-ms", "5", "--seconds", "0.6", "--json", "--no-real-time")
    figures = json.loads(bench("cycle", "--load", *options).stdout)
    assert figures["load"]["pages"] == 3
    assert min(figures["load"].values()) > 0
    assert figures["load"].keys() == {"pages", "frames", "recorded_bytes", "jru_bytes"}
    assert figures["worst_cycle"]["work_us"] == figures["work_us"]["max"]


def test_the_worst_cycle_is_given_its_own_cause_and_not_that_of_a_later_one():
    timing, bench = Timing(0.02), Bench()
    worst, balise = WorstCycle(timing), (Balise(0),)
    for time_s, inputs, is_worst in (
        (1, {}, True),
        (2, {"balises": balise}, True),
        (3, {"driver": (DriverAction(Action.START),)}, False),
        (4, {}, False),
    ):
        worst(Cycle(Inputs(time_s, **inputs), bench.out))
        if is_worst:
            timing.worst = Worst(time_s, {})
    assert worst.cause == "a balise was read"
