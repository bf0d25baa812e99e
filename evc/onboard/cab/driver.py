"""What the driver can do, in which modes (4.7.2), and what the driver is asked to acknowledge."""

import re
from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

from evc.onboard.cab import train_data
from evc.onboard.model.conditions import Condition
from evc.onboard.model.information import Refused
from evc.onboard.model.journal import (
    AdditionalDataEntered,
    CoverChanged,
    DriverActed,
    Rbc,
    SrLimitsEntered,
)
from evc.onboard.model.ports import Action, Dialogue, DriverAction, Level, Mode, Request
from evc.onboard.model.session import Awaited
from evc.onboard.model.state import (
    OUT_OF_SERVICE,
    WITH_AUTHORITY,
    WITH_DATA_ENTRY,
    State,
    Step,
    Window,
)
from evc.onboard.model.stored_information import modes
from evc.onboard.model.values import OperatedLevel, SrDistance
from evc.onboard.procedures import levels, mission, override, protection
from evc.onboard.radio import session
from evc.onboard.radio.sending import bcd
from evc.onboard.track import covers, kilometres, reversing, texts, track_ahead_free
from evc.units import from_kmh

_MOVING = "the train is not at standstill"
_TO_ACKNOWLEDGE = frozenset(Request) - {Request.TRACK_AHEAD_FREE}  # that has an action of its own
_ACKNOWLEDGED = {
    Mode.SR: Condition.SR_ACKNOWLEDGED,
    Mode.OS: Condition.OS_ACKNOWLEDGED,
    Mode.LS: Condition.LS_ACKNOWLEDGED,
    Mode.SH: Condition.SH_ACKNOWLEDGED,
    Mode.UN: Condition.UN_ACKNOWLEDGED,
    Mode.SN: Condition.SN_ACKNOWLEDGED,
    Mode.RV: Condition.RV_ACKNOWLEDGED,
}


def act(state: State, action: DriverAction) -> None:
    rule = _RULES[action.action]
    try:
        if obstacle := _obstacle(state, action.action, rule):
            raise Refused(obstacle)
        place = len(state.journal)
        subject = rule.take(state, action.value)
        state.journal.insert(place, DriverActed(action.action, subject))
    except Refused as reason:
        state.events.append(f"driver: {action.action} refused: {reason}")


def dialogue(state: State, shown: Request | None) -> Dialogue:
    """`shown` is the request on display."""
    store, procedure, window = state.store, state.start_of_mission, state.window
    return Dialogue(
        _available(state, shown),
        store.driver_id,
        store.driver_id_valid,
        store.running_number,
        store.running_number_valid,
        state.train,
        store.train_data_valid,
        tuple(window.entered.items()) if window else (),
        window is not None,
        tuple(map(_level_name, store.supported_levels)) if store.supported_levels else (),
        store.rbc,
        _awaiting_rbc(state),
        state.stay.limits_shown,
        state.level is not None and not (procedure and procedure.step is Step.S2),
        tuple((cover.nid_c, cover.nid_vbcmk) for cover in store.covers) if store.covers else (),
        state.stay.maintain_shunting,
        store.radio_network,
        store.kilometre_reference is not None,
        state.tunnels_shown,
    )


def _available(state: State, shown: Request | None) -> tuple[Action, ...]:
    """The actions that have no `_obstacle`."""
    if not state.interface.cab_active:
        return (Action.ISOLATE,)
    situation = state.mode, state.position.standstill, shown in _TO_ACKNOWLEDGE
    offered, obstacles = _OFFERED[situation]
    available = list(offered)
    for action, obstacle in obstacles:
        if obstacle(state):
            available.remove(action)
    return tuple(available)


def _level_name(entry: OperatedLevel) -> str:
    return entry.level if entry.nid_ntc is None else f"{entry.level} {entry.nid_ntc}"


