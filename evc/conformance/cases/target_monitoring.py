"""Feature 3131040: the conditions of Tables 8 to 12, for each kind of target.

Each function is one sequence of steps, named after the conditions that it triggers. The table at
the end says which official case plays which sequence against which target.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from evc.api import Mode
from evc.conformance.case import Case, Step, combinations
from evc.conformance.lab.bench import require
from evc.conformance.lab.run import Run
from evc.conformance.reference import KMH
from evc.conformance.vocabulary import ends
from evc.conformance.vocabulary.commands import (
    EMERGENCY_BRAKE,
    SERVICE_BRAKE,
    TRACTION_CUT_OFF,
    commanded,
    not_commanded,
    revoked,
)
from evc.conformance.vocabulary.display import (
    CSM,
    INDICATION,
    INTERVENTION,
    NORMAL,
    OVERSPEED,
    PIM,
    TSM,
    WARNING,
    also,
    becomes,
    changes_to,
    keeps,
    shows,
    symbol,
)
from evc.conformance.vocabulary.driving import (
    EBI_LIMIT,
    INDICATION_FOR_MRSP,
    INDICATION_LIMIT,
    LOA,
    MRSP,
    PERMITTED_FOR_MRSP,
    PERMITTED_FOR_TARGET,
    PERMITTED_LIMIT,
    SBI_LIMIT,
    STOP,
    TARGET_LOCATION,
    V_MRSP,
    V_TARGET,
    WARNING_LIMIT,
    Leg,
    Speed,
    describe,
    down_to,
    drive,
    exceeds,
    joined,
    kmh,
    leaves,
    passes,
    plus,
    times,
)
from evc.conformance.vocabulary.inputs import REQUESTS_LIMITS_IN_OS, moves, stands
from evc.conformance.vocabulary.records import monitoring_recorded, symbol_recorded
from evc.conformance.vocabulary.targets import (
    AT_TARGET_SPEED,
    DECREASE,
    EOA,
    IN_PIM,
    IN_TSM,
    LOA_TARGET,
    RELEASE_KMH,
    SR_END,
    SVL,
    Approach,
    Where,
)

CRUISING = times(0.8, V_MRSP)


class Script(NamedTuple):
    """What follows the opening steps, in which the train gets a speed and then its target."""

    title: str
    speed: Speed
    where: Where
    steps: Sequence[Step]
    early_release: bool = False  # Q_NVEMRRLS


BRAKES_BACK_TO_INDICATION = (
    changes_to(TSM, INDICATION, Leg(STOP, leaves(PERMITTED_LIMIT))),
    monitoring_recorded(TSM, INDICATION),
)
# From above V_MRSP the train first runs on, or the ceiling and not the curve would end the status.
RUNS_ON_AND_BRAKES_BACK = (
    changes_to(
        TSM, INDICATION, Leg(until=passes(PERMITTED_FOR_MRSP)), Leg(STOP, leaves(PERMITTED_LIMIT))
    ),
    monitoring_recorded(TSM, INDICATION),
)
STARTS_IN_NORMAL = (changes_to(TSM, NORMAL), monitoring_recorded(TSM, NORMAL))


def t1_t2(floor: Speed) -> Script:
    steps = [*STARTS_IN_NORMAL, moves(Leg(plus(floor, 12))), keeps(TSM, NORMAL)]
    return Script(f"t1, t2: Normal below and above {floor.text}", plus(floor, -5), IN_TSM, steps)


def t2() -> Script:
    return Script("t2: Normal in rear of the Indication limit", CRUISING, IN_TSM, STARTS_IN_NORMAL)


def t3_t4(*then: Step, indication_in: tuple[Mode, ...] = (Mode.FS, Mode.OS)) -> Script:
    steps = [
        *STARTS_IN_NORMAL,
        changes_to(TSM, INDICATION, Leg(until=passes(INDICATION_LIMIT))).only(*indication_in),
        monitoring_recorded(TSM, INDICATION).only(*indication_in),
        changes_to(TSM, OVERSPEED, Leg(until=passes(PERMITTED_LIMIT))),
        monitoring_recorded(TSM, OVERSPEED),
        *BRAKES_BACK_TO_INDICATION,
        keeps(TSM, INDICATION, Leg(STOP, leaves(INDICATION_LIMIT))),
        *then,
    ]
    return Script("t3, t4, r3, r2: Indication, Overspeed and back", CRUISING, IN_TSM, steps)


def t5_t6() -> Script:
    at_constant_speed = changes_to(TSM, OVERSPEED, Leg(until=passes(INDICATION_FOR_MRSP)))
    slowing = Leg(plus(V_MRSP, -0.8), passes(INDICATION_FOR_MRSP))
    speeding_up = changes_to(TSM, OVERSPEED, Leg(MRSP.in_overspeed, exceeds(V_MRSP)))

    def play(run: Run) -> str:
        if run.mode is Mode.FS:
            return at_constant_speed.play(run)
        measured = drive(run, [slowing])
        becomes(run, lambda out: out.monitoring is TSM, "the end of the pre-indication area")
        return joined(measured, speeding_up.play(run))

    elsewhere = describe([slowing], speeding_up.text)
    t6 = Step("O DMI", f"In FS: {at_constant_speed.text} In other modes: {elsewhere}", play)
    steps = [
        changes_to(PIM, OVERSPEED),
        monitoring_recorded(PIM, OVERSPEED),
        t6,
        monitoring_recorded(TSM, OVERSPEED),
    ]
    return Script("t5, t6: Overspeed above V_MRSP", MRSP.in_overspeed, IN_PIM, steps)


def t7() -> Script:
    steps = [
        changes_to(TSM, OVERSPEED, Leg(until=passes(PERMITTED_LIMIT))),
        monitoring_recorded(TSM, OVERSPEED),
        changes_to(TSM, WARNING, Leg(until=passes(WARNING_LIMIT))),
        *commanded(TRACTION_CUT_OFF),
        *BRAKES_BACK_TO_INDICATION,
        *revoked(TRACTION_CUT_OFF),
    ]
    return Script("t7, r3: Warning and traction cut-off on the curve", CRUISING, IN_TSM, steps)


def t8_t9(*, t9_record: bool = True) -> Script:
    into_warning = Leg(MRSP.in_warning, exceeds(MRSP.warning))
    steps = [
        changes_to(PIM, WARNING, into_warning),
        monitoring_recorded(PIM, WARNING),
        *commanded(TRACTION_CUT_OFF),
        *revoked(TRACTION_CUT_OFF, Leg(MRSP.just_below, down_to(V_MRSP))),
        changes_to(TSM, WARNING, Leg(MRSP.in_overspeed, passes(INDICATION_FOR_MRSP)), into_warning),
        *([monitoring_recorded(TSM, WARNING).only(Mode.FS)] if t9_record else []),
        *commanded(TRACTION_CUT_OFF),
        *RUNS_ON_AND_BRAKES_BACK,
        *revoked(TRACTION_CUT_OFF),
    ]
    title = "t8, t9, r3: Warning and traction cut-off above V_MRSP"
    return Script(title, MRSP.in_overspeed, IN_PIM, steps)


def t10() -> Script:
    steps = [
        changes_to(TSM, INTERVENTION, Leg(until=passes(SBI_LIMIT))),
        monitoring_recorded(TSM, INTERVENTION),
        *commanded(SERVICE_BRAKE),
        *BRAKES_BACK_TO_INDICATION,
        *revoked(SERVICE_BRAKE),
    ]
    return Script("t10, r3: the service brake on the curve", CRUISING, IN_TSM, steps)


def t11() -> Script:
    steps = [
        changes_to(PIM, INTERVENTION, Leg(MRSP.in_intervention, exceeds(MRSP.sbi))),
        monitoring_recorded(PIM, INTERVENTION),
        *commanded(SERVICE_BRAKE),
        *RUNS_ON_AND_BRAKES_BACK,
        *revoked(SERVICE_BRAKE),
    ]
    title = "t11, r3: the service brake in the pre-indication area"
    return Script(title, MRSP.in_overspeed, IN_PIM, steps)


PAST_INDICATION = Leg(until=passes(INDICATION_FOR_MRSP, on_ebd=True))


def t12() -> Script:
    steps = [
        changes_to(
            TSM, INTERVENTION, PAST_INDICATION, Leg(MRSP.in_intervention, exceeds(MRSP.sbi))
        ),
        monitoring_recorded(TSM, INTERVENTION),
        *commanded(SERVICE_BRAKE),
        *RUNS_ON_AND_BRAKES_BACK,
        *revoked(SERVICE_BRAKE),
    ]
    return Script("t12, r3: the service brake above V_MRSP", MRSP.in_warning, IN_TSM, steps)


def t13() -> Script:
    steps = [
        shows(TSM, INTERVENTION, Leg(until=passes(EBI_LIMIT, on_ebd=True))),
        monitoring_recorded(TSM, INTERVENTION),
        *commanded(EMERGENCY_BRAKE),
        *BRAKES_BACK_TO_INDICATION,
        *revoked(EMERGENCY_BRAKE),
    ]
    title = "t13, r3: the emergency brake on the curve"
    return Script(title, times(0.97, V_MRSP), IN_TSM, steps, early_release=True)


def t14() -> Script:
    steps = [
        shows(PIM, INTERVENTION, Leg(MRSP.beyond_ebi, exceeds(MRSP.ebi))),
        monitoring_recorded(PIM, INTERVENTION),
        *commanded(EMERGENCY_BRAKE),
        changes_to(PIM, NORMAL, Leg(STOP, down_to(V_MRSP))),
        monitoring_recorded(PIM, NORMAL),
        *revoked(EMERGENCY_BRAKE),
    ]
    title = "t14, r2: the emergency brake in the pre-indication area"
    return Script(title, MRSP.in_warning, IN_PIM, steps, early_release=True)


def t15() -> Script:
    steps = [
        shows(TSM, INTERVENTION, PAST_INDICATION, Leg(MRSP.beyond_ebi, exceeds(MRSP.ebi))),
        monitoring_recorded(TSM, INTERVENTION),
        *commanded(EMERGENCY_BRAKE),
        *RUNS_ON_AND_BRAKES_BACK,
        *revoked(EMERGENCY_BRAKE),
    ]
    title = "t15, r3: the emergency brake above V_MRSP"
    return Script(title, MRSP.in_warning, IN_TSM, steps, early_release=True)


def _no_distance(run: Run) -> str:
    becomes(run, lambda out: out.target_distance_m == 0, "a target distance of zero")
    return ""


def _still_no_distance(run: Run) -> str:
    for out in run.stretch()[:-1]:
        require(out.target_distance_m == 0, f"the target distance was back at {out.time_s:.2f} s")
    return ""


ON_TO_THE_TARGET = (
    moves(Leg(plus(V_TARGET, -2))),
    also(
        keeps(TSM, NORMAL, Leg(until=passes(PERMITTED_FOR_TARGET))),
        "Just there the target distance becomes zero.",
        _no_distance,
    ),
    also(
        changes_to(CSM, NORMAL, Leg(until=passes(TARGET_LOCATION))),
        "Until then the target distance stays zero.",
        _still_no_distance,
    ),
    monitoring_recorded(CSM, NORMAL),
)


def _case(number: int, target: Approach, script: Script) -> Case:
    return Case(
        f"3131040.{number}",
        f"{script.title}, for {target.text}",
        target.combinations,
        target.start(script.speed, release_emergency_brake_early=script.early_release),
        [*target.opening(script.speed, script.where), *script.steps],
        [ends.released],
        target.train,
    )


def _at_loa_speed(number: int, title: str, *steps: Step) -> Case:
    """The Permitted speed is already the LOA's, whose ceiling limits then apply (3.13.9.2.7)."""

    def start(run: Run) -> str:
        reached = LOA_TARGET.start(LOA.just_below)(run)
        run.reach(LOA.just_below.of(run) / KMH)
        return reached

    def permitted_is_v_loa(run: Run) -> str:
        right = abs((run.out.permitted_kmh or 0) - run.target.speed / KMH) < 1e-3
        require(right, f"the Permitted speed is {run.out.permitted_kmh}, not V_LOA")
        return ""

    opening = [
        REQUESTS_LIMITS_IN_OS,
        *LOA_TARGET.given(AT_TARGET_SPEED),
        also(shows(TSM, NORMAL), "The Permitted speed is V_LOA.", permitted_is_v_loa),
    ]
    return Case(
        f"3131040.{number}",
        f"{title}, at the speed of an LOA",
        combinations("L1 L2 L3: FS OS"),
        start,
        [*opening, *steps],
        [ends.released],
        LOA_TARGET.train,
    )


