"""The speed restriction that ensures a permitted braking distance (3.11.11)."""

import math
import tracemalloc

import pytest

from evc.api import SpecialBrake
from evc.conformance.lab import packets as p
from support import lineside as ls
from support.bench import Bench, gamma
from support.track import G, across, by_radio, either_cab, on_the_line, over, speeds  # noqa: F401

clause = pytest.mark.clause
# The bench's train stops from 60, 80 and 100 km/h in these distances, and not from 5 km/h more.
FOR_60, FOR_80, FOR_100 = 240, 380, 550


def items(stem, *numbers):
    return [f"{stem}{number}" for number in numbers]


def margin(speed, least, most):
    """dV_ebi or dV_sbi (A.3.1)"""
    return least + (most - least) * min(max(speed - 110, 0), 100) / 100


def f41(speed):
    return 2 + 10 * max(0, speed - 30) / 470


def by_emergency_brake(speed, a=1.0, delay=2.0, antenna=0, compensated=False):
    """3.11.11.6, solved for the distance. T_41 is 1 s."""
    top = speed + margin(speed, 7.5, 15)
    v = (top + compensated * f41(top)) / 3.6
    return antenna + v * (1 + delay) + v * v / (2 * a)


def by_service_brake(speed, a=1.0, expected=0.8, t_bs=3.0, antenna=0, compensated=False):
    """3.11.11.8 and 3.11.11.9"""
    top = speed + margin(speed, 5.5, 10)
    v, safe = top / 3.6, (top + compensated * f41(top)) / 3.6
    ebd = safe * (1 + 2) + v * t_bs + safe * safe / (2 * a)
    return antenna + max(ebd, v * (1 + t_bs) + v * v / (2 * expected))


def around(distance, train=None, national=None, **order):
    """The restrictions for the whole metres either side of that distance."""
    areas = (1000, 100, math.floor(distance)), (1100, 100, math.floor(distance) + 1)
    packets = p.authority(5000), *p.track(200), ls.braking_distance(*areas, **order)
    bench = Bench(gamma(**train or {}), period=1).enter_fs(*packets, **national or {})
    return [speed for _, speed in speeds(bench.out)[:2]]


@clause("3.11.2.2 k", "3.11.11.1", "3.11.11.3", "3.11.11.4", "3.11.11.6", "3.11.11.2.2")
@clause(*items("3.11.11.4 ", *"dhj"), *items("3.11.11.6.", 1, 3, 4, 5, 6, 7, 8, 9))
@pytest.mark.parametrize("speed", [5, 60, 160])
@pytest.mark.parametrize("compensated", [False, True])
def test_with_the_emergency_brake(speed, compensated):
    distance = by_emergency_brake(speed, antenna=12, compensated=compensated)
    national = {"inhibit_speed_compensation": not compensated}
    assert around(distance, {"antenna_to_front_m": 12}, national) == [speed - 5, speed]


@clause("3.11.11.2.3", "3.11.11.7", "3.11.11.8", "3.11.11.4 g", "3.11.11.4 i")
@clause(*items("3.11.11.8.", 1, 3, 4, 5, 6, 7, 8, 9, 10))
@pytest.mark.parametrize("speed", [20, 160])
@pytest.mark.parametrize("compensated", [False, True])
def test_with_a_service_brake_that_is_as_good_as_the_emergency_brake(speed, compensated):
    distance = by_service_brake(speed, expected=1.0, antenna=12, compensated=compensated)
    train = {"antenna_to_front_m": 12, "service_brake": [[0, 1.0]]}
    national = {"inhibit_speed_compensation": not compensated, "service_brake_feedback": True}
    assert around(distance, train, national, service=True) == [speed - 5, speed]


@clause("3.11.11.7", "3.11.11.9", "3.11.11.4 e", *items("3.11.11.9.", 1, 3, 4, 5, 6, 7))
@pytest.mark.parametrize("speed", [60, 160])
def test_with_a_weak_service_brake(speed):
    distance = by_service_brake(speed, expected=0.4, antenna=12, compensated=True)
    train = {"antenna_to_front_m": 12, "service_brake": [[0, 0.4]]}
    national = {"inhibit_speed_compensation": False}
    assert around(distance, train, national, service=True) == [speed - 5, speed]


