"""Stores speed restrictions, gradients and adhesion (3.7.3, 3.11)."""

from bisect import bisect_left
from operator import attrgetter

from evc.language import Record
from evc.onboard.model.information import Information, distance
from evc.onboard.model.profiles import Area, Step, areas_until
from evc.onboard.model.state import State
from evc.onboard.model.values import Tsr
from evc.train import Train
from evc.units import speed_of

NOT_REVOCABLE = 255  # NID_TSR
_END_OF_SSP, _END_OF_GRADIENTS = 127, 255
_CANT_DEFICIENCY, _REPLACING = 0, 1  # Q_DIFF
_KEPT_BEHIND = 300  # A.3.1
_identity = attrgetter("identity")


def store_ssp(state: State, information: Information, packet: Record) -> None:
    """Packet 27"""
    state.store.ssp = state.store.ssp.replaced_by(
        [
            Step(start, _static_speed(state.train, row), not row["Q_FRONT"])
            for start, row in information.along(packet, "speeds", "D_STATIC")
        ]
    )
    information.stored.add("ssp")


def store_gradients(state: State, information: Information, packet: Record) -> None:
    """Packet 21"""
    state.store.gradients = state.store.gradients.replaced_by(
        [
            Step(start, None if row["G_A"] == _END_OF_GRADIENTS else signed_gradient(row, "G_A"))
            for start, row in information.along(packet, "gradients", "D_GRADIENT")
        ]
    )
    information.stored.add("gradients")


def store_asp(state: State, information: Information, packet: Record) -> None:
    """Packet 51"""
    category = state.train.axle_load_category.code
    segments = information.along(packet, "segments", "D_AXLELOAD")
    new = []
    for start, row in segments:
        limits = row.rows("categories")
        if speeds := [
            limit["V_AXLELOAD"] for limit in limits if category >= limit["M_AXLELOADCAT"]
        ]:
            end = start.plus(distance(packet, "L_AXLELOAD", row))
            new.append(Area(start, end, speed_of(min(speeds)), not row["Q_FRONT"]))  # 3.11.4.3
    replaced_from = information.replaced_from(packet, segments)
    state.store.asp = (*areas_until(state.store.asp, replaced_from), *new)


def store_tsr(state: State, information: Information, packet: Record) -> None:
    """Packet 65"""
    identity, start = packet["NID_TSR"], information.located(packet, "D_TSR")
    end = start.plus(distance(packet, "L_TSR"))
    speed, delay = speed_of(packet["V_TSR"]), not packet["Q_FRONT"]
    new = Tsr(identity, start, end, speed, delay)
    tsrs = state.store.tsrs
    if identity != NOT_REVOCABLE:
        state.store.tsrs = _replaced(tsrs, identity, (new,))  # 3.11.5.9
    elif new not in tsrs:
        state.store.tsrs = (*tsrs, new)


def revoke_tsr(state: State, _: Information, packet: Record) -> None:
    """Packet 66"""
    if packet["NID_TSR"] != NOT_REVOCABLE:
        state.store.tsrs = _replaced(state.store.tsrs, packet["NID_TSR"], ())


def _replaced(tsrs: tuple[Tsr, ...], identity: int, new: tuple[Tsr, ...]) -> tuple[Tsr, ...]:
    place = bisect_left(tsrs, identity, key=_identity)
    found = place < len(tsrs) and tsrs[place].identity == identity
    return tsrs[:place] + new + tsrs[place + found :]


def inhibit_tsrs_from_balises(state: State, _: Information, __: Record) -> None:
    """Packet 64"""
    state.store.tsrs_from_balises_inhibited = True


def store_default_gradient(state: State, _: Information, packet: Record) -> None:
    """Packet 141"""
    state.store.default_gradient = signed_gradient(packet, "G_TSR")


def store_adhesion(state: State, information: Information, packet: Record) -> None:
    """Packet 71"""
    start = information.located(packet, "D_ADHESION")
    state.store.slippery_areas = areas_until(state.store.slippery_areas, start)  # 3.7.3.1 l
    if packet["M_ADHESION"] == 0:
        state.store.slippery_areas += (Area(start, start.plus(distance(packet, "L_ADHESION"))),)


def make_room(state: State) -> None:
    """A.3.6.1.1, A.3.6.2.1. A train that moves rearwards may yet come to what lies behind it."""
    if not state.position.odometry.reversing:
        state.store.delete_behind(state.min_safe_rear.plus(-_KEPT_BEHIND))


def signed_gradient(row: Record, name: str) -> float:
    return row[name] if row["Q_GDIR"] else -row[name]


def _static_speed(train: Train, row: Record) -> float | None:
    """3.11.3.2"""
    if (v_static := row["V_STATIC"]) == _END_OF_SSP:
        return None
    if "categories" not in row:
        return speed_of(v_static)
    by_cant, best_cant, others, replaced = v_static, -1, [], False
    for category in row.rows("categories"):
        if category["Q_DIFF"] == _CANT_DEFICIENCY:
            if best_cant < category["NC_CDDIFF"] <= train.nc_cdtrain:
                by_cant, best_cant = category["V_DIFF"], category["NC_CDDIFF"]
        elif train.nc_train >> category["NC_DIFF"] & 1:
            others.append(category["V_DIFF"])
            replaced |= category["Q_DIFF"] == _REPLACING
    return speed_of(min(others if replaced else [by_cant, *others]))
