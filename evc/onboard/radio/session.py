"""Establishing, maintaining and terminating a communication session (3.5), as a state machine."""

import math

from evc import enums
from evc.language import Record
from evc.onboard.model.information import Information, Refused
from evc.onboard.model.journal import Rbc
from evc.onboard.model.ports import Mode, Primitive
from evc.onboard.model.session import Awaited, Indication, Outgoing, Phase, Role, Session
from evc.onboard.model.state import SHUNTING, State
from evc.onboard.radio import network
from evc.onboard.radio.sending import repeat, send, send_until_answered

# A.3.1
_ATTEMPTS = 3
_REPETITIONS = 3
_KEEP_SESSION = 300
_CONNECTION_STATUS_TIME = 45

_UNKNOWN_RBC = 16383  # NID_RBC: in an order the last known one, in a call the short number
_CALLING = (Phase.CALLING, Phase.INITIATING)


class Event(enums.Enum):
    CALL = "reason to establish"  # 3.5.3.4
    CONNECT_CONFIRM = "connection set up"
    CONNECT_INDICATION = "call from the RBC"
    DISCONNECT = "connection lost or refused"
    LAST_ATTEMPT_FAILED = "last attempt failed"  # 3.5.3.7 a
    SYSTEM_VERSION = "message 32"
    INITIATION = "message 38"
    SILENCE = "long silence"  # 3.16.3.4.3
    TERMINATE = "reason to terminate"  # 3.5.5.1
    ACKNOWLEDGEMENT = "message 39"
    TIME_OUT = "time-out"  # 3.5.4.2.1, 3.5.5.3.2


TRANSITIONS = {
    Phase.CLOSED: {Event.CALL: Phase.CALLING, Event.CONNECT_INDICATION: Phase.CALLED},
    Phase.CALLING: {
        Event.CONNECT_CONFIRM: Phase.INITIATING,
        Event.DISCONNECT: Phase.CALLING,
        Event.LAST_ATTEMPT_FAILED: Phase.CLOSED,
        Event.TERMINATE: Phase.CLOSED,  # 3.5.5.7
    },
    Phase.INITIATING: {
        Event.SYSTEM_VERSION: Phase.ESTABLISHED,
        Event.DISCONNECT: Phase.CALLING,
        Event.TERMINATE: Phase.CLOSED,
    },
    Phase.CALLED: {
        Event.INITIATION: Phase.ESTABLISHED,
        Event.DISCONNECT: Phase.CLOSED,
        Event.TERMINATE: Phase.CLOSED,
    },
    Phase.ESTABLISHED: {
        Event.DISCONNECT: Phase.RECONNECTING,
        Event.SILENCE: Phase.RECONNECTING,
        Event.TERMINATE: Phase.TERMINATING,
    },
    Phase.RECONNECTING: {
        Event.CONNECT_CONFIRM: Phase.ESTABLISHED,
        Event.DISCONNECT: Phase.RECONNECTING,
        Event.TERMINATE: Phase.CLOSED,
        Event.TIME_OUT: Phase.CLOSED,
    },
    Phase.TERMINATING: {
        Event.ACKNOWLEDGEMENT: Phase.CLOSED,
        Event.DISCONNECT: Phase.CLOSED,
        Event.TIME_OUT: Phase.CLOSED,
    },
}


def happen(state: State, session: Session, event: Event) -> None:
    """Makes the transition, and does what the new phase begins with."""
    before = session.phase
    if event not in TRANSITIONS[before]:
        raise Refused(f"the session is {before.value}")
    if before is Phase.CLOSED:
        taken = {other.mobile for other in state.radio.sessions if other is not session}
        session.mobile, session.network = int(0 in taken), state.store.radio_network
    session.phase = TRANSITIONS[before][event]
    if event in (Event.CONNECT_CONFIRM, Event.CONNECT_INDICATION):
        session.attempts, session.requesting_since, session.request_open = 0, math.inf, False
        session.indication = Indication.UP  # 3.5.7.5 [4]

    if session.phase is Phase.CLOSED:
        _close(state, session, before, event)
    elif not session.connected:  # 3.5.3.7 a, 3.5.4.2
        if event is Event.SILENCE:
            state.radio.outbox.append(Outgoing(session, Primitive.DISCONNECT_REQUEST))
            session.indication = Indication.NO_CONNECTION  # 3.5.7.5 [5]
        session.requesting_since = min(session.requesting_since, state.position.now)
        _request(state, session)
    elif session.phase is Phase.INITIATING:
        send(state, session, 155)
    elif session.phase is Phase.TERMINATING:
        session.awaited.clear()
        send_until_answered(state, session, Awaited.TERMINATION)


