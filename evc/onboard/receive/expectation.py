"""Checks a balise group against the linking that announced it (3.4.4.4, 3.16.2.3, 3.16.2.7.2)."""

from msgspec.structs import replace

from evc.onboard.model.conditions import Condition
from evc.onboard.model.information import Refused, valid_for
from evc.onboard.model.journal import Error
from evc.onboard.model.state import WITH_AUTHORITY, Brake, State
from evc.onboard.model.values import Link
from evc.onboard.receive.balise_reader import Group
from evc.onboard.track import linking

_REPOSITIONING = 16


def match(state: State, group: Group) -> Link | None:
    """The link of a group marked as linked, which is then no longer expected.

    None if no linking is used for it. Raises Refused for a group that is not taken into account.
    """
    store = state.store
    if state.mode not in WITH_AUTHORITY:
        return _look_up(state, group)
    if store.repositioned and all(link.identity != group.identity for link in store.linking):
        _check_cross_talk(state, group, store.repositioned)
    if store.spent_links:  # 3.16.2.7.1.1: one that turns up late has been detected
        store.spent_links = tuple(
            replace(spent, detected=True) if spent.link.identity == group.identity else spent
            for spent in store.spent_links
        )

    late = False
    while store.linking and _beyond(state, group, store.linking[0]):
        detected = store.linking[0].identity == group.identity
        late |= detected
        linking.miss(state, detected=detected)
    if late:
        raise Refused("it lies beyond its expectation window")  # 3.16.2.3.1.1
    if not store.linking:
        return None

    expected, *later = store.linking
    if group.identity != expected.identity and group.identity in [link.identity for link in later]:
        if _in_rear(state, group, expected):
            raise Refused("it lies in rear of its expectation window")
        linking.miss(state)  # 3.16.2.3.1 c
        if later[0].identity != group.identity:  # 3.4.4.4.6.1
            raise Refused("other groups are expected before it")
    elif _repositions(group, expected) and not _in_rear(state, group, expected):
        store.repositioned = expected
    elif expected.identity != group.identity:
        raise Refused("the linking does not announce it")  # 3.16.2.4.3

    link = linking.spend(state, detected=True)
    if link.identity is not None:
        store.repositioned = None  # 3.16.2.7.2.1 b
    if _in_rear(state, group, link):  # 3.16.2.3.1 a
        linking.react(state, link, Error.LINKING)
        raise Refused("it lies in rear of its expectation window")
    if group.passed_nominal not in (None, link.nominal):  # 3.16.2.3.2
        linking.report(state, group.identity, Error.LINKING)
        state.fulfilled.add(Condition.WRONG_DIRECTION)
        raise Refused("it is passed in the unexpected direction")
    return link


def may_be_passing(state: State, group: Group | None) -> bool:
    """Whether the group that is still under the antenna can be the expected one."""
    if group is None or not state.store.linking:
        return False
    expected = state.store.linking[0].identity
    return group.identity is None or (group.linked and expected in (None, group.identity))


def _in_rear(state: State, group: Group, link: Link) -> bool:
    """3.4.4.4.3"""
    _, furthest = state.position.bounds(group.reference.at, group.reference.error, link.location)
    return furthest < link.first_possible


def _beyond(state: State, group: Group, link: Link) -> bool:
    nearest, _ = state.position.bounds(group.reference.at, group.reference.error, link.location)
    return nearest > link.last_possible


def _look_up(state: State, group: Group) -> Link | None:
    """Where linking is not checked, it still gives distance, accuracy and direction (3.6.4.3)."""
    for index, link in enumerate(state.store.linking):
        if link.identity == group.identity:
            state.store.linking = state.store.linking[index + 1 :]
            return link
    return None


def _repositions(group: Group, link: Link) -> bool:
    """3.4.4.4.2.1"""
    if link.identity is not None or group.passed_nominal != link.nominal:
        return False
    return any(valid_for(link.nominal, packet) for packet in group.packets(_REPOSITIONING))


def _check_cross_talk(state: State, group: Group, found: Link) -> None:
    """3.16.2.7.2"""
    if _beyond(state, group, found):
        state.store.repositioned = None
    elif _repositions(group, found):
        linking.report(state, group.identity, Error.DOUBLE_REPOSITIONING)
        state.brakes.add(Brake.BALISE_ERROR)
        raise Refused("it is a second repositioning group")
