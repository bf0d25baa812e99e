"""The mode profile (3.12.4) and the entry into OS, LS and SH that it orders (5.7, 5.9, 5.19)."""

import math

from msgspec.structs import replace

from evc.language import Record
from evc.onboard.model.information import Information, distance
from evc.onboard.model.location import NOWHERE, Location
from evc.onboard.model.ports import Mode
from evc.onboard.model.profiles import areas_until
from evc.onboard.model.state import WITH_AUTHORITY, State
from evc.onboard.model.values import ModeArea, Progress
from evc.units import speed_of

_M_MAMODE = (Mode.OS, Mode.SH, Mode.LS)
_STRICTNESS = (Mode.LS, Mode.OS, Mode.SH)
_NATIONAL_SPEED, _INFINITE_LENGTH = 127, 32767


def store(state: State, information: Information) -> None:
    """Packets 80 and 49, which come with an authority and go with it (3.12.4.3).

    Two packets 80 are both obeyed, so their order does not matter (8.4.1.3).
    """
    packets, lists = information.all(80), information.listed_groups(49)  # 3.12.4.4
    information.stored.update(("mode_profile", "sh_groups"))
    if not (packets or information.infill):
        state.store.mode_profile, state.store.sh_groups = (), lists
        return
    areas = [
        _carry_over(_area(packet, start, row), state.store.mode_profile)
        for packet in packets
        for start, row in information.along(packet, "modes", "D_MAMODE")
    ]
    if information.infill:  # 3.12.4.3.1
        kept = areas_until(state.store.mode_profile, information.location)
        areas += kept
        if any(area.mode is Mode.SH for area in kept):
            lists = state.store.sh_groups
    areas.sort(key=lambda area: (area.start, _STRICTNESS.index(area.mode)))
    state.store.mode_profile = tuple(areas)
    state.store.sh_groups = lists
    limited = any(row["M_MAMODE"] == 2 for p in packets for row in p.rows("modes"))
    if limited and not (information.from_rbc or information.infill) and not information.all(181):
        state.store.ls_marker = False  # 4.4.19.1.4.8
    _advance(state)


def speed(state: State, mode: Mode, given: float | None) -> float:
    """3.11.7.1"""
    national = state.store.national
    if given is not None:
        return given
    if mode is Mode.SH:
        return national.v_nvshunt
    return national.v_nvonsight if mode is Mode.OS else national.v_nvlimsuperv


def current(state: State) -> ModeArea | None:
    """The furthest area that the front end may be in."""
    inside = _with(state, Progress.ENTERED)
    return inside[-1] if inside else None


def required(state: State) -> ModeArea | None:
    """The area that sets the mode: also one just ahead whose mode the train is already in."""
    if not state.store.mode_profile:
        return None
    here = current(state)
    if here is None or here.mode not in (state.mode, Mode.SH):  # 4.6.3 [73], [74]
        for area in _with(state, Progress.IN_ACKNOWLEDGEMENT_AREA):
            if area.mode is state.mode:
                return area
    return here


def next_stops(state: State) -> list[ModeArea]:
    """The areas whose start is supervised as an EOA (5.7.3.4, 5.9.3.5, 5.19.3.5)."""
    return [
        area
        for area in state.store.mode_profile
        if area.progress < Progress.ENTERED and area.mode is not state.mode
    ]


def supervise(state: State) -> None:
    """Asks the driver to acknowledge a mode before it is entered."""
    if not (state.store.mode_profile or state.stay.proposed_mode):
        return
    _advance(state)
    stay, here = state.stay, current(state)
    if state.mode in WITH_AUTHORITY:
        near = [a for a in next_stops(state) if a.progress is Progress.IN_ACKNOWLEDGEMENT_AREA]
        if not any(area.mode is stay.proposed_mode for area in near):  # 5.7.3.3, 5.9.3.4
            stay.proposed_mode = near[0].mode if near and _slow_enough(state, near[0]) else None
    elif state.mode in (Mode.SB, Mode.PT) and (here or stay.proposed_mode in _M_MAMODE):
        stay.proposed_mode = here.mode if here else None  # 5.7.4, 5.9.5, 5.19.5


def _area(packet: Record, start: Location, row: Record) -> ModeArea:
    mode = _M_MAMODE[row["M_MAMODE"]]
    endless = mode is Mode.SH or row["L_MAMODE"] == _INFINITE_LENGTH  # 3.12.4.2
    return ModeArea(
        mode,
        start,
        NOWHERE if endless else start.plus(distance(packet, "L_MAMODE", row)),
        None if row["V_MAMODE"] == _NATIONAL_SPEED else speed_of(row["V_MAMODE"]),
        start.plus(-distance(packet, "L_ACKMAMODE", row)),
        bool(row["Q_MAMODE"]),
    )


def _carry_over(new: ModeArea, stored: tuple[ModeArea, ...]) -> ModeArea:
    """A.3.5.1: a place that is sent again has still been passed."""
    for old in stored:
        if old.mode is new.mode and old.start == new.start:
            most = Progress.LEFT if old.end == new.end else Progress.ENTERED
            return replace(new, progress=min(old.progress, most))
    return new


def _advance(state: State) -> None:
    """3.12.4.5, 3.12.4.6, 5.9.3.2 a"""
    position, areas = state.position, []
    for area in state.store.mode_profile:
        progress = area.progress
        if progress is Progress.AHEAD and position.front_passed(area.acknowledge_from):
            progress = Progress.IN_ACKNOWLEDGEMENT_AREA
        if progress < Progress.ENTERED and position.max_safe_front_reached(area.start):
            progress = Progress.ENTERED
        if progress is Progress.ENTERED and position.min_safe_front_passed(area.end):
            progress = Progress.LEFT
        areas.append(replace(area, progress=progress))
    state.store.mode_profile = tuple(areas)


def _with(state: State, progress: Progress) -> list[ModeArea]:
    return [area for area in state.store.mode_profile if area.progress is progress]


def _slow_enough(state: State, area: ModeArea) -> bool:
    """5.7.3.2 b, 5.9.3.2 b, 5.19.3.2 b"""
    just_below = math.nextafter(speed(state, area.mode, area.speed), -math.inf)
    return not state.position.odometry.speed_above(just_below)
