"""Requests for a movement authority (3.8.2)."""

from evc.core.targets import Targets
from evc.language import Record
from evc.onboard.model.information import Information, Refused, unless_infinite
from evc.onboard.model.location import Location
from evc.onboard.model.session import Reason
from evc.onboard.model.state import WITH_AUTHORITY, State
from evc.onboard.model.values import RequestParameters
from evc.onboard.radio.sending import send


def store_parameters(state: State, _: Information, packet: Record) -> None:
    """Packet 57"""
    state.store.request_parameters = RequestParameters(
        t_mar=None if packet["T_MAR"] == 255 else packet["T_MAR"],
        t_timeoutrqst=None if packet["T_TIMEOUTRQST"] == 1023 else packet["T_TIMEOUTRQST"],
        t_cycrqst=unless_infinite(packet["T_CYCRQST"], 255),
    )


def take_track_ahead_free(state: State, information: Information, packet: Record) -> None:
    """Packet 90 (3.8.2.7.1, 3.8.2.7.2)"""
    if not state.session.established:
        raise Refused("there is no session with an RBC")
    border = Record(NID_PACKET=9, NID_LTRBG=information.named_group(packet))
    send(state, state.session, 132, border, Q_MARQSTREASON=Reason.TRACK_AHEAD_FREE)


def answered(state: State, *, changed: bool) -> None:
    """An answer that changes nothing does not make the train ask again before its cycle."""
    session = state.session
    session.reasons_sent = Reason.NONE if changed else session.reasons_sent & ~_standing(state)
    session.start_selected = state.store.track_description_deleted = False


def ask_at_start(state: State) -> None:
    """3.8.2.7"""
    state.session.start_selected = True
    state.session.reasons_sent &= ~Reason.START


def flush(state: State, targets: Targets) -> None:
    session, position = state.radio.session, state.position
    if not (state.radio_level and session.established) or session.train_data_stamp is not None:
        return  # 5.4.3.2 S11: the RBC acknowledges the Train Data first
    reasons = _standing(state) | _approaching(state, targets)
    session.reasons_sent &= reasons
    cycle = state.store.request_parameters.t_cycrqst
    if reasons and (
        reasons != session.reasons_sent or position.time_passed(session.request_time + cycle - 1e-6)
    ):
        send(state, session, 132, Q_MARQSTREASON=reasons)
        session.reasons_sent, session.request_time = reasons, position.now
        position.wake_next_cycle()  # to watch for the repetition


def _standing(state: State) -> Reason:
    """The reasons that hold until the RBC answers."""
    reasons = Reason.START if state.session.start_selected else Reason.NONE
    if state.store.track_description_deleted:
        reasons |= Reason.TRACK_DESCRIPTION_DELETED
    return reasons


def _approaching(state: State, targets: Targets) -> Reason:
    """3.8.2.3"""
    position, parameters = state.position, state.store.request_parameters
    authority, reasons = state.store.authority, Reason.NONE
    if authority is None or state.mode not in WITH_AUTHORITY:
        return reasons
    if parameters.t_mar is not None:
        by_ebd, by_sbd = targets.before_pre_indication(parameters.t_mar)
        if position.max_safe_front_passed(Location(by_ebd)) or position.front_passed(
            Location(by_sbd)
        ):
            reasons |= Reason.PRE_INDICATION
    if parameters.t_timeoutrqst is not None:
        first = min(authority.loa_deadline, *(section.deadline for section in authority.sections))
        if position.time_passed(first - parameters.t_timeoutrqst):
            reasons |= Reason.TIMER
    return reasons
