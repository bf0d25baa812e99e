"""The checks against an on-board whose ports are tampered with, and against the rig's drivers."""

from functools import partial

import pytest
from msgspec.structs import replace

from evc.api import Level, Mode, Status
from evc.conformance.case import Combination
from evc.conformance.cases import CASES
from evc.conformance.lab.direct import Direct
from evc.conformance.lab.rig import OnRig
from evc.conformance.runner import play
from evc.files import shipped
from evc.runtime.clock import VirtualClock
from evc.runtime.rig_file import load_rig

L1_FS = Combination(Level.L1, Mode.FS)


def tampered(name, change, combination=L1_FS):
    """`change` takes this cycle's true outputs and the last cycle's."""

    class Tampered(Direct):
        last = None

        def cycle(self):
            inputs, outputs = super().cycle()
            last, self.last = self.last or outputs, outputs
            return inputs, change(outputs, last)

    return play(CASES[name], combination, Tampered)[0]


def failed(result):
    return [step.n for step in result.steps if step.verdict == "fail"]


def test_a_brake_that_is_one_cycle_late_fails_its_own_steps_only():
    result = tampered("3131040.6", lambda out, last: replace(out, service_brake=last.service_brake))
    assert (result.verdict, failed(result)) == ("fail", [9, 10, 13, 14])
    assert "service brake commanded is missing" in result.steps[8].observed


def test_a_brake_before_its_limit_fails():
    result = tampered(
        "3131040.6",
        lambda out, _: replace(out, service_brake=out.service_brake or out.traction_cut_off),
    )
    assert failed(result) == [9]
    assert "came early" in result.steps[8].observed


def test_a_displayed_distance_that_is_a_centimetre_out_fails():
    def change(out, _):
        return replace(
            out, target_distance_m=out.target_distance_m and out.target_distance_m + 0.01
        )

    assert failed(tampered("3131040.11", change)) == [7]


def test_a_not_step_looks_at_its_whole_stretch():
    def blip(out, last):
        return replace(out, service_brake=out.status is Status.OVERSPEED is not last.status)

    assert failed(tampered("3131040.39", blip)) == [10, 11]


def test_a_command_that_no_step_calls_for_fails_the_end_conditions():
    result = tampered(
        "3131040.11", lambda out, _: replace(out, emergency_brake=10 < out.time_s < 11)
    )
    assert (result.verdict, failed(result), result.end.verdict) == ("fail", [], "fail")


def test_a_wrong_confidence_interval_is_not_taken_on_trust():
    result = tampered("3131040.11", lambda out, _: replace(out, max_safe_front_m=out.front_m))
    assert "max safe front" in result.end.observed
    assert result.verdict == "fail"


def test_without_its_starting_conditions_no_step_passes():
    result = tampered("3131040.1", lambda out, _: replace(out, request=None))
    assert result.failures() == [f"starting conditions: {result.start.observed}"]
    assert {step.verdict for step in result.steps} == {"fail", "not_applicable"}


def test_an_on_board_that_raises_fails_the_run_and_not_the_suite():
    result = tampered(
        "3131040.2", lambda out, _: out if out.status is not Status.OVERSPEED else 1 / 0
    )
    assert "ZeroDivisionError" in result.steps[10].observed


@pytest.mark.parametrize(
    ("name", "level", "mode"),
    [("3131040.28", "L2", "SR"), ("3131040.45", "L1", "OS"), ("3180300.1", "L3", "SB")],
)
def test_through_the_drivers(name, level, mode):
    on_rig = partial(OnRig, rig=load_rig(shipped("rigs", "emulated")), clock=VirtualClock())
    result, run = play(CASES[name], Combination(Level(level), Mode(mode)), on_rig)
    assert result.failures() == []
    balises = [balise for cycle in run.cycles for balise in cycle.inputs.balises]
    assert all(balise.shaped_bits for balise in balises)
