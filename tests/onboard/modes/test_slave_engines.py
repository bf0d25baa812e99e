"""The engine that does not lead: Sleeping, Non Leading and Passive Shunting."""

import math

import pytest
from onboard.modes.reach import (
    ALL_MODES,
    braked,
    enter,
    from_balise,
    from_rbc,
    order,
    passes,
    reach,
    sent,
)

from evc.api import Cab, Direction
from evc.conformance.lab import packets as p
from evc.language import decode_message
from support.bench import Bench, gamma, telegram

clause = pytest.mark.clause
slaves = pytest.mark.parametrize("mode", ["SL", "NL", "PS"])
M_MODE = {"SL": 5, "SB": 6, "NL": 11}
STOP_SHUNTING = p.packet(135)


def hang_up(bench):
    """The RBC ends the session."""
    from_rbc(bench, p.session_order(establish=False).replace(Q_SLEEPSESSION=1, Q_DIR=p.BOTH))
    bench.message(39)
    bench.take_sent()
    bench.requests.clear()
    return bench


def alone(mode, level="L2"):
    """In that mode, with no session."""
    return hang_up(reach(mode, level))


def reported(bench, name):
    return [each[name] for message in sent(bench, 136) for each in message.packets if name in each]


def at_the_border(nid_rbc=8, at=0, sleeping=0):
    number = 0x99FFFFFFFFFFFFFF
    return p.scaled(
        131, D_RBCTR=at, NID_C=p.COUNTRY, NID_RBC=nid_rbc, NID_RADIO=number, Q_SLEEPSESSION=sleeping
    )


@clause("4.4.6.1.3", "4.4.6.3.1", "4.4.15.1.2", "4.4.15.3.1", "4.4.20.1.3", "4.4.20.3.1")
@clause("3.15.2.1", "3.15.2.2")
@slaves
@pytest.mark.parametrize("speed", [250, -250])
def test_no_movement_is_supervised(mode, speed):
    bench = reach(mode, "L1")
    bench.set(direction=Direction.NEUTRAL)
    stops = (p.authority(0, v_main=0), p.packet(132, Q_ASPECT=0), p.packet(137, Q_SRSTOP=0))
    bench.group(bench.distance + speed, *(each.replace(Q_DIR=p.BOTH) for each in stops))
    for _ in range(20):
        out = bench.drive(speed)
        assert (out.mode, braked(out), out.mrsp_kmh, out.request) == (mode, False, None, None)


@clause("4.4.6.1.12", "4.4.15.1.10", "4.4.20.1.15")
@slaves
@pytest.mark.parametrize("linked", [0, 1])
def test_a_broken_group_does_not_brake(mode, linked):
    bench = reach(mode)
    bench.lay(bench.distance + 1, telegram(9, 0, 1, Q_LINK=linked))
    assert not any(braked(bench.drive(18)) for _ in range(10))
    assert reported(bench, "M_ERROR") == [2 - linked]


@clause("4.4.6.1.4", "4.4.15.1.3", "4.4.20.1.4", "4.4.8.1.3", "4.5.2.1.11")
@pytest.mark.parametrize("mode", ["SL", "NL", "PS", "SH"])
@pytest.mark.parametrize("way", [1, -1])
def test_the_position_is_kept_in_both_directions(mode, way):
    bench = reach(mode, "L1")
    bench.error_rate = 0.1
    bench.group(bench.distance + 500 * way, nid_bg=7)
    out = bench.drive(72 * way, seconds=30)
    assert out.context.nid_lrbg == p.COUNTRY << 14 | 7
    assert out.front_m == pytest.approx(bench.distance)
    assert out.max_safe_front_m - out.front_m == pytest.approx(10, abs=1.1)


@clause("3.6.3.1.3")
@pytest.mark.parametrize("mode", ["SL", "PS", "SH", "NL"])
@pytest.mark.parametrize("q_dir", [p.NOMINAL, p.REVERSE])
def test_pulled_backwards_the_crossing_direction_counts_except_in_non_leading(mode, q_dir):
    bench = reach(mode, "L1")
    bench.group(50, p.packet(2, M_VERSION=0b001_0000, Q_DIR=q_dir))
    obeyed = bench.drive(-18, to=40).context.m_version >> 4 == 1
    assert obeyed == ((q_dir == p.NOMINAL) == (mode == "NL"))


