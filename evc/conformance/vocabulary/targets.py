"""The kinds of target, and the opening steps that put one at the right distance from the train."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from evc.api import Level, Mode
from evc.conformance.case import Play, Step, combinations
from evc.conformance.lab import packets
from evc.conformance.lab.bench import (
    ACCELERATION,
    BALISE_SPACING_M,
    LINKED_ACCURACY_M,
    Group,
    require,
)
from evc.conformance.lab.run import (
    FAR_M,
    FIRST_GROUP_M,
    LINE_SPEED_KMH,
    MODE_SPEED_KMH,
    Authority,
    Run,
)
from evc.conformance.lab.trains import GAMMA, LAMBDA
from evc.conformance.reference import KMH, Kind, Supervised, Target, Track
from evc.conformance.vocabulary.driving import Leg, Speed
from evc.conformance.vocabulary.inputs import (
    REQUESTS_LIMITS,
    REQUESTS_LIMITS_IN_OS,
    moves,
    read,
    send,
)
from evc.conformance.vocabulary.radio import sent
from evc.conformance.vocabulary.records import MESSAGE_RECORDED, TELEGRAMS_RECORDED
from evc.national_values import NationalValuesTable
from evc.train import Train

RELEASE_KMH = 15
GRADIENTS = ((0, 0), (120, -4), (420, 3), (900, -2))
_SBD_LEAD_M = 25  # by which the EOA's limits come before the SvL's
_V_NVSTFF_KMH = 35  # not the default, and so far below it that the train can exceed it beforehand
_L1, _L2_L3 = (Level.L1,), (Level.L2, Level.L3)


class Where(NamedTuple):
    """Where on its target's curve the train is to be when it learns of the target."""

    text: str
    location: Callable[[Target, float], float]  # for a target and V_MRSP


IN_PIM = Where(
    "just past the pre-indication location", lambda t, v: t.d_i_mrsp(v) - 7 * v + 0.2 * v + 1
)
IN_TSM = Where(
    "just past the Indication limit for V_MRSP", lambda t, v: t.d_i_mrsp(v) + 0.2 * v + 1
)
AT_TARGET_SPEED = Where(
    "where the Permitted speed is down to the target speed",
    lambda t, _: t.d_p_target() + 2.5 * t.speed,
)

# Lays out an authority from a group, with the case's target at a distance. Returns both.
Layout = Callable[[Run, Group, int], tuple[Authority, Target]]


def share_of_ceiling(run: Run, share: float) -> int:
    return 5 * round(MODE_SPEED_KMH[run.mode] * share / 5)


def danger_point(run: Run, group: Group, length: int, doubt_m: float = 30) -> tuple[int, int]:
    """So far beyond the EOA that the SBD's limits come first, at any speed."""
    eoa, svl = Authority(run, group, length, gradients=GRADIENTS).supervised.ends
    speeds = [n / 4 * (MODE_SPEED_KMH[run.mode] + 10) * KMH for n in range(1, 5)]
    gap = max(eoa.predicted(v).sbi - svl.predicted(v).sbi for v in speeds)
    return round(gap + doubt_m + _SBD_LEAD_M), RELEASE_KMH


def eoa_with_danger_point(run: Run, group: Group, length: int) -> tuple[Authority, Target]:
    point = danger_point(run, group, length)
    authority = Authority(run, group, length, danger_point=point, gradients=GRADIENTS)
    return authority, authority.supervised.ends[0]


def svl_at_eoa(run: Run, group: Group, length: int) -> tuple[Authority, Target]:
    authority = Authority(run, group, length, gradients=GRADIENTS)
    return authority, authority.supervised.ends[1]


def loa(run: Run, group: Group, length: int) -> tuple[Authority, Target]:
    speed = share_of_ceiling(run, 0.4)
    authority = Authority(run, group, length, loa=speed, gradients=GRADIENTS)
    return authority, authority.supervised.ends[0]


def speed_decrease(run: Run, group: Group, length: int) -> tuple[Authority, Target]:
    speed = share_of_ceiling(run, 0.4)
    speeds = ((0, LINE_SPEED_KMH), (length, speed))
    authority = Authority(run, group, loa=speed, speeds=speeds, gradients=GRADIENTS)
    return authority, authority.supervised.decreases[0]


def fit(run: Run, group: Group, layout: Layout, where: Where) -> tuple[Authority, Target]:
    """Moves the target until the train, as it leaves the group, is at that place on its curve."""
    length = 1000
    for _ in range(4):
        authority, target = layout(run, group, length)
        front = group.location + BALISE_SPACING_M + run.train.antenna_to_front_m
        front += 0 if target.kind is Kind.EOA else LINKED_ACCURACY_M
        error = round(front - where.location(target, MODE_SPEED_KMH[run.mode] * KMH))
        if abs(error) <= 1:
            break
        length += error
    return authority, target


def gives_authority(
    what: str, plan: Callable[[Run], tuple[Group, Authority, Group]]
) -> tuple[Step, ...]:
    """Four steps: two for Level 1 and two for Levels 2 and 3.

    `plan` gives the group to which the authority refers, it, and the group that it links to.
    """

    def by_balise(run: Run) -> str:
        group, authority, following = plan(run)
        seen = read(run, group, [run.link(group, following), *authority.packets(radio=False)])
        return expect(run, authority, seen)

    def by_radio(run: Run) -> str:
        group, authority, following = plan(run)
        run.pass_group(group)
        run.await_report()
        seen = send(run, 3, [*authority.packets(radio=True), run.link(group, following)])
        return expect(run, authority, seen)

    def expect(run: Run, authority: Authority, seen: str) -> str:
        run.expect(authority)
        return f"{seen}; the authority ends at {authority.end:g} m"

    return (
        Step("I BTM", f"A balise group gives {what}.", by_balise).only(*_L1),
        TELEGRAMS_RECORDED.only(*_L1),
        Step("I RTM", f"Message 3 gives {what}.", by_radio).only(*_L2_L3),
        MESSAGE_RECORDED.only(*_L2_L3),
    )