def _awaiting_rbc(state: State) -> bool:
    procedure, current = state.start_of_mission, state.radio.session
    if procedure and (procedure.step is Step.S0 or procedure.start_selected):
        return True
    return state.radio.opening or current.start_selected or Awaited.SHUNTING in current.awaited


def _obstacle(state: State, action: Action, rule: "_Rule") -> str | None:
    if state.mode not in rule.modes:
        return f"it is not available in {state.mode}"
    if not state.interface.cab_active and action is not Action.ISOLATE:
        return "the desk is closed"  # 4.4.7.1.4
    if rule.at_standstill and not state.position.standstill:
        return _MOVING
    return rule.obstacle(state) if rule.obstacle else None


def request(state: State) -> Request | None:
    """The one request on display. Those that run against a timer come first."""
    if state.mode in OUT_OF_SERVICE or not state.interface.cab_active:
        return None
    if level := levels.request(state):
        return level
    if state.mode is Mode.TR and state.position.standstill:
        return Request.TRIP  # 4.4.13.1.4
    if state.mode_due and state.mode is not Mode.TR:
        return state.mode_due.request
    if protection.awaits_acknowledgement(state):
        return Request.BRAKE_RELEASE
    if reversing.intended(state):
        return Request.RV
    if state.stay.proposed_mode:
        return Request(state.stay.proposed_mode.value)
    if texts.unacknowledged(state):
        return Request.TEXT
    return Request.TRACK_AHEAD_FREE if track_ahead_free.displayed(state) else None


def _obstacle_to_acknowledging(state: State) -> str | None:
    return None if request(state) in _TO_ACKNOWLEDGE else "nothing is to be acknowledged"


def _acknowledge(state: State, _: Any) -> str:
    shown = request(state)
    assert shown is not None
    if levels.request(state):
        levels.acknowledge(state)
    elif shown is Request.TRIP:
        state.fulfilled.add(_after_trip(state))
    elif shown is Request.TEXT:
        return texts.acknowledge(state)
    elif state.mode_due:
        state.mode_due = None
    elif shown is Request.BRAKE_RELEASE:
        protection.acknowledge(state)
    else:
        state.fulfilled.add(_ACKNOWLEDGED[Mode(shown.value)])
    return shown


def _after_trip(state: State) -> Condition:
    """5.11.2.2 D080"""
    if state.etcs_level:
        return Condition.TRIP_ACKNOWLEDGED
    if not state.store.train_data_valid:
        return Condition.TRIP_ACKNOWLEDGED_WITHOUT_TRAIN_DATA
    if state.level is Level.L0:
        return Condition.TRIP_ACKNOWLEDGED_IN_LEVEL_0
    return Condition.TRIP_ACKNOWLEDGED_IN_LEVEL_NTC


def _text(value: object, stored: str | None, pattern: str, wanted: str) -> str:
    """What the driver keyed in; with no value, the stored one is revalidated."""
    text = stored if value is None else str(value)
    if text is None or isinstance(value, bool) or not re.fullmatch(pattern, text):
        raise Refused(f"it needs {wanted}")
    return text


def _obstacle_to_driver_id(state: State) -> str | None:
    """3.18.4.1.2"""
    return None if state.position.standstill or state.store.national.m_nvderun else _MOVING


def _driver_id(state: State, value: Any) -> None:
    store = state.store
    store.driver_id = _text(
        value, store.driver_id, "[0-9A-Za-z]{1,16}", "1 to 16 letters or digits"
    )
    store.driver_id_valid = True


def _running_number(state: State, value: Any) -> None:
    store = state.store
    store.running_number = _text(value, store.running_number, "[0-9]{1,8}", "1 to 8 digits")
    store.running_number_valid = True
    for each in state.radio.with_rbc():
        each.running_number_due = True
    _record_additional_data(state)


