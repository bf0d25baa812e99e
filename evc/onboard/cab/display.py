"""What the driver is shown in each mode (4.7.2), by the names of ERA_ERTMS_015560."""

from evc.national_values import Reaction
from evc.onboard.model.conditions import Condition
from evc.onboard.model.ports import Figure, Level, Mode, Request
from evc.onboard.model.session import Indication
from evc.onboard.model.state import OUT_OF_SERVICE, WITH_AUTHORITY, Brake, State
from evc.onboard.model.stored_information import modes
from evc.onboard.procedures import levels
from evc.onboard.radio import contact
from evc.onboard.track import level_crossings, reversing

_MODE_SYMBOL = {
    Mode.SH: "MO01",
    Mode.TR: "MO04",
    Mode.PT: "MO06",
    Mode.OS: "MO07",
    Mode.SR: "MO09",
    Mode.FS: "MO11",
    Mode.NL: "MO12",
    Mode.SB: "MO13",
    Mode.RV: "MO14",
    Mode.UN: "MO16",
    Mode.SF: "MO18",
    Mode.SN: "MO19",
    Mode.LS: "MO21",
}
_LEVEL_SYMBOL = dict(zip(Level, ("LE01", "LE02", "LE03", "LE04", "LE05"), strict=True))
_ANNOUNCEMENT_SYMBOL = dict(zip(Level, ("LE06", "LE08", "LE10", "LE12", "LE14"), strict=True))
_WITHOUT_ANNOUNCEMENT = modes("SB SH RV")
_REQUEST_SYMBOL = {
    Request.SH: "MO02",
    Request.TRIP: "MO05",
    Request.OS: "MO08",
    Request.SR: "MO10",
    Request.RV: "MO15",
    Request.TRACK_AHEAD_FREE: "DR02",
    Request.UN: "MO17",
    Request.SN: "MO20",
    Request.LS: "MO22",
    Request.L0: "LE07",
    Request.LNTC: "LE09",
    Request.L1: "LE11",
    Request.L2: "LE13",
    Request.L3: "LE15",
}
_RADIO_SYMBOL = {Indication.UP: "ST03", Indication.LOST: "ST04"}

_TRIP_MESSAGE = {
    Condition.EOA_PASSED_BY_ANTENNA: "Unauthorized passing of EOA / LOA",
    Condition.EOA_PASSED_BY_FRONT: "Unauthorized passing of EOA / LOA",
    Condition.TRIP_ORDER: "Unauthorized passing of EOA / LOA",
    Condition.FORMER_EOA_PASSED: "Unauthorized passing of EOA / LOA",
    Condition.LEVEL_1_ENTERED_WITH_TRIP_ORDER: "Unauthorized passing of EOA / LOA",
    Condition.LINKING_REACTION: "Balise read error",
    Condition.WRONG_DIRECTION: "Balise read error",
    Condition.EMERGENCY_STOP: "Emergency stop",
    Condition.RADIO_SILENCE: "Communication error",
    Condition.LEVEL_ENTERED_WITHOUT_AUTHORITY: "No MA received at level transition",
    Condition.SR_DISTANCE_PASSED: "SR distance exceeded",
    Condition.GROUP_NOT_LISTED_FOR_SR: "SR stop order",
    Condition.STOP_IF_IN_SR: "SR stop order",
    Condition.GROUP_NOT_LISTED_FOR_SH: "SH stop order",
    Condition.STOP_IF_IN_SH: "SH stop order",
    Condition.VERSION_NOT_SUPPORTED: "Trackside not compatible",
    Condition.NO_TRACK_DESCRIPTION: "No track description",
}
_BRAKE_MESSAGE = {
    Brake.BALISE_ERROR: "Balise read error",
    Brake.RADIO_SILENCE: "Communication error",
    Brake.RUNAWAY: "Runaway movement",
    Brake.MOVED_DURING_ENTRY: "Runaway movement",
    Brake.POST_TRIP_DISTANCE: "PT distance exceeded",
    Brake.TRAIN_DATA_CHANGED: "Train data changed",
    Brake.REVERSING_DISTANCE: "RV distance exceeded",
}
_ENTERING_MESSAGE = {Mode.FS: "Entering FS", Mode.OS: "Entering OS"}
_NOTICE_MODES = {
    "SH refused": modes("SB FS LS SR OS PT"),
    "SH request failed": modes("SB FS LS SR OS PT"),
    "Train is rejected": modes("SB"),
    "Radio network registration failed": modes("SB FS LS SR OS NL PT"),
    "Train data changed": modes("SB FS LS SR OS UN TR PT SN"),
    "Trackside malfunction": modes("SB SH FS LS SR OS UN TR PT SN RV"),
}
_UNSUITABLE = tuple(
    f"Route unsuitable - {what}"
    for what in ("loading gauge", "axle load category", "traction system")
)

