"""Steps that look at the train interface, each with the step that finds its juridical record."""

from typing import NamedTuple

from evc.conformance.case import Step
from evc.conformance.lab.bench import require
from evc.conformance.lab.run import Run
from evc.conformance.vocabulary.display import becomes, stays
from evc.conformance.vocabulary.driving import Leg, describe, drive, joined
from evc.conformance.vocabulary.records import not_recorded, recorded


class Command(NamedTuple):
    text: str
    line: str  # among the outputs
    record: int
    variable: str


TRACTION_CUT_OFF = Command("traction cut-off", "traction_cut_off", 43, "M_TCO_COMMAND_STATE")
SERVICE_BRAKE = Command("service brake", "service_brake", 4, "M_BRAKE_COMMAND_STATE")
EMERGENCY_BRAKE = Command("emergency brake", "emergency_brake", 3, "M_BRAKE_COMMAND_STATE")
COMMANDS = (TRACTION_CUT_OFF, SERVICE_BRAKE, EMERGENCY_BRAKE)  # from the mildest


def _switches(command: Command, on: bool, legs: tuple[Leg, ...]) -> tuple[Step, Step]:
    verb = "commanded" if on else "revoked"

    def play(run: Run) -> str:
        measured = drive(run, legs)
        checked, run.commands[command.line] = run.commands.get(command.line, 0), run.event
        becomes(run, lambda out: getattr(out, command.line) is on, f"{command.text} {verb}")
        for cycle in run.cycles[checked : run.since]:
            early = f"the {command.text} was {verb} before, at {cycle.outputs.time_s:.2f} s"
            require(getattr(cycle.outputs, command.line) is not on, early)
        return joined(f"{command.text} {verb} in this cycle, and not before", measured)

    step = Step("O TIU", describe(legs, f"Just there the {command.text} is {verb}."), play)
    return step, recorded(command.record, f"the {command.text} command", **{command.variable: on})


def commanded(command: Command, *legs: Leg) -> tuple[Step, Step]:
    return _switches(command, True, legs)


def revoked(command: Command, *legs: Leg) -> tuple[Step, Step]:
    return _switches(command, False, legs)


def not_commanded(command: Command, *legs: Leg) -> tuple[Step, Step]:
    def play(run: Run) -> str:
        since = run.since
        drive(run, legs)
        run.since = since
        stretch = stays(run, lambda out: not getattr(out, command.line), f"no {command.text}")
        return f"no {command.text} {stretch}"

    step = Step("O TIU", describe(legs, f"The {command.text} is not commanded."), play)
    return step, not_recorded(command.record, f"a {command.text} command")
