"""Takes a message through the filters of direction, level and mode (3.6.3.1, 4.8).

Nothing from the trackside is stored by any other way.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace
from operator import attrgetter

from msgspec import Struct

from evc.language import Record, packet_name
from evc.onboard.model.information import Information, Refused, valid_for
from evc.onboard.model.ports import Mode
from evc.onboard.model.position import name_of
from evc.onboard.model.session import Role
from evc.onboard.model.state import State
from evc.onboard.procedures import modes
from evc.onboard.receive import filters
from evc.onboard.receive.rules import (
    AS_INFILL,
    COMPANIONS,
    INFILL_LEVELS,
    MESSAGES,
    ONLY_PACKETS,
    PACKETS,
    Rule,
)
from evc.onboard.track import track_description, versions

_REQUEST_TO_SHORTEN, _INFILL = 9, 136
_NOW = 32767  # D_LEVELTR
# For each packet, its rules with their places in the order of evaluation.
_RULES = {
    nid: [(place, rule) for place, (its, rule) in enumerate(PACKETS) if its == nid]
    for nid, _ in PACKETS
}
_ON_THEIR_OWN = _RULES.keys() - COMPANIONS.keys()


class _Part(Struct, frozen=True):
    rule: Rule
    record: Record  # a packet, or the header of a message
    place: int = -1  # in the order of evaluation


_place = attrgetter("place")


def take(
    state: State, information: Information, telegrams: Iterable[tuple[int, Sequence[Record]]]
) -> None:
    """A new message, with the M_VERSION and the packets of each of its telegrams.

    What follows packet 136 is infill (8.4.1.3.1), and is evaluated after the rest (4.8.1.5).
    """
    ahead = None
    for m_version, packets in telegrams:
        part, in_version_1 = information, versions.x_of(m_version) == 1
        for packet in packets:
            if packet["NID_PACKET"] != _INFILL:
                (part.received_in_version_1 if in_version_1 else part.received).append(packet)
            elif valid_for(information.nominal, packet):
                part = ahead = ahead or replace(
                    information, received=[], received_in_version_1=[], stored=set()
                )
                ahead.infill = packet
    evaluate(state, information)
    if ahead:
        order = state.store.level_order
        if not (order and order.immediate):  # with one, the mode waits for the level (4.8.1.4)
            modes.transit(state, reading=True)
        evaluate(state, replace(ahead, source=f"{ahead.source} (infill)", message=None))


def evaluate(state: State, information: Information) -> None:
    """Stores, buffers or rejects each part of a message, or of a set that the buffer releases."""
    released, other_level, parts = information.buffered, [], _parts(state, information)
    if information.session and information.session.role in (Role.ACCEPTING, Role.HANDED_OVER):
        parts = _not_from_supervising_rbc(state, information, parts)
    if information.infill:
        parts = _as_infill(state, information, information.named_group(information.infill), parts)
    from_rbc = information.from_rbc
    for part in parts:
        rule = part.rule
        cell = filters.cell_of(state, rule.from_rbc if from_rbc else rule.from_balise)
        if released is not None and rule not in released:
            continue
        if part.record is information.message and not valid_for(information.nominal, part.record):
            _reject(state, information, part, _wrong_direction(information))
        elif not cell.accepted:
            other_level.append((part, cell))
        elif reason := filters.objection(state, information, part.record, cell, rule.modes):
            _reject(state, information, part, reason)
        else:
            try:
                rule.take(state, information, part.record)
            except Refused as refusal:
                _reject(state, information, part, str(refusal))

    waiting: set[object] = set()
    for part, cell in other_level:  # only now is the message's own level order known (4.8.1.3)
        if released is None and filters.kept_for_transition(state, cell):
            waiting.add(part.rule)
        else:
            _reject(state, information, part, f"not accepted in level {state.level or 'unknown'}")
    if waiting:
        _keep(state, state.transition_buffer, information, waiting, "level transition")
    if information.packets:
        track_description.make_room(state)


def _keep(
    state: State, buffer: deque[Information], information: Information, rules: set[object], why: str
) -> None:
    if len(buffer) == buffer.maxlen:  # 4.8.5.3
        state.events.append(f"{buffer[0].source}: left the transition buffer")
    buffer.append(replace(information, buffered=rules, stored=set()))
    state.events.append(f"{information.source}: kept for the {why}")


def _not_from_supervising_rbc(
    state: State, information: Information, parts: list[_Part]
) -> list[_Part]:
    """4.8.2.1 c, 3.15.1.3.5. Returns the parts that are evaluated at once."""
    assert information.session is not None
    accepting, now, later = information.session.role is Role.ACCEPTING, [], set[object]()
    for part in parts:
        nid = part.record.get("NID_MESSAGE")
        to_terminate = part.record.get("Q_RBC") == 0
        if nid == 39 or to_terminate or (accepting and (nid in (8, 32) or "Q_RBC" in part.record)):
            now.append(part)
        elif accepting and nid not in (9, 18):
            later.add(part.rule)
        else:
            name = _name(part.record)
            state.events.append(
                f"{information.source}: {name} rejected: its RBC does not supervise"
            )
    if later:
        _keep(state, state.handover_buffer, information, later, "handover")
    return now


def _as_infill(
    state: State, information: Information, main_signal: int, parts: list[_Part]
) -> list[_Part]:
    """3.8.4.6, 4.8.4.1.1: it goes with its location reference, or not at all."""
    cell = filters.cell_of(state, INFILL_LEVELS)
    links = [link for link in state.store.linking if link.identity == main_signal]
    if filters.kept_for_transition(state, cell):
        rules: set[object] = {part.rule for part in parts}
        _keep(state, state.transition_buffer, information, rules, "level transition")
        return []
    if not cell.accepted:
        reason = f"not accepted in level {state.level}"
    elif state.mode not in (Mode.FS, Mode.LS):
        reason = f"not accepted in {state.mode}"
    elif not links:
        reason = f"the linking does not announce {name_of(main_signal)}"
    else:
        information.infill_location = links[0].location
        return [part for part in parts if _can_be_infill(state, information, part)]
    state.events.append(f"{information.source} rejected: {reason}")
    return []


def _can_be_infill(state: State, information: Information, part: _Part) -> bool:
    if part.record["NID_PACKET"] in AS_INFILL and part.record.get("D_LEVELTR") != _NOW:
        return True
    _reject(state, information, part, "it cannot be infill information")
    return False


def _parts(state: State, information: Information) -> list[_Part]:
    """What is to be evaluated, in order."""
    parts, message = [], information.message
    if message is not None and (nid := message["NID_MESSAGE"]) not in ONLY_PACKETS:
        if nid not in MESSAGES:  # 3.17.3.11 b
            state.events.append(f"{information.source} ignored: it belongs to a later version")
            return []
        parts.append(_Part(MESSAGES[nid], message))

    packets, all_valid, taken = versions.in_version_2(information), True, []
    valid: dict[int, list[Record]] = {}
    for packet in packets:
        if not valid_for(information.nominal, packet):
            all_valid = False
            continue
        nid = packet["NID_PACKET"]
        valid.setdefault(nid, []).append(packet)
        for place, rule in _RULES.get(nid, ()):
            if rule.when is None or rule.when(packet):
                taken.append(_Part(rule, packet, place))
    information.packets = valid
    if information.buffered is None and not (all_valid and _ON_THEIR_OWN.issuperset(valid)):
        state.events += _left_out(information, packets)
    if message is not None and message["NID_MESSAGE"] == _REQUEST_TO_SHORTEN:
        return parts  # its packets are only a proposal
    taken.sort(key=_place)
    return parts + taken


def _left_out(information: Information, packets: list[Record]) -> list[str]:
    notes, present = [], information.packets.keys()
    for packet in packets:
        nid = packet["NID_PACKET"]
        if not valid_for(information.nominal, packet):
            # A balise's packets for the other direction are for other trains, and not worth a word.
            if information.from_rbc or information.nominal is None:
                notes.append(f"{_name(packet)} rejected: {_wrong_direction(information)}")
        elif nid not in _RULES and nid not in COMPANIONS:
            notes.append(f"{_name(packet)} ignored: it belongs to a later system version")
        elif COMPANIONS.get(nid) and not information.from_rbc and not COMPANIONS[nid] & present:
            notes.append(f"{_name(packet)} ignored: it came without an authority")
    return [f"{information.source}: {note}" for note in notes]


def _wrong_direction(information: Information) -> str:
    if information.nominal is not None:
        return "it is for the other direction"
    return f"its {'LRBG' if information.reference is None else 'direction'} is not known"


def _name(record: Record) -> str:
    nid = record.get("NID_PACKET")
    return "it is" if nid is None else f"packet {nid} ({packet_name(nid)})"


def _reject(state: State, information: Information, part: _Part, reason: str) -> None:
    event = f"{information.source}: {_name(part.record)} rejected: {reason}"
    if state.events[-1:] != [event]:  # one packet can hold two kinds of information
        state.events.append(event)
    if part.rule.on_rejection:
        part.rule.on_rejection(state, part.record)
