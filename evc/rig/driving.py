"""How a driver works the levers to keep to the display and to stop at a signal."""

import math
from collections.abc import Sequence

from evc.onboard.ports import Outputs, Status
from evc.rig.controls import Levers
from evc.rig.lineside import Board
from evc.rig.performance import Performance
from evc.units import from_kmh

HOLD = Levers(holding=True)

_FEEL_S = 0.4  # smooths the changes that he reads off the display
_GLANCE_S = 0.02
_HAND_S = 0.8  # in this time the lever makes up for a wrong acceleration
_STEEPEST_CURVE_MS2 = 3.0  # a limit that falls faster has jumped
_EASING_MS2 = 2.0
_COMFORT = 0.5  # of the full service brake: he keeps the rest for a falling gradient
_CRAWL = 0.3  # m/s: he does not try to hold a lower speed
_WORTH_MOVING_M = 30.0


class Driving:
    """He knows his train's brakes, but not the gradient: he feels it in the speed."""

    def __init__(self, performance: Performance) -> None:
        self._performance = performance
        build_up_s = performance.service.build_up_s
        self._settling_s = max(3.0, 0.6 * build_up_s)
        self._margin = from_kmh(2 + 0.25 * build_up_s)
        self.forget()

    def forget(self) -> None:
        """What he has read and done is stale once he has not been driving."""
        self._time_s: float | None = None
        self._speed = self._acceleration = 0.0
        self._limit = self._limit_trend = 0.0
        self._demand = 0.0  # the lever, in m/s²

    def drive(
        self,
        display: Outputs,
        stop_in_m: float,
        boards: Sequence[Board],
        *,
        heed_targets: bool,
        excess_kmh: float,
    ) -> Levers:
        """`stop_in_m` is the distance to where he must stop, whatever the display says."""
        if self._time_s is None:
            self._time_s, self._speed = display.time_s - _GLANCE_S, from_kmh(display.speed_kmh)
        elapsed = display.time_s - self._time_s
        if elapsed <= 0:
            return HOLD
        self._read(display, boards, elapsed, heed_targets)
        speed, limit = self._speed, self._limit
        aim = limit + from_kmh(excess_kmh) if excess_kmh else limit - min(self._margin, limit / 4)
        if speed < _CRAWL and (aim < _CRAWL or stop_in_m < (0.5 if speed else _WORTH_MOVING_M)):
            self._demand = 0.0
            return Levers(brake=1.0) if speed else HOLD

        # He aims at where the limit will be, and knows that it stops falling at the target speed.
        floor = from_kmh(max(display.target_kmh or 0.0, display.release_kmh or 0.0))
        fall = max(2 * self._settling_s * self._limit_trend, min(floor - limit, 0.0))
        wanted = min((aim + fall - speed) / self._settling_s, self._to_stop(stop_in_m))
        if heed_targets and not excess_kmh:
            wanted = min(wanted, self._for_target(display), *self._for_boards(boards))
        return self._move_lever(display, wanted, elapsed)

    def _read(
        self, display: Outputs, boards: Sequence[Board], elapsed: float, heed_targets: bool
    ) -> None:
        limit_kmh = math.inf if display.mrsp_kmh is None else display.mrsp_kmh
        if heed_targets and display.permitted_kmh is not None:
            limit_kmh = min(limit_kmh, max(display.permitted_kmh, display.release_kmh or 0.0))
        speed = from_kmh(display.speed_kmh)
        limit = min([from_kmh(limit_kmh), *(each.speed for each in boards if not each.distance_m)])
        limit = 0.0 if limit == math.inf else limit  # he knows of no speed
        weight = elapsed / (elapsed + _FEEL_S)
        self._acceleration += ((speed - self._speed) / elapsed - self._acceleration) * weight
        trend = (limit - self._limit) / elapsed
        if abs(limit - self._limit) < _STEEPEST_CURVE_MS2 * max(elapsed, 0.1):
            self._limit_trend = min(self._limit_trend + (trend - self._limit_trend) * weight, 0.0)
        self._time_s, self._speed, self._limit = display.time_s, speed, limit

    def _for_target(self, display: Outputs) -> float:
        if display.target_kmh is None or display.target_distance_m is None:
            return math.inf
        target, distance = from_kmh(display.target_kmh), display.target_distance_m
        if self._speed <= from_kmh(display.release_kmh or 0.0):
            return math.inf
        if self._speed <= target:  # power brings the limits nearer (3.13.9.3.2), so he eases off
            return _EASING_MS2 * (1 - self._speed / (target + 2 * self._margin))
        wanted = self._approach(target, distance)
        if display.status is Status.NORMAL:
            return wanted
        # From the indication on, he brakes at least evenly down to the target.
        distance = max(distance, self._speed * self._settling_s)
        return min(wanted, (target**2 - self._speed**2) / (2 * distance))

    def _for_boards(self, boards: Sequence[Board]) -> list[float]:
        return [
            self._approach(max(board.speed - self._margin, 0.0), board.distance_m)
            for board in boards
            if board.distance_m and self._speed > board.speed - self._margin
        ]

    def _to_stop(self, distance: float) -> float:
        if distance <= 0:
            return -self._performance.service.deceleration(self._speed)
        return math.inf if distance == math.inf else self._approach(0.0, distance)

    def _approach(self, target: float, distance: float) -> float:
        """Follows the speed v at which (v² - target²)/2b + (v - target)·lag is the distance."""
        brake = _COMFORT * self._performance.service.deceleration(self._speed)
        lag = self._settling_s
        speed = math.sqrt((target + brake * lag) ** 2 + 2 * brake * distance) - brake * lag
        return (max(speed, 2 * _CRAWL) - self._speed) / lag - self._speed / (speed / brake + lag)

    def _move_lever(self, display: Outputs, wanted: float, elapsed: float) -> Levers:
        service = self._performance.service
        pull, brake = self._performance.traction(self._speed), service.deceleration(self._speed)
        change = (wanted - self._acceleration) * elapsed / _HAND_S
        if self._demand < 0:  # no faster than the air can follow
            most = brake * elapsed / service.ramp_s
            change = min(max(change, -most), most)
        if display.emergency_brake or display.service_brake or display.traction_cut_off:
            self._demand = min(self._demand, 0.0)
            change = min(change, 0.0)
        elif self._speed == 0:  # enough power not to roll back
            self._demand = pull
        self._demand = min(max(self._demand + change, -brake), pull)
        return Levers(max(self._demand, 0.0) / pull, max(-self._demand, 0.0) / brake)