def establish(state: State, rbc: Rbc | None = None) -> None:
    """3.5.3.4. By default with the RBC in session, the one stored, or through the short number."""
    radio, session = state.radio, state.session
    if rbc is None and (session.established or session.phase in _CALLING):
        return
    rbc = rbc or radio.next_rbc or state.store.rbc or Rbc()
    other = radio.beside(rbc)
    if other and other.phase is not Phase.TERMINATING:  # 3.5.3.4.1
        if other.role is Role.HANDED_OVER or not (state.store.rbc_order or radio.crossed_to):
            _return_to(state, other)
    elif session.phase is Phase.CLOSED and can_call(state, rbc):
        if radio.crossed_to:
            _give_up_handover(state)
        radio.session = Session(rbc, indication=session.indication)
        happen(state, radio.session, Event.CALL)
    elif session.phase is Phase.CLOSED:
        radio.next_rbc = rbc
        end(state, other or radio.others[0])
    elif session.phase in (Phase.CALLED, Phase.TERMINATING):  # a call may never lead to a session
        radio.next_rbc = rbc
        end(state, session)
    elif other is None and _is_peer(session, rbc):  # 3.5.3.4.1
        session.rbc = rbc
    else:  # 3.5.3.5.2
        _give_up_handover(state)
        radio.next_rbc = rbc
        end(state, session)


def can_call(state: State, peer: Rbc) -> bool:
    """It takes a free mobile, and the end of any earlier session with that peer."""
    sessions = state.radio.sessions
    return len(sessions) < state.train.mobiles and not any(each.is_with(peer) for each in sessions)


def open_beside(state: State, session: Session) -> None:
    """A new one, with an accepting RBC or a radio infill unit."""
    state.radio.others.append(session)
    happen(state, session, Event.CALL)


def end(state: State, session: Session) -> None:
    """3.5.5"""
    if Event.TERMINATE in TRANSITIONS[session.phase]:
        happen(state, session, Event.TERMINATE)


def terminate(state: State) -> None:
    """The session with the supervising RBC, with no other to follow."""
    state.radio.next_rbc = None
    end(state, state.session)


def stop_calling(state: State) -> None:
    """3.5.3.7 a: no RBC is called any longer."""
    radio = state.radio
    radio.next_rbc = radio.accepting_rbc = radio.crossed_to = None
    for session in list(radio.sessions):
        if session.opening and session.role is not Role.INFILL:
            end(state, session)


def lose_power(state: State) -> None:
    stop_calling(state)
    for session in list(state.radio.sessions):
        end(state, session)
        if session.phase is Phase.TERMINATING:
            happen(state, session, Event.TIME_OUT)
    state.session.indication = Indication.NO_CONNECTION


def answer_call(state: State, caller: int | None) -> None:
    """3.5.3.10 a"""
    rbc = state.store.rbc or Rbc()
    if caller is not None and caller != rbc.identity:
        rbc = Rbc(*divmod(caller, 1 << 14))
    if state.session.phase is not Phase.CLOSED or not can_call(state, rbc):
        raise Refused("a session or a mobile is already in use")
    state.radio.session = Session(rbc)
    happen(state, state.session, Event.CONNECT_INDICATION)


def connection_down(state: State, session: Session) -> None:
    if session.phase is Phase.CALLING and _starting(state) and session.attempts >= _ATTEMPTS:
        state.events.append("no connection to the RBC could be set up")
        happen(state, session, Event.LAST_ATTEMPT_FAILED)
    elif session.phase is not Phase.CLOSED:
        if session.phase in (Phase.INITIATING, Phase.ESTABLISHED):
            state.events.append("radio connection lost")
        happen(state, session, Event.DISCONNECT)


def pass_radio_hole(state: State, *, inside: bool) -> None:
    """3.5.3.4 e, 3.5.4.4, 3.16.3.4.1.3"""
    radio = state.radio
    if inside == radio.in_hole:
        return
    radio.in_hole = inside
    for session in radio.sessions:
        if inside and session.request_open:
            radio.outbox.append(Outgoing(session, Primitive.DISCONNECT_REQUEST))
        if not session.connected:
            _request(state, session)
        if not inside:
            session.contact_time = state.position.now
    if not inside and state.radio_level and state.on_mission:
        radio.contact_time = state.position.now
        establish(state)


def take_order(state: State, information: Information, packet: Record) -> None:
    """Packet 42 (3.5.3.5)"""
    named = packet["NID_RBC"] != _UNKNOWN_RBC
    rbc = Rbc(packet["NID_C"], packet["NID_RBC"], packet["NID_RADIO"]) if named else state.store.rbc
    if not packet["Q_RBC"]:
        _end_as_ordered(state, information.session, rbc.identity if rbc and named else None)
    elif rbc is None:
        raise Refused("no RBC is known")  # 3.5.3.13.1
    elif state.mode is Mode.SL and not packet["Q_SLEEPSESSION"]:
        raise Refused("it does not apply to a sleeping engine")  # 3.5.3.5 d
    else:
        network.require_registration(state)
        state.store.rbc = rbc
        if state.mode not in SHUNTING:  # 4.4.8.1.5.1, 4.4.20.1.12
            establish(state, rbc)


def take_acknowledgement(state: State, information: Information, _: Record) -> None:
    """Message 39"""
    assert information.session is not None
    happen(state, information.session, Event.ACKNOWLEDGEMENT)


