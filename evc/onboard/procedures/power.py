"""What is kept over No Power, and what cold movement detection makes of it (3.15.8, 4.11)."""

from evc.onboard.model.location import Passage
from evc.onboard.model.ports import Cab, ColdMovement, Mode
from evc.onboard.model.retained import Retained, RetainedCover, RetainedPosition
from evc.onboard.model.state import State
from evc.onboard.model.values import Cover
from evc.onboard.procedures import protection


def retained(state: State) -> Retained:
    store, position, lrbg = state.store, state.position, state.position.lrbg
    off = state.mode is Mode.NP
    kept = (
        None
        if lrbg is None
        else RetainedPosition(
            lrbg.identity,
            round(position.travel - lrbg.travel, 6),
            round(position.odometry.error - lrbg.error, 6),
            lrbg.q_locacc,
            lrbg.nominal,
            lrbg.rearwards,
            lrbg.previous,
            lrbg.reached_rearwards,
        )
    )
    return Retained(
        national=store.national,
        national_countries=store.national_countries,
        m_version=state.version,
        cab=Cab.A if position.faces(Cab.A) else Cab.B,
        covers=tuple(RetainedCover(c.nid_c, c.nid_vbcmk, c.deadline) for c in store.covers),
        radio_network=store.radio_network,
        ls_marker=store.ls_marker,
        position=kept,
        level=state.operated or state.former_level,
        supported_levels=store.supported_levels,
        rbc=store.rbc,
        loop=store.loop,
        confirmed=state.position_was_valid if off else position.valid,
        level_confirmed=state.level_was_valid if off else state.operated is not None,
    )


def lose(state: State) -> None:
    """4.10.1.3, on entering NP."""
    state.position_was_valid, state.position.valid = state.position.valid, False
    state.level_was_valid = state.operated is not None
    state.former_level = state.operated or state.former_level
    state.operate(None)
    state.level_due = state.mode_due = state.fault = None
    state.brakes.clear()
    state.notices.clear()
    state.train, state.external_items = state.configured_train, {}


def resume(state: State, kept: Retained, since_s: float) -> None:
    """In NP, before the first transition. `since_s` is the time since the last power-on."""
    store = state.store
    store.national, store.national_countries = kept.national, kept.national_countries
    store.radio_network, store.ls_marker = kept.radio_network, kept.ls_marker
    store.supported_levels, store.rbc, store.loop = kept.supported_levels, kept.rbc, kept.loop
    store.covers = tuple(Cover(c.nid_c, c.nid_vbcmk, c.deadline_s - since_s) for c in kept.covers)
    state.version, state.former_level = kept.m_version, kept.level
    state.position_was_valid = kept.confirmed
    state.level_was_valid = kept.confirmed if kept.level_confirmed is None else kept.level_confirmed
    state.position.face(kept.cab, state.configured_train)
    state.position.set_national_accuracy(kept.national.q_nvlocacc)
    if at := kept.position:
        lrbg = Passage(at.nid_lrbg, True, 0, 0, at.q_locacc, at.nominal, at.rearwards)
        lrbg.previous, lrbg.reached_rearwards = at.previous, at.reached_rearwards
        state.position.resume(lrbg, at.ahead_m, at.doubt_m)


def restore(state: State) -> None:
    """4.11.1.1, on leaving NP. What was once in doubt stays so (4.11.1.3)."""
    protection.restart(state)
    unmoved = state.interface.cold_movement is ColdMovement.NONE
    if unmoved and state.position_was_valid:
        state.position.valid = True
    if unmoved and state.level_was_valid:
        state.operate(state.former_level)
        state.former_level = None
    else:
        state.store.delete("supported_levels", "loop")
