"""The timers of a movement authority, and the supervised location (3.8.4, 3.8.5)."""

import pytest

from evc.conformance.lab import packets as p
from support.track import G, by_radio, ends, level_1, level_2, over, run_to

NEVER = 1023
NOWHERE = float("inf")


def under(*arguments, doubt=0, **characteristics):
    return level_1(p.authority(*arguments, **characteristics), *p.track(), doubt=doubt)


def around(bench, time, speed=0):
    """The outputs of the last cycle before that time, and of one just after it."""
    before = bench.drive(speed, until=lambda out: out.time_s > time - 0.15)
    assert before.time_s < time
    return before, bench.drive(speed, seconds=0.3)


def near_the_end(bench):
    return run_to(bench, bench.out.eoa_m - 40, 20)


@pytest.mark.clause("3.8.1.1 a", "3.8.1.1 c", "3.8.1.1 e", "3.8.3.3 b", "3.8.4.5.1")
@pytest.mark.clause("3.8.4.5.1 a", "3.8.4.5.1 b", "3.8.4.5.1 c")
@pytest.mark.parametrize(
    ("danger_point", "overlap", "beyond", "release"),
    [
        (None, None, 0, None),
        ((50, 15), None, 50, 15),
        ((50, p.NATIONAL), None, 50, 40),
        (None, (200, 25, NEVER, 0), 200, 25),
        ((50, 15), (200, 25, NEVER, 0), 200, 25),
    ],
)
def test_the_svl_and_its_release_speed(danger_point, overlap, beyond, release):
    out = near_the_end(under(300, danger_point=danger_point, overlap=overlap))
    assert (ends(out), out.release_kmh) == ((G + 300, G + 300 + beyond), release)


@pytest.mark.clause("3.8.4.5.2", "3.8.4.3.2", "A.3.4.1.2 n")
def test_an_loa_has_an_svl_only_after_its_time_out():
    bench = level_1(
        p.authority(300, loa=60, loa_timer=5, danger_point=(50, 15)),
        p.ssp((0, 90), (349, 95), (351, 100)),
        p.gradients((0, 0)),
    )
    before, after = around(bench, bench.time - 0.4 + 5)
    assert (ends(before), before.planning.loa_m, before.planning.loa_kmh) == (
        (NOWHERE, NOWHERE),
        G + 300,
        60,
    )
    assert (ends(after), after.planning.loa_m) == ((G + 300, G + 350), NOWHERE)
    assert over(bench, G + 50, p.authority(301)).eoa_m == G + 300
    assert over(bench, G + 60, p.authority(290)).eoa_m == G + 350


@pytest.mark.clause("3.7.2.3")
@pytest.mark.parametrize(("described", "mode"), [(300, "FS"), (299, "SR")])
def test_an_loa_needs_the_track_description_only_up_to_itself(described, mode):
    authority = p.authority(300, loa=60, danger_point=(50, 15))
    assert (
        level_1(authority, p.ssp((0, 90), (described, None)), p.gradients((0, 0))).out.mode == mode
    )


@pytest.mark.clause("3.8.3.9", "3.8.4.2.1", "3.8.4.2.1 a", "3.8.4.3.1", "3.8.4.3.1 a")
@pytest.mark.parametrize("timer", [{"timer": (10, 0)}, {"loa_timer": 10}])
def test_by_radio_the_timers_count_from_the_time_stamp(timer):
    bench = by_radio()
    bench.stop(6)
    stamped = bench.time - 4
    authority = p.authority(500, radio=True, sections=[(1000, None)], loa=60, **timer)
    bench.message(3, authority, T_TRAIN=round(stamped * 100))
    before, after = around(bench, stamped + 10)
    assert (before.eoa_m, before.planning.loa_kmh, after.planning.loa_kmh) == (G + 1500, 60, 0)


@pytest.mark.clause("3.8.4.2.1 b", "3.8.4.3.1 b")
@pytest.mark.parametrize("timer", [{"timer": (10, 0)}, {"loa_timer": 10}])
def test_by_balise_the_timers_count_from_the_first_balise_also_in_reverse(timer):
    bench = under(5000)
    authority = p.authority(500, sections=[(1000, None)], loa=60, **timer)
    bench.group(G + 50, authority.replace(Q_DIR=p.REVERSE), reverse=True)
    first = run_to(bench, G + 47).time_s
    run_to(bench, G + 51, 4)
    assert [out.planning.loa_kmh for out in around(bench, first + 10)] == [60, 0]


@pytest.mark.clause("3.8.4.2.2", "3.8.4.2.2 a", "3.8.4.2.2 b", "3.8.4.2.2 c")
def test_sections_are_revoked_one_after_the_other():
    sections = [(200, None), (300, (20, 0)), (400, (10, 0)), (500, (NEVER, 0))]
    authority = p.authority(600, sections=sections, loa=60, danger_point=(50, 10))
    bench = level_1(authority, *p.track(), release_kmh=25)
    assert ends(bench.stop(11)) == (G + 500, G + 500)
    assert ends(bench.stop(10)) == (G + 200, G + 200)
    assert near_the_end(bench).release_kmh == 25