def _level(state: State, value: Any) -> str:
    """With no value, the stored level is revalidated."""
    if value is None and (stored := state.operated or state.former_level):
        levels.select(state, stored)
        return stored.level
    match = re.fullmatch(r"(L[0-3])|LNTC(?:[ :]([0-9]{1,3}))?", str(value).upper())
    if match is None or int(match[2] or 0) > 255:
        raise Refused('it needs "L0", "L1", "L2", "L3", "LNTC", or "LNTC" and a NID_NTC')
    if match[1]:
        target = OperatedLevel(Level(match[1]))
    else:
        supported = [entry.nid_ntc for entry in state.store.supported_levels]
        known = [nid for nid in (*supported, *state.train.national_systems) if nid is not None]
        target = OperatedLevel(Level.LNTC, int(match[2]) if match[2] else [*known, 0][0])
    levels.select(state, target)
    return target.level


def _obstacle_to_rbc(state: State) -> str | None:
    """5.4.3.2 S3"""
    unregistered = None if state.interface.radio_registered else "no mobile is registered"
    return _obstacle_to_contact_data(state) or unregistered


def _obstacle_to_contact_data(state: State) -> str | None:
    """3.18.4.3.3"""
    if not state.radio_level:
        return "it needs level 2 or 3"
    in_use = state.session.established or (state.store.rbc and state.radio.opening)
    return "in a mission the RBC is set automatically" if in_use and state.on_mission else None


def _rbc(state: State, value: Any) -> None:
    """5.4.3.2 S3. With no value, the stored RBC is called, or else the short number."""
    if value is not None:
        if state.on_mission and state.store.rbc:
            raise Refused("in a mission the stored RBC cannot be changed")  # 3.18.4.3.3
        state.store.rbc = Rbc() if value == "short_number" else _entered_rbc(value)
    rbc = state.store.rbc or Rbc()
    _record_additional_data(state, rbc, last_known=value is None and rbc != Rbc())
    if state.start_of_mission:
        state.start_of_mission.rbc_entered = True
    else:
        session.establish(state, state.store.rbc)


def _entered_rbc(value: Any) -> Rbc:
    identity = _number(value, "id", range(16_777_215))
    phone = _text(value.get("phone"), "", "[0-9]{0,16}", "a `phone` of up to 16 digits")
    return Rbc(identity >> 14, identity & 0x3FFF, bcd(phone, 16))


def _obstacle_to_radio_network(state: State) -> str | None:
    """3.18.4.3.3"""
    fixed = state.on_mission and state.store.rbc and state.interface.radio_registered
    return "in a mission it cannot be changed" if fixed else _obstacle_to_contact_data(state)


def _radio_network(state: State, value: Any) -> None:
    """3.5.6.1 b, 5.4.3.2 S3. The mobiles register at once, which ends their calls."""
    nid_mn = bcd(_text(value, None, "[0-9]{1,6}", "1 to 6 digits"), 6)
    if nid_mn != state.store.radio_network:
        state.store.radio_network, state.store.rbc, state.radio.next_rbc = nid_mn, None, None
        session.end(state, state.session)
        state.events.append(f"driver: registration with radio network {value}")
    _record_additional_data(state)


def _sr_limits(state: State, value: Any) -> None:
    """4.4.11.1.5. With no value it only opens the window."""
    if value is None:
        state.window = Window(for_train_data=False)
        return
    speed_kmh = _number(value, "speed_kmh", range(0, 601, 5))
    distance_m = _number(value, "distance_m", range(100_001))
    state.store.sr_speed = from_kmh(speed_kmh)
    state.store.sr_distance = SrDistance(state.position.travel, distance_m)
    state.window = None
    state.journal.append(SrLimitsEntered(distance_m, speed_kmh))


def _number(value: Any, key: str, allowed: range) -> int:
    try:
        return train_data.whole_number(value[key], allowed)
    except (ValueError, KeyError, TypeError):
        steps = f" in steps of {allowed.step}" if allowed.step > 1 else ""
        raise Refused(f"it needs `{key}` from 0 to {allowed[-1]}{steps}") from None