@clause("4.4.6.1.2", "4.7.2 output 1")
@pytest.mark.parametrize("mode", ["SL", "PS"])
def test_without_a_driver_nothing_is_shown(mode):
    out = from_balise(reach(mode), p.packet(254))
    assert (out.symbols, out.messages, out.displayed) == ((), (), ())
    assert out.dialogue.available == ("isolate",)


@clause("4.4.6.1.5", "4.6.3 [14]", "4.6.2 SB->SL", "4.6.2 PS->SL", "4.4.7.1.1")
@pytest.mark.parametrize("mode", ["SB", "PS"])
def test_sleeping_needs_the_signal_standstill_and_closed_desks(mode):
    bench = reach(mode, "L1")
    if mode == "SB":
        assert bench.set(sleeping=True).mode == "SB"
    bench.drive(1)
    assert bench.set(sleeping=True, cab_active=False).mode == mode
    assert bench.stop().mode == "SL"


@clause("4.4.6.1.7", "4.4.6.1.8", "4.6.3 [2]", "4.6.3 [3]", "4.6.2 SL->SB", "5.3.1.3")
@pytest.mark.parametrize("cab", list(Cab))
def test_a_desk_wakes_the_engine_at_once_but_a_lost_signal_only_at_standstill(cab):
    bench = reach("SL", "L1")
    bench.drive(50, seconds=9)
    assert bench.set(sleeping=False).mode == "SL"
    assert (bench.stop().mode, braked(bench.out)) == ("SB", False)
    bench.set(sleeping=True)
    bench.drive(50, seconds=9)
    assert (bench.set(cab_active=True, cab=cab).mode, braked(bench.out)) == ("SB", False)
    assert braked(bench.drive(50, seconds=2))


def test_a_brake_of_the_standstill_supervision_does_not_hold_a_sleeping_engine():
    bench = reach("SB", "L1", roll_away_m=2)
    bench.set(cab_active=False)
    assert braked(bench.drive(10, seconds=2))
    bench.stop()
    assert not braked(bench.set(sleeping=True))


@clause("4.4.6.1.10", "4.4.6.1.10 a", "3.5.3.5 d")
@pytest.mark.parametrize("level", ["L1", "L2"])
@pytest.mark.parametrize("also_sleeping", [0, 1])
def test_a_sleeping_engine_obeys_a_session_order_that_is_meant_for_it(level, also_sleeping):
    bench = alone("SL", level)
    from_balise(bench, p.session_order().replace(Q_SLEEPSESSION=also_sleeping))
    assert bench.requests == ["connect_request"] * also_sleeping
    if also_sleeping:
        bench.open_session()
        assert (reported(bench, "M_MODE"), sent(bench, 129)) == ([M_MODE["SL"]], [])


@clause("4.4.6.1.10 b", "5.12.3.3.2", "5.12.3.3.3", "5.14.2.3")
@pytest.mark.parametrize("level", ["L1", "L2", "L3"])
def test_falling_asleep_and_waking_are_reported_in_a_radio_level(level):
    bench = reach("FS", level)
    bench.set(cab_active=False)
    for sleeping, mode in ((True, "SL"), (False, "SB")):
        assert hang_up(bench).set(sleeping=sleeping).mode == mode
        assert bench.requests == ["connect_request"] * (level != "L1")
        if level != "L1":
            assert reported(bench.open_session(), "M_MODE") == [M_MODE[mode]]


@clause("5.5.2.2.1", "5.5.2.2.1.1", "5.14.3.4", "5.12.3.3.1")
def test_an_engine_that_is_joined_ends_its_mission_once_and_then_sleeps():
    bench = reach("FS")
    bench.set(cab_active=False)
    bench.set(sleeping=True)
    assert (bench.modes[-1], len(sent(bench, 150))) == ("SL", 1)
    assert sent(bench, 150)[0].packets[0]["M_MODE"] == M_MODE["SB"]
    assert reported(bench, "M_MODE")[-1] == M_MODE["SL"]


