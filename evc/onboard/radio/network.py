"""Registration with the radio network (3.5.6). The mobiles themselves are outside the on-board."""

from evc.language import Record
from evc.onboard.model.information import Information, Refused
from evc.onboard.model.ports import Mode
from evc.onboard.model.state import State

FAILED = "Radio network registration failed"


def take_order(state: State, information: Information, packet: Record) -> None:
    """Packet 45"""
    if packet["NID_MN"] != state.store.radio_network:
        state.store.radio_network = packet["NID_MN"]
        name = _digits(packet["NID_MN"])
        state.events.append(f"{information.source}: registration with radio network {name}")


def ordered(state: State) -> tuple[str | None, ...]:
    """The network of each mobile. One that is in use keeps its own until it is free (3.5.6.6)."""
    if state.mode is Mode.NP:
        return ()
    networks = [_digits(state.store.radio_network)] * state.train.mobiles
    for session in state.radio.sessions:
        networks[session.mobile] = _digits(session.network)
    return tuple(networks)


def require_registration(state: State) -> None:
    """3.5.6.7"""
    if not state.interface.radio_registered:
        raise Refused("no mobile is registered with a radio network")


def _digits(nid_mn: int | None) -> str | None:
    return None if nid_mn is None else f"{nid_mn:06X}".rstrip("F")