def far_group(run: Run, group: Group) -> Group:
    return run.place(group.location + FAR_M, linked=True)


def _run_up(speed: float) -> int:
    """A place by which the train has that speed, from the first group."""
    return FIRST_GROUP_M + round(speed**2 / (2 * ACCELERATION) + 1.5 * speed + 25)


@dataclass(frozen=True)
class ByAuthority:
    """A target that comes with a movement authority."""

    text: str
    layout: Layout
    train: Train = GAMMA
    stores_national_values: bool = False
    combinations = combinations("L1 L2 L3: FS LS OS")

    def start(self, speed: Speed, **national: Any) -> Play:
        def play(run: Run) -> str:
            run.national = NationalValuesTable(**national)
            run.sends_national_values = self.stores_national_values
            first = run.place(FIRST_GROUP_M)
            # Stand-ins until the target is given, so that speeds can already refer to them.
            run.supervised = _ceiling_only(run, MODE_SPEED_KMH[run.mode])
            run.named = self.layout(run, first, 1000)[1]
            group = run.place(_run_up(speed.of(run)), linked=True)
            run.enter(first, Authority(run, first), run.link(first, group))
            return f"{run.level}/{run.mode} with an authority of {FAR_M} m, and linking"

        return play

    def given(self, where: Where) -> Sequence[Step]:
        def plan(run: Run) -> tuple[Group, Authority, Group]:
            group = run.announced
            require(group, "no group is announced")
            assert group
            authority, run.named = fit(run, group, self.layout, where)
            return group, authority, far_group(run, group)

        return gives_authority(f"{self.text}, with the train {where.text}", plan)

    def opening(self, speed: Speed, where: Where) -> Sequence[Step]:
        return (moves(Leg(speed)), REQUESTS_LIMITS_IN_OS, *self.given(where))


def _ceiling_only(run: Run, speed_kmh: int) -> Supervised:
    return Supervised(run.model(Track()), [(-FAR_M, speed_kmh * KMH)])


@dataclass(frozen=True)
class SrDistance:
    """The end of the distance to run in SR: a national value in Level 1, else the RBC's."""

    text: str = "the end of the SR distance"
    train: Train = GAMMA
    request: Step = REQUESTS_LIMITS
    combinations = combinations("L1 L2 L3: SR")

    def start(self, _: Speed, **national: Any) -> Play:
        def play(run: Run) -> str:
            run.national = NationalValuesTable(**national)
            run.start_mission(run.level)
            run.notes["sr_start"] = run.position.estimated
            run.pass_first_group(run.place(FIRST_GROUP_M))
            run.require_in(run.level, Mode.SR)
            run.supervised = _ceiling_only(run, _V_NVSTFF_KMH)
            return f"{run.level}/SR with a position"

        return play

    def opening(self, speed: Speed, where: Where) -> Sequence[Step]:
        def distance(run: Run, origin: float, max_safe_front: float) -> int:
            trial = Target(run.model(Track()), Kind.SR_END, 0)
            return round(max_safe_front - where.location(trial, _V_NVSTFF_KMH * KMH) - origin)

        def expect(run: Run, end: float) -> None:
            model = run.model(Track())
            run.named = Target(model, Kind.SR_END, end)
            run.supervised = Supervised(model, run.expected.mrsp, [run.named])

        def national_values(run: Run) -> str:
            group, origin = run.place_ahead(), run.notes["sr_start"]
            front = group.location + BALISE_SPACING_M + run.train.antenna_to_front_m
            doubt = run.national.location_accuracy_m
            d_nvstff = FAR_M if run.by_radio else distance(run, origin, front + doubt)
            packet = run.national.packet(packets.COUNTRY)
            seen = read(
                run, group, [packet.replace(V_NVSTFF=_V_NVSTFF_KMH // 5, D_NVSTFF=d_nvstff)]
            )
            expect(run, origin + d_nvstff)  # 4.4.11.1.3.1 a
            return f"{seen}; V_NVSTFF {_V_NVSTFF_KMH} km/h, D_NVSTFF {d_nvstff} m"

        def authorisation(run: Run) -> str:
            d_sr = distance(run, run.position.estimated, run.position.max_safe)
            seen = send(run, 2, [], Q_SCALE=1, D_SR=d_sr)
            expect(run, run.position.estimated + d_sr)  # 4.4.11.1.3.1 b
            return seen

        report = sent(136, "its position", lambda *_: "")
        text = f"In Level 1 that puts the train {where.text}."
        return (
            moves(Leg(speed)),
            self.request,
            Step(
                "I BTM", f"A balise group gives the SR speed and distance. {text}", national_values
            ),
            TELEGRAMS_RECORDED,
            *(step.only(*_L2_L3) for step in report),
            Step(
                "I RTM",
                f"Message 2 gives an SR distance, with the train {where.text}.",
                authorisation,
            ).only(*_L2_L3),
            MESSAGE_RECORDED.only(*_L2_L3),
        )


EOA = ByAuthority("an EOA with a danger point and a release speed", eoa_with_danger_point)
SVL = ByAuthority("an EOA that is also the SvL", svl_at_eoa)
LOA_TARGET = ByAuthority("an LOA", loa, LAMBDA, stores_national_values=True)
DECREASE = ByAuthority("a decrease of the MRSP", speed_decrease, stores_national_values=True)
SR_END = SrDistance()

Approach = ByAuthority | SrDistance
