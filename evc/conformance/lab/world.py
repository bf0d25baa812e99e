"""What a case acts on: a train that moves as it is told, its desk, the balises and the radio.

The train ignores the brake commands, so that a case can take it past one limit after another.
"""

import math
from typing import Protocol

from evc.api import Balise, DriverAction, Inputs, Outputs, Radio
from evc.train import Train

RELEASED_KPA = 500.0


class World:
    def __init__(self) -> None:
        self.time = self.travel = self.speed = 0.0  # the antenna's travel since power-on, and m/s
        self.goal = 0.0  # the speed that the train is making for
        self.rate = 1.0  # at this many m/s²
        self.brake_pipe_kpa = RELEASED_KPA
        self.balises: list[Balise] = []  # those still ahead, in order
        self.actions: list[DriverAction] = []
        self.to_train: list[Radio] = []

    @property
    def acceleration(self) -> float:
        return 0.0 if self.speed == self.goal else math.copysign(self.rate, self.goal - self.speed)

    def motion_at(self, time: float) -> tuple[float, float]:
        """Travel and speed at a time since the last `advance`."""
        elapsed = time - self.time
        changing = abs(self.goal - self.speed) / self.rate
        if changing > elapsed:
            speed = self.speed + self.acceleration * elapsed
            return self.travel + (self.speed + speed) / 2 * elapsed, speed
        travel = (self.speed + self.goal) / 2 * changing + self.goal * (elapsed - changing)
        return self.travel + travel, self.goal

    def advance(self, time: float) -> tuple[Balise, ...]:
        """Moves on, and returns the balises that were passed."""
        self.travel, self.speed = self.motion_at(time)
        self.time = time
        passed: tuple[Balise, ...] = ()
        while self.balises and self.balises[0].at_m <= self.travel:
            passed += (self.balises.pop(0),)
        return passed

    def take_actions(self) -> tuple[DriverAction, ...]:
        actions, self.actions = tuple(self.actions), []
        return actions

    def take_radio(self) -> tuple[Radio, ...]:
        primitives, self.to_train = tuple(self.to_train), []
        return primitives


class Unit(Protocol):
    """An on-board that has just been powered on, plugged into a world."""

    def cycle(self) -> tuple[Inputs, Outputs]: ...

    def close(self) -> None: ...


class PowerOn(Protocol):
    def __call__(self, train: Train, world: World) -> Unit: ...