def _cut_off_too(run: Run) -> str:
    run.commands[TRACTION_CUT_OFF.line] = run.event
    becomes(run, lambda out: out.traction_cut_off, "traction cut-off")
    return ""


BACK_TO_LOA_SPEED = moves(Leg(LOA.just_below, down_to(V_TARGET)))
ENDS_IN_NORMAL = (changes_to(TSM, NORMAL), monitoring_recorded(TSM, NORMAL))

AT_LOA_SPEED = (
    _at_loa_speed(
        39,
        "t7, r1: Warning without a brake",
        moves(Leg(LOA.in_warning, exceeds(LOA.warning))),
        also(changes_to(TSM, WARNING), "Traction is cut off.", _cut_off_too),
        monitoring_recorded(TSM, WARNING),
        *not_commanded(SERVICE_BRAKE, Leg(LOA.in_warning)),
        BACK_TO_LOA_SPEED,
        *ENDS_IN_NORMAL,
    ),
    _at_loa_speed(
        40,
        "t10, r1: the service brake",
        moves(Leg(LOA.in_intervention, exceeds(LOA.sbi))),
        changes_to(TSM, INTERVENTION),
        monitoring_recorded(TSM, INTERVENTION),
        *commanded(SERVICE_BRAKE),
        BACK_TO_LOA_SPEED,
        *revoked(SERVICE_BRAKE),
        *ENDS_IN_NORMAL,
    ),
    _at_loa_speed(
        41,
        "t13, r0: the emergency brake until standstill",
        moves(Leg(LOA.beyond_ebi, exceeds(LOA.ebi))),
        *commanded(EMERGENCY_BRAKE),
        symbol("ST01", True, just_there=False),  # the service brake has already brought it
        symbol_recorded("ST01", True),
        shows(TSM, INTERVENTION),
        monitoring_recorded(TSM, INTERVENTION),
        stands(),
        *revoked(EMERGENCY_BRAKE),
        symbol("ST01", False),
        symbol_recorded("ST01", False),
        *ENDS_IN_NORMAL,
    ),
)

