"""Feature 3110400: the axle load speed profile (3.11.4). The train's category is C2."""

from collections.abc import Sequence

from evc.api import Level, Mode
from evc.conformance.case import Case, Play, Step, combinations
from evc.conformance.lab import packets
from evc.conformance.lab.bench import require
from evc.conformance.lab.run import FIRST_GROUP_M, Authority, Run
from evc.conformance.reference import KMH, Supervised
from evc.conformance.vocabulary import ends
from evc.conformance.vocabulary.display import CSM, NORMAL, OVERSPEED, aspect, becomes, look, stays
from evc.conformance.vocabulary.driving import Leg, drive, front_passes, joined, kmh
from evc.conformance.vocabulary.inputs import REQUESTS_LIMITS_IN_OS, read, send
from evc.conformance.vocabulary.records import (
    MESSAGE_RECORDED,
    REQUEST_RECORDED,
    TELEGRAMS_RECORDED,
    check_monitoring_record,
    not_recorded,
)
from evc.language import Record

_B2, _C2, _C3 = 3, 4, 5  # M_AXLELOADCAT
_LINE_KMH, _V_AXLELOAD = 60, 40
_GROUP_M = 60  # the one balise with packet 51, whose direction is known from linking
_START_M, _TRACKINIT_M, _END_M = 560, 720, 3000
_SPEEDS = ((0, _LINE_KMH),)


def _profile(origin: float, *limits: tuple[int, int]) -> Record:
    return packets.axle_load(round(_START_M - origin), _END_M - _START_M, *limits)


def _expect_restriction(run: Run, end: float) -> None:
    assert run.authority
    mrsp = [(0, _LINE_KMH * KMH), (_START_M, _V_AXLELOAD * KMH), (end, _LINE_KMH * KMH)]
    run.supervised = Supervised(run.authority.model, mrsp, run.authority.supervised.ends)


def _speed(run: Run) -> Leg:
    """In LS only the status shows which limit holds, so there the train is a little too fast."""
    return Leg(kmh(_V_AXLELOAD + (2 if run.mode is Mode.LS else -2)))


def _no_profile(*, limits_shown: bool = False) -> Play:
    def play(run: Run) -> str:
        first = run.place(FIRST_GROUP_M)
        link = [] if run.by_radio else [run.link(first, run.place(_GROUP_M, linked=True))]
        run.enter(first, Authority(run, first, speeds=_SPEEDS), *link)
        if limits_shown and run.mode is Mode.OS:
            run.show_limits()
        return f"{run.level}/{run.mode} at a line speed of {_LINE_KMH} km/h"

    return play


def _balise_gives(text: str, *limits: tuple[int, int], applies: bool) -> Step:
    def play(run: Run) -> str:
        assert run.announced
        seen = read(run, run.announced, [_profile(_GROUP_M, *limits)], balises=1)
        run.notes["given"] = run.now
        if applies:
            _expect_restriction(run, _END_M)
        return seen

    return Step("I BTM", f"A balise gives {_V_AXLELOAD} km/h {text}.", play)


def _rbc_gives(run: Run) -> str:
    seen = send(run, 24, [_profile(FIRST_GROUP_M, (_B2, _V_AXLELOAD), (_C3, 20))])
    _expect_restriction(run, _END_M)
    return seen


def _runs_to(end: str, name: str, location: float) -> Step:
    def play(run: Run) -> str:
        there = front_passes(end, name, lambda _: location)
        measured = drive(run, [_speed(run)._replace(until=there)])
        run.notes["arrival"] = run.since, run.event
        return measured

    return Step(
        "I INT", f"The train runs until its {end.replace('_', ' ')} front is at {name}.", play
    )


def _at_arrival(run: Run) -> None:
    """Looks back past the driver's request."""
    run.since, run.event = run.notes["arrival"]


def _restricted(run: Run) -> str:
    _at_arrival(run)
    becomes(run, lambda out: out.mrsp_kmh == _V_AXLELOAD, f"an MRSP of {_V_AXLELOAD} km/h")
    if run.mode is Mode.LS:
        becomes(run, aspect(CSM, OVERSPEED), "Overspeed status in CSM")
    return look(run, CSM, OVERSPEED if run.mode is Mode.LS else NORMAL)


def _restriction_recorded(run: Run) -> str:
    return check_monitoring_record(run, CSM, OVERSPEED if run.mode is Mode.LS else NORMAL)


def _unrestricted(run: Run) -> str:
    run.wait(lambda: run.position.min_safe > _START_M + 30, "the train to run on", 20)
    run.since, run.event = run.notes["given"] - 1, run.now
    stretch = stays(run, aspect(CSM, NORMAL), "Normal status in CSM")
    stays(run, lambda out: out.permitted_kmh == _LINE_KMH, "the line speed as Permitted speed")
    return joined(look(run, CSM, NORMAL), stretch)


