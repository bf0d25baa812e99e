"""Feature 5160000: passing a level crossing that is not protected (5.16).

The authority ends in an LOA above V_LX, so that in LS the LSSMA follows the crossing.
"""

from collections.abc import Callable
from typing import NamedTuple

from evc.api import Mode, Monitoring, Status
from evc.conformance.case import Case, Play, Step, combinations
from evc.conformance.lab import packets
from evc.conformance.lab.bench import Group, require
from evc.conformance.lab.run import FIRST_GROUP_M, Authority, Run
from evc.conformance.reference import KMH, Kind, Supervised, Target
from evc.conformance.vocabulary import ends
from evc.conformance.vocabulary.display import (
    CSM,
    INDICATION,
    NORMAL,
    PIM,
    TSM,
    also,
    becomes,
    changes_to,
    check_figures,
    expected_figures,
    look,
    shows,
    stays,
    symbol,
)
from evc.conformance.vocabulary.driving import (
    INDICATION_FOR_MRSP,
    INDICATION_LIMIT,
    PRE_INDICATION,
    STANDS,
    STOP,
    Condition,
    Leg,
    describe,
    drive,
    front_passes,
    joined,
    kmh,
    passes,
)
from evc.conformance.vocabulary.inputs import REQUESTS_LIMITS_IN_OS, group_gives, stands
from evc.conformance.vocabulary.records import (
    TELEGRAMS_RECORDED,
    check_monitoring_record,
    holding,
    symbol_recorded,
)
from evc.language import Record

_LINE_KMH, _V_LOA, _V_LX = 50, 45, 30
_LENGTH_M = 20
CRUISING, CROSSING = kmh(_LINE_KMH - 5), kmh(_V_LX - 3)


class Crossing(NamedTuple):
    identity: int
    start: int
    stopping_area: int | None = None

    @property
    def end(self) -> int:
        return self.start + _LENGTH_M

    def packet(self, group: Group, *, protected: bool = False) -> Record:
        distance, speed = round(self.start - group.location), None if protected else _V_LX
        return packets.level_crossing(
            self.identity, distance, _LENGTH_M, speed=speed, stopping_area=self.stopping_area
        )


FIRST, SECOND = Crossing(1, 700), Crossing(2, 1300)
WITH_STOP = FIRST._replace(stopping_area=150)
WITH_EARLY_STOP = FIRST._replace(stopping_area=600)


def _expect(
    run: Run, *, stop: Crossing | None = None, slow: tuple[float, float] | None = None
) -> None:
    """`stop` is supervised as the EOA and SvL; `slow` is the LX speed restriction."""
    assert run.authority
    model, line = run.authority.model, _LINE_KMH * KMH
    mrsp = [
        (float(FIRST_GROUP_M), line),
        *([(slow[0], _V_LX * KMH), (slow[1], line)] if slow else []),
    ]
    targets = [Target(model, kind, stop.start) for kind in (Kind.EOA, Kind.SVL)] if stop else []
    run.supervised = Supervised(model, mrsp, [*targets, *run.authority.supervised.ends])
    run.named = targets[-1] if targets else None


def _lssma(speed_kmh: int) -> Callable[[Run], str]:
    """4.4.19.1.4"""

    def check(run: Run) -> str:
        expected = speed_kmh if run.mode is Mode.LS else None
        require(run.out.lssma_kmh == expected, f"the LSSMA is {run.out.lssma_kmh}, not {expected}")
        return f"LSSMA {speed_kmh} km/h" if run.mode is Mode.LS else ""

    return check


def with_lssma(step: Step, speed_kmh: int) -> Step:
    return also(step, f"In LS the LSSMA is {speed_kmh} km/h.", _lssma(speed_kmh))


def _recorded(lssma_kmh: int, monitoring: Monitoring = CSM, status: Status = NORMAL) -> Step:
    def play(run: Run) -> str:
        if run.mode is not Mode.LS:
            return check_monitoring_record(run, monitoring, status)
        return holding(run, 44, V_LSSMA=lssma_kmh)

    text = f"Record 20 holds the figures on display; in LS, record 44 holds {lssma_kmh} km/h."
    return Step("O JRU", text, play)


def _before(*crossings: Crossing, show: bool = True, then: Play | None = None) -> Play:
    def play(run: Run) -> str:
        first = run.place(FIRST_GROUP_M)
        authority = Authority(run, first, loa=_V_LOA, speeds=((0, _LINE_KMH),))
        run.enter(first, authority, *(crossing.packet(first) for crossing in crossings))
        _expect(run, stop=crossings[0] if crossings else None)
        if show and run.mode is Mode.OS:
            run.show_limits()
        require("LX01" not in run.out.symbols, "LX01 is already displayed")
        places = "".join(f", a crossing at {crossing.start} m" for crossing in crossings)
        return joined(f"{run.level}/{run.mode}{places}", then(run) if then else "")

    return play


