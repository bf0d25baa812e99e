"""Feature 3131040: service brake feedback (A.3.10), and the figures that it holds on display."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from evc.api import Figure
from evc.conformance.case import Case, Step, combinations
from evc.conformance.lab.bench import BRAKING, Group, require
from evc.conformance.lab.run import LINE_SPEED_KMH, MODE_SPEED_KMH, Authority, Run
from evc.conformance.lab.world import RELEASED_KPA
from evc.conformance.reference import KMH, Kind, Motion, Target, Track
from evc.conformance.vocabulary import ends
from evc.conformance.vocabulary.display import (
    CSM,
    INDICATION,
    NORMAL,
    OVERSPEED,
    TSM,
    also,
    becomes,
    changes_to,
    expected_figures,
    look,
    shows,
)
from evc.conformance.vocabulary.driving import (
    INDICATION_LIMIT,
    PERMITTED_LIMIT,
    TARGET_LOCATION,
    V_TARGET,
    Condition,
    Leg,
    Speed,
    drive,
    kmh,
    leaves,
    passes,
    plus,
    times,
)
from evc.conformance.vocabulary.inputs import REQUESTS_LIMITS_IN_OS, read
from evc.conformance.vocabulary.records import TELEGRAMS_RECORDED, monitoring_recorded
from evc.conformance.vocabulary.targets import (
    EOA,
    GRADIENTS,
    IN_TSM,
    RELEASE_KMH,
    Layout,
    Where,
    eoa_with_danger_point,
    far_group,
    fit,
    gives_authority,
    share_of_ceiling,
)

LOCKED = (0.0, 2.0)  # T_bs1 and T_bs2 (A.3.10.4.7)
CEILING = Speed("the ceiling speed", lambda run: MODE_SPEED_KMH[run.mode] * KMH)
APPROACH, BRAKED, SLOWED = (times(share, CEILING) for share in (0.8, 0.77, 0.58))
_GENTLY = 0.13  # m/s²
_OFF_M = 2  # the relocation group lies this much further on than announced
_V_FIRST_TARGET_KMH = 50  # of case 46
INDICATES = changes_to(TSM, INDICATION, Leg(until=passes(INDICATION_LIMIT)))
_HELD = (Figure.PERMITTED, Figure.TARGET_DISTANCE)


def two_decreases(run: Run, group: Group, length: int) -> tuple[Authority, Target]:
    """The second is so far on that even at the ceiling speed it is indicated beyond the first."""
    first, second = share_of_ceiling(run, 0.45), share_of_ceiling(run, 0.2)
    trial = Target(run.model(Track([(-1e4, -5)])), Kind.SPEED, 0, second * KMH)
    apart = round(20 - trial.d_i_mrsp(CEILING.of(run)))
    speeds = ((0, LINE_SPEED_KMH), (length, first), (length + apart, second))
    authority = Authority(run, group, speeds=speeds, gradients=GRADIENTS)
    return authority, authority.supervised.decreases[0]


def decrease_then_eoa(run: Run, group: Group, length: int) -> tuple[Authority, Target]:
    """At the first target's speed, the EOA's Indication limit lies just beyond its P limit."""
    speeds = ((0, LINE_SPEED_KMH), (length, _V_FIRST_TARGET_KMH))

    def with_eoa(beyond: int) -> Authority:
        return Authority(
            run, group, length + beyond, danger_point=(250, RELEASE_KMH), speeds=speeds
        )

    trial = with_eoa(0).supervised
    decrease, eoa = trial.decreases[0], trial.ends[0]
    gap = decrease.d_p_target(LOCKED) - eoa.limits(Motion(decrease.speed, t_bs=LOCKED)).indication
    authority = with_eoa(round(gap) + 1)
    return authority, authority.supervised.decreases[0]


def _after_slowing(run: Run, _: Authority) -> float:
    """Where the train, after its first overspeed, has braked to the lower speed."""
    fast, slow = BRAKED.of(run), SLOWED.of(run)
    overspeed = run.target.limits(Motion(fast, t_bs=LOCKED)).permitted
    return overspeed + (fast**2 - slow**2) / (2 * BRAKING) + 10


def _after_the_eoa_takes_over(_: Run, authority: Authority) -> float:
    eoa = authority.supervised.ends[0]
    return eoa.limits(Motion(_V_FIRST_TARGET_KMH * KMH, t_bs=LOCKED)).permitted + 35


def _pressure(kpa: float, text: str, *, then: Callable[[Run], None] = lambda _: None) -> Step:
    def play(run: Run) -> str:
        if kpa < RELEASED_KPA - 30:  # p1: the feedback becomes active
            run.notes.setdefault("held_from", run.now)
        run.world.brake_pipe_kpa = kpa
        run.run_for(0.5)
        then(run)
        return f"{kpa:g} kPa in the brake pipe for 0.5 s"

    return Step("I TIU", f"The brake pipe is at {text}.", play)


def _lock_and_release(run: Run) -> None:
    run.t_bs, run.world.brake_pipe_kpa = LOCKED, RELEASED_KPA


def _brakes_gently(run: Run) -> str:
    run.set_speed(BRAKED.of(run) / KMH, 0.8)
    run.run_for(0.3)
    return "the driver brakes"


def never_rose(run: Run) -> str:
    """3.13.10.4.2.1, 3.13.10.4.7.1: while feedback is active and the target is the same."""
    outputs = [cycle.outputs for cycle in run.cycles[run.notes["held_from"] :]]
    for before, after in pairwise(outputs):
        for figure in _HELD if before.target_kmh == after.target_kmh else ():
            rise = getattr(after, figure) - getattr(before, figure)
            require(rise < 1e-6, f"{figure} rose by {rise:.2f} at {after.time_s:.2f} s")
    return f"neither figure has risen since {outputs[0].time_s:.2f} s"


def _is_held(run: Run) -> str:
    """With p 45 kPa below p0, T_bs is 70 % of itself; p0 may have drifted a little (A.3.10.4)."""
    t_bs = run.target.t_bs
    run.t_bs = (0.69 * t_bs, 0.69 * t_bs)
    seen = look(run, TSM, INDICATION, held=True)
    run.t_bs = (0.73 * t_bs, 0.73 * t_bs)
    calculated = expected_figures(run).permitted / KMH
    held = run.out.permitted_kmh or 0
    require(
        held < calculated - 0.1, f"{held:.1f} km/h is displayed, and {calculated:.1f} calculated"
    )
    return f"{seen}; calculated: over {calculated:.1f} km/h; {never_rose(run)}"


def _relocation(run: Run) -> str:
    require(run.announced, "no group is announced")
    assert run.announced
    return f"{read(run, run.announced, ())}, {_OFF_M} m beyond its announced place"


def _opening(
    text: str, layout: Layout, relocation: Callable[[Run, Authority], float]
) -> list[Step]:
    """Steps 1 to 16: the driver brakes until the times are locked, and then runs too fast."""

    def plan(run: Run) -> tuple[Group, Authority, Group]:
        assert run.announced
        authority, run.named = fit(run, run.announced, layout, IN_TSM)
        place = round(relocation(run, authority))
        return run.announced, authority, run.place(place, linked=True, off=_OFF_M)

    brakes = Step("I INT", "The driver brakes.", _brakes_gently)
    return [
        REQUESTS_LIMITS_IN_OS,
        *gives_authority(text, plan),
        INDICATES,
        _pressure(RELEASED_KPA, "p0"),
        brakes,
        _pressure(RELEASED_KPA - 15, "a pressure between p0 and p1"),
        brakes,
        _pressure(RELEASED_KPA - 45, "a pressure between p1 and p2"),
        Step("O DMI", "The calculated figures rise, but those on display do not.", _is_held),
        brakes,
        _pressure(RELEASED_KPA - 80, "less than p2, and is then released", then=_lock_and_release),
        _overspeed(BRAKED),
        monitoring_recorded(TSM, OVERSPEED),
    ]


def _overspeed(speed: Speed, rate: float | None = None) -> Step:
    step = changes_to(TSM, OVERSPEED, Leg(speed, passes(PERMITTED_LIMIT), rate))
    return also(step, "The limit is that of the locked times, and no figure has risen.", never_rose)


RELOCATES = (
    Step("I BTM", "A linked balise group relocates the train.", _relocation),
    TELEGRAMS_RECORDED,
)
SLOWS_AND_RELOCATES = (
    changes_to(TSM, INDICATION, Leg(SLOWED, leaves(PERMITTED_LIMIT)), held=True),
    monitoring_recorded(TSM, INDICATION),
    *RELOCATES,
    _overspeed(BRAKED, _GENTLY),
    monitoring_recorded(TSM, OVERSPEED),
)


def _next_target_unlocked(run: Run) -> str:
    run.named, run.t_bs = run.expected.decreases[1], None
    return INDICATES.play(run)


def _extension(run: Run) -> tuple[Group, Authority, Group]:
    run.set_speed(0.8 * run.speed_kmh)
    group, run.t_bs = run.place_ahead(0), None
    far = Where("", lambda target, v: target.d_i_mrsp(v) - 7 * v - 60)
    authority, run.named = fit(run, group, eoa_with_danger_point, far)
    return group, authority, far_group(run, group)


EXTENDED_AND_UNLOCKED = (
    *gives_authority("a longer authority", _extension),
    changes_to(CSM, NORMAL),
    monitoring_recorded(CSM, NORMAL),
    changes_to(TSM, INDICATION, Leg(APPROACH, passes(INDICATION_LIMIT))),
    monitoring_recorded(TSM, INDICATION),
)

EOA_IS_MRDT = Condition(
    "the EOA has the lowest Permitted speed",
    lambda run: run.expected.mrdt(run.position, run.motion).kind is Kind.EOA,
)


def _eoa_took_over(run: Run) -> str:
    decrease, run.named = run.target, run.expected.ends[0]
    becomes(run, lambda out: out.target_kmh == 0, "a target speed of zero")
    require(passes(INDICATION_LIMIT).holds(run), "the EOA's Indication limit is not passed")
    require(run.position.max_safe < decrease.location, "the first target is already passed")
    in_csm = (cycle.outputs.monitoring is CSM for cycle in run.cycles[run.notes["held_from"] :])
    require(not any(in_csm), "ceiling speed monitoring came in between")
    run.set_speed(30)
    return f"the first target is {decrease.location - run.position.max_safe:.1f} m ahead"


def _case(number: int, title: str, steps: Sequence[Step]) -> Case:
    def start(run: Run) -> str:
        reached = EOA.start(APPROACH, service_brake_feedback=True)(run)
        drive(run, [Leg(APPROACH)])
        return f"{reached}; Q_NVSBFBPERM=1"

    combined = combinations("L1 L2 L3: FS OS")
    return Case(f"3131040.{number}", title, combined, start, steps, [ends.released])


CASES = (
    _case(
        42,
        "Brake feedback for a decrease of the MRSP",
        [
            *_opening("two decreases of the MRSP", two_decreases, _after_slowing),
            *SLOWS_AND_RELOCATES,
            changes_to(CSM, NORMAL, Leg(plus(V_TARGET, -4), passes(TARGET_LOCATION))),
            monitoring_recorded(CSM, NORMAL),
            Step("O DMI", f"For the second decrease: {INDICATES.text}", _next_target_unlocked),
            monitoring_recorded(TSM, INDICATION),
        ],
    ),
    _case(
        45,
        "Brake feedback for an EOA",
        [
            *_opening(EOA.text, eoa_with_danger_point, _after_slowing),
            *SLOWS_AND_RELOCATES,
            *EXTENDED_AND_UNLOCKED,
        ],
    ),
    _case(
        46,
        "Brake feedback for a decrease of the MRSP and then an EOA",
        [
            *_opening("a decrease and an EOA", decrease_then_eoa, _after_the_eoa_takes_over),
            also(
                shows(TSM, INDICATION, Leg(kmh(_V_FIRST_TARGET_KMH - 3), EOA_IS_MRDT)),
                "Just there the EOA becomes the displayed target.",
                _eoa_took_over,
            ),
            monitoring_recorded(TSM, INDICATION),
            *RELOCATES,
            _overspeed(BRAKED, _GENTLY),
            monitoring_recorded(TSM, OVERSPEED),
            *EXTENDED_AND_UNLOCKED,
        ],
    ),
)
