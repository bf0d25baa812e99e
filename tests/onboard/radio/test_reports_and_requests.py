"""Position reports (3.4.2.3.3, 3.6.5), MA requests (3.8.2), time stamps and silence (3.16.3)."""

import pytest

from evc.conformance.lab import packets as p
from support.bench import Bench, telegram
from support.sessions import (
    clear,
    end_session,
    errors,
    in_level_1,
    in_level_2,
    report,
    report_parameters,
    request_parameters,
    timeline,
)

TWO_GROUPS = ("NID_PACKET", "NID_PRVLRBG", "Q_DIRLRBG", "Q_DLRBG", "Q_DIRTRAIN")


def pass_single(bench, nid_bg):
    bench.lay(bench.distance + 10, telegram(nid_bg, 0, 0))
    bench.drive(20, to=bench.distance + 30)
    bench.lrbg = p.COUNTRY << 14 | nid_bg
    return bench.lrbg


def in_sr():
    return clear(Bench().start_by_radio())


@pytest.mark.clause("3.4.2.3.3.2", "3.4.2.3.3.3", "3.4.2.3.3.5")
def test_single_balises_are_reported_from_the_one_before():
    bench = in_sr()
    first = pass_single(bench, 1)
    assert report(bench, *TWO_GROUPS) == (1, 0xFFFFFF, 2, 2, 2)
    for _ in range(2):
        pass_single(bench, 2)
        assert report(bench, *TWO_GROUPS) == (1, first, 1, 1, 1)


@pytest.mark.clause("3.4.2.3.3.6")
@pytest.mark.parametrize("nominal", [0, 1])
def test_the_rbc_assigns_the_orientation(nominal):
    bench = in_sr()
    pass_single(bench, 1)
    pass_single(bench, 2)
    bench.message(45, Q_ORIENTATION=nominal)
    bench.stop()
    assert report(bench, "NID_PACKET", *TWO_GROUPS[2:]) == (0, nominal, nominal, nominal)


@pytest.mark.clause("3.4.2.3.3.7", "3.4.2.3.3.8")
def test_an_ambiguous_assignment_is_rejected():
    bench = in_sr()
    for nid_bg in (1, 2, 3, 2):
        pass_single(bench, nid_bg)
    bench.message(45, Q_ORIENTATION=1)
    bench.stop()
    assert report(bench, "NID_PACKET") == (1,)


@pytest.mark.clause("3.6.5.1.4 j", "3.6.5.1.5 d", "3.6.5.1.5 e", "3.6.5.1.7")
@pytest.mark.parametrize(("m_loc", "now", "at_group"), [(0, 1, 0), (1, 0, 1), (2, 0, 0)])
def test_new_parameters_replace_the_old(m_loc, now, at_group):
    bench = in_level_2(report_parameters(seconds=1, m_loc=1))
    bench.message(24, report_parameters(m_loc=m_loc))
    assert bench.take_sent() == [136] * now
    bench.pass_group()
    assert bench.take_sent() == [136] * at_group


@pytest.mark.clause("3.6.5.1.5", "3.6.5.1.5 a", "3.6.5.1.5 b")
def test_the_periods_in_time_and_space_run_side_by_side():
    bench = in_level_2(report_parameters(seconds=10, metres=104))  # 12.5 s
    assert timeline(bench, 31) == [(10, 136), (12, 136), (20, 136), (25, 136), (30, 136)]


@pytest.mark.clause("4.9.1.3")
def test_level_1_deletes_the_report_parameters():
    bench = in_level_2(report_parameters(seconds=2))
    bench.message(24, p.level_order(p.L1))
    assert timeline(bench, 10) == []


@pytest.mark.clause("3.6.5.1.2 f")
@pytest.mark.parametrize(("speed", "v_train"), [(4.9, 0), (5, 1), (89.9, 17), (90, 18)])
def test_the_speed_is_reported_in_steps_of_5(speed, v_train):
    bench = in_level_2()
    bench.speed = speed
    bench.message(24, report_parameters(m_loc=0))
    assert report(bench, "V_TRAIN") == (v_train,)


@pytest.mark.clause("3.6.5.2.2", "3.6.5.2.4", "3.6.5.2.5")
def test_the_driver_confirms_integrity_at_standstill_and_the_rear_stays_there():
    bench = in_level_2()
    bench.act("train_integrity")
    bench.stop()
    assert report(bench, "Q_LENGTH") == (0,)
    bench.act("train_integrity")
    assert report(bench, "Q_LENGTH", "L_TRAININT") == (2, 200)
    bench.drive(36, seconds=5)
    bench.stop()
    assert report(bench, "Q_LENGTH", "L_TRAININT") == (2, 250)
    bench.act("train_data", {"length_m": 300})
    assert report(bench, "Q_LENGTH", nid=129) == (0,)


@pytest.mark.clause("3.6.5.1.8", "5.10.3.15.3", "3.5.5.1 e")
def test_a_change_of_level_is_reported_with_its_mode_until_the_session_is_given_up():
    bench = in_level_2()
    bench.stop()
    clear(bench).act("level", "L0")
    assert report(bench, "M_LEVEL", "M_MODE") == (0, 4)
    assert [x for _, x in timeline(bench, 59)] == [136] * 3
    assert [x for _, x in timeline(bench, 2)] == [156]