def supervise(state: State) -> None:
    radio = state.radio
    if radio.session.phase is Phase.CLOSED and not _starting(state):
        radio.session.indication = Indication.NO_CONNECTION  # 3.5.7.5 [3]
    for session in tuple(radio.sessions):
        _supervise(state, session)


def _supervise(state: State, session: Session) -> None:
    position, since = state.position, session.requesting_since
    timed = session.request_open and (session.established or not _starting(state))  # 3.5.7.3
    if timed and position.time_passed(session.requested_anew + _CONNECTION_STATUS_TIME):
        session.indication = Indication.LOST  # 3.5.7.5 [2]
    if session.established and position.time_passed(since + _KEEP_SESSION):
        _start_anew(state, session)
        return

    for awaited, wait in list(session.awaited.items()):
        if not position.time_passed(wait.deadline):
            continue
        if len(wait.stamps) <= _REPETITIONS:
            repeat(state, session, awaited)
            continue
        if awaited is Awaited.SHUNTING:
            state.notify("SH request failed")
        happen(
            state, session, Event.TIME_OUT if awaited is Awaited.TERMINATION else Event.TERMINATE
        )
        return


def _start_anew(state: State, session: Session) -> None:
    """3.5.4.2.1, 3.5.3.4 f. An RBC that the train has left is not called again."""
    radio, wanted = state.radio, not session.ending
    if wanted and session.role is Role.SUPERVISING and not radio.crossed_to:
        radio.next_rbc = session.rbc
    happen(state, session, Event.TIME_OUT)
    if wanted and session.role in (Role.ACCEPTING, Role.INFILL) and can_call(state, session.rbc):
        open_beside(state, Session(session.rbc, session.role, indication=session.indication))


def _return_to(state: State, other: Session) -> None:
    """3.5.3.5.2, with a session that is left over from a handover."""
    radio, replaced = state.radio, state.session
    radio.let_supervise(other)
    other.stay_in_area()
    radio.next_rbc, other.report_due = None, True
    _give_up_handover(state)
    end(state, replaced)


def _give_up_handover(state: State) -> None:
    state.radio.accepting_rbc = state.radio.crossed_to = None
    for session in state.radio.in_role(Role.ACCEPTING):
        end(state, session)


def _starting(state: State) -> bool:
    return state.start_of_mission is not None


def _is_peer(session: Session, rbc: Rbc) -> bool:
    """An RBC that was reached through the short number need not have told its identity."""
    return session.rbc.identity == rbc.identity or (
        session.established and session.rbc.identity is None
    )


def _end_as_ordered(state: State, sender: Session | None, identity: int | None) -> None:
    """The session that the order names, or else the sender's, or else the supervising one."""
    radio = state.radio
    if sender and sender.role is Role.HANDED_OVER:  # 3.15.1.3.5
        end(state, sender)
        return
    if radio.next_rbc and identity is not None and radio.next_rbc.identity == identity:
        radio.next_rbc = None
        return
    rbcs = [each for each in radio.sessions if each.role is not Role.INFILL]
    named = [each for each in rbcs if identity is not None and each.rbc.identity == identity]
    if not (named or sender) and identity is not None:  # it may be one that never told its identity
        named = [each for each in rbcs if each.rbc.identity is None]
    session = named[0] if named else sender or state.session
    if not (named or sender) and identity is not None and session.rbc.identity is not None:
        raise Refused("there is no session with that RBC")
    if identity is None and session is state.session:
        radio.next_rbc = None
    end(state, session)


def _request(state: State, session: Session) -> None:
    if state.radio.in_hole:
        session.request_open = False
        session.indication = Indication.NO_CONNECTION  # 3.5.7.5 [3], [7]
        return
    if not session.request_open:
        session.request_open, session.requested_anew = True, state.position.now
    session.attempts += 1
    state.radio.outbox.append(Outgoing(session, Primitive.CONNECT_REQUEST))


def _close(state: State, session: Session, before: Phase, event: Event) -> None:
    radio = state.radio
    asked_for = session.request_open or before not in (Phase.CALLING, Phase.RECONNECTING)
    if asked_for and event not in (Event.DISCONNECT, Event.LAST_ATTEMPT_FAILED):
        radio.outbox.append(Outgoing(session, Primitive.DISCONNECT_REQUEST))
    if before in (Phase.RECONNECTING, Phase.TERMINATING):
        state.events.append("radio session terminated")
        state.drop_buffered(session)  # 4.8.5.4 c
        if session is state.session:
            state.store.delete("tsrs_from_balises_inhibited")  # 3.11.5.14
    if event is Event.LAST_ATTEMPT_FAILED:
        session.indication = Indication.LOST  # 3.5.7.5 [1]
    elif session.indication is Indication.UP:
        session.indication = Indication.NO_CONNECTION  # [5], [6]

    if session is state.session:
        radio.session = Session(indication=session.indication)
    else:
        radio.others.remove(session)
    if radio.next_rbc and state.session.phase is Phase.CLOSED:
        next_rbc, radio.next_rbc = radio.next_rbc, None
        establish(state, next_rbc)
    state.position.wake_next_cycle()  # for whoever waits for the end
