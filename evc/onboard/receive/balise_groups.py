"""From a balise to stored information: the checks of Table 17 (A.3.3), in their order."""

from evc.onboard.model.conditions import Condition
from evc.onboard.model.information import Information, Refused, valid_for
from evc.onboard.model.journal import Error, TelegramRead
from evc.onboard.model.location import Passage
from evc.onboard.model.ports import Balise, Mode
from evc.onboard.model.position import name_of
from evc.onboard.model.state import WITH_AUTHORITY, Brake, State
from evc.onboard.model.stored_information import modes
from evc.onboard.model.values import Link
from evc.onboard.procedures import override
from evc.onboard.radio import reports
from evc.onboard.receive import acceptance, expectation
from evc.onboard.receive.balise_reader import BaliseReader, Group, read
from evc.onboard.track import covers, infill, kilometres, linking, national_values, versions

_FORWARDS_ONLY = modes("FS LS SR OS")  # reverse movement protection (4.5.2)
_BY_CROSSING = modes("SH PS SL")  # 3.6.3.1.3: the way in which a group is crossed counts
_NO_BRAKE = modes("SL NL PS PT RV")  # for an inconsistent group (4.4)
_INHIBIT_REACTION, _OUTSIDE_ETCS = 145, 44


def pass_balise(state: State, reader: BaliseReader, balise: Balise) -> list[Group]:
    """Returns the groups that this balise shows to be over."""
    reading, rearwards = read(balise, state.position), state.position.odometry.reversing
    if reading.user_bits is not None:
        state.journal.append(TelegramRead(reading.user_bits))
    x = versions.x_of(reading.header["M_VERSION"]) if reading.header else versions.HIGHEST_X
    if state.mode in (_FORWARDS_ONLY if rearwards else (Mode.PT, Mode.RV)):  # 3.14.3.6
        ignored = "the train moves against its permitted direction"
    elif x == 0 or x > versions.HIGHEST_X:  # 3.17.3.5
        ignored = f"its system version is {x}"
        if x and state.etcs_level:
            state.fulfilled.add(Condition.VERSION_NOT_SUPPORTED)
    elif covers.covered(state, reading.header, reading.user_bits):
        ignored = "it is under a virtual balise cover"
    else:
        return reader.add(reading)
    state.events.append(f"a balise of {name_of(reading.identity)} ignored: {ignored}")
    return []


def pass_group(state: State, group: Group) -> None:
    try:
        link = expectation.match(state, group) if group.linked else None
        nominal = _orientation(state, group, link)
        rearwards = group.rearwards and state.mode in _BY_CROSSING
        valid = None if nominal is None else nominal != rearwards
        _check_consistency(state, group, link if state.mode in WITH_AUTHORITY else None, valid)
    except Refused as reason:
        state.events.append(f"{name_of(group.identity)} rejected: {reason}")
        return
    identity, reading, source = group.identity, group.reference, name_of(group.identity)
    assert identity is not None
    covers.pass_country(state, identity >> 14)
    other_country = national_values.pass_country(state, identity >> 14)
    if other_country:
        state.events.append(f"{source}: another country, so default values apply")
    telegrams = [(each.header["M_VERSION"], each.packets) for each in group.telegrams()]
    m_version = max([version for version, _ in telegrams])
    versions.pass_group(state, m_version, other_country=other_country)

    accuracy = link.q_locacc if link else None
    passage = Passage(
        identity, group.linked, reading.at, reading.error, accuracy, nominal, group.rearwards
    )
    located = _locate(state, passage, link)
    expected = override.check_expected(state, identity)
    information = Information(
        source,
        group.readings[0].time,
        state.position,
        passage if located else None,
        identity,
        valid,
        rearwards,
        repositioning=link is not None and link.identity is None,
    )
    if located:
        kilometres.pass_group(state, passage)
    infill.pass_group(state, identity)
    acceptance.take(state, information, telegrams)
    if information.ends_override or not expected:
        state.store.delete("override")  # 5.8.4.1 d, g


def _orientation(state: State, group: Group, link: Link | None) -> bool | None:
    """Whether the train faces the group's nominal direction."""
    if group.passed_nominal is not None:
        return group.passed_nominal != group.rearwards
    if link:
        return link.nominal  # 3.4.2.3.2.2
    lrbg = state.position.lrbg
    return lrbg.nominal if lrbg and lrbg.identity == group.identity else None  # 3.4.2.3.3.5


def _check_consistency(state: State, group: Group, link: Link | None, valid: bool | None) -> None:
    """3.16.2.4, 3.16.2.5"""
    invalid = group.invalid()
    fault = invalid or group.incomplete() or (_lacks_direction(group) if valid is None else None)
    if fault is None:
        return
    if link:
        linking.react(state, link, Error.LINKED_GROUP)
    else:
        error = Error.LINKED_GROUP if group.linked else Error.UNLINKED_GROUP
        linking.report(state, group.identity, error)
        inhibitions = () if invalid else group.packets(_INHIBIT_REACTION)
        inhibited = any(valid_for(valid, packet) for packet in inhibitions)
        if not inhibited and state.mode not in _NO_BRAKE:
            state.brakes.add(Brake.BALISE_ERROR)
    raise Refused(fault)


def _lacks_direction(group: Group) -> str | None:
    """3.16.2.4.4.1 a: a duplicate cannot stand in where that costs the group's orientation."""
    directional = group.relies_on_duplicate and any(
        packet["NID_PACKET"] != _OUTSIDE_ETCS and not valid_for(None, packet)
        for telegram in group.telegrams()
        for packet in telegram.packets
    )
    return "a balise is missed, so its direction is not known" if directional else None


def _locate(state: State, passage: Passage, link: Link | None) -> bool:
    if state.mode is Mode.SB and not state.interface.cab_active:
        return False  # 4.8.4.2: the location identity needs an active cab
    if not passage.linked:
        state.position.pass_unlinked(passage)
        return True
    # The linking distance to a repositioning group is only that of the longest route.
    announced = link.location if link and link.identity is not None else None
    if relocation := state.position.pass_lrbg(passage, announced):
        state.relocate(relocation)
    state.store.delete("spent_links")
    reports.pass_lrbg(state)
    return True
