"""The scripted driver: start of mission, acknowledgements, and the mistakes he is told to make."""

import math
from collections import deque
from typing import NamedTuple

from evc.onboard.ports import Action, DriverAction, Level, Mode, Outputs, Status
from evc.rig.driving import HOLD, Driving
from evc.rig.level1 import LONGEST_APPROACH_M
from evc.rig.line import DriverScript, Mistake, MistakeKind
from evc.rig.performance import Performance
from evc.rig.vehicle import Levers

STOP_SHORT_M = LONGEST_APPROACH_M + 8  # in rear of a signal, and so of its balises
_ENTRY_S = 0.7  # for each entry; by the last, the brake pipe has been steady for 3 s (A.3.10.4.9)
_REACTION_S = 0.7
DRIVING_MODES = (Mode.SR, Mode.FS)


class Window(NamedTuple):
    """What the display cannot tell: in Level 1 it learns an aspect only on passing the signal."""

    location_m: float
    red_signal_in_m: float = math.inf  # if the next signal is at stop


class Driver:
    """He knows the on-board only by its outputs."""

    def __init__(self, script: DriverScript, performance: Performance) -> None:
        self._driving = Driving(performance)
        self._mistakes = list(script.mistakes)
        self._start_of_mission = deque(  # 5.4.3
            [
                DriverAction(Action.DRIVER_ID, script.id),
                DriverAction(Action.LEVEL, Level.L1.value),
                DriverAction(Action.TRAIN_DATA),
                DriverAction(Action.RUNNING_NUMBER, script.running_number),
                DriverAction(Action.START),
            ]
        )
        self._idle_since_s = 0.0
        self._actions: tuple[DriverAction, ...] = ()

    def take_actions(self) -> tuple[DriverAction, ...]:
        actions, self._actions = self._actions, ()
        return actions

    def react(self, display: Outputs, window: Window) -> Levers:
        self._answer(display)
        if display.mode not in DRIVING_MODES:
            return Levers(brake=1.0) if display.speed_kmh else HOLD
        mistakes = self._mistakes_at(window.location_m)
        late, overspeed = mistakes.get(MistakeKind.BRAKE_LATE), mistakes.get(MistakeKind.OVERSPEED)
        if late and display.status is Status.INTERVENTION:
            self._mistakes.remove(late)  # the brake has woken him
        blind = late or MistakeKind.PASS_SIGNAL in mistakes
        return self._driving.drive(
            display,
            math.inf if blind else window.red_signal_in_m - STOP_SHORT_M,
            heed_targets=late is None,
            excess_kmh=(overspeed.by_kmh or 0.0) if overspeed else 0.0,
        )

    def _answer(self, display: Outputs) -> None:
        waited_s = display.time_s - self._idle_since_s
        if self._start_of_mission:
            if waited_s < _ENTRY_S:
                return
            self._actions += (self._start_of_mission.popleft(),)
        elif display.request is not None:
            if waited_s < _REACTION_S:
                return
            self._actions += (DriverAction(Action.ACKNOWLEDGE),)
        self._idle_since_s = display.time_s

    def _mistakes_at(self, location_m: float) -> dict[MistakeKind, Mistake]:
        return {
            mistake.kind: mistake
            for mistake in self._mistakes
            if mistake.from_m <= location_m < (mistake.to_m or math.inf)
        }
