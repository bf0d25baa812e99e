"""Each location takes the correction and the confidence interval of its own group (3.6.4)."""

import pytest

from evc.conformance.lab import packets as p
from support.bench import Bench
from support.situations import G, in_level_1, past_a_group
from support.track import across, on_the_line, over

UNLINKED = G + 250


def between_linked_groups(offset, *packets):
    """An unlinked group gives the packets. Then a linked one is found `offset` from its place."""
    bench = in_level_1(p.linking((600, 7), accuracy=30))
    bench.group(UNLINKED, *packets, Q_LINK=0)
    bench.group(G + 600 + offset, nid_bg=7)
    bench.drive(36, to=G + 650)
    return bench


@pytest.mark.clause("3.6.4.3.a")
@pytest.mark.parametrize("offset", [-25, 18])
def test_an_authority_from_a_linked_group_takes_the_linking_correction(offset):
    assert between_linked_groups(offset).out.eoa_m == pytest.approx(G + 4000 + offset)


@pytest.mark.clause("3.6.4.3.b")
@pytest.mark.parametrize("offset", [-25, 18])
def test_an_authority_from_an_unlinked_group_does_not(offset):
    bench = between_linked_groups(offset, p.authority(1300))
    assert bench.out.eoa_m == pytest.approx(UNLINKED + 1300)


@pytest.mark.clause("3.6.4.3.b")
@pytest.mark.parametrize("offset", [-25, 18])
@pytest.mark.parametrize(
    "packet",
    [p.ssp((0, 80), (700, 160)), p.tsr(0, 700, 80), p.axle_load(0, 700, (0, 80))],
    ids=["SSP", "TSR", "axle load"],
)
def test_a_restriction_from_an_unlinked_group_ends_where_that_group_said(packet, offset):
    bench = between_linked_groups(offset, packet)
    assert bench.out.mrsp_kmh == 80
    bench.drive(36, until=lambda out: out.mrsp_kmh > 80)
    assert bench.crossed(UNLINKED + 700, "min_safe_front_m")


@pytest.mark.clause("3.6.4.3.b")
@pytest.mark.parametrize("offset", [-25, 18])
def test_a_level_border_from_an_unlinked_group_stays_where_that_group_said(offset):
    bench = between_linked_groups(offset, p.level_order(p.L0, at=700))
    bench.drive(36, until=lambda out: out.level == "L0")
    assert bench.crossed(UNLINKED + 700)


@pytest.mark.clause("3.6.4.7.1")
@pytest.mark.parametrize(
    "unlinked", [p.authority(2500), p.tsr(2000, 50, 100, identity=2)], ids=["MA", "TSR"]
)
@pytest.mark.parametrize(
    "restriction",
    [p.tsr(1400, 100, 70), p.axle_load(1400, 100, (0, 70))],
    ids=["TSR", "axle load"],
)
def test_an_unlinked_group_does_not_narrow_the_interval_for_the_lrbgs_data(restriction, unlinked):
    bench = in_level_1(restriction, error_rate=0.04)
    bench.group(G + 1100, unlinked, Q_LINK=0)
    out = bench.drive(36, until=lambda out: out.mrsp_kmh == 70)
    assert out.front_m - G == pytest.approx(1400 / 1.04, abs=1.1)


@pytest.mark.clause("3.6.4.7.1")
def test_an_unlinked_groups_own_data_has_the_interval_from_that_group():
    bench = in_level_1(error_rate=0.04)
    bench.group(G + 1100, p.tsr(300, 100, 70), Q_LINK=0)
    out = bench.drive(36, until=lambda out: out.mrsp_kmh == 70)
    assert out.front_m - G == pytest.approx(1100 + 300 / 1.04, abs=1.1)


@pytest.mark.clause("4.8.1.6", "3.6.4.3.a")
@pytest.mark.parametrize("offset", [-40, 35])
@pytest.mark.parametrize("linking_first", [True, False])
@pytest.mark.parametrize(
    ("packet", "reached"),
    [
        (p.level_order(p.L1, at=800), lambda out: out.level == "L1"),
        (p.ssp((0, 160), (800, 90)), lambda out: out.mrsp_kmh == 90),
        (p.mode_profile((800, p.OS, 200)), lambda out: out.mode == "OS"),
    ],
    ids=["level border", "SSP", "mode profile"],
)
def test_linking_in_a_radio_message_relocates_the_rest_of_it(
    packet, reached, linking_first, offset
):
    bench = past_a_group(G, by_radio=True)
    bench.group(G + 400 + offset, nid_bg=7)
    bench.drive(36, to=G + 450)
    linking = p.linking((400, 7))
    speeds, gradients = p.track()
    rest = [gradients, packet] if packet["NID_PACKET"] == 27 else [speeds, gradients, packet]
    rest = [linking, *rest] if linking_first else [*rest, linking]
    out = bench.message(3, p.authority(2000, radio=True), *rest)
    assert out.eoa_m == pytest.approx(G + 2000 + offset)
    out = bench.drive(18, until=reached)
    assert out.front_m == pytest.approx(G + 800 + offset, abs=5.6)  # at most Q_LOCACC early


def test_an_unlinked_group_does_not_widen_the_interval_for_data_from_a_linked_one():
    bench = on_the_line(p.linking((100, 7), accuracy=0), doubt=20)
    over(bench, G + 100, p.authority(3000), p.mode_profile((0, p.OS, 200)), nid_bg=7, speed=20)
    bench.act("acknowledge")
    over(bench, G + 150, p.tsr(1000, 100, 80), Q_LINK=0, speed=20)
    assert [out.mode for out in across(bench, G + 300, 20)] == ["OS", "FS"]


@pytest.mark.clause("3.6.4.3.a")
def test_a_step_at_the_place_up_to_which_data_is_deleted_keeps_its_reference():
    bench = Bench(period=1).enter_fs(p.authority(5000), *p.track(), speed=36)
    bench.group(200, p.gradients((0, 3), (110, -5)), p.linking((700, 77), accuracy=30), Q_LINK=0)
    bench.group(800, p.tsr(900, 10, 100), Q_LINK=0)  # read with the rear 300 m beyond the step
    bench.group(920, nid_bg=77)  # 20 m beyond where the linking puts it
    assert bench.drive(36, to=930).planning.gradients == ((310 + 20, -5),)
