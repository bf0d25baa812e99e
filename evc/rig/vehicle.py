"""The train itself: traction, air brake, gradient and drag."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from evc.rig.performance import Brake, Performance
from evc.train import Train

RELEASED_KPA = 500.0
_FULL_SERVICE_DROP_KPA = 150.0  # A.3.10.4
_G = 9.81
_TYPICAL_ROTATING_MASS_PERCENT = 6.0
_HOLDING_MS2 = 2.6  # holds on the steepest gradient that ETCS can describe
_ROLLING_MS2, _AIR_PER_M = 0.01, 2e-5


class Commands(NamedTuple):
    """What the on-board's lines say."""

    emergency_brake: bool = False
    service_brake: bool = False
    traction_cut_off: bool = False


class Levers(NamedTuple):
    """The driver's controls. Power and brake go from 0 to 1."""

    power: float = 0.0
    brake: float = 0.0
    holding: bool = False  # a direct brake, which leaves the brake pipe alone


class _Terrain:
    def __init__(self, gradients: Sequence[tuple[float, float]]) -> None:
        self._starts = [start for start, _ in gradients]
        self._slopes = [per_mille / 1000 for _, per_mille in gradients]
        rises = [(end - start) * slope / 1000 for (start, slope), (end, _) in pairwise(gradients)]
        self._heights = list(accumulate(rises, initial=0.0))

    def height(self, location_m: float) -> float:
        index = max(bisect_right(self._starts, location_m) - 1, 0)
        return self._heights[index] + (location_m - self._starts[index]) * self._slopes[index]


class Vehicle:
    """Each step has one acceleration, so that the location is exact at any time within it."""

    def __init__(
        self,
        train: Train,
        performance: Performance,
        gradients: Sequence[tuple[float, float]],
        front_m: float,
    ) -> None:
        self.front_m = front_m
        self.speed = 0.0  # positive forwards
        self._train = train
        self._performance = performance
        self._terrain = _Terrain(gradients)
        rotating = train.rotating_mass_percent
        self._inertia = 1 + (_TYPICAL_ROTATING_MASS_PERCENT if rotating is None else rotating) / 100
        self._time_s = 0.0
        self._acceleration = 0.0
        self._commands, self._levers = Commands(), Levers(holding=True)
        self._power = self._service = self._emergency = 0.0  # each from 0 to 1
        self._cut_off_for_s = 0.0

    @property
    def brake_pipe_kpa(self) -> float:
        return (RELEASED_KPA - _FULL_SERVICE_DROP_KPA * self._service) * (1 - self._emergency)

    @property
    def brake_cylinder_kpa(self) -> float:
        """A.3.10.3"""
        drop = min(RELEASED_KPA - self.brake_pipe_kpa, _FULL_SERVICE_DROP_KPA)
        return drop * self._train.brake_cylinder_k1

    def front_at(self, time_s: float) -> float:
        """The front's location at a time since the last step."""
        return self._coast(time_s - self._time_s)[0]

    def step(self, now: float, commands: Commands, levers: Levers) -> None:
        """Moves on to `now` under the old commands and levers, and then takes the new ones."""
        elapsed, self._time_s = now - self._time_s, now
        self.front_m, self.speed = self._coast(elapsed)
        self._work_brakes(elapsed)
        self._cut_off_for_s = self._cut_off_for_s + elapsed if any(self._commands) else 0.0

        train = self._train
        self._levers = levers
        self._commands = Commands(
            commands.emergency_brake,
            commands.service_brake and train.service_brake_interface,
            commands.traction_cut_off and train.traction_cut_off_interface,
        )
        if not any(self._commands):  # a brake command cuts traction too (SUBSET-034 2.3)
            self._power = levers.power
        elif self._cut_off_for_s < train.traction_cut_off_s:
            self._power = min(self._power, levers.power)
        else:
            self._power = 0.0
        self._acceleration = self._net_acceleration()

    def _coast(self, elapsed: float) -> tuple[float, float]:
        speed = self.speed + self._acceleration * elapsed
        if speed * self.speed < 0:  # it stops first; the next step decides whether it rolls back
            elapsed, speed = -self.speed / self._acceleration, 0.0
        return self.front_m + (self.speed + speed) / 2 * elapsed, speed

    def _work_brakes(self, elapsed: float) -> None:
        def towards(effort: float, demand: float, brake: Brake) -> float:
            change = elapsed / brake.ramp_s
            return min(max(demand, effort - change), effort + change)

        performance, commands = self._performance, self._commands
        service = 1.0 if commands.service_brake else self._levers.brake
        self._service = towards(self._service, service, performance.service)
        self._emergency = towards(self._emergency, commands.emergency_brake, performance.emergency)

    def _net_acceleration(self) -> float:
        performance, length, speed = self._performance, self._train.length_m, abs(self.speed)
        rise = self._terrain.height(self.front_m) - self._terrain.height(self.front_m - length)
        push = self._power * performance.traction(speed) - _G * rise / length / self._inertia
        friction = _ROLLING_MS2 + _AIR_PER_M * speed * speed
        friction += max(
            self._service * performance.service.deceleration(speed),
            self._emergency * performance.emergency.deceleration(speed),
            self._levers.holding * _HOLDING_MS2,
        )
        if speed == 0 and abs(push) <= friction:
            return 0.0
        return push - math.copysign(friction, self.speed or push)
