"""Feature 3180300: Train Data (3.18.3)."""

from typing import Any

from msgspec.structs import replace

from evc.api import Action, Level, Mode, Primitive
from evc.conformance.case import Case, Play, Step, combinations
from evc.conformance.lab import packets
from evc.conformance.lab.bench import Failed, require
from evc.conformance.lab.rbc import Heard
from evc.conformance.lab.run import FAR_M, FIRST_GROUP_M, WITH_AUTHORITY, Authority, Run
from evc.conformance.lab.trains import LAMBDA
from evc.conformance.reference import KMH, Supervised
from evc.conformance.vocabulary import ends
from evc.conformance.vocabulary.display import becomes, stays
from evc.conformance.vocabulary.driving import Leg, drive, front_passes, joined, kmh
from evc.conformance.vocabulary.inputs import send
from evc.conformance.vocabulary.radio import sent
from evc.conformance.vocabulary.records import (
    MESSAGE_RECORDED,
    VALIDATION_OF_TRAIN_DATA,
    check_bit,
    holding,
    not_recorded,
    recorded,
)

_OUT_OF_RANGE = "++++"
_LONGER_M, _SLOWER_KMH = 260, 140
_SLOW_END_M, _SLOW_KMH = 30, 40  # an SSP element that the train has just cleared


def _values(run: Run) -> dict[str, int]:
    """What packet 11 and record 2 say of the train in lab/trains.py (7.5.1)."""
    return {
        "NC_CDTRAIN": 2,
        "NC_TRAIN": 0b100,
        "L_TRAIN": int(run.train.length_m),
        "V_MAXTRAIN": int(run.train.max_speed_kmh) // 5,
        "M_LOADINGGAUGE": 3,
        "M_AXLELOADCAT": 4,
        "M_AIRTIGHT": 1,
        "N_AXLE": 32,
    }


def _standing(*, session: bool = False) -> Play:
    def play(run: Run) -> str:
        announced = None
        if run.mode is Mode.SN and run.by_radio:  # see the errata
            announced, run.level = run.level, Level.LNTC
        if run.mode is Mode.SB and session and not run.by_radio:
            run.identify(Level.L2)  # the session lasts until the RBC ends it (5.10.3.15.3)
            run.act(Action.LEVEL, run.level.value)
        elif run.mode is Mode.SB:
            run.identify(run.level)
        elif run.mode in WITH_AUTHORITY:
            first = run.place(FIRST_GROUP_M)
            run.enter(first, Authority(run, first))
        else:
            run.start_mission(run.level)
            order = [packets.level_order(announced.code, at=FAR_M)] if announced else []
            run.pass_first_group(run.place(FIRST_GROUP_M), *order)
        if session and not run.in_session:
            run.pass_group(run.place_ahead(), packets.session_order())
            run.await_session()
        run.reach(0)
        run.settle_radio()
        run.require_in(run.level, run.mode)
        return f"standing in {run.level}/{run.mode}{', in session' * run.in_session}"

    return play


def _is_standing(run: Run) -> str:
    run.run_for(0.2)
    require(run.out.speed_kmh == 0, "the train moves")
    return "at standstill"


def _validates(text: str, **items: Any) -> Step:
    def play(run: Run) -> str:
        run.act(Action.TRAIN_DATA, items or None)
        require(not run.out.refused_train_data, f"refused: {run.out.refused_train_data}")
        require(next(run.records(2), None), "the Train Data were not taken")
        changes = {key: items[key] for key in ("length_m", "max_speed_kmh") if key in items}
        run.train = replace(run.train, **changes)
        return joined("validated", *(f"{key} = {value}" for key, value in items.items()))

    return Step("I DMI", f"The driver {text}.", play)


def _train_data_record(run: Run) -> str:
    return holding(run, 2, **_values(run), M_BRAKE_POSITION=0, M_BRAKE_PERCENTAGE=150)


def _packet_11(run: Run, message: Heard) -> str:
    packet = message.packet(11)
    require(packet, "it has no packet 11")
    assert packet
    found: dict[str, object] = {name: packet[name] for name in _values(run)}
    found["tractions"] = [(r["M_VOLTAGE"], r["NID_CTRACTION"]) for r in packet.rows("tractions")]
    found["ntcs"] = [row["NID_NTC"] for row in packet.rows("ntcs")]
    expected = _values(run) | {"tractions": [(2, 11)], "ntcs": [20]}
    require(found == expected, f"packet 11 has {found}, not {expected}")
    return f"packet 11 has {', '.join(f'{name}={value}' for name, value in found.items())}"


