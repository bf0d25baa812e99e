import pytest

from evc.api import Status
from evc.conformance.lab import packets as p
from support.bench import FIRST_GROUP, Bench

MRSP, INDICATION, PERMITTED, WARNING, SBI, EBI = range(6)


def test_nothing_is_monitored_in_stand_by():
    assert Bench().on_board.limit_speeds() is None


def test_far_from_a_target_they_are_the_ceiling_limits():
    bench = Bench().enter_fs(p.authority(20_000), *p.track(160))
    assert bench.on_board.limit_speeds() == pytest.approx((160, 160, 160, 165, 167.75, 171.25))


def test_ahead_they_follow_the_curves():
    """At 20 m/s the EBD lies 200 m before the SvL and the EBI 2 s before that. The SBD lies 250 m
    before the EOA; SBI1 is 3 s before it, W 2 s and P 4 s before SBI1, and I 5 s before P."""
    bench = Bench().enter_fs(p.authority(5000), *p.track(160))
    to_eoa = FIRST_GROUP + 5000 - bench.out.front_m
    for limit, before in {
        EBI: 240,
        SBI: 310,
        WARNING: 350,
        PERMITTED: 390,
        INDICATION: 490,
    }.items():
        assert bench.on_board.limit_speeds(to_eoa - before)[limit] == pytest.approx(72, abs=0.06)


@pytest.mark.parametrize("restriction", [(), (p.tsr(1500, 100, 60),)], ids=["eoa", "decrease"])
def test_the_status_changes_where_the_speed_crosses_each(restriction):
    bench = Bench().enter_fs(p.authority(3000), *p.track(160), *restriction)
    for limit, status in enumerate(list(Status)[1:], INDICATION):
        bench.drive(100, until=lambda out, status=status: out.status is status)
        assert 99.5 < bench.on_board.limit_speeds()[limit] < 100
