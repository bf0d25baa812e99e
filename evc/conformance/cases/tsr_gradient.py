"""Feature 3111200: the default gradient for a TSR (3.11.12.5, 3.13.4.1.3)."""

from evc.api import Mode
from evc.conformance.case import Case, Step, combinations
from evc.conformance.lab import packets
from evc.conformance.lab.bench import Group, require
from evc.conformance.lab.run import FIRST_GROUP_M, Run
from evc.conformance.lab.trains import LAMBDA
from evc.conformance.reference import KMH, Motion, Supervised, Track
from evc.conformance.vocabulary.commands import SERVICE_BRAKE, commanded
from evc.conformance.vocabulary.display import INDICATION, also
from evc.conformance.vocabulary.driving import (
    SBI_LIMIT,
    V_TARGET,
    Leg,
    Speed,
    drive,
    front_passes,
    passes,
    plus,
)
from evc.conformance.vocabulary.inputs import read
from evc.conformance.vocabulary.records import TELEGRAMS_RECORDED
from evc.language import Record

_CEILING_KMH = {Mode.UN: 100, Mode.SR: 40}  # the default national values
_V_TSR_KMH = {Mode.UN: 50, Mode.SR: 20}
_UPHILL, _DOWNHILL = 15, -15
_LENGTH_M = 20
APPROACH = Speed("95% of the mode's speed", lambda run: 0.95 * _CEILING_KMH[run.mode] * KMH)


def _restriction(run: Run, group: Group, identity: int, gradient: int) -> list[Record]:
    """Far enough ahead for the train to have its speed before the Indication limit."""
    ceiling, v_tsr, v = _CEILING_KMH[run.mode] * KMH, _V_TSR_KMH[run.mode], APPROACH.of(run)
    model = run.model(Track(default_gradient=gradient))
    trial = Supervised(model, [(-1e4, ceiling), (0, v_tsr * KMH)]).decreases[0]
    distance = round(v**2 / 2 + 40 - trial.limits(Motion(v, a_est=1)).indication)
    start = group.location + distance
    cleared = start + _LENGTH_M + run.train.length_m
    run.supervised = Supervised(model, [(0, ceiling), (start, v_tsr * KMH), (cleared, ceiling)])
    run.named = run.supervised.decreases[0]
    tsr = packets.tsr(distance, _LENGTH_M, v_tsr, identity, delay=True)
    return [tsr, packets.default_gradient(gradient)]


def _with_tsr_a(run: Run) -> str:
    run.start_mission(run.level)
    group = run.place(FIRST_GROUP_M)
    run.pass_first_group(group, *_restriction(run, group, 1, _UPHILL))
    run.require_in(run.level, run.mode)
    return f"TSR A at {run.target.location:g} m, with a default gradient of {_UPHILL} ‰"


def _gives_tsr_b(run: Run) -> str:
    cleared = front_passes("min_safe", "the end of TSR A", lambda run: run.expected.mrsp[-1][0])
    drive(run, [Leg(plus(V_TARGET, -1), cleared)])
    require(not run.out.service_brake, "the service brake is still commanded beyond TSR A")
    run.commands[SERVICE_BRAKE.line] = run.now
    group = run.place_ahead()
    seen = read(run, group, _restriction(run, group, 2, _DOWNHILL))
    return f"{seen}; TSR B at {run.target.location:g} m, default gradient {_DOWNHILL} ‰"


def _distances(run: Run) -> tuple[float, float]:
    """From the TSR back to where Indication status began, and to the brake command."""
    indicated = next((out for out in run.stretch() if out.status is INDICATION), None)
    require(indicated, "there was no Indication status")
    assert indicated
    return run.target.location - indicated.front_m, run.target.location - run.out.front_m


def _note_the_place(run: Run) -> str:
    run.notes["A"] = _, braked = _distances(run)
    return f"{braked:.1f} m before TSR A"


def _earlier_than_for_a(run: Run) -> str:
    (indicated_a, braked_a), (indicated_b, braked_b) = run.notes["A"], _distances(run)
    seen = f"{braked_b:.1f} m before TSR B, against {braked_a:.1f} m before TSR A"
    require(braked_a < braked_b, seen)
    require(indicated_a < indicated_b, "Indication status came no earlier than for TSR A")
    return seen


_BRAKE, _RECORD = commanded(SERVICE_BRAKE, Leg(APPROACH, passes(SBI_LIMIT)))

CASES = (
    Case(
        "3111200.1",
        "A falling default gradient brakes the train earlier than a rising one",
        combinations("L0: UN", "L1: SR"),
        _with_tsr_a,
        [
            also(_BRAKE, "The place is noted.", _note_the_place),
            _RECORD,
            Step(
                "I BTM", "Beyond TSR A, a group gives TSR B and a falling gradient.", _gives_tsr_b
            ),
            TELEGRAMS_RECORDED,
            also(_BRAKE, "That is further from the TSR than before.", _earlier_than_for_a),
            _RECORD,
        ],
        train=LAMBDA,
    ),
)