STANDSTILL = Step("I INT", "The train stands.", _is_standing)
VALIDATION_RECORDED = (
    recorded(11, "the validation", M_DRIVERACTIONS=VALIDATION_OF_TRAIN_DATA),
    Step("O JRU", "Record 2 holds the Train Data.", _train_data_record),
)
TRAIN_DATA_SENT = sent(129, "the Train Data", _packet_11)


def _entry_is_offered(run: Run) -> str:
    run.rbc.answers = False
    require(Action.TRAIN_DATA in run.out.dialogue.available, "Train Data entry is not available")
    run.act(Action.TRAIN_DATA_ENTRY)
    require(run.out.dialogue.window_open, "the Train Data window did not open")
    return "the Train Data window is open"


def _signals(primitive: Primitive, text: str) -> Step:
    def play(run: Run) -> str:
        run.rbc.signal(primitive)
        run.run(lambda: not run.world.to_train, "the primitive to be taken")
        return primitive

    return Step("I RTM", text, play)


def _silence(run: Run) -> str:
    since = run.since
    run.run_for(3)
    run.since = since
    return f"the RBC sent nothing {stays(run, lambda _: True, 'the silence')}"


def _asks_to_connect(run: Run) -> str:
    for out in run.stretch()[1:]:
        if any(radio.primitive is Primitive.CONNECT_REQUEST for radio in out.radio):
            return f"connect_request at {out.time_s:.2f} s"
    raise Failed("no connection was requested")


def _error_5(_: Run, message: Heard) -> str:
    packet = message.packet(4)
    require(packet and packet["M_ERROR"] == 5, "it has no packet 4 with M_ERROR=5")
    return "packet 4 has M_ERROR=5"


def _acknowledgement(run: Run) -> str:
    last = run.rbc.last(129)
    assert last
    return send(run, 8, [], T_TRAIN_REF=last.message.header["T_TRAIN"])


def _not_sent_a_third_time(run: Run) -> str:
    last = run.rbc.last(129)
    run.rbc.answers = True
    run.rbc.signal(Primitive.DISCONNECT_INDICATION)
    run.run_for(1)
    require(run.rbc.last(129) is last, "the acknowledged Train Data were sent yet again")
    return "the acknowledged Train Data are not sent again after another loss"


SENT_AGAIN = Case(
    "3180300.1",
    "Train Data that were not acknowledged are sent again after a reconnection",
    combinations("L2 L3: SB FS LS SR OS SN"),
    _standing(session=True),
    [
        Step("O DMI", "The driver can open the Train Data window.", _entry_is_offered),
        _validates("validates the Train Data"),
        *VALIDATION_RECORDED,
        *TRAIN_DATA_SENT,
        _signals(Primitive.DISCONNECT_INDICATION, "The connection is lost."),
        Step("I RTM", "For 3 s no acknowledgement comes.", _silence),
        not_recorded(9, "a message from the RBC"),
        Step("O RTM", "The on-board asks for a connection.", _asks_to_connect),
        _signals(Primitive.CONNECT_CONFIRM, "The connection is confirmed."),
        *sent(136, "its position and the error", _error_5),
        *TRAIN_DATA_SENT,
        Step("I RTM", "Message 8 acknowledges the second message 129.", _acknowledgement),
        MESSAGE_RECORDED,
    ],
    [_not_sent_a_third_time],
    LAMBDA,
)


def _entering(run: Run) -> str:
    return f"Entering {run.mode}"


def _just_clear_of_a_slow_stretch(run: Run) -> str:
    first = run.place(FIRST_GROUP_M)
    authority = Authority(run, first, speeds=((0, _SLOW_KMH), (_SLOW_END_M, 70)), delay=True)
    run.enter(first, authority)
    cleared = FIRST_GROUP_M + _SLOW_END_M + run.train.length_m
    run.supervised = Supervised(authority.model, [(0, _SLOW_KMH * KMH), (cleared, 70 * KMH)])
    drive(run, [Leg(kmh(30), front_passes("min_safe", "the stretch", lambda _: cleared))])
    run.reach(0)
    require(_entering(run) not in run.out.messages, f"{_entering(run)} is still displayed")
    run.notes["former_front"] = run.position.min_safe
    return f"standing in {run.level}/{run.mode}, the rear just clear of {_SLOW_KMH} km/h"


