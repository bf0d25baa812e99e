"""The Lowest Supervised Speed within the Movement Authority, shown in LS (4.4.19.1.4)."""

import math
from itertools import pairwise

from evc.core.mrsp import Mrsp
from evc.language import Record
from evc.onboard.model.information import Information, Refused
from evc.onboard.model.location import Location
from evc.onboard.model.ports import Mode
from evc.onboard.model.state import State
from evc.onboard.track import mode_profile
from evc.units import from_kmh


def store_marker(state: State, _: Information, __: Record) -> None:
    """Packet 181"""
    state.store.ls_marker = True


def toggle_on(state: State, information: Information, packet: Record) -> None:
    """Packet 180 (4.4.19.1.4.2)"""
    if not state.store.ls_marker:
        raise Refused("the generic LS function marker is not stored")  # 4.4.19.1.4.7
    start = information.time if information.buffered is None else state.position.now
    state.store.lssma_from = start + packet["T_LSSMA"]


def toggle_off(state: State, _: Information, __: Record) -> None:
    """Packet 180"""
    state.store.delete("lssma_from")


def displayed(state: State, mrsp: Mrsp, end: float, v_target: float) -> float | None:
    """In LS. `end` is the supervised EOA or LOA, and `v_target` the speed there."""
    if (area := mode_profile.required(state)) is None:
        return None
    lowest = v_target
    for (start, speed), (element_end, _) in pairwise([*mrsp.elements(), (math.inf, 0.0)]):
        if start < end and speed < lowest:
            left = state.position.min_safe_front_passed(Location(element_end))
            lowest = lowest if left else speed
    if state.store.ls_marker:
        # A delay of zero shows it at once (4.4.19.1.4.6).
        return lowest if state.position.time_passed(state.store.lssma_from - 1e-6) else None
    below_mode_speed = v_target < mode_profile.speed(state, Mode.LS, area.speed)
    return lowest if below_mode_speed and lowest < from_kmh(state.train.max_speed_kmh) else None