@pytest.mark.parametrize(
    ("train", "national"),
    [({"service_brake_interface": False}, {}), ({}, {"service_brake_in_target_monitoring": False})],
)
def test_a_service_brake_command_that_may_not_be_used_takes_no_time(train, national):
    assert around(by_service_brake(100, t_bs=0), train, national, service=True) == [95, 100]


@clause("3.11.11.4 j", "3.11.11.6.6")
def test_traction_that_outlasts_the_build_up_counts_in_full():
    assert around(by_emergency_brake(100, delay=4), {"traction_cut_off_s": 4}) == [95, 100]


@clause("3.11.11.2.4", "3.11.11.4 a")
@pytest.mark.parametrize(
    ("gradient", "given", "used"), [(20, None, 15), (-20, None, 2), (20, 8, 8), (-20, 8, 8)]
)
def test_the_gradient_is_compensated_for_the_rotating_mass(gradient, given, used):
    slope, train = 9.81 * gradient / (1000 + 10 * used), {"rotating_mass_percent": given}
    assert around(by_emergency_brake(160, 1 + slope), train, gradient=gradient) == [155, 160]
    distance = by_service_brake(160, 1 + slope, 0.8 + slope)
    assert around(distance, train, gradient=gradient, service=True) == [155, 160]


@clause("3.11.11.4 b")
def test_the_safe_deceleration_has_its_steps_and_its_correction_factors():
    train = {"emergency_brake": [[0, 1.2], [72, 0.9]], "kdry": [0.9, 0.8], "kwet": [0.8, 0.6]}
    low, high, v = 1.2 * 0.9 * 0.9, 0.9 * 0.8 * 0.8, 107.5 / 3.6
    distance = 3 * v + 20**2 / (2 * low) + (v * v - 20**2) / (2 * high)
    assert around(distance, train, {"available_adhesion": 0.5}) == [95, 100]


@clause("3.13.3.4.4.1")
def test_a_lambda_train_brakes_by_the_conversion_model_for_a_target_at_zero():
    models = "emergency_brake kdry kwet emergency_build_up_s service_brake service_build_up_s"
    train = dict.fromkeys(models.split()) | {"brake_percentage": 100}
    a = (0.0075 * 100 + 0.076) * 0.7 * 0.9  # A.3.7, below V_lim
    t_be = 1.1 * (2.3 + 0.17 * 4**2)  # A.3.8, for 400 m or less
    assert around(by_emergency_brake(80, a, t_be), train) == [75, 80]


@pytest.mark.parametrize(
    ("distance", "order"),
    [
        pytest.param(5, {}, marks=clause("3.11.11.6.2", "3.11.11.6.10")),
        pytest.param(5, {"service": True}, marks=clause("3.11.11.8.2", "3.11.11.8.11")),
        pytest.param(9000, {"gradient": -110}, marks=clause("3.11.11.6.10")),
        pytest.param(
            9000, {"gradient": -90, "service": True}, marks=clause("3.11.11.9.2", "3.11.11.9.8")
        ),
    ],
)
def test_where_no_speed_will_do_the_restriction_is_zero(distance, order):
    bench = on_the_line(ls.braking_distance((500, 100, distance), **order))
    assert speeds(bench.out) == [(G + 500, 0), (G + 600, 160)]
    assert bench.drive(60, until=lambda out: out.emergency_brake).front_m < G + 500


@clause("3.11.11.2", "3.11.11.2.1", "3.11.11.11")
def test_it_holds_from_the_max_safe_front_to_the_min_safe_front():
    bench = on_the_line(ls.braking_distance((200, 100, FOR_60)), doubt=10, antenna=0)
    assert [out.mrsp_kmh for out in across(bench, G + 190)] == pytest.approx([160, 60])
    assert [out.mrsp_kmh for out in across(bench, G + 310)] == pytest.approx([60, 160])