def _entering_appears(run: Run) -> str:
    becomes(run, lambda out: _entering(run) in out.messages, _entering(run))
    stays(run, lambda out: out.mrsp_kmh == 70, "the supervised speed")
    return f'"{_entering(run)}", and still 70 km/h'


def _entering_goes(run: Run) -> str:
    added = run.notes["former_front"] + _LONGER_M - LAMBDA.length_m
    measured = drive(
        run, [Leg(kmh(30), front_passes("min_safe", "the added length", lambda _: added))]
    )
    becomes(run, lambda out: _entering(run) not in out.messages, "the removal of the message")
    stays(run, lambda out: out.mrsp_kmh == 70, "the supervised speed")
    return joined(f'no "{_entering(run)}"', measured)


def _message_recorded(shown: bool) -> Step:
    return Step(
        "O JRU",
        f"Record 23 holds the message's bit = {shown:d}.",
        lambda run: check_bit(run, 23, "SYSTEM_STATUS_MESSAGE", _entering(run), shown),
    )


LONGER = Case(
    "3180300.2",
    "A longer train is on unknown track until it has run the added length",
    combinations("L1 L2 L3: FS OS"),
    _just_clear_of_a_slow_stretch,
    [
        _validates("makes the train longer and validates", length_m=_LONGER_M),
        *VALIDATION_RECORDED,
        Step("O DMI", '"Entering FS" or "Entering OS" appears.', _entering_appears),
        _message_recorded(True),
        Step("O DMI", "It goes just when the train has run the added length.", _entering_goes),
        _message_recorded(False),
    ],
    [ends.released],
    LAMBDA,
)


def _checked_item(key: str, words: str, good: int, *bad: int) -> list[Step]:
    def tries(run: Run) -> str:
        for value in bad:
            run.act(Action.TRAIN_DATA, {key: value})
            require(not next(run.records(2), None), f"{key} = {value} was validated")
            require(run.out.refused_train_data, f"{key} = {value} was not refused")
        return f"{key} = {' and '.join(map(str, bad))}: not validated"

    def echo(shown: bool) -> Step:
        def play(run: Run) -> str:
            found = run.out.refused_train_data
            require(found == (((key, _OUT_OF_RANGE),) if shown else ()), f"the echo is {found}")
            return f"{key} shows {_OUT_OF_RANGE}" if shown else "no echo in red"

        return Step(
            "O DMI", f'The red echo "{_OUT_OF_RANGE}" {"appears" if shown else "goes"}.', play
        )

    return [
        Step("I DMI", f"The driver tries to validate a {words} that is out of range.", tries),
        echo(True),
        _validates(f"enters the {words} again and validates", **{key: good}),
        echo(False),
    ]


EVERYWHERE = combinations("L0: UN SB", "LNTC: SB SN", "L1 L2 L3: FS LS OS SR SB")

REVALIDATED = Case(
    "3180300.3",
    "The driver revalidates each item, and values out of range are refused",
    EVERYWHERE,
    _standing(),
    [
        STANDSTILL,
        _validates("enters the train category and validates", train_category="PASS 2"),
        *_checked_item("length_m", "length", 200, 4096),
        *_checked_item("brake_percentage", "brake percentage", 150, 9, 251),
        *_checked_item("max_speed_kmh", "maximum speed", 160, 605),
        _validates("enters the loading gauge and validates", loading_gauge="GB"),
        _validates("enters the axle load category and validates", axle_load_category="C2"),
        _validates("enters that the train is airtight and validates", airtight=True),
        _validates("validates the Train Data"),
        *VALIDATION_RECORDED,
    ],
    train=LAMBDA,
)

SENT = Case(
    "3180300.4",
    "Changed Train Data go to an RBC that is in session",
    EVERYWHERE,
    _standing(session=True),
    [
        STANDSTILL,
        _validates("changes the length and the speed", length_m=180, max_speed_kmh=_SLOWER_KMH),
        *VALIDATION_RECORDED,
        *TRAIN_DATA_SENT,
    ],
    train=LAMBDA,
)

CASES = (SENT_AGAIN, LONGER, REVALIDATED, SENT)