@clause("5.12.3.3.4", "4.10.1.3 row 39", "4.10.1.3 row 42")
def test_the_woken_engine_starts_its_mission_without_a_driver_or_a_number():
    bench = alone("SL", "L1")
    bench.set(sleeping=False)
    data = bench.set(cab_active=True, cab=Cab.B).dialogue
    assert (data.driver_id, data.running_number, data.train_data_valid) == (None, None, False)
    assert bench.start().out.mode == "SR"


@clause("4.4.6.1.6", "4.4.15.1.5")
@pytest.mark.parametrize("mode", ["SL", "NL"])
def test_a_fault_is_kept_until_the_mode_is_left(mode):
    bench = reach(mode, "L1")
    bench.drive(50)
    assert not braked(bench.step(fault="a sensor"))
    assert (bench.stop(seconds=5).mode, braked(bench.out)) == (mode, False)
    out = bench.set(cab_active=True, non_leading=False)
    assert (out.mode, out.emergency_brake) == ("SF", True)


@clause("4.4.6.1.6", "4.4.6.1.10 c", "4.4.15.1.5")
@pytest.mark.parametrize("mode", ["SL", "NL"])
@pytest.mark.parametrize("session", [True, False])
def test_a_fault_is_reported_once_to_the_rbc(mode, session):
    bench = reach(mode) if session else alone(mode)
    for _ in range(3):
        bench.step(fault="a sensor")
    if not session:
        assert bench.requests == ["connect_request"]
        bench.open_session()
    assert reported(bench, "M_ERROR") == [6]


@clause("4.4.6.1.6", "4.4.15.1.5")
@pytest.mark.parametrize("mode", ["SL", "NL"])
def test_the_clock_runs_on_when_the_odometer_has_failed(mode):
    bench = alone(mode)
    bench.error = math.nan
    bench.stop(seconds=30)
    [initiation] = [radio.data for radio in bench.primitive("connect_confirm").radio]
    assert decode_message(initiation).header["T_TRAIN"] == round(bench.time * 100)


@clause("4.4.15.1.5", "4.4.15.1.6")
def test_the_speed_is_still_shown_when_the_clock_has_failed():
    bench = reach("NL", "L1")
    bench.drive(50)
    bench.time -= 1000
    assert (bench.drive(30).speed_kmh, bench.out.mode) == (30, "NL")
    assert bench.stop().speed_kmh == 0
    assert bench.set(non_leading=False).mode == "SF"


@clause("4.4.6.1.10 c")
def test_a_fault_opens_no_session_in_level_1():
    bench = alone("SL", "L1")
    bench.step(fault="a sensor")
    assert bench.requests == []


@clause("4.4.6.1.13")
def test_an_incompatible_rbc_is_left_without_a_word_to_the_driver():
    bench = alone("SL")
    from_balise(bench, p.session_order().replace(Q_SLEEPSESSION=1))
    bench.primitive("connect_confirm")
    bench.message(32, M_VERSION=0b011_0000)
    assert 154 in bench.take_sent()
    assert bench.set(cab_active=True).messages == ()


@clause("4.5.2.1.62", "5.10.4.1.1", "4.5.2.1.20")
@pytest.mark.parametrize("mode", ["SL", "NL"])
@pytest.mark.parametrize("level", ["L0", "LNTC", "L1", "L3"])
def test_the_level_follows_the_track_with_no_acknowledgement(mode, level):
    bench = reach(mode)
    from_balise(bench, order(level, at=100, acknowledge=100))
    assert bench.out.request is None
    assert passes(bench, 50, bench.at + 100, lambda out: out.level == level)
    assert len(sent(bench, 136)) == (mode == "NL")
    out = bench.drive(50, seconds=10)
    assert (out.mode, out.request, braked(out)) == (mode, None, False)


