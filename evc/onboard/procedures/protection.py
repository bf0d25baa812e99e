"""Protection against undesirable movement, and the release of brake commands (3.14)."""

from evc.onboard.model.ports import Direction, Mode
from evc.onboard.model.state import Brake, Guard, State
from evc.onboard.model.stored_information import modes
from evc.onboard.track import authority, reversing

# Whether the train may move forwards and rearwards.
_EITHER, _FORWARDS, _REARWARDS, _NEITHER = (
    (True, True),
    (True, False),
    (False, True),
    (False, False),
)
_BY_CONTROLLER = {
    None: _EITHER,  # 3.14.2.1
    Direction.FORWARD: _FORWARDS,
    Direction.REVERSE: _REARWARDS,
    Direction.NEUTRAL: _NEITHER,
}
# 4.5.2: reverse movement protection, and standstill supervision in SB.
_BY_MODE = {
    **dict.fromkeys(modes("FS LS SR OS"), _FORWARDS),
    Mode.PT: _REARWARDS,
    Mode.RV: _REARWARDS,
    Mode.SB: _NEITHER,
}
_ROLL_AWAY = modes("SH FS LS SR OS UN PT RV")
# 3.14.1.5, 3.14.1.7.1 to 3.14.1.7.4
_RELEASED_BY_DRIVER = {
    Brake.RUNAWAY,
    Brake.POST_TRIP_DISTANCE,
    Brake.MOVED_DURING_ENTRY,
    Brake.REVERSING_DISTANCE,
    Brake.TRAIN_DATA_CHANGED,
}
# 3.14.1.6, 3.14.1.7
_RELEASED_AT_STANDSTILL = {Brake.BALISE_ERROR: "balise error", Brake.RADIO_SILENCE: "radio silence"}


def supervise(state: State) -> None:
    position, odometry = state.position, state.position.odometry
    by_controller = _BY_CONTROLLER[state.interface.direction if state.mode in _ROLL_AWAY else None]
    rolled = _violated(state, state.roll_away, by_controller)
    if _violated(state, state.reverse_movement, _BY_MODE.get(state.mode, _EITHER)) or rolled:
        _command(state, Brake.RUNAWAY, "runaway movement")
    if (
        state.mode is Mode.PT
        and odometry.distance < odometry.previous_distance
        and position.ran_rearwards(state.stay.since, state.store.national.d_nvpotrp)
    ):  # 4.4.14.1.3
        _command(state, Brake.POST_TRIP_DISTANCE, "post trip distance exceeded")
    if state.store.reversing:
        _supervise_reversing_distance(state)
    if state.window and not position.standstill:  # 3.18.3.3.1, 4.4.11.1.5.1
        state.window = None
        if state.mode is not Mode.SB:
            _command(state, Brake.MOVED_DURING_ENTRY, "movement during data entry")
    _supervise_acknowledgements(state)

    if position.standstill:
        if state.mode in modes("SL NL PS"):  # another engine protects the train
            state.brakes -= _RELEASED_BY_DRIVER
        state.brakes.discard(Brake.FORMER_INTERVENTION)  # 3.13.10.2.2
        for brake, cause in _RELEASED_AT_STANDSTILL.items():
            if brake in state.brakes:
                state.brakes.remove(brake)
                authority.withdraw_to_train(state, cause)  # 3.16.2.6.2, 3.16.3.4.5


def awaits_acknowledgement(state: State) -> bool:
    return not state.brakes.isdisjoint(_RELEASED_BY_DRIVER) and state.position.standstill


def acknowledge(state: State) -> None:
    state.brakes -= _RELEASED_BY_DRIVER
    restart(state)  # 3.14.2.7, 3.14.3.5, 3.14.4.4


def restart(state: State) -> None:
    state.roll_away, state.reverse_movement = Guard(), Guard()


def _supervise_reversing_distance(state: State) -> None:
    """4.4.18.1.3 b, 4.4.18.1.4, 3.14.1.7.1"""
    end, odometry = reversing.end(state), state.position.odometry
    if end is None:
        return
    before, overpassed = state.stay.overpassed, state.position.front_in_rear_of(end)
    state.stay.overpassed = end if overpassed else None
    if overpassed and (before is None or odometry.distance < odometry.previous_distance):
        _command(state, Brake.REVERSING_DISTANCE, "reversing distance exceeded")
    elif not overpassed and before is not None and end < before:  # it has been extended
        state.brakes.discard(Brake.REVERSING_DISTANCE)


def _supervise_acknowledgements(state: State) -> None:
    """5.7.2.4, 5.9.2.4, 5.10.4.2, 5.19.2.4. A request lapses only with the train at a stand."""
    if state.position.standstill and state.mode in modes("SB TR NL PS SL RV"):
        state.mode_due = None
        if state.mode in modes("NL PS SL RV") or not (
            state.interface.cab_active or state.mode is Mode.TR
        ):
            state.level_due = None
    if (state.mode_due or state.level_due) and state.position.time_passed(
        min(due.deadline for due in (state.mode_due, state.level_due) if due)
    ):
        _command(state, Brake.NOT_ACKNOWLEDGED, "no acknowledgement")
    else:
        state.brakes.discard(Brake.NOT_ACKNOWLEDGED)


def _violated(state: State, guard: Guard, allowed: tuple[bool, bool]) -> bool:
    """A way that stays forbidden keeps its reference, whatever happens to the other way."""
    position, d_nvroll = state.position, state.store.national.d_nvroll
    forwards, rearwards, now = guard.forwards_from, guard.rearwards_from, position.now
    if now > guard.looked_at:  # a permitted movement takes the reference with it
        if forwards is None and rearwards is not None:
            # The logic sleeps while the train goes forwards, and wakes one cycle after it turns.
            rearwards = max(rearwards, position.odometry.previous_distance, position.travel)
        elif rearwards is None and forwards is not None:
            forwards = min(forwards, position.travel)
    guard.looked_at = now
    guard.forwards_from = None if allowed[0] else position.travel if forwards is None else forwards
    guard.rearwards_from = (
        None if allowed[1] else position.travel if rearwards is None else rearwards
    )
    return (
        guard.forwards_from is not None and position.ran_forwards(guard.forwards_from, d_nvroll)
    ) or (
        guard.rearwards_from is not None and position.ran_rearwards(guard.rearwards_from, d_nvroll)
    )


def _command(state: State, brake: Brake, cause: str) -> None:
    if brake not in state.brakes:
        state.brakes.add(brake)
        state.events.append(f"brake commanded: {cause}")
