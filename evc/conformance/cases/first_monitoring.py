"""Feature 3131040: target speed monitoring as the first one entered (3.13.10.4.16)."""

from evc.api import Level, Mode, Request
from evc.conformance.case import Case, Step, combinations
from evc.conformance.cases.target_monitoring import BRAKES_BACK_TO_INDICATION
from evc.conformance.lab import packets
from evc.conformance.lab.run import FIRST_GROUP_M, LINE_SPEED_KMH, Authority, Run
from evc.conformance.reference import KMH, Motion
from evc.conformance.vocabulary import ends
from evc.conformance.vocabulary.display import OVERSPEED, TSM, becomes, changes_to
from evc.conformance.vocabulary.driving import Leg, drive, front_passes, kmh
from evc.conformance.vocabulary.inputs import moves
from evc.conformance.vocabulary.records import monitoring_recorded
from evc.conformance.vocabulary.targets import danger_point

_SPEED_KMH = 70
_BORDER_M = 300  # from the group that announces it


def _unfitted_with_an_authority_waiting(run: Run) -> str:
    group = run.place(FIRST_GROUP_M)
    point = danger_point(run, group, 1000)
    trial = Authority(run, group, 1000, danger_point=point).supervised.ends[0]
    limits = trial.limits(Motion(_SPEED_KMH * KMH))
    between = 0.75 * limits.permitted + 0.25 * limits.warning
    length = 1000 + round(group.location + _BORDER_M - between)
    speeds = ((0, LINE_SPEED_KMH), (length - 20, _SPEED_KMH - 10))  # a target for Table 8
    authority = Authority(run, group, length, danger_point=point, speeds=speeds)
    run.notes["authority"] = authority

    order = packets.level_order(run.level.code, at=_BORDER_M)
    run.start_mission(Level.L0)
    if run.by_radio:
        run.pass_first_group(group, order, packets.session_order())
        run.await_session()
        run.await_report()
        run.send(3, *authority.packets(radio=True))
    else:
        run.pass_first_group(group, order, *authority.packets(radio=False))
    run.require_in(Level.L0, Mode.UN)
    return f"L0/UN with a transition to {run.level} announced, and an authority for it"


def _crosses_the_border(run: Run) -> str:
    border = front_passes("estimated", "the border", lambda _: FIRST_GROUP_M + _BORDER_M)
    measured = drive(run, [Leg(until=border)])
    run.expect(run.notes["authority"])
    run.named = run.expected.ends[0]
    run.require_in(run.level, run.mode)
    becomes(run, lambda out: out.mode is run.mode, run.mode)
    return f"{run.level}/{run.mode}; {measured}"


def _acknowledges_and_brakes(run: Run) -> str:
    if run.mode is not Mode.FS:
        run.acknowledge(Request(run.mode.value))
    return BRAKES_BACK_TO_INDICATION[0].play(run)


CASES = (
    Case(
        "3131040.47",
        "From UN straight into Overspeed status",
        combinations("L1 L2 L3: FS OS LS"),
        _unfitted_with_an_authority_waiting,
        [
            moves(Leg(kmh(_SPEED_KMH))),
            Step("- -", "At the border the level and the mode change.", _crosses_the_border),
            changes_to(TSM, OVERSPEED),
            monitoring_recorded(TSM, OVERSPEED),
            Step("O DMI", BRAKES_BACK_TO_INDICATION[0].text, _acknowledges_and_brakes),
            BRAKES_BACK_TO_INDICATION[1],
        ],
        [ends.released],
    ),
)