def test_the_scale_applies_to_the_braking_distance_too():
    order = ls.braking_distance((50, 10, FOR_80 // 10), (55, 20, FOR_100 // 10)).replace(Q_SCALE=2)
    assert speeds(on_the_line(order).out) == [(G + 500, 80), (G + 600, 100), (G + 750, 160)]


@clause("3.7.3.1 d")
def test_new_information_replaces_the_old_from_its_first_element():
    bench = by_radio(ls.braking_distance((300, 400, FOR_60), (900, 100, FOR_60)))
    out = bench.message(24, ls.braking_distance((500, 100, FOR_100)))
    assert speeds(out) == [(G + 300, 60), (G + 500, 100), (G + 600, 160)]


@clause("3.7.3.2 a")
def test_the_initial_state_is_resumed_from_a_location():
    bench = by_radio(ls.braking_distance((300, 400, FOR_60), (900, 100, FOR_60)))
    assert speeds(bench.message(24, ls.initial_state(52, 400))) == [(G + 300, 60), (G + 400, 160)]


def test_linking_moves_it_with_the_track():
    bench = on_the_line(ls.braking_distance((500, 100, FOR_60)), p.linking((200, 7)))
    assert speeds(over(bench, G + 203, nid_bg=7)) == [(G + 503, 60), (G + 603, 160)]


@clause("3.11.11.3")
def test_it_is_calculated_again_when_an_input_changes():
    shoe = {"active": ["magnetic_shoe"], "emergency_brake": [[0, 2]], "kdry": [1], "kwet": [1]}
    order = ls.braking_distance((500, 100, math.ceil(by_emergency_brake(100))))
    bench = Bench(gamma(brake_combinations=[shoe])).enter_fs(p.authority(900), *p.track(), order)
    assert speeds(bench.out)[0] == (G + 500, 100)
    assert by_emergency_brake(135, 2) < by_emergency_brake(100) + 1 < by_emergency_brake(140, 2)
    out = bench.set(special_brakes=frozenset({SpecialBrake.MAGNETIC_SHOE}))
    assert speeds(out)[0] == (G + 500, 135)
    bench.set(special_brakes=frozenset())
    assert speeds(over(bench, G + 50, p.national()))[0] == (G + 500, 95)


@clause("3.11.11.3")
def test_new_train_data_changes_it():
    models = "emergency_brake kdry kwet emergency_build_up_s service_brake service_build_up_s"
    train = gamma(**dict.fromkeys(models.split()), brake_percentage=100)
    order = ls.braking_distance((500, 100, 730))
    bench = Bench(train).enter_fs(p.authority(900), *p.track(), order)
    assert speeds(bench.stop())[0] == (G + 500, 80)  # which takes 726 m
    assert speeds(bench.act("train_data", {"brake_percentage": 70}))[0] == (G + 500, 65)  # 668 m


@clause("3.11.11.4 b", "3.11.11.4 c", "3.11.11.4 f")
@pytest.mark.parametrize("service", [False, True])
def test_adhesion_inhibited_brakes_and_acceleration_play_no_part(service):
    weak = {"emergency_brake": [[0, 0.5]], "service_brake": [[0, 0.4]]}
    strong = {"emergency_brake": [[0, 1]], "service_brake": [[0, 0.8]], "kdry": [1], "kwet": [1]}
    bench = Bench(gamma(**weak, brake_combinations=[{"active": ["regenerative"], **strong}]))
    bench.set(special_brakes=frozenset({SpecialBrake.REGENERATIVE}))
    bench.acceleration = 0.5
    distance = math.ceil((by_service_brake if service else by_emergency_brake)(100))
    bench.enter_fs(p.authority(5000), *p.track(), driver_sets_adhesion=True)
    bench.act("slippery_rail", True)
    out = over(
        bench,
        200,
        p.scaled(71, D_ADHESION=0, L_ADHESION=3000, M_ADHESION=0),
        ls.conditions((0, 3000, ls.NO_REGENERATIVE), (0, 3000, ls.PANTOGRAPH)),
        ls.braking_distance((800, 100, distance), service=service),
    )
    assert speeds(out)[0] == (1000, 100)


def test_it_is_still_there_after_the_train_has_rolled_back():
    bench = on_the_line(ls.braking_distance((20, 30, FOR_60)), roll_away_m=100)
    assert over(bench, G + 60, p.tsr(900, 10, 100)).mrsp_kmh == pytest.approx(160)
    assert bench.drive(-10, to=G + 45).mrsp_kmh == pytest.approx(60)


def test_the_cycle_that_calculates_it_allocates_no_core():
    """Under locked memory, a core's buffers take milliseconds to map. They hold over 100 kB."""
    bench = on_the_line()
    packet = ls.braking_distance(*[(1000 + 100 * n, 50, FOR_60 + n) for n in range(10)])
    tracemalloc.start()
    try:
        out = over(bench, G + 100, packet)
        _, most = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert [speed for _, speed in speeds(out)].count(60) == 10
    assert most < 100_000