def _substitution(run: Run) -> tuple[float, float]:
    """3.13.9.3.5.12: the Permitted speed limit for V_LX, and the front that is compared with it."""
    position = run.position
    by_sbd, by_ebd = (target.predicted(_V_LX * KMH) for target in run.expected.ends[:2])
    if by_ebd.sbi - by_sbd.sbi >= position.max_safe - position.estimated:
        return by_sbd.permitted, position.estimated
    return by_ebd.permitted, position.max_safe


AT_LX_SPEED_LIMIT = Condition(
    "it reaches the Permitted speed limit for V_LX",
    lambda run: (found := _substitution(run))[1] > found[0],
    lambda run: "the limit for V_LX is at {:.2f} m, the front at {:.2f} m".format(
        *_substitution(run)
    ),
)
PERMITTED_FALLS = Condition(
    "the Permitted speed is below the line speed",
    lambda run: expected_figures(run).permitted < (_LINE_KMH - 1) * KMH,
)
APPROACH = Leg(CRUISING, PRE_INDICATION)
SLOWING = Leg(until=passes(INDICATION_FOR_MRSP))
PAST_THE_END = Leg(CROSSING, front_passes("min_safe", "the LX end", lambda _: FIRST.end))


def _restricted_from(run: Run, front: float, *, next_stop: Crossing | None = None) -> None:
    _expect(run, stop=next_stop, slow=(front - 1e-3, FIRST.end))


def _slowed_without_stop(run: Run, next_stop: Crossing | None = None) -> str:
    measured = drive(run, [Leg(CROSSING, AT_LX_SPEED_LIMIT)])
    _restricted_from(run, _substitution(run)[1], next_stop=next_stop)
    becomes(run, lambda out: out.mrsp_kmh == _V_LX, "V_LX in the MRSP")
    return joined(look(run, CSM, NORMAL), measured)


def _approached(run: Run) -> str:
    drive(run, [APPROACH])
    return _indicated(run)


def _on_the_crossing(run: Run) -> str:
    drive(run, [APPROACH, SLOWING])
    return joined(_slowed_without_stop(run), _indicated(run))


def _indicated(run: Run) -> str:
    require("LX01" in run.out.symbols, "LX01 is not displayed")
    return "LX01 is displayed"


def _not_indicated(run: Run) -> str:
    require("LX01" not in run.out.symbols, "LX01 is still displayed")
    return "LX01 is not displayed"


def _two_crossings(run: Run, group: Group) -> list[Record]:
    _expect(run, stop=FIRST)
    return [FIRST.packet(group), SECOND.packet(group)]


def _protected(run: Run, group: Group) -> list[Record]:
    _expect(run)
    return [FIRST.packet(group, protected=True)]


REMOVED_AT_THE_END = symbol("LX01", False, PAST_THE_END)


def _passes_the_first(run: Run) -> str:
    indicated = run.now
    _slowed_without_stop(run, SECOND)
    run.since = indicated
    stays(run, lambda out: "LX01" in out.symbols, "symbol LX01")
    return joined(REMOVED_AT_THE_END.play(run), symbol_recorded("LX01", False).play(run))


def _stops_early(run: Run) -> str:
    start = WITH_EARLY_STOP.start - (WITH_EARLY_STOP.stopping_area or 0)
    inside = front_passes("estimated", "the stopping area", lambda _: start)
    drive(run, [Leg(CRUISING, inside), Leg(STOP, STANDS)])
    require(all(out.monitoring is CSM for out in run.stretch()), "a target was displayed")
    return f"standing {run.position.estimated - start:.1f} m inside the stopping area"


def _restricted_at_the_stop(run: Run) -> str:
    _restricted_from(run, run.position.estimated)
    becomes(run, lambda out: out.mrsp_kmh == _V_LX, "V_LX in the MRSP")
    return look(run, CSM, NORMAL)


def _stop_recorded(run: Run) -> str:
    run.wait(lambda: any(not out.speed_kmh for _, out in run.records(1)), "record 1", 5.5)
    return holding(run, 1, V_TRAIN=0)


def _standing(run: Run) -> str:
    require(run.out.speed_kmh == 0, "the train moves")
    return "at standstill"


def _ceiling_recorded(run: Run) -> str:
    in_ls = holding(run, 44, V_LSSMA=_V_LX) if run.mode is Mode.LS else ""
    return joined(check_monitoring_record(run, CSM, NORMAL), in_ls)


def _no_longer_restricted(run: Run) -> str:
    becomes(run, lambda out: out.mrsp_kmh != _V_LX, "the end of V_LX")
    return ""


