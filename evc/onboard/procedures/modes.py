"""Transitions between modes (4.6)."""

from itertools import chain

from evc.onboard.model.conditions import Condition
from evc.onboard.model.ports import Level, Mode, Request
from evc.onboard.model.state import (
    SHUNTING,
    T_ACK,
    WITH_AUTHORITY,
    WITH_DATA_ENTRY,
    Due,
    State,
    Stay,
)
from evc.onboard.model.stored_information import modes
from evc.onboard.model.values import Authority, SrDistance
from evc.onboard.procedures import mission, power, supervision
from evc.onboard.track import mode_profile

_UNFITTED = modes("UN SN")
_TRIP = (12, 16, 17, 18, 20, 41, 65, 66, 69)

# 4.6.2: from each mode, the next mode and its conditions, the highest priority first.
# Isolation [1], no power [29] and a fault [13] go before all of these. In SL and NL a fault
# waits until the mode is left (4.4.6.1.6, 4.4.15.1.5).
TRANSITIONS: dict[str, dict[str, tuple[int, ...]]] = {
    "NP": {"SB": (4,)},
    "SB": {
        "TR": (20,),
        "SL": (14,),
        "NL": (46,),
        "SH": (5, 6, 50),
        "FS": (10,),
        "LS": (70,),
        "SR": (8, 37),
        "OS": (15,),
        "UN": (60,),
        "SN": (58,),
    },
    "PS": {"SB": (22,), "SH": (23,), "SL": (14,)},
    "SH": {"TR": (49, 52, 65), "SB": (19, 27, 30), "PS": (26,), "NL": (46,)},
    "FS": {
        "TR": _TRIP,
        "SB": (28,),
        "UN": (21,),
        "SN": (56,),
        "SR": (37,),
        "SH": (5, 6, 50, 51),
        "OS": (15, 40),
        "LS": (70, 72),
        "NL": (46,),
        "RV": (59,),
    },
    "LS": {
        "TR": _TRIP,
        "SB": (28,),
        "UN": (21,),
        "SN": (56,),
        "SR": (37,),
        "SH": (5, 6, 50, 51),
        "OS": (15, 73),
        "NL": (46,),
        "RV": (59,),
        "FS": (31, 32),
    },
    "OS": {
        "TR": _TRIP,
        "SB": (28,),
        "UN": (21,),
        "SN": (56,),
        "SR": (37,),
        "SH": (5, 6, 50, 51),
        "LS": (70, 74),
        "NL": (46,),
        "RV": (59,),
        "FS": (31, 32),
    },
    "SR": {
        "TR": (18, 20, 36, 42, 43, 54, 65),
        "SB": (28,),
        "UN": (21,),
        "SN": (56,),
        "SH": (5, 6, 51),
        "OS": (40,),
        "LS": (72,),
        "NL": (46,),
        "FS": (31, 32),
    },
    "UN": {
        "SR": (44, 45),
        "TR": (67, 39, 20),
        "SB": (28,),
        "SH": (5, 61),
        "FS": (25,),
        "LS": (71,),
        "OS": (34,),
        "SN": (56,),
    },
    "SN": {
        "SR": (44, 45),
        "TR": (67, 39, 20),
        "SB": (28,),
        "SH": (5, 61),
        "FS": (25,),
        "LS": (71,),
        "OS": (34,),
        "UN": (21,),
    },
    "TR": {"PT": (7,), "UN": (62,), "SN": (63,), "SH": (68,)},
    "PT": {"SB": (28,), "SH": (5, 6, 50), "FS": (31,), "LS": (70,), "SR": (8, 37), "OS": (15,)},
    "SL": {"SB": (2, 3)},
    "NL": {"SB": (28, 47)},
    "RV": {"SB": (28,)},
    "SF": {},
    "IS": {},
}
FROM_ANY = {"IS": (1,), "NP": (29,), "SF": (13,)}
_FROM: dict[str, dict[str, tuple[int, ...]]] = {
    **{mode: {**FROM_ANY, **row} for mode, row in TRANSITIONS.items()},
    "NP": {"IS": (1,), **TRANSITIONS["NP"]},
    **{mode: {"IS": (1,), "NP": (29,), **TRANSITIONS[mode]} for mode in ("SL", "NL", "SF")},
    "IS": {},  # 4.4.3.1.3
}
_LEAVING = {mode: frozenset(chain(*row.values())) for mode, row in _FROM.items()}