_TARGET = (Figure.PERMITTED, Figure.TARGET, Figure.TARGET_DISTANCE)
# What a mode always shows, and what it shows on the driver's request.
_FIGURES: dict[Mode, tuple[tuple[Figure, ...], tuple[Figure, ...]]] = {
    Mode.FS: (tuple(Figure), ()),
    Mode.OS: ((Figure.STATUS,), (*_TARGET, Figure.RELEASE)),
    Mode.SR: ((Figure.STATUS,), _TARGET),
    Mode.SH: ((Figure.STATUS,), (Figure.PERMITTED,)),
    Mode.LS: ((Figure.STATUS, Figure.RELEASE), ()),
    Mode.UN: ((Figure.STATUS,), ()),
    Mode.RV: ((Figure.STATUS, Figure.PERMITTED, Figure.TARGET_DISTANCE), ()),
}


def figures(state: State) -> tuple[Figure, ...]:
    always, on_request = _FIGURES.get(state.mode, ((), ()))
    return always + on_request if state.stay.limits_shown else always


def symbols(
    state: State, request: Request | None, *, braking: bool, lssma: bool
) -> tuple[str, ...]:
    if not state.interface.cab_active:
        return ()  # 4.4.2.1
    shown = [_MODE_SYMBOL.get(state.mode)]
    if state.mode not in OUT_OF_SERVICE:
        announced = None if state.mode in _WITHOUT_ANNOUNCEMENT else levels.announced(state)
        shown += [
            state.level and _LEVEL_SYMBOL[state.level],
            _ANNOUNCEMENT_SYMBOL[announced] if announced and not levels.request(state) else None,
            request and _REQUEST_SYMBOL.get(request),
            "MO03" if state.store.override else None,
            "ST01" if braking else None,
            "ST02" if _slippery(state) else None,
            _RADIO_SYMBOL.get(state.radio.indication),
            "LX01" if state.mode in WITH_AUTHORITY and level_crossings.indicated(state) else None,
            "LS01" if lssma else None,
            "ST06" if reversing.permitted(state) else None,
        ]
    return tuple(filter(None, shown))


def messages(state: State) -> tuple[str, ...]:
    if not state.interface.cab_active or state.mode in OUT_OF_SERVICE:
        return ()
    position = state.position
    if state.notices:
        state.notices = {
            text: until
            for text, until in state.notices.items()
            if state.mode in _NOTICE_MODES.get(text, [state.mode])
            and not position.time_passed(until)
        }
    shown = (
        [text for brake, text in _BRAKE_MESSAGE.items() if brake in state.brakes]
        if state.brakes
        else []
    )
    if state.store.national.m_nvcontact is Reaction.SERVICE_BRAKE and contact.silent(state):
        shown.append(_BRAKE_MESSAGE[Brake.RADIO_SILENCE])  # the brake returns if the train moves
    if state.mode is Mode.TR:
        shown.clear()  # 4.7.2: only the trip has a reason there
    if state.trip_reason and state.mode in (Mode.TR, Mode.PT):
        shown.append(_TRIP_MESSAGE[state.trip_reason])  # 4.4.13.1.3
    if state.store.emergency_stops:
        shown.append("Emergency stop")  # 3.10.2.6
    if state.store.unsuitabilities and state.mode in WITH_AUTHORITY:  # 3.12.2.4
        shown += [_UNSUITABLE[each.q_suitability] for each in state.store.unsuitabilities]
    if state.mode in _ENTERING_MESSAGE and _entering(state):
        shown.append(_ENTERING_MESSAGE[state.mode])
    if state.notices:
        shown += state.notices
    return tuple(dict.fromkeys(shown) if len(shown) > 1 else shown)


def _entering(state: State) -> bool:
    """4.4.9.1.4, 4.4.12.1.7"""
    front = state.position.front
    for profile in (state.store.ssp, state.store.gradients):
        if (stretch := profile.stretch_at(front)) and not state.min_safe_rear_passed(stretch[0]):
            return True
    return False


def _slippery(state: State) -> bool:
    """3.18.4.6.2.3, 3.13.5.3"""
    if state.store.slippery_by_driver or not state.store.slippery_areas:
        return state.store.slippery_by_driver
    return any(
        state.position.max_safe_front_passed(area.start)
        and not state.min_safe_rear_passed(area.end)
        for area in state.store.slippery_areas
    )
