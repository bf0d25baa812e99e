"""The symbols of the track conditions (5.18). The driver is asked to act: nothing is automatic."""

from evc.core.targets import Targets
from evc.onboard.model.location import Location, located
from evc.onboard.model.state import WITH_AUTHORITY, State
from evc.onboard.model.values import ConditionKind as Kind
from evc.onboard.model.values import Stage, Stretch
from evc.onboard.track import conditions
from evc.train import Voltage

# For each kind, the TC symbol when announced, inside, with the front out, and with the rear out.
_SYMBOLS = {
    Kind.LOWER_PANTOGRAPH: (3, 1, 5, 5),
    Kind.MAIN_SWITCH_OFF: (7, 6, 9, 9),
    Kind.RADIO_HOLE: (None, 12, 12, None),
    Kind.AIR_TIGHTNESS: (21, 19, 19, 22),
    Kind.NO_MAGNETIC_SHOE_BRAKE: (14, 13, 13, None),
    Kind.NO_EDDY_CURRENT_SERVICE_BRAKE: (16, 15, 15, None),
    Kind.NO_EDDY_CURRENT_EMERGENCY_BRAKE: (16, 15, 15, None),
    Kind.NO_REGENERATIVE_BRAKE: (18, 17, 17, None),
    Kind.SOUND_HORN: (35, 35, None, None),
}
# The end of one area gives no order while the train is in the next, as after a replacement.
_NOT_BESIDE = {5: 1, 9: 6, 22: 19}
_NOT_FITTED = 23  # each traction system has two symbols, from here on
_NON_STOPPING, _NON_STOPPING_AHEAD, _TUNNEL, _TUNNEL_AHEAD = 10, 11, 36, 37


def symbols(state: State, targets: Targets) -> tuple[tuple[str, ...], float | None]:
    """Also the start of a tunnel stopping area that is announced (5.18.8.4)."""
    if state.mode not in conditions.MODES or not state.interface.cab_active:
        return (), None
    if not (state.store.track_conditions or state.store.driving_conditions):
        return (), None
    numbers, announced = [_symbol(each) for each in state.store.track_conditions], None
    if state.mode in WITH_AUTHORITY:
        numbers += [
            _non_stopping(state, targets, each)
            if each.kind is Kind.NON_STOPPING_AREA
            else _symbol(each)
            for each in state.store.driving_conditions
        ]
        if tunnel := _tunnel(state, targets):
            inside = tunnel.stage >= Stage.INSIDE
            numbers.append(_TUNNEL if inside else _TUNNEL_AHEAD)
            announced = None if inside else state.position.on_odometer(tunnel.start)
    due = dict.fromkeys(filter(None, numbers))
    return tuple(f"TC{each:02}" for each in due if _NOT_BESIDE.get(each) not in due), announced


def _symbol(condition: Stretch) -> int | None:
    if condition.stage in (Stage.AHEAD, Stage.OVER):
        return None
    if condition.kind is Kind.TRACTION_SYSTEM:  # 5.18.10
        new = _NOT_FITTED + 2 * Voltage(str(condition.value)).code
        return new + (condition.stage is Stage.ANNOUNCED)
    row = _SYMBOLS.get(condition.kind)
    return row[condition.stage - Stage.ANNOUNCED] if row else None


def _non_stopping(state: State, targets: Targets, area: Stretch) -> int | None:
    """5.18.4.2"""
    position = state.position

    def sbi(foot: Location, speed: float) -> Location:
        return located(targets.service_limits(foot, speed, position.front)[0], foot.reference)

    if not position.limit_passed(position.max_safe_front_passed, lambda v: sbi(area.start, v)):
        return None
    if position.min_safe_front_passed(
        sbi(area.end.plus(state.train.length_m), position.odometry.v_est)
    ):
        return None
    return _NON_STOPPING if position.max_safe_front_passed(area.start) else _NON_STOPPING_AHEAD


def _tunnel(state: State, targets: Targets) -> Stretch | None:
    """5.18.8.3: the nearest area in which the train can still stop."""
    position = state.position
    for area in state.store.driving_conditions if state.tunnels_shown else ():

        def permitted(speed: float, end: Location = area.end) -> Location:
            return Location(targets.service_limits(end, speed, position.front)[1])

        ahead = area.kind is Kind.TUNNEL_STOPPING_AREA and area.stage < Stage.FRONT_OUT  # A.3.5.1
        if ahead and not position.limit_passed(position.front_passed, permitted):
            return area
    return None