# Inside an area of the mode profile: in any mode, from the other such mode, and at a level border.
_IN_AREA = {
    Mode.OS: (
        Condition.IN_OS_AREA,
        Condition.FROM_LS_INTO_OS_AREA,
        Condition.LEVEL_ENTERED_IN_OS_AREA,
    ),
    Mode.LS: (
        Condition.IN_LS_AREA,
        Condition.FROM_OS_INTO_LS_AREA,
        Condition.LEVEL_ENTERED_IN_LS_AREA,
    ),
    Mode.SH: (Condition.IN_SH_AREA, Condition.IN_SH_AREA, Condition.LEVEL_ENTERED_IN_SH_AREA),
}
_ACKNOWLEDGED_AFTERWARDS = {condition for row in _IN_AREA.values() for condition in row}


def transit(state: State, *, reading: bool = False) -> bool:
    """Makes the transition of the highest priority, if one is due.

    Events are put into `state.fulfilled` where they happen, and states are added here. While more
    messages of this cycle are to be read, a place that is passed waits (A.3.5.2).
    """
    fulfilled, state.fulfilled = state.fulfilled, set()
    fulfilled |= _at_level_border(state, fulfilled)
    _add_of_interface(state, fulfilled)
    if state.store.authority:
        _add_of_authority(state, fulfilled)
        if not reading and state.mode in WITH_AUTHORITY:
            _add_passed(state, state.store.authority, fulfilled)
    if fulfilled.isdisjoint(_LEAVING[state.mode]):
        return False
    for mode, conditions in _FROM[state.mode].items():
        for number in conditions:
            if number in fulfilled:
                _enter(state, Mode(mode), Condition(number))
                return True
    return False


def _add_of_interface(state: State, fulfilled: set[Condition]) -> None:
    interface = state.interface
    fulfilled.add(Condition.POWERED if interface.powered else Condition.NOT_POWERED)
    if state.fault is not None:
        fulfilled.add(Condition.FAULT)
    if interface.cab_active:
        fulfilled.add(Condition.DESK_OPEN)
        if state.store.stop_shunting:
            fulfilled.add(Condition.DESK_OPEN_AFTER_STOP_SHUNTING)
        else:
            fulfilled.add(Condition.DESK_OPEN_FOR_SHUNTING)
    else:
        fulfilled.add(Condition.DESK_CLOSED)
        if not state.stay.maintain_shunting:
            fulfilled.add(Condition.DESK_CLOSED_IN_SH)
        elif interface.passive_shunting:
            fulfilled.add(Condition.PASSIVE_SHUNTING)
        if not interface.passive_shunting:
            fulfilled.add(Condition.DESK_CLOSED_WITHOUT_PASSIVE_SHUNTING)
    if state.position.standstill:
        if not interface.sleeping:
            fulfilled.add(Condition.WOKEN)
        elif not interface.cab_active:
            fulfilled.add(Condition.SLEEPING)
        if not interface.non_leading:
            fulfilled.add(Condition.NON_LEADING_ENDED)


def _add_of_authority(state: State, fulfilled: set[Condition]) -> None:
    if not state.etcs_level:
        return
    if area := mode_profile.required(state):
        fulfilled.update(_IN_AREA[area.mode][:2])
    else:
        by_radio = state.radio_level
        fulfilled.add(Condition.AUTHORITY_BY_RADIO if by_radio else Condition.AUTHORITY_IN_LEVEL_1)
        if state.store.train_data_valid:
            fulfilled.add(Condition.AUTHORITY_AT_START)