def _obstacle_to_slippery_rail(state: State) -> str | None:
    """3.18.4.6.2.1"""
    return None if state.store.national.q_nvdriver_adhes else "the national values do not allow it"


def _slippery_rail(state: State, value: Any) -> None:
    if not isinstance(value, bool | None):
        raise Refused("it needs true or false")
    state.store.slippery_by_driver = value is not False
    _record_additional_data(state)


def _obstacle_to_train_integrity(state: State) -> str | None:
    return None if state.store.train_data_valid else "the Train Data are not valid"


def _train_integrity(state: State, _: Any) -> None:
    """3.6.5.2.2"""
    state.store.confirmed_rear = state.min_safe_rear
    state.session.report_due = True  # 3.6.5.1.4 c


def _show_limits(state: State, _: Any) -> None:
    state.stay.limits_shown = True


def _hide_limits(state: State, _: Any) -> None:
    state.stay.limits_shown = False


def _maintain_shunting(state: State, _: Any) -> None:
    """4.4.20.1.5"""
    state.stay.maintain_shunting = True


def _set_vbc(state: State, value: Any) -> None:
    """3.15.9.2"""
    code = _code(value, 24)
    t_vbc, nid_c, marker = code >> 16, code >> 6 & 0x3FF, code & 0x3F
    covers.set_cover(state, nid_c, marker, t_vbc)
    state.journal.append(CoverChanged(nid_c, marker, t_vbc))


def _remove_vbc(state: State, value: Any) -> None:
    marker, nid_c = divmod(_code(value, 16), 1024)
    covers.remove(state, nid_c, marker)
    state.journal.append(CoverChanged(nid_c, marker, None))


def _code(value: Any, bits: int) -> int:
    try:
        return train_data.whole_number(value, range(1 << bits))
    except ValueError:
        raise Refused(f"it needs a code from 0 to {(1 << bits) - 1}") from None


def _showing(name: str, shown: bool) -> Callable[[State, Any], None]:
    return lambda state, _: setattr(state, name, shown)


def _close_window(state: State, _: Any) -> None:
    state.window = None


def _record_additional_data(
    state: State, rbc: Rbc | None = None, *, last_known: bool = False
) -> None:
    store = state.store
    state.journal.append(
        AdditionalDataEntered(
            store.slippery_by_driver,
            rbc or store.rbc,
            store.running_number,
            last_known,
            store.radio_network,
        )
    )


_Obstacle = Callable[[State], str | None]
_Offer = tuple[tuple[Action, ...], list[tuple[Action, _Obstacle]]]  # and those that may be refused


class _Rule(NamedTuple):
    take: Callable[[State, Any], str | None]  # may return what the action was about
    modes: frozenset[Mode]
    at_standstill: bool = False
    obstacle: _Obstacle | None = None  # any further reason to refuse it