def _inside_a_restriction(run: Run) -> str:
    first = run.place(FIRST_GROUP_M)
    link = run.link(first, run.place(_START_M + 40, linked=True))
    profile = _profile(FIRST_GROUP_M, (_B2, _V_AXLELOAD))
    order = [packets.level_order(packets.L1, at=_TRACKINIT_M + 500)] if run.by_radio else []
    run.enter(first, Authority(run, first, speeds=_SPEEDS), link, profile, *order)
    _expect_restriction(run, _END_M)
    inside = front_passes("min_safe", "the restriction", lambda _: _START_M)
    drive(run, [_speed(run)._replace(until=inside)])
    return look(run, CSM, OVERSPEED if run.mode is Mode.LS else NORMAL)


def _empty_profile(run: Run) -> str:
    assert run.announced
    d_trackinit = round(_TRACKINIT_M - run.announced.location)
    empty = packets.scaled(51, Q_TRACKINIT=1, D_TRACKINIT=d_trackinit)
    seen = read(run, run.announced, [empty], balises=1)
    _expect_restriction(run, _TRACKINIT_M)
    return f"{seen}; D_TRACKINIT ends at {_TRACKINIT_M} m"


def _border(run: Run) -> str:
    group = run.place_ahead(10)
    authority = Authority(run, group, speeds=_SPEEDS)
    seen = read(run, group, [packets.level_order(packets.L1), *authority.packets(radio=False)])
    run.level, run.authority = Level.L1, authority
    _expect_restriction(run, _TRACKINIT_M)
    run.require_in(Level.L1, run.mode)
    return f"{seen}; now in L1"


def _lifted(run: Run) -> str:
    _at_arrival(run)
    becomes(run, lambda out: out.mrsp_kmh != _V_AXLELOAD, "the end of the restriction")
    return look(run, CSM, NORMAL)


def _still_restricted(run: Run) -> str:
    require(run.out.mrsp_kmh == _V_AXLELOAD, "the restriction no longer holds")
    return f"{_V_AXLELOAD} km/h still holds"


REQUEST = (REQUESTS_LIMITS_IN_OS, REQUEST_RECORDED.only(Mode.OS))
TO_THE_START = _runs_to("max_safe", "D_AXLELOAD", _START_M)
IS_RESTRICTED: Sequence[Step] = (
    TO_THE_START,
    *REQUEST,
    Step(
        "O DMI",
        "Just there V_AXLELOAD becomes the ceiling: Normal status, or Overspeed in LS.",
        _restricted,
    ),
    Step("O JRU", "Record 20 holds that status and the figures on display.", _restriction_recorded),
)

CASES = (
    Case(
        "3110400.1",
        "A restriction for the train's own category applies",
        combinations("L1: FS LS OS"),
        _no_profile(),
        [
            _balise_gives(
                "for C2, more for B2 and less for C3",
                *((_B2, 50), (_C2, _V_AXLELOAD), (_C3, 20)),
                applies=True,
            ),
            TELEGRAMS_RECORDED,
            *IS_RESTRICTED,
        ],
        [_still_restricted, ends.released],
    ),
    Case(
        "3110400.2",
        "A restriction for a heavier category does not apply",
        combinations("L1: FS LS OS"),
        _no_profile(limits_shown=True),
        [
            _balise_gives("for C3", (_C3, _V_AXLELOAD), applies=False),
            TELEGRAMS_RECORDED,
            TO_THE_START,
            *REQUEST,
            Step(
                "O DMI", "From the balise to 30 m into the stretch, nothing changes.", _unrestricted
            ),
            not_recorded(20, "a change in the monitoring"),
        ],
        [ends.released],
    ),
    Case(
        "3110400.3",
        "An empty profile ends the restriction",
        combinations("L1 L2 L3: FS LS OS"),
        _inside_a_restriction,
        [
            Step("I BTM", "A balise gives packet 51 with Q_TRACKINIT=1.", _empty_profile),
            TELEGRAMS_RECORDED,
            Step("- -", "A border group orders Level 1 at once.", _border).only(Level.L2, Level.L3),
            _runs_to("min_safe", "D_TRACKINIT", _TRACKINIT_M),
            *REQUEST,
            Step("O DMI", "Just there the line speed holds again, with Normal status.", _lifted),
            Step(
                "O JRU",
                "Record 20 holds M_SDMTYPE=0, M_SDMSUPSTAT=0 and the figures on display.",
                lambda run: check_monitoring_record(run, CSM, NORMAL),
            ),
        ],
        [ends.released],
    ),
    Case(
        "3110400.4",
        "A restriction from the RBC for a lighter category applies",
        combinations("L2 L3: FS LS OS"),
        _no_profile(),
        [
            Step(
                "I RTM", f"Message 24 gives {_V_AXLELOAD} km/h for B2 and less for C3.", _rbc_gives
            ),
            MESSAGE_RECORDED,
            *IS_RESTRICTED,
        ],
        [_still_restricted, ends.released],
    ),
)