# fmt: off
CASES = (
    _case(1, EOA, t1_t2(Speed("the release speed", kmh(RELEASE_KMH).of))),
    _case(2, EOA, t3_t4()),
    _case(3, EOA, t5_t6()),
    _case(4, EOA, t7()),
    _case(5, EOA, t8_t9()),
    _case(6, EOA, t10()),
    _case(7, EOA, t11()),
    _case(8, EOA, t12()),
    _case(9, EOA, t13()),
    _case(10, EOA, t14()),
    _case(43, EOA, t15()),

    _case(11, SVL, t2()),
    _case(12, SVL, t3_t4()),
    _case(13, SVL, t5_t6()),
    _case(14, SVL, t7()),
    _case(15, SVL, t8_t9()),
    _case(16, SVL, t10()),
    _case(17, SVL, t11()),
    _case(18, SVL, t12()),
    _case(19, SVL, t13()),

    _case(20, SR_END, t2()),
    _case(21, SR_END, t3_t4(indication_in=())),
    _case(22, SR_END, t5_t6()),
    _case(23, SR_END, t7()),
    _case(24, replace(SR_END, request=REQUESTS_LIMITS_IN_OS), t8_t9(t9_record=False)),
    _case(25, SR_END, t10()),
    _case(26, SR_END, t11()),
    _case(27, SR_END, t12()),
    _case(28, SR_END, t13()),

    _case(29, LOA_TARGET, t1_t2(V_TARGET)),
    _case(30, DECREASE, t3_t4(*ON_TO_THE_TARGET)),
    _case(31, LOA_TARGET, t5_t6()),
    _case(32, LOA_TARGET, t7()),
    _case(33, LOA_TARGET, t8_t9()),
    _case(34, LOA_TARGET, t10()),
    _case(35, LOA_TARGET, t11()),
    _case(36, LOA_TARGET, t12()),
    _case(37, LOA_TARGET, t13()),
    _case(38, LOA_TARGET, t14()),
    _case(44, LOA_TARGET, t15()),
    *AT_LOA_SPEED,
)
# fmt: on