@clause("3.6.3.1.3", "4.5.2.1.62")
@pytest.mark.parametrize("cab", "AB")
def test_an_engine_that_sleeps_at_the_rear_changes_level_at_the_announced_border(cab):
    bench = reach("SL", "L1", cab=cab)
    bench.group(0, order("L0", at=300), reverse=True)
    assert passes(bench, -50, -300, lambda out: out.level == "L0")


@clause("3.6.3.1.3", "4.5.2.1.74")
@pytest.mark.parametrize("way", [1, -1])
def test_a_sleeping_engine_changes_its_rbc_at_the_announced_border(way):
    bench = reach("SL")
    bench.balises.clear()
    bench.group(100 + 100 * way, at_the_border(at=300), reverse=way < 0)
    assert passes(bench, 50 * way, 100 + 400 * way, lambda out: out.dialogue.rbc.nid_rbc == 8)


@clause("4.4.15.1.1.2", "4.6.3 [46]", "4.7.2 input 14", "5.12.3.4.1", "5.4.5.3 f")
@clause(*(f"4.6.2 {mode}->NL" for mode in ("SB", "SH", "FS", "LS", "SR", "OS")))
def test_non_leading_needs_the_signal_standstill_and_the_driver():
    for mode in set(ALL_MODES) - {"NL"}:
        bench = reach(mode, "L1")
        assert bench.act("non_leading").mode == mode
        bench.drive(0.1)
        bench.set(non_leading=True)
        assert bench.act("non_leading").mode == bench.stop().mode == mode
        leads_there = mode in "SB SH FS LS SR OS"
        assert ("non_leading" in bench.out.dialogue.available) == leads_there, mode
        assert bench.act("non_leading").mode == ("NL" if leads_there else mode)


@clause("5.4.3.2 S10.2", "5.4.3.2 S10.2.1", "5.4.6.1")
def test_a_non_leading_mission_needs_a_driver_and_a_level_but_no_train_data():
    bench = Bench()
    bench.set(non_leading=True)
    assert bench.act("non_leading").mode == "SB"
    bench.act("driver_id", "7")
    assert bench.act("non_leading").mode == "SB"
    bench.act("level", "L2")
    bench.open_session().message(41)
    assert bench.act("non_leading").mode == "NL"
    assert reported(bench, "M_MODE") == [M_MODE["NL"]]
    bench.set(non_leading=False)
    assert (len(sent(bench, 150)), sent(bench, 129)) == (1, [])


@clause("4.4.15.1.1.3", "4.6.3 [47]", "4.6.2 NL->SB", "5.12.3.4.2", "5.12.3.4.3", "5.14.2.4")
def test_non_leading_ends_at_standstill_and_a_start_of_mission_follows():
    bench = reach("NL", "L1")
    bench.drive(50)
    assert bench.set(non_leading=False).mode == "NL"
    assert (bench.stop().mode, len(sent(bench, 150))) == ("SB", 1)
    assert hang_up(bench).start().out.mode == "SR"


@clause("4.4.15.1.6", "3.18.4.1.3", "3.18.4.5.2", "4.7.2 output 1", "4.7.2 output 3")
def test_the_driver_of_a_non_leading_engine_sees_the_speed_and_enters_his_data():
    bench = reach("NL")
    out = bench.drive(77)
    assert (out.speed_kmh, set(out.symbols)) == (77, {"MO12", "LE04", "ST03"})
    bench.act("driver_id", "C3")
    data = bench.act("running_number", "99").dialogue
    assert (data.driver_id, data.running_number) == ("C3", "99")
    assert reported(bench, "NID_OPERATIONAL") == [0x99FFFFFF]


@clause(*(f"4.7.2 input {number}" for number in (1, 3, 4, 5, 6, 8, 9, 10, 11, 35)))
@pytest.mark.parametrize(
    ("mode", "inputs"), [("NL", "driver_id running_number level isolate"), ("RV", "isolate")]
)
def test_what_a_driver_who_does_not_lead_forwards_can_enter(mode, inputs):
    of_the_display = ("show_", "hide_", "close_window")
    offered = reach(mode, driver_sets_adhesion=True).out.dialogue.available
    assert {each for each in offered if not each.startswith(of_the_display)} == set(inputs.split())


