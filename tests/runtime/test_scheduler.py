import math
import random
import threading

import pytest

from evc.runtime.clock import RealClock, VirtualClock
from evc.runtime.durations import Durations
from evc.runtime.rate import SlowRate
from evc.runtime.scheduler import Scheduler


def wakings(period_ms, duration_s, work_s):
    clock, times = VirtualClock(), []
    scheduler = Scheduler(clock, period_ms)

    def stage(now):
        clock.sleep_until(now + work_s(len(times)))
        times.append(now)

    scheduler.run({"stage": stage}, duration_s)
    return times, scheduler.timing


@pytest.mark.parametrize("period_ms", [1, 20, 100])
def test_work_does_not_move_the_deadlines(period_ms):
    times, timing = wakings(period_ms, 3, lambda _: 0.0009)
    assert times == [cycle * period_ms / 1000 for cycle in range(3000 // period_ms)]
    assert (timing.cycles, timing.overruns, timing.lateness.max_ns) == (len(times), 0, 0)


def test_an_overrun_is_counted_and_not_made_up_in_a_burst():
    times, timing = wakings(20, 0.14, lambda cycle: 0.065 if cycle == 1 else 0)
    assert times == pytest.approx([0, 0.02, 0.085, 0.1, 0.12])
    assert (timing.overruns, timing.skipped, timing.lateness.max_ns) == (1, 2, 5_000_000)


def test_stages_run_in_order_and_a_stop_lets_the_cycle_finish():
    scheduler, calls = Scheduler(VirtualClock(), 20), []
    scheduler.run({"a": lambda now: now and scheduler.stop("enough"), "b": calls.append})
    assert (calls, scheduler.stop_reason) == ([0, 0.02], "enough")
    assert [(name, each.count) for name, each in scheduler.timing.stages.items()] == [
        ("a", 2),
        ("b", 2),
    ]


@pytest.mark.parametrize("period_ms", [0.9, 101, float("nan")])
def test_a_period_out_of_range_is_refused(period_ms):
    with pytest.raises(ValueError, match="from 1 to 100 ms"):
        Scheduler(VirtualClock(), period_ms)


def test_the_real_clock_never_wakes_early():
    clock = RealClock()
    clock.sleep_until(0.01)
    assert clock.now() >= 0.01


def test_percentiles_are_close_and_take_bounded_memory():
    chance, durations = random.Random(1), Durations()
    values = sorted(int(10 ** chance.uniform(0, 9)) for _ in range(50_000))
    for value in values:
        durations.add(value)
    for percent, exact in ((50, values[24_999]), (99, values[49_499]), (100, values[-1])):
        assert exact <= durations.percentile_ns(percent) <= exact * 1.008
    assert len(durations.buckets) <= 128 * 30


@pytest.mark.parametrize("value", [0, 1, 255, 256, 257, 511, 512, 2**40 - 1, 2**40, 2**64 - 1])
def test_a_duration_on_the_edge_of_a_bucket_is_never_understated(value):
    durations = Durations()
    durations.add(value)
    ((longest, count),) = durations.buckets.items()
    assert value <= longest <= value + value // 128
    assert (count, durations.percentile_ns(50)) == (1, value)


def test_a_real_alarm_rings_while_its_caller_is_blocked():
    clock, rung, twice = RealClock(), [], threading.Event()

    def ring(now):
        rung.append(now)
        if len(rung) < 2:
            return now + 0.01
        twice.set()
        return math.inf

    with clock.alarm(ring):
        assert twice.wait(timeout=60)
    assert rung[1] >= rung[0] + 0.01


@pytest.mark.parametrize(
    ("period_ms", "due_ms"), [(1, [0, 5, 15, 25]), (10, [0, 10, 20, 30]), (15, [0, 15, 30])]
)
def test_a_slow_job_has_one_turn_in_each_10_ms(period_ms, due_ms):
    rate = SlowRate(phase_s=0.005)
    assert [ms for ms in range(0, 31, period_ms) if rate.due(ms / 1000)] == due_ms
