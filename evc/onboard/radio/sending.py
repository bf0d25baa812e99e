"""Sends messages over a session. They leave when the cycle is settled (3.6.5.1.8)."""

from evc.language import Message, Record, encode_message, to_version_1
from evc.onboard.model.journal import Error, MessageSent, RadioError
from evc.onboard.model.ports import Mode, Primitive, Radio
from evc.onboard.model.session import UNKNOWN_TIME, Awaited, Outgoing, Phase, Role, Session, Wait
from evc.onboard.model.state import State
from evc.onboard.radio.position_report import position_report

_WAITING_TIME = 15  # A.3.1
_WITHOUT_POSITION = {146, 154, 155, 156, 159}  # 8.4.4.7.2
_REPEATED_MESSAGE = {
    Awaited.TERMINATION: 156,
    Awaited.END_OF_MISSION: 150,
    Awaited.END_AFTER_EXIT: 136,
    Awaited.END_FOR_SHUNTING: 136,
    Awaited.SHUNTING: 130,
    Awaited.EXIT_FROM_TRIP: 136,
}


def bcd(digits: str, length: int) -> int:
    """NID_OPERATIONAL and NID_RADIO: left adjusted and filled with F."""
    return int(digits.ljust(length, "F"), 16)


def send(state: State, session: Session, nid: int, *packets: Record, **variables: int) -> int:
    """Returns the time stamp. While the connection is lost it only counts as sent (3.5.4.5)."""
    radio = state.radio
    radio.last_sent = max(int(state.position.now * 100 + 1e-6), radio.last_sent + 1)
    stamp = radio.last_sent % (UNKNOWN_TIME + 1)
    if session.connected and (session.phase is not Phase.TERMINATING or nid == 156):  # 3.5.5.3
        header = Record(
            NID_MESSAGE=nid, T_TRAIN=stamp, NID_ENGINE=state.train.nid_engine, **variables
        )
        message = Message(header, packets)
        radio.outbox.append(Outgoing(session, Primitive.DATA, message, session.version))
    return stamp


def send_until_answered(state: State, session: Session, awaited: Awaited) -> None:
    session.awaited[awaited] = Wait(0, [])
    repeat(state, session, awaited)


def repeat(state: State, session: Session, awaited: Awaited) -> None:
    wait = session.awaited[awaited]
    wait.deadline = state.position.now + _WAITING_TIME
    wait.stamps.append(send(state, session, _REPEATED_MESSAGE[awaited]))
    state.position.wake_next_cycle()  # to watch for the deadline


def report_error(state: State, session: Session, error: Error) -> None:
    state.journal.append(RadioError(session.rbc, error))
    note_error(session, error)


def note_error(session: Session, error: Error) -> None:
    """3.16.4.1"""
    if session.established and error not in session.errors:
        session.errors.append(error)


def transmit(state: State) -> tuple[Radio, ...]:
    """Empties the outbox. Every report holds the position, mode and level of the cycle's end."""
    if not state.radio.outbox:
        return ()
    outbox, state.radio.outbox, sent = state.radio.outbox, [], []
    for item in outbox:
        rbc, riu = item.session.rbc, item.session.role is Role.INFILL
        peer = (None, rbc.identity) if riu else (rbc.identity, None)
        if item.message is None:
            sent.append(Radio(item.primitive, b"", *peer))
        elif state.mode is not Mode.NP:
            data = encode_message(_completed(state, item.message, item.version), item.version)
            sent.append(Radio(Primitive.DATA, data, *peer))
            state.journal.append(MessageSent(rbc, data, riu))
    return tuple(sent)


def _completed(state: State, message: Message, version: int) -> Message:
    if message.header["NID_MESSAGE"] not in _WITHOUT_POSITION:
        message = Message(message.header, (position_report(state), *message.packets))
    if version >> 4 == 1:  # 6.6.3.4
        return to_version_1(message, bcd(state.store.running_number or "", 8)) or message
    return message
