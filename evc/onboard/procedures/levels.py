"""Level transitions (5.10)."""

from msgspec.structs import replace

from evc.language import Record
from evc.onboard.model.information import Information, Refused, distance
from evc.onboard.model.ports import Level, Mode, Request
from evc.onboard.model.session import Awaited
from evc.onboard.model.state import SHUNTING, T_ACK, Due, State
from evc.onboard.model.values import LevelOrder, OperatedLevel
from evc.onboard.radio import network, session
from evc.onboard.radio.sending import send_until_answered

_NOW = 32767
_UNFITTED = (Level.L0, Level.LNTC)


def store_order(state: State, information: Information, packet: Record) -> None:
    """Packet 41"""
    supported = _table(packet)
    index = _select(state, supported)
    if packet["D_LEVELTR"] == _NOW:
        _order(state, LevelOrder(supported[index], state.position.front, None, supported))
    else:
        border = information.located(packet, "D_LEVELTR")
        before = distance(packet, "L_ACKLEVELTR", packet.rows("levels")[index])
        order = LevelOrder(supported[index], border, border.plus(-before), supported)
        _order(state, replace(order, rearwards=information.rearwards))
    information.stored.add("level_order")


def store_conditional_order(state: State, _: Information, packet: Record) -> None:
    """Packet 46 (5.10.3.14)"""
    supported, now = _table(packet), state.operated
    target = now if now and now in supported else supported[_select(state, supported)]
    _order(state, LevelOrder(target, state.position.front, None, supported))


def select(state: State, target: OperatedLevel) -> None:
    """The driver enters, revalidates or changes the level (5.4.3.2 S2, 5.10.3.15)."""
    supported = state.store.supported_levels
    if supported and target not in supported:
        raise Refused("the trackside does not support that level")  # 3.18.4.2.5
    left_radio = state.radio_level
    if target != state.operated:
        state.store.delete("level_order")
        state.transition_buffer.clear()
        _switch(state, target)
    if state.start_of_mission:
        state.start_of_mission.level_entered = True
    elif state.radio_level and state.interface.radio_registered:
        session.establish(state)  # 3.5.3.4 d
    elif state.radio_level:
        state.notify(network.FAILED)  # 5.10.3.15.2 b
    for each in state.radio.with_rbc() if left_radio and not state.radio_level else ():
        each.report_due = False
        send_until_answered(state, each, Awaited.END_AFTER_EXIT)  # 5.10.3.15.3


def announced(state: State) -> Level | None:
    """The level of an order that will change the level (5.10.1.3)."""
    order = state.store.level_order
    return order.target.level if order and order.target != state.operated else None


def request(state: State) -> Request | None:
    """5.10.4.1. A transition that is already made goes before one that is announced."""
    order = state.store.level_order
    if state.level_due:
        return state.level_due.request
    if order and order.requested and not order.acknowledged:
        return Request(order.target.level.value)
    return None


def acknowledge(state: State) -> None:
    if state.level_due:
        state.level_due = None
    elif state.store.level_order:
        state.store.level_order = replace(state.store.level_order, acknowledged=True)


def supervise(state: State) -> list[Information]:
    """Carries out an order that is due. Returns what the transition buffer releases (4.8.5.5)."""
    order, position = state.store.level_order, state.position
    if order is None:
        state.transition_buffer.clear()  # 4.8.5.4 a
        return []
    if state.mode in SHUNTING or (state.mode is Mode.PT and order.target.level in _UNFITTED):
        return []  # 4.4.8.1.5, 4.4.14.2, 4.4.20.1.11
    start = order.acknowledge_from
    passed = position.front_in_rear_of if order.rearwards else position.front_passed
    due = start is None or passed(order.border)
    driven = state.mode not in (Mode.NL, Mode.SL)  # 5.10.4.1.1
    asks = driven and _needs_acknowledgement(state.operated, order.target)
    if not due:
        if asks and start is not None and position.max_safe_front_passed(start):
            state.store.level_order = replace(order, requested=True)
        return []

    state.store.supported_levels = order.supported  # 5.10.2.8
    state.store.delete("level_order")
    if order.target != state.operated:
        if asks and not order.acknowledged:  # 5.10.4.2; one that is still due keeps its time
            deadline = state.level_due.deadline if state.level_due else position.now + T_ACK
            state.level_due = Due(Request(order.target.level.value), deadline)
        left_radio = state.radio_level
        _switch(state, order.target)
        if left_radio and not state.radio_level:
            for each in state.radio.with_rbc():
                each.exit_border = min(each.exit_border, order.border)  # 5.10.3.3.3
    released = list(state.transition_buffer)
    state.transition_buffer.clear()
    return released


def _order(state: State, order: LevelOrder) -> None:
    """5.10.1.6"""
    old = state.store.level_order
    if old and old.target == order.target:
        order = replace(order, requested=old.requested, acknowledged=old.acknowledged)
    else:
        state.transition_buffer.clear()  # 4.8.5.4 a
    state.store.level_order = order


def _switch(state: State, target: OperatedLevel) -> None:
    current, was_radio = state.session, state.radio_level
    state.operate(target)
    state.former_level = None
    current.report_due |= state.mode is not Mode.SL  # 3.6.5.1.4 g, 4.5.2
    if state.start_of_mission and not (was_radio and state.radio_level):
        state.start_of_mission.level_entered = True
    if state.radio_level:
        current.stay_in_area()
        if not was_radio and not current.established:
            state.radio.contact_time, state.radio.silence = state.position.now, None  # 3.16.3.4.1.1
        return
    state.store.delete("tsrs_from_balises_inhibited")  # 4.9.1.3.1
    state.store.delete("rbc_order")
    state.radio.silence = None
    current.start_selected = False
    current.awaited.pop(Awaited.SHUNTING, None)
    current.awaited.pop(Awaited.EXIT_FROM_TRIP, None)
    if target.level is Level.L1:
        state.store.delete("request_parameters", "report_parameters", "track_ahead_free")  # 4.9.1.3
    if was_radio:
        session.stop_calling(state)


def _table(packet: Record) -> tuple[OperatedLevel, ...]:
    return tuple(
        OperatedLevel(list(Level)[row["M_LEVELTR"]], row.get("NID_NTC"))
        for row in packet.rows("levels")
    )


def _select(state: State, supported: tuple[OperatedLevel, ...]) -> int:
    """5.10.2.4, 5.10.2.7"""
    for index, entry in enumerate(supported):
        if entry.level is not Level.LNTC or entry.nid_ntc in state.train.national_systems:
            return index
    return len(supported) - 1


def _needs_acknowledgement(old: OperatedLevel | None, new: OperatedLevel) -> bool:
    """5.10.4.4"""
    if old is None or old == new:
        return False
    return old.level is Level.LNTC or new.level in _UNFITTED
