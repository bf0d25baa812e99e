"""Which national values apply (3.18.2), also where version 1 gives only some (6.6.3.2.3)."""

from msgspec.structs import replace

from evc.language import Record
from evc.national_values import NOW, NationalValues
from evc.onboard.model.information import Information, valid_for
from evc.onboard.model.state import State
from evc.onboard.model.values import NationalSet, NationalSubset, PendingNationalValues
from evc.onboard.track import versions

_VERSION_2 = ("q_nvlocacc", "v_nvlimsuperv")
_BRAKING_CURVES = (
    *("q_nvguiperm", "q_nvsbfbperm", "q_nvinhsmicperm", "a_nvmaxredadh", "m_nvavadh", "m_nvebcl"),
    *("kv_freight", "kv_passenger", "kr_int", "kt_int"),
)
_FIELDS = {
    NationalSubset.VERSION_2: _VERSION_2,
    NationalSubset.BRAKING_CURVES: _BRAKING_CURVES,
    NationalSubset.GENERAL: tuple(
        name
        for name in NationalValues.__struct_fields__
        if name not in _VERSION_2 + _BRAKING_CURVES
    ),
}


def store(state: State, information: Information, packet: Record) -> None:
    """Packet 3"""
    countries = frozenset(row["NID_C"] for row in packet.rows("countries"))
    subsets = _subsets(state, information, packet)
    given = NationalSet(NationalValues.from_packet(packet), subsets, countries)
    if packet["D_VALIDNV"] == NOW:
        state.store.delete("pending_national")  # 3.18.2.9
        _apply(state, given)
    else:
        location = information.located(packet, "D_VALIDNV")
        state.store.pending_national = PendingNationalValues(location, information.rearwards, given)
        information.stored.add("pending_national")
        supervise(state)


def pass_country(state: State, nid_c: int) -> bool:
    """3.18.2.5, 3.18.2.10. True if values that were given for other countries are deleted."""
    foreign = [
        subset
        for subset, countries in state.store.national_countries
        if countries and nid_c not in countries
    ]
    if foreign:
        _apply(state, NationalSet(NationalValues(), frozenset(foreign), frozenset()))
    return bool(foreign)


def supervise(state: State) -> None:
    pending, position = state.store.pending_national, state.position
    if pending is None:
        return
    reached = position.front_in_rear_of if pending.rearwards else position.front_passed
    if reached(pending.location):
        state.store.delete("pending_national")
        _apply(state, pending.given)


def _subsets(state: State, information: Information, packet: Record) -> frozenset[NationalSubset]:
    """6.6.3.2.3 [1a], [1b], [2]"""
    subsets = set(NationalSubset)
    if not any(packet is each for each in information.received):
        if versions.x_of(state.version) > 1:
            subsets.remove(NationalSubset.VERSION_2)
        if not any(
            other["NID_PACKET"] == 203 and valid_for(information.nominal, other)
            for other in information.received_in_version_1
        ):
            subsets.remove(NationalSubset.BRAKING_CURVES)
    return frozenset(subsets)


def _apply(state: State, given: NationalSet) -> None:
    stored = state.store
    names = [name for subset in given.subsets for name in _FIELDS[subset]]
    stored.national = replace(stored.national, **{n: getattr(given.values, n) for n in names})
    countries = dict(stored.national_countries) | dict.fromkeys(given.subsets, given.countries)
    stored.national_countries = tuple(countries.items())
    state.position.set_national_accuracy(stored.national.q_nvlocacc)
    if not stored.national.q_nvdriver_adhes:
        stored.delete("slippery_by_driver")  # 3.18.4.6.2.1