@pytest.mark.clause("3.8.2.6", "3.8.2.7", "A.3.1 row 21", "4.5.2.1.27")
def test_without_parameters_a_request_is_repeated_each_minute_until_it_is_answered():
    bench = in_sr()
    bench.act("start")
    assert bench.take_sent() == [132]
    assert timeline(bench, 130) == [(60, 132), (120, 132)]
    bench.message(2, Q_SCALE=1, D_SR=100)
    assert timeline(bench, 130) == []


@pytest.mark.clause("3.8.2.3", "3.8.2.3 b", "3.8.2.4", "3.8.2.5", "3.8.2.8", "3.8.2.8 c")
@pytest.mark.parametrize(("cycle", "times"), [(255, [30]), (8, [30, 38, 46])])
def test_an_authority_is_requested_before_the_loa_times_out(cycle, times):
    bench = in_level_2(request_parameters(before_time_out=40, cycle=1))
    bench.message(24, request_parameters(before_time_out=20, cycle=cycle))
    bench.message(3, p.authority(9000, radio=True, loa=40, loa_timer=50))
    assert timeline(bench, 49) == [(time, 132) for time in times]


@pytest.mark.clause("3.8.2.3 b", "3.8.2.4")
def test_each_section_timer_brings_a_request_of_its_own_although_none_is_repeated():
    bench = in_level_2(request_parameters(before_time_out=20, cycle=255))
    bench.message(3, p.authority(5000, radio=True, sections=[(2000, (30, 200))], timer=(80, 50)))
    assert timeline(bench, 15) == [(10, 132)]
    bench.drive(90, seconds=10)  # past the first timer's stop location
    assert timeline(bench, 45) == [(35, 132)]


@pytest.mark.clause("3.8.2.7.3", "3.8.2.8 d", "4.5.2.1.29")
def test_deleted_track_description_is_asked_for_until_an_authority_comes():
    bench = in_level_2()
    bench.message(3, p.authority(500, radio=True, sections=[(2000, None)], timer=(5, 100)))
    assert bench.sent == []
    bench.drive(30, seconds=6)
    assert bench.latest(132).header["Q_MARQSTREASON"] == 8
    assert [x for _, x in timeline(bench, 60)] == [132]
    bench.message(3, p.authority(9000, radio=True), *p.track())
    assert timeline(bench, 70) == []


@pytest.mark.clause("3.16.3.3.2")
def test_messages_of_one_cycle_have_rising_stamps():
    bench = Bench()
    bench.identify("L2")
    stamps = [message.header["T_TRAIN"] for message in bench.open_session().sent]
    assert stamps[1:] == [70, 71, 72]


@pytest.mark.clause("3.16.3.2.3")
def test_the_clock_wraps_around_without_effect():
    bench = in_level_2()
    bench.stop()
    for bench.time in (2e7, 4e7, 42_949_672, 42_949_674):
        stamp = round(bench.time * 100) % 2**32
        clear(bench).message(24, M_ACK=1, T_TRAIN=stamp)
        assert bench.latest(146).header["T_TRAIN"] == stamp + 10
        assert errors(bench) == []


@pytest.mark.clause("3.16.3.1.1", "3.16.3.1.1 c", "3.16.3.1.1.1", "3.16.3.5.1")
def test_a_spare_value_spoils_the_whole_message():
    bench = in_level_2()
    out = bench.message(24, p.level_order(p.L3), report_parameters(m_loc=5), M_ACK=1)
    assert (out.level, errors(bench), bench.take_sent()) == ("L2", [3], [136])


@pytest.mark.clause("3.16.3.4.1", "3.16.3.4.2", "3.16.3.4.2 a", "3.16.3.4.2 c", "3.16.3.4.4")
@pytest.mark.parametrize(("reaction", "mode"), [("trip", "TR"), ("none", "FS")])
def test_silence_counts_from_the_time_stamp(reaction, mode):
    bench = in_level_2(radio_silence_s=20, radio_silence_reaction=reaction)
    bench.drive(30, seconds=10)
    bench.message(24, T_TRAIN=round(bench.time * 100) - 490)
    assert bench.drive(30, seconds=14.9).mode == "FS"
    out = bench.drive(30, seconds=0.2)
    assert (out.mode, out.service_brake) == (mode, False)
    assert ("Communication error" in out.messages) == (mode == "TR")


@pytest.mark.clause("3.16.3.4.1.1", "5.10.3.1.4")
def test_without_a_session_silence_counts_from_the_level_transition():
    bench = in_level_1(radio_silence_s=20, radio_silence_reaction="trip")
    bench.drive(30, seconds=30)
    bench.pass_group(p.level_order(p.L2))
    assert bench.drive(30, seconds=19.8).eoa_m == 9100
    assert bench.drive(30, seconds=0.4).mode == "TR"


@pytest.mark.clause("3.16.3.4.1")
def test_the_end_of_the_session_does_not_end_the_supervision():
    bench = end_session(in_level_2(radio_silence_s=20, radio_silence_reaction="trip"))
    assert bench.drive(30, seconds=21).mode == "TR"


@pytest.mark.clause("3.16.4.1", "3.16.4.3")
def test_an_error_waits_for_the_connection_and_an_unannounced_group_is_none():
    bench = in_level_2(p.linking((100, 50), (3000, 51)))
    bench.pass_group()
    assert bench.sent == []
    bench.primitive("disconnect_indication")
    bench.drive(30, to=300)
    bench.primitive("connect_confirm")
    assert errors(bench).count(0) == 1
