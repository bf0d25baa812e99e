"""Speeds, the limits that a train passes and leaves, and legs of a journey made of both."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from evc.conformance.lab.run import Run
from evc.conformance.reference import KMH, Kind, Target, dv_ebi, dv_sbi, dv_warning


class Speed(NamedTuple):
    text: str
    of: Callable[[Run], float]  # in m/s


class Limit(NamedTuple):
    text: str
    of: Callable[[Run, Target], float]  # its location


class Condition(NamedTuple):
    text: str
    holds: Callable[[Run], bool]
    measured: Callable[[Run], str] = lambda _: ""


class Leg(NamedTuple):
    """Makes for a speed, or keeps the one that was set, until a condition or until it is there."""

    speed: Speed | None = None
    until: Condition | None = None
    rate: float | None = None  # in m/s², where the usual one will not do

    def __str__(self) -> str:
        if self.speed is None or self.speed is STOP:
            verb = "brakes" if self.speed else "runs on"
        else:
            verb = f"{'makes for' if self.until else 'reaches'} {self.speed.text}"
        return f"{verb} until {self.until.text}" if self.until else verb


def kmh(speed_kmh: float) -> Speed:
    return Speed(f"{speed_kmh:g} km/h", lambda _: speed_kmh * KMH)


def times(share: float, base: Speed) -> Speed:
    return Speed(f"{share:.0%} of {base.text}", lambda run: share * base.of(run))


def plus(base: Speed, speed_kmh: float) -> Speed:
    side = "above" if speed_kmh > 0 else "below"
    text = f"{abs(speed_kmh):g} km/h {side} {base.text}"
    return Speed(text, lambda run: base.of(run) + speed_kmh * KMH)


class Ceiling:
    """The ceiling limits that follow from a speed (3.13.9.2), and a speed between each two."""

    def __init__(self, permitted: Speed) -> None:
        def limit(name: str, margin: Callable[[float], float]) -> Speed:
            return Speed(
                f"{permitted.text} + {name}", lambda run: (v := permitted.of(run)) + margin(v)
            )

        def between(low: Speed, high: Speed, share: float) -> Speed:
            return Speed(
                f"a speed between {low.text} and {high.text}",
                lambda run: (1 - share) * low.of(run) + share * high.of(run),
            )

        self.permitted = permitted
        self.warning = limit("dV_warning", dv_warning)
        self.sbi = limit("dV_sbi", dv_sbi)
        self.ebi = limit("dV_ebi", dv_ebi)
        self.just_below = plus(permitted, -1.5)
        self.in_overspeed = between(permitted, self.warning, 0.65)
        self.in_warning = between(self.warning, self.sbi, 0.5)
        self.in_intervention = between(self.sbi, self.ebi, 0.4)
        self.beyond_ebi = plus(self.ebi, 0.8)


STOP = Speed("standstill", lambda _: 0)
V_MRSP = Speed("V_MRSP", lambda run: run.expected.v_mrsp(run.position))
V_TARGET = Speed("the target speed", lambda run: run.target.speed)
MRSP, LOA = Ceiling(V_MRSP), Ceiling(V_TARGET)

INDICATION_LIMIT = Limit("the Indication limit", lambda run, t: t.limits(run.motion).indication)
PERMITTED_LIMIT = Limit("the Permitted speed limit", lambda run, t: t.limits(run.motion).permitted)
WARNING_LIMIT = Limit("the Warning limit", lambda run, t: t.limits(run.motion).warning)
SBI_LIMIT = Limit("the SBI limit", lambda run, t: t.limits(run.motion).sbi)
EBI_LIMIT = Limit("the EBI limit", lambda run, t: t.limits(run.motion).ebi or 0)
INDICATION_FOR_MRSP = Limit(
    "the Indication limit for V_MRSP", lambda run, t: t.d_i_mrsp(V_MRSP.of(run))
)
PERMITTED_FOR_MRSP = Limit(
    "the Permitted speed limit for V_MRSP",
    lambda run, t: t.limits(run.motion._replace(v_est=V_MRSP.of(run), a_est=0)).permitted,
)
PERMITTED_FOR_TARGET = Limit(
    "the Permitted speed limit for the target speed", lambda run, t: t.d_p_target(run.t_bs)
)
TARGET_LOCATION = Limit("the target", lambda _, t: t.location)


def _against(limit: Limit, verb: str, beyond: bool, on_ebd: bool) -> Condition:
    def target(run: Run) -> Target:
        return run.expected.ends[-1] if on_ebd and run.target.kind is Kind.EOA else run.target

    def holds(run: Run) -> bool:
        return (run.position.front(t := target(run)) > limit.of(run, t)) is beyond

    def measured(run: Run) -> str:
        t = target(run)
        curve, front = ("SBD", "estimated") if t.kind is Kind.EOA else ("EBD", "max safe")
        return (
            f"{limit.text} ({curve}) is at {limit.of(run, t):.2f} m, "
            f"the {front} front at {run.position.front(t):.2f} m"
        )

    return Condition(f"it {verb} {limit.text}{' of the EBD' * on_ebd}", holds, measured)


def passes(limit: Limit, *, on_ebd: bool = False) -> Condition:
    """For the case's target: the SBD with the estimated front, an EBD with the max safe front."""
    return _against(limit, "passes", True, on_ebd)


def leaves(limit: Limit) -> Condition:
    """Braking has moved the limit ahead of the train again."""
    return _against(limit, "is back within", False, False)


def exceeds(speed: Speed) -> Condition:
    return Condition(
        f"it exceeds {speed.text}",
        lambda run: run.motion.v_est > speed.of(run),
        lambda run: f"{speed.text} is {speed.of(run) / KMH:.2f} km/h",
    )


def down_to(speed: Speed) -> Condition:
    above = exceeds(speed)
    return Condition(
        f"it is down to {speed.text}", lambda run: not above.holds(run), above.measured
    )


def front_passes(end: str, name: str, location: Callable[[Run], float]) -> Condition:
    """`end` is "estimated", "max_safe" or "min_safe"."""
    words = f"{end.replace('_', ' ')} front"
    return Condition(
        f"its {words} passes {name}",
        lambda run: getattr(run.position, end) > location(run),
        lambda run: (
            f"{name} is at {location(run):.2f} m, the {words} at {getattr(run.position, end):.2f} m"
        ),
    )


STANDS = Condition("it stands", lambda run: run.speed_kmh == 0, lambda _: "at standstill")
PRE_INDICATION = Condition(
    "it passes the pre-indication location",
    lambda run: run.expected.past_pre_indication(run.position) > 0,
    lambda run: f"{run.expected.past_pre_indication(run.position):.2f} m past pre-indication",
)


def drive(run: Run, legs: Sequence[Leg]) -> str:
    """The end of the last leg is the new event. Returns what was measured there."""
    for speed, until, rate in legs:
        if speed:
            run.set_speed(speed.of(run) / KMH, rate)
        goal = until or Condition("the speed is reached", Run.at_speed)
        run.run(partial(goal.holds, run), f"the place where {goal.text}")
    last = legs[-1].until if legs else None
    return last.measured(run) if last else ""


def describe(legs: Sequence[Leg], text: str) -> str:
    return f"The train {', then '.join(map(str, legs))}. {text}" if legs else text


def joined(*parts: str) -> str:
    return "; ".join(filter(None, parts))
