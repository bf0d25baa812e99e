"""Steps that act on the on-board."""

from collections.abc import Callable, Sequence

from evc.api import Mode
from evc.conformance.case import Step
from evc.conformance.lab.bench import Group, require
from evc.conformance.lab.run import Run
from evc.conformance.vocabulary.driving import STANDS, STOP, Leg, describe, drive, joined
from evc.language import Record


def moves(*legs: Leg) -> Step:
    return Step("I INT", describe(legs, "").strip(), lambda run: drive(run, legs) or "moving")


def stands(*legs: Leg) -> Step:
    return moves(*legs, Leg(STOP, STANDS))


def _request_limits(run: Run) -> str:
    run.show_limits()
    return "requested"


REQUESTS_LIMITS = Step("I DMI", "The driver asks for the supervision limits.", _request_limits)
REQUESTS_LIMITS_IN_OS = REQUESTS_LIMITS.only(Mode.OS)


def numbers(content: Sequence[Record]) -> str:
    listed = ", ".join(str(packet["NID_PACKET"]) for packet in content)
    return f"packet{'s' * (len(content) > 1)} {listed}" if content else "no packets"


def read(run: Run, group: Group, content: Sequence[Record], balises: int = 2) -> str:
    run.pass_group(group, *content, balises=balises)
    return f"group {group.nid_bg} at {group.location:g} m with {numbers(content)}"


def send(run: Run, nid: int, content: Sequence[Record], **variables: int) -> str:
    require(run.in_session, "there is no radio session")
    run.send(nid, *content, **variables)
    values = ", ".join(f"{name}={value}" for name, value in variables.items())
    return joined(f"message {nid} with {numbers(content)}", values)


def group_gives(what: str, content: Callable[[Run, Group], Sequence[Record]]) -> Step:
    """A group just ahead of the train."""

    def play(run: Run) -> str:
        group = run.place_ahead()
        return read(run, group, content(run, group))

    return Step("I BTM", f"A balise group gives {what}.", play)