def _permitted_falls(run: Run) -> str:
    run.wait(lambda: PERMITTED_FALLS.holds(run), "the Permitted speed to fall", 60)
    return f"then {check_figures(run)}"


BECOMES_THE_TARGET = (
    with_lssma(
        also(
            changes_to(PIM, NORMAL, APPROACH), "Then the Permitted speed falls.", _permitted_falls
        ),
        0,
    ),
    symbol("LX01", True),
    symbol_recorded("LX01", True),
)
RESTRICTED_AT_THE_STOP = (
    with_lssma(
        Step("O DMI", "At the stop V_LX becomes the ceiling.", _restricted_at_the_stop), _V_LX
    ),
    _recorded(_V_LX),
)
INSIDE_THE_AREA = front_passes(
    "estimated", "the stopping area", lambda _: WITH_STOP.start - (WITH_STOP.stopping_area or 0)
)


def _case(number: int, title: str, start: Play, steps: list[Step], *end: Play) -> Case:
    combined = combinations("L1 L2 L3: FS LS OS")
    return Case(f"5160000.{number}", title, combined, start, steps, [*end, ends.released])


CASES = (
    _case(
        1,
        "Each of two crossings is indicated when it becomes the displayed target",
        _before(),
        [
            with_lssma(shows(CSM, NORMAL), _V_LOA),
            group_gives("two crossings that are not protected", _two_crossings),
            TELEGRAMS_RECORDED,
            *BECOMES_THE_TARGET,
            Step("- -", "The train passes the first crossing, as in 5160000.4.", _passes_the_first),
            *BECOMES_THE_TARGET,
        ],
        _indicated,
    ),
    _case(
        2,
        "A stop early in the stopping area brings the indication and V_LX",
        _before(WITH_EARLY_STOP),
        [
            with_lssma(shows(CSM, NORMAL, Leg(kmh(_V_LX + 10))), 0),
            Step("O DMI", "The train stops in the stopping area, still in CSM.", _stops_early),
            symbol("LX01", True),
            symbol_recorded("LX01", True),
            *RESTRICTED_AT_THE_STOP,
        ],
        _indicated,
    ),
    _case(
        3,
        "The indication goes when the crossing is reported protected",
        _before(FIRST, then=_approached),
        [
            group_gives("the same crossing as protected", _protected),
            TELEGRAMS_RECORDED,
            symbol("LX01", False),
            symbol_recorded("LX01", False),
        ],
        _not_indicated,
        lambda run: look(run, CSM, NORMAL),
    ),
    _case(
        4,
        "The indication goes when the min safe front passes the end of the crossing",
        _before(FIRST, then=_on_the_crossing),
        [REMOVED_AT_THE_END, symbol_recorded("LX01", False)],
        _not_indicated,
    ),
    _case(
        5,
        "A crossing with a stop",
        _before(WITH_STOP),
        [
            with_lssma(shows(TSM, NORMAL, APPROACH, SLOWING, Leg(kmh(20), PERMITTED_FALLS)), 0),
            stands(Leg(until=INSIDE_THE_AREA)),
            Step("O JRU", "Record 1 holds the stop: V_TRAIN=0.", _stop_recorded),
            *RESTRICTED_AT_THE_STOP,
        ],
        _standing,
    ),
    _case(
        6,
        "A crossing without a stop",
        _before(FIRST, show=False),
        [
            REQUESTS_LIMITS_IN_OS,
            with_lssma(shows(TSM, NORMAL, APPROACH, SLOWING, Leg(CROSSING, PERMITTED_FALLS)), 0),
            changes_to(TSM, INDICATION, Leg(until=passes(INDICATION_LIMIT))),
            with_lssma(
                Step(
                    "O DMI",
                    describe(
                        [Leg(until=AT_LX_SPEED_LIMIT)], "Just there V_LX becomes the ceiling."
                    ),
                    _slowed_without_stop,
                ),
                _V_LX,
            ),
            Step(
                "O JRU",
                "Record 20 holds M_SDMTYPE=0, M_SDMSUPSTAT=0 and the figures on display.",
                _ceiling_recorded,
            ),
        ],
        _indicated,
    ),
    _case(
        7,
        "V_LX ends at the end of the crossing",
        _before(FIRST, then=_on_the_crossing),
        [
            with_lssma(shows(CSM, NORMAL), _V_LX),
            _recorded(_V_LX),
            with_lssma(
                also(
                    shows(CSM, NORMAL, PAST_THE_END), "Just there V_LX ends.", _no_longer_restricted
                ),
                _V_LOA,
            ),
            _recorded(_V_LOA),
        ],
    ),
)
