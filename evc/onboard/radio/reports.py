"""When the on-board reports to the RBC: its position (3.6.5.1.4), errors and Train Data."""

import math

from msgspec.structs import replace

from evc.language import Record
from evc.onboard.model.information import Information, Refused, distance, unless_infinite
from evc.onboard.model.location import NOWHERE
from evc.onboard.model.ports import Mode
from evc.onboard.model.session import Awaited, Role, Session
from evc.onboard.model.state import State
from evc.onboard.model.stored_information import modes
from evc.onboard.model.values import ReportParameters
from evc.onboard.radio.sending import bcd, send, send_until_answered
from evc.train import Train

# 4.5.2
_REPORTS_STANDSTILL = modes("FS LS SR OS RV")
_REPORTS_INTEGRITY = modes("SB FS LS SR OS TR PT RV")
_REPORTS_AS_REQUESTED = modes("SB FS LS SR OS NL UN TR PT SN RV")
_M_LOC_NOW, _M_LOC_EACH_GROUP = 0, 1
_Q_STATUS_INVALID, _Q_STATUS_VALID, _Q_STATUS_UNKNOWN = range(3)


def train_data_packet(train: Train) -> Record:
    """Packet 11. Length and speed are rounded to the safe side."""
    tractions = [
        Record(M_VOLTAGE=system.voltage.code, NID_CTRACTION=system.nid_ctraction)
        if system.voltage.code
        else Record(M_VOLTAGE=0)
        for system in train.traction_systems
    ]
    return Record(
        NID_PACKET=11,
        NC_CDTRAIN=train.nc_cdtrain,
        NC_TRAIN=train.nc_train,
        L_TRAIN=math.ceil(train.length_m),
        V_MAXTRAIN=int(train.max_speed_kmh // 5),
        M_LOADINGGAUGE=train.loading_gauge.code,
        M_AXLELOADCAT=train.axle_load_category.code,
        M_AIRTIGHT=train.airtight,
        N_AXLE=1023 if train.axles is None else train.axles,
        tractions=tractions,
        ntcs=[Record(NID_NTC=nid_ntc) for nid_ntc in train.national_systems],
    )


def send_train_data(state: State, only: Session | None = None) -> None:
    """3.18.3.4, 3.15.1.3.3, 5.10.3.1.3"""
    if state.store.train_data_valid and state.mode not in (Mode.SL, Mode.NL):
        for session in state.radio.with_rbc():
            if session is only or (only is None and session.role is not Role.HANDED_OVER):
                session.train_data_stamp = send(state, session, 129, train_data_packet(state.train))


def take_train_data_acknowledgement(_: State, information: Information, message: Record) -> None:
    """Message 8"""
    session = information.session
    if session is None or message["T_TRAIN_REF"] != session.train_data_stamp:
        raise Refused("it does not refer to the Train Data last sent")
    session.train_data_stamp = None


def take_running_number(state: State, _: Information, packet: Record) -> None:
    """Packet 140. It is not sent back (3.18.4.5.4.1)."""
    digits = f"{packet['NID_OPERATIONAL']:08X}".rstrip("F")
    if not digits.isdigit():
        raise Refused("it holds no number")
    state.store.running_number, state.store.running_number_valid = digits, True


def report_start_of_mission(state: State) -> None:
    """5.4.3.2 A33, A34"""
    position = state.position
    known = _Q_STATUS_VALID if position.valid else _Q_STATUS_INVALID
    status = known if position.lrbg else _Q_STATUS_UNKNOWN
    send(state, state.session, 157, *_running_number(state, state.session), Q_STATUS=status)
    state.session.report_due = False


def report_session_established(state: State, session: Session) -> None:
    """3.6.5.1.4 h"""
    if state.mode is Mode.PT and state.radio_level and session is state.session:
        send_until_answered(state, session, Awaited.EXIT_FROM_TRIP)
    else:
        send(state, session, 136, *_running_number(state, session))
    session.report_due = False


def restart_cycles(state: State) -> None:
    """The periods in time and space count from here."""
    state.session.cycle_time, state.session.cycle_travel = state.position.now, state.position.travel


def store_parameters(state: State, information: Information, packet: Record) -> None:
    """Packet 58"""
    locations = information.along(packet, "locations", "D_LOC")
    state.store.report_parameters = ReportParameters(
        t_cycloc=unless_infinite(packet["T_CYCLOC"], 255),
        d_cycloc=unless_infinite(packet["D_CYCLOC"], 32767, distance(packet, "D_CYCLOC")),
        at_each_group=packet["M_LOC"] == _M_LOC_EACH_GROUP,
        locations=tuple((location, bool(row["Q_LGTLOC"])) for location, row in locations),
    )
    session = state.session
    restart_cycles(state)
    session.report_due |= packet["M_LOC"] == _M_LOC_NOW


def pass_lrbg(state: State) -> None:
    """3.6.5.1.4 j, 3.6.5.1.5 d"""
    asked = state.store.report_parameters.at_each_group
    if state.mode in _REPORTS_AS_REQUESTED and (
        state.mode is not Mode.SB if asked is None else asked
    ):
        state.session.report_due = True


def lose_integrity(state: State) -> None:
    state.store.delete("confirmed_rear")
    state.session.report_due |= state.mode in _REPORTS_INTEGRITY  # 3.6.5.1.4 d


def flush(state: State) -> None:
    """Sends what this cycle has made due, to every RBC in session (3.15.1.3.4)."""
    radio = state.radio
    was_moving, radio.moving = radio.moving, not state.position.standstill
    due, radio.session.report_due = radio.session.report_due, False
    if not radio.sessions:
        return
    sessions = radio.with_rbc()
    if was_moving and not radio.moving and state.mode in _REPORTS_STANDSTILL:
        due = True  # 3.6.5.1.4 a
    if sessions and state.mode in _REPORTS_AS_REQUESTED:
        due |= _requested(state)
    for session in sessions:
        session.report_due |= due
        _flush(state, session)
    for session in radio.in_role(Role.INFILL):
        _flush(state, session)  # only its errors (3.9.3.14)


def _flush(state: State, session: Session) -> None:
    if state.min_safe_rear_passed(session.exit_border):  # 3.6.5.1.4 e, f
        session.exit_border, session.report_due = NOWHERE, False
        send_until_answered(state, session, Awaited.END_AFTER_EXIT)
    due, session.report_due = session.report_due, False
    if not session.connected:
        return  # 3.5.4.5; errors wait for the connection (3.16.4.1)
    if session.running_number_due and session.in_version_1:  # 6.6.3.4.2
        session.running_number_due = False
        send_train_data(state, session)
    errors = [[Record(NID_PACKET=4, M_ERROR=error)] for error in session.errors]
    for packets in errors or [[]] * (due or session.running_number_due):
        send(state, session, 136, *packets, *_running_number(state, session))
    session.errors.clear()


def _requested(state: State) -> bool:
    """3.6.5.1.5 a to c"""
    session, position, parameters = state.session, state.position, state.store.report_parameters
    waiting = tuple(
        (location, front)
        for location, front in parameters.locations
        if not (position.max_safe_front_passed if front else state.min_safe_rear_passed)(location)
    )
    due = waiting != parameters.locations
    if due:
        state.store.report_parameters = replace(parameters, locations=waiting)
    if position.time_passed(session.cycle_time + parameters.t_cycloc - 1e-6):
        session.cycle_time, due = position.now, True
    if position.ran(session.cycle_travel, parameters.d_cycloc):
        session.cycle_travel, due = position.travel, True
    if due:
        position.wake_next_cycle()  # to watch for the next one
    return due


def _running_number(state: State, session: Session) -> list[Record]:
    number = state.store.running_number
    due, session.running_number_due = session.running_number_due, False
    return [Record(NID_PACKET=5, NID_OPERATIONAL=bcd(number, 8))] if due and number else []