@clause("4.7.2 output 33")
@pytest.mark.parametrize("mode", ["NL", "RV"])
def test_a_trackside_malfunction_is_not_shown_in_non_leading(mode):
    out = from_balise(reach(mode), p.packet(254))
    assert out.messages == ("Trackside malfunction",) * (mode == "RV")


@clause("4.4.15.1.4", "4.5.2.1.23")
@pytest.mark.parametrize(("mode", "reports"), [("NL", 2), ("RV", 2), ("SL", 0), ("PS", 0)])
def test_the_report_parameters_from_before_still_apply(mode, reports):
    bench = reach("FS")
    from_rbc(bench, p.scaled(58, T_CYCLOC=5, D_CYCLOC=32767, M_LOC=2, locations=[]))
    enter(bench, mode).stop(seconds=10)
    assert len(sent(bench, 136)) == reports


@clause("4.4.15.1.9")
def test_linking_is_not_checked_in_non_leading():
    bench = reach("NL", "L1")
    from_balise(bench, p.linking((50, 7), (100, 8), (150, 9), reaction=p.TRIP))
    bench.group(bench.at + 150, nid_bg=9, reverse=True)
    bench.group(bench.at + 200, nid_bg=10)
    out = bench.drive(50, to=bench.at + 300)
    assert (out.mode, braked(out), reported(bench, "M_ERROR")) == ("NL", False, [])
    assert out.context.nid_lrbg == p.COUNTRY << 14 | 10


@clause("5.10.3.1.3", "3.18.3.4")
def test_a_non_leading_engine_sends_no_train_data():
    bench = alone("NL")
    from_balise(bench, p.session_order())
    assert (bench.open_session().out.dialogue.train_data_valid, sent(bench, 129)) == (True, [])


@clause("4.4.20.1.5", "4.4.20.1.6", "4.6.3 [26]", "4.6.3 [27]", "4.6.3 [30]", "4.6.2 SH->PS")
@clause("4.5.2.1.82", "5.12.3.5.1")
@pytest.mark.parametrize("maintained", [True, False])
@pytest.mark.parametrize("signal", [True, False])
def test_passive_shunting_needs_the_function_and_the_signal(maintained, signal):
    bench = reach("SH", "L1")
    if maintained:
        bench.act("maintain_shunting")
    assert bench.set(passive_shunting=signal).dialogue.maintain_shunting == maintained
    assert bench.set(cab_active=False).mode == ("PS" if maintained and signal else "SB")


@clause("4.7.2 input 12")
def test_shunting_can_be_maintained_only_in_shunting():
    for mode in ALL_MODES:
        bench = reach(mode, "L1")
        bench.set(passive_shunting=True)
        assert bench.act("maintain_shunting").dialogue.maintain_shunting == (mode == "SH"), mode


@clause("4.4.20.1.7", "4.4.20.1.8", "4.6.3 [23]", "4.6.2 PS->SH", "5.12.3.5.2", "4.5.2.1.87")
def test_the_function_serves_once_and_the_return_to_shunting_is_not_reported():
    bench = alone("PS")
    assert bench.set(passive_shunting=False).mode == "PS"
    out = bench.set(cab_active=True, passive_shunting=True)
    assert (out.mode, out.request, out.mrsp_kmh, bench.requests) == ("SH", None, 30, [])
    assert bench.set(cab_active=False).mode == "SB"


@clause("4.4.20.1.7")
def test_the_function_ends_with_shunting():
    bench = reach("SH", "L1")
    bench.set(passive_shunting=True)
    bench.act("maintain_shunting")
    assert not bench.act("exit_shunting").dialogue.maintain_shunting


@clause("4.5.2.1.15", "4.5.2.1.87")
def test_neither_way_between_shunting_and_passive_shunting_is_reported():
    bench = reach("SH")
    bench.act("maintain_shunting")
    bench.set(cab_active=False, passive_shunting=True)
    assert (bench.set(cab_active=True).mode, sent(bench, 136)) == ("SH", [])