def _add_passed(state: State, authority: Authority, fulfilled: set[Condition]) -> None:
    store, position = state.store, state.position
    for end in supervision.trip_locations(state, authority):
        if state.radio_level and position.min_safe_front_passed(end):  # 3.13.10.2.6
            fulfilled.add(Condition.EOA_PASSED_BY_FRONT)
        if state.level is Level.L1 and position.min_safe_antenna_passed(end):  # 3.13.10.2.7
            fulfilled.add(Condition.EOA_PASSED_BY_ANTENNA)
    front = position.front
    if store.ssp.starts_after(front) or store.gradients.starts_after(front):
        fulfilled.add(Condition.NO_TRACK_DESCRIPTION)


def _at_level_border(state: State, events: set[Condition]) -> set[Condition]:
    """The level has switched for as long as the mode is one of another level."""
    if state.level is Level.L0:
        return {Condition.LEVEL_0_ENTERED}
    if state.level is Level.LNTC:
        return {Condition.LEVEL_NTC_ENTERED}
    if state.mode not in _UNFITTED:
        return set()
    conditions = set()
    if state.store.override and state.level is Level.L1:
        conditions.add(Condition.LEVEL_1_ENTERED_WITH_OVERRIDE)
    elif state.store.override and Condition.EMERGENCY_STOP not in events:
        conditions.add(Condition.LEVEL_2_3_ENTERED_WITH_OVERRIDE)
    if Condition.TRIP_ORDER in events:
        conditions.add(Condition.LEVEL_1_ENTERED_WITH_TRIP_ORDER)
    if state.store.authority is None:
        conditions.add(Condition.LEVEL_ENTERED_WITHOUT_AUTHORITY)
    elif area := mode_profile.current(state):
        conditions.add(_IN_AREA[area.mode][2])
    else:
        conditions.add(Condition.LEVEL_ENTERED_WITH_AUTHORITY)
    return conditions


def _enter(state: State, mode: Mode, condition: Condition) -> None:
    store, position, before = state.store, state.position, state.mode
    if mode is Mode.SH and before is not Mode.PS:
        ordered = condition in (Condition.SH_ACKNOWLEDGED, *_IN_AREA[Mode.SH])
        areas = [area for area in store.mode_profile if ordered and area.mode is Mode.SH]
        store.sh_speed = areas[0].speed if areas else None
    order = store.level_order
    store.enter(mode)
    if before in SHUNTING and mode is not Mode.NP:
        store.level_order = order  # 4.10.1.3 [1], [2]

    state.mode, state.stay = mode, Stay(position.travel)
    if mode is Mode.SB or mode not in WITH_DATA_ENTRY or not _entering_train_data(state):
        state.window = None
    _ask_for_acknowledgement(state, condition)
    if mode is Mode.TR:
        state.trip_reason = condition
        state.events.append(f"train trip: {condition.name.lower().replace('_', ' ')} [{condition}]")
    elif mode is Mode.SR and store.sr_distance is None:
        store.sr_distance = SrDistance(position.travel)  # 4.4.11.1.3.1 a
    elif mode is Mode.NP:
        power.lose(state)
    elif before is Mode.NP:
        power.restore(state)
    mission.mode_entered(state, before)


def _entering_train_data(state: State) -> bool:
    return state.window is not None and state.window.for_train_data


def _ask_for_acknowledgement(state: State, condition: Condition) -> None:
    """5.7.2.4, 5.9.2.4, 5.19.2.4: once the brake is due, leaving the mode does not release it."""
    old, now = state.mode_due, state.position.now
    overdue = old if old and now > old.deadline else None
    state.mode_due = overdue
    if condition in _ACKNOWLEDGED_AFTERWARDS:
        deadline = overdue.deadline if overdue else now + T_ACK
        state.mode_due = Due(Request(state.mode.value), deadline)