_IN_SERVICE = frozenset(Mode) - OUT_OF_SERVICE
_RULES = {
    Action.DRIVER_ID: _Rule(
        _driver_id, WITH_DATA_ENTRY | {Mode.SH, Mode.NL}, obstacle=_obstacle_to_driver_id
    ),
    Action.LEVEL: _Rule(_level, WITH_DATA_ENTRY | {Mode.NL}, at_standstill=True),
    Action.RUNNING_NUMBER: _Rule(_running_number, WITH_DATA_ENTRY | {Mode.NL}),
    Action.TRAIN_DATA_ENTRY: _Rule(train_data.enter, WITH_DATA_ENTRY, at_standstill=True),
    Action.TRAIN_DATA: _Rule(train_data.validate, WITH_DATA_ENTRY, at_standstill=True),
    Action.SR_LIMITS: _Rule(_sr_limits, modes("SR"), at_standstill=True),
    Action.CLOSE_WINDOW: _Rule(_close_window, _IN_SERVICE),
    Action.RBC: _Rule(
        _rbc, modes("SB FS LS SR OS NL PT"), at_standstill=True, obstacle=_obstacle_to_rbc
    ),
    Action.RADIO_NETWORK: _Rule(
        _radio_network,
        modes("SB FS LS SR OS NL PT"),
        at_standstill=True,
        obstacle=_obstacle_to_radio_network,
    ),
    Action.START: _Rule(
        lambda state, _: mission.start(state),
        modes("SB SR PT"),
        at_standstill=True,
        obstacle=mission.obstacle_to_start,
    ),
    Action.ACKNOWLEDGE: _Rule(_acknowledge, _IN_SERVICE, obstacle=_obstacle_to_acknowledging),
    Action.SHOW_LIMITS: _Rule(_show_limits, _IN_SERVICE),
    Action.HIDE_LIMITS: _Rule(_hide_limits, _IN_SERVICE),
    Action.OVERRIDE: _Rule(
        lambda state, _: override.select(state),
        WITH_DATA_ENTRY | modes("SH PT"),
        obstacle=override.obstacle,
    ),
    Action.SHUNTING: _Rule(
        lambda state, _: mission.select_shunting(state),
        WITH_DATA_ENTRY | {Mode.PT},
        at_standstill=True,
        obstacle=mission.obstacle_to_shunting,
    ),
    Action.EXIT_SHUNTING: _Rule(
        lambda state, _: state.fulfilled.add(Condition.SHUNTING_EXITED),
        modes("SH"),
        at_standstill=True,
    ),
    Action.SLIPPERY_RAIL: _Rule(
        _slippery_rail, WITH_DATA_ENTRY, obstacle=_obstacle_to_slippery_rail
    ),
    Action.TRAIN_INTEGRITY: _Rule(
        _train_integrity,
        modes("SB FS LS SR OS PT"),
        at_standstill=True,
        obstacle=_obstacle_to_train_integrity,
    ),
    Action.NON_LEADING: _Rule(
        lambda state, _: state.fulfilled.add(Condition.NON_LEADING_SELECTED),
        modes("SB SH FS LS SR OS"),
        at_standstill=True,
        obstacle=mission.obstacle_to_non_leading,
    ),
    Action.MAINTAIN_SHUNTING: _Rule(_maintain_shunting, modes("SH")),
    Action.TRACK_AHEAD_FREE: _Rule(
        lambda state, _: track_ahead_free.confirm(state),
        track_ahead_free.MODES,
        obstacle=lambda state: None if track_ahead_free.displayed(state) else "it is not requested",
    ),
    Action.SHOW_POSITION: _Rule(_showing("position_shown", True), kilometres.MODES),
    Action.HIDE_POSITION: _Rule(_showing("position_shown", False), kilometres.MODES),
    Action.SHOW_TUNNELS: _Rule(_showing("tunnels_shown", True), WITH_AUTHORITY),
    Action.HIDE_TUNNELS: _Rule(_showing("tunnels_shown", False), WITH_AUTHORITY),
    Action.SET_VBC: _Rule(_set_vbc, modes("SB"), at_standstill=True),
    Action.REMOVE_VBC: _Rule(_remove_vbc, modes("SB"), at_standstill=True),
    Action.ISOLATE: _Rule(
        lambda state, _: state.fulfilled.add(Condition.ISOLATED), frozenset(Mode)
    ),
}


def _offered(mode: Mode, standstill: bool, asked: bool) -> _Offer:
    rules = {
        action: rule
        for action, rule in _RULES.items()
        if mode in rule.modes
        and (standstill or not rule.at_standstill)
        and (asked or action is not Action.ACKNOWLEDGE)
    }
    return tuple(rules), [(action, r.obstacle) for action, r in rules.items() if r.obstacle]


# By the mode, the standstill, and whether an acknowledgement is asked for.
_OFFERED = {key: _offered(*key) for key in product(Mode, (False, True), (False, True))}
