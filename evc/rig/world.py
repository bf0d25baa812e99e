"""Everything outside the on-board: the train, its driver and the trackside."""

import math

from evc.onboard.ports import DriverAction, Mode, Outputs
from evc.rig.desk import Desk
from evc.rig.driver import DRIVING_MODES, Driver, Window
from evc.rig.driving import HOLD
from evc.rig.interlocking import Interlocking
from evc.rig.level1 import place_groups
from evc.rig.line import Line, Signal
from evc.rig.performance import performance_of
from evc.rig.transponder import Transponder
from evc.rig.vehicle import Commands, Vehicle
from evc.runtime.clock import Clock
from evc.runtime.radio import NoCoverage, RadioPort
from evc.runtime.rig_file import RigFile
from evc.train import Train

_AT_REST_S = 2.0  # standing at a signal that will not clear, or after a trip or a failure
_STUCK_S = 60.0  # with no progress, for any other reason


class World:
    def __init__(
        self, line: Line, train: Train, rig: RigFile, clock: Clock, desk: Desk | None = None
    ) -> None:
        performance = performance_of(train, rig.emulation.traction_ms2)
        self._start_m = line.track.start_m
        self._scale = 1 + rig.emulation.wheel_error_percent / 100
        self._interlocking = Interlocking(line)
        self._driver = Driver(line.driver, performance)
        self._desk = desk
        self.transponder = Transponder(
            place_groups(line), self._start_m - train.antenna_to_front_m, self._scale
        )
        self.radio: RadioPort = NoCoverage()
        self.vehicle = Vehicle(train, performance, line.track.gradients, self._start_m)
        self.ending: str | None = None  # why nothing more will happen
        self._furthest_m, self._progress_s = self._start_m, 0.0

    def step(self, now: float, commands: Commands, display: Outputs | None) -> None:
        """`display` is the last cycle's outputs, or None while the on-board starts up."""
        front_m = self.vehicle.front_at(now)
        if self._desk and (levers := self._desk.levers()):
            self.vehicle.step(now, commands, levers)
            self._progress_s = now  # a person decides when the run is over
            return
        signal = self._interlocking.next_signal(front_m)
        red_in_m = signal.at_m - front_m if now < signal.proceed_from_s else math.inf
        levers = self._driver.react(display, Window(front_m, red_in_m)) if display else HOLD
        self.vehicle.step(now, commands, levers)
        if front_m > self._furthest_m:
            self._furthest_m, self._progress_s = front_m, now
        elif display:
            self.ending = self._ending(now, display.mode, signal, levers.holding)

    def take_actions(self) -> tuple[DriverAction, ...]:
        actions = self._driver.take_actions()
        return actions + self._desk.take_actions() if self._desk else actions

    def travel_m(self, now: float) -> float:
        """The wheel's travel since power-on, as the odometer counts it."""
        return (self.vehicle.front_at(now) - self._start_m) * self._scale

    def close(self) -> None:
        return

    def _ending(self, now: float, mode: Mode, signal: Signal, holding: bool) -> str | None:
        rested_s, gap_m = now - self._progress_s, signal.at_m - self.vehicle.front_m
        at_end = signal is self._interlocking.buffer_stop
        label = "the end of the line" if at_end else signal.label
        place = f"{abs(gap_m):.0f} m {'short of' if gap_m >= 0 else 'beyond'} {label}"
        if rested_s < _AT_REST_S:
            return None
        if mode in (Mode.PT, Mode.SF):
            return f"the train stands in {mode}, {place}"
        if signal.proceed_from_s < math.inf:
            rested_s = min(rested_s, now - signal.proceed_from_s)
        elif holding and mode in DRIVING_MODES:
            return f"the train stands {place}"
        return f"the train can get no further, {place}" if rested_s > _STUCK_S else None