@clause("4.4.20.1.9", "4.6.3 [22]", "4.6.2 PS->SB", "4.5.2.1.83", "4.10.1.3 row 11")
@pytest.mark.parametrize("read_in", ["PS", "SH"])
def test_stop_shunting_on_desk_opening_counts_in_passive_shunting_and_once(read_in):
    bench = alone(read_in, "L1")
    assert from_balise(bench, STOP_SHUNTING).mode == read_in
    if read_in == "SH":
        enter(bench, "PS")
    assert bench.set(cab_active=True).mode == ("SB" if read_in == "PS" else "SH")
    bench.act("driver_id", "7")
    assert enter(bench, "PS").set(cab_active=True).mode == "SH"


@clause("4.4.20.1.11", "4.10.1.3 row 10", "5.10.1.6.1")
@pytest.mark.parametrize("way_out", ["SB", "SL", "SH then SB", "SH then NL"])
def test_a_level_order_waits_for_the_end_of_shunting(way_out):
    bench = alone("PS", "L1")
    from_balise(bench, order("LNTC"))
    from_balise(bench, order("L0"))
    assert from_balise(bench, order("L3", at=5)).level == bench.drive(9, seconds=4).level == "L1"
    bench.stop()
    if way_out == "SB":
        from_balise(bench, STOP_SHUNTING)
    out = bench.set(sleeping=True) if way_out == "SL" else bench.set(cab_active=True)
    if way_out.startswith("SH"):
        assert (out.mode, bench.set(non_leading=True).level) == ("SH", "L1")
        bench.act("exit_shunting" if way_out.endswith("SB") else "non_leading")
    assert (bench.stop().mode, bench.out.level) == (way_out[-2:], "L0")


@clause("4.4.20.1.12", "4.4.20.1.13", "4.4.8.1.5.1", "4.4.8.1.5.2")
@pytest.mark.parametrize("mode", ["PS", "SH"])
@pytest.mark.parametrize(
    ("packet", "nid_rbc"),
    [(p.session_order(nid_rbc=9), 9), (at_the_border(), 8), (at_the_border(at=5), 7)],
)
def test_shunting_stores_an_rbc_but_does_not_call_it(mode, packet, nid_rbc):
    bench = alone(mode)
    from_balise(bench, p.session_order(nid_rbc=7))
    from_balise(bench, packet)
    assert (bench.drive(9, seconds=4).dialogue.rbc.nid_rbc, bench.requests) == (nid_rbc, [])


@clause("5.12.4.2.1", "5.12.4.2.2", "5.12.4.3", "4.10.1.3 row 12")
@pytest.mark.parametrize("at_once", [True, False])
def test_shunting_goes_on_from_the_other_cab_with_the_same_list(at_once):
    bench = Bench(gamma(length_m=20, antenna_to_front_m=5), period=0.5)
    shunting_area = p.mode_profile((0, p.SH, 0), speed=15), p.group_list(49, 7)
    bench.enter_fs(p.authority(900), *p.track(), *shunting_area, speed=10)
    bench.stop()
    bench.balises.clear()
    bench.act("acknowledge")
    bench.act("maintain_shunting")
    if not at_once:
        assert bench.set(cab_active=False, passive_shunting=True).mode == "PS"
    out = bench.set(cab_active=True, cab=Cab.B, passive_shunting=True, direction=Direction.FORWARD)
    assert (bench.stop().mode, out.front_m) == ("SH", pytest.approx(bench.distance - 15))
    assert bench.out.mrsp_kmh == 15
    bench.group(80, nid_bg=7)
    bench.group(50, nid_bg=8)
    assert not braked(bench.drive(-10, to=60))
    assert bench.drive(-10, to=45).mode == "TR"


@clause("5.14.3.3", "3.15.3.1")
def test_a_train_joins_on_sight_and_reports_its_new_length():
    bench = reach("OS")
    bench.drive(10, seconds=5)
    bench.stop()
    out = bench.act("train_data", {"length_m": 400})
    assert (out.mode, bench.latest(129).packets[-1]["L_TRAIN"]) == ("OS", 400)