@pytest.mark.clause("3.8.4.2.3")
@pytest.mark.parametrize(("reached", "eoa"), [(159.9, 100), (160.1, 600)])
def test_the_min_safe_front_stops_a_section_timer_for_good(reached, eoa):
    bench = under(500, sections=[(100, None)], timer=(30, 50), doubt=10)
    run_to(bench, G + reached)
    run_to(bench, G + reached - 1)
    out = bench.drive(0, until=lambda out: out.eoa_m != G + 600 or out.time_s > 60)
    assert (out.mode, out.eoa_m) == (("FS", G + 600) if eoa == 600 else ("TR", None))


@pytest.mark.clause("3.8.4.2.2", "3.8.4.2.3")
def test_a_later_section_times_out_after_the_timer_of_an_earlier_one_has_stopped():
    bench = under(500, sections=[(2000, (60, 550))], timer=(120, 50))
    run_to(bench, G + 540, 50)
    before, _ = around(bench, 120, 36)
    assert (before.eoa_m, bench.drive(36, seconds=20).eoa_m) == (G + 2500, G + 2000)


@pytest.mark.clause("3.8.4.1.1", "3.8.4.1.2", "3.8.4.1.2 a", "3.8.4.1.2 b", "A.3.4.1.3.12")
def test_the_max_safe_front_starts_the_end_section_timer():
    bench = under(500, loa=60, end_timer=(10, 400), danger_point=(50, 20), doubt=10)
    run_to(bench, G + 89.9)
    assert bench.stop(11).eoa_m == G + 500
    started = run_to(bench, G + 90.1).time_s
    before, after = around(bench, started + 10)
    assert (before.eoa_m, ends(after)) == (G + 500, (G + 90.1, G + 100.1))
    assert (after.planning.loa_kmh, after.release_kmh) == (0, None)


@pytest.mark.clause("3.8.4.4.1", "3.8.4.4.2", "3.8.4.4.2 a", "3.8.4.4.2 c")
@pytest.mark.parametrize(("danger_point", "svl"), [(None, 500), ((50, 10), 550)])
def test_the_max_safe_front_starts_the_overlap_timer(danger_point, svl):
    bench = under(500, loa=60, overlap=(200, 20, 10, 400), danger_point=danger_point, doubt=10)
    run_to(bench, G + 89.9)
    bench.stop(11)
    started = run_to(bench, G + 90.1).time_s
    before, after = around(bench, started + 10, speed=5)
    assert (before.planning.loa_kmh, ends(after)) == (60, (G + 500, G + svl))


@pytest.mark.clause("3.8.4.4.1", "3.8.4.4.3")
def test_an_overlap_without_a_time_limit_ends_at_standstill():
    bench = under(500, overlap=(200, 20, NEVER, 400))
    assert ends(run_to(bench, G + 101)) == (G + 500, G + 700)
    assert ends(bench.stop()) == (G + 500, G + 500)


TIMED = {
    "end section": lambda seconds, before: {
        "end_timer": (seconds, before),
        "danger_point": (200, 0),
    },
    "overlap": lambda seconds, before: {"overlap": (200, 20, seconds, before)},
}


def each_timer(end_section, overlap):
    clauses = zip(TIMED.items(), (end_section, overlap), strict=True)
    return pytest.mark.parametrize(
        "timed",
        [pytest.param(timed, id=kind, marks=pytest.mark.clause(c)) for (kind, timed), c in clauses],
    )


def holds(out):
    """Neither the End Section timer nor the Overlap timer has run out."""
    return ends(out) == (G + 1000, G + 1200)


def renew(bench, timer):
    return bench.message(3, p.authority(1000, radio=True, **timer), *p.track())


@each_timer("3.8.4.1.3", "3.8.4.4.4")
@pytest.mark.parametrize(("start", "expected"), [(109, False), (111, True)])
def test_a_timer_whose_start_is_already_behind_the_max_safe_front_has_run_out(
    timed, start, expected
):
    bench = by_radio(doubt=10)
    run_to(bench, G + 100)
    bench.speed = 1
    assert holds(renew(bench, timed(NEVER, 1000 - start))) == expected


@each_timer("3.8.4.1.4", "3.8.4.4.5")
@pytest.mark.parametrize(("start", "seconds"), [(100, 20), (90, 20), (90, 7)])
def test_a_running_timer_takes_the_time_out_of_a_new_authority(timed, start, seconds):
    bench = by_radio(doubt=10)
    renew(bench, timed(10, 900))
    started = run_to(bench, G + 90.01).time_s
    bench.drive(1, seconds=5)
    renew(bench, timed(seconds, 1000 - start))
    assert list(map(holds, around(bench, started + seconds, speed=1))) == [True, False]


@each_timer("3.8.5.1 a", "3.8.5.1")
def test_a_new_authority_with_a_start_ahead_ends_the_running_timer(timed):
    bench = level_2(p.authority(1000, radio=True, **timed(10, 900)), *p.track())
    run_to(bench, G + 110)
    renew(bench, timed(10, 500))
    assert holds(bench.drive(1, seconds=15))
