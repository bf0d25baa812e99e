"""Everything outside the on-board, behind the pins, chips and cable that it is wired to."""

import math

from evc.onboard.ports import Mode, Outputs
from evc.rig.driver import DRIVING_MODES, Driver, Window
from evc.rig.driving import HOLD
from evc.rig.interlocking import Interlocking
from evc.rig.level1 import place_groups
from evc.rig.line import Line, Signal
from evc.rig.performance import performance_of
from evc.rig.transponder import Transponder
from evc.rig.vehicle import Commands, Vehicle
from evc.runtime.clock import Clock
from evc.runtime.inputs import Devices
from evc.runtime.rig_file import Pin, RigFile
from evc.train import Train
from firmware_io.emulated.chips import EmulatedLs7366r, EmulatedMcp3008
from firmware_io.emulated.gpio import EmulatedGpio
from firmware_io.emulated.wires import memory_cable, pty_cable
from firmware_io.link import TransponderLink

_AT_REST_S = 2.0  # standing at a signal that will not clear, or after a trip or a failure
_STUCK_S = 60.0  # with no progress, for any other reason


class World:
    """The train obeys the pins alone. The outputs reach only the driver's eyes."""

    def __init__(self, line: Line, train: Train, rig: RigFile, clock: Clock) -> None:
        performance = performance_of(train, rig.emulation.traction_ms2)
        self._rig = rig
        self._clock = clock
        self._start_m = line.track.start_m
        self._scale = 1 + rig.emulation.wheel_error_percent / 100
        self._metres_per_edge = rig.odometer.wheel.metres_per_count
        self._interlocking = Interlocking(line)
        self._driver = Driver(line.driver, performance)
        self._transponder = Transponder(
            place_groups(line), self._start_m - train.antenna_to_front_m, self._scale
        )
        self.vehicle = Vehicle(train, performance, line.track.gradients, self._start_m)
        self.ending: str | None = None  # why nothing more will happen
        self._furthest_m, self._progress_s = self._start_m, 0.0

        self.gpio = EmulatedGpio(clock.now)
        self._adc = EmulatedMcp3008()
        self._cable = pty_cable(rig.link.baud) if clock.is_real else memory_cable()
        self._link = TransponderLink(self._cable[1], rig.link.timeout_ms / 1000)
        counter = EmulatedLs7366r(self._encoder_edges)
        self.devices = Devices(
            self.gpio, counter, self._adc, self._cable[0], self._driver.take_actions
        )
        for contact in (rig.inputs.cab, rig.inputs.forward):
            if contact:
                self.gpio.apply(contact.pin, not contact.active_low)

    def step(self, now: float, display: Outputs | None) -> None:
        """`display` is the last cycle's outputs, or None while the on-board starts up."""
        front_m = self.vehicle.front_at(now)
        signal = self._interlocking.next_signal(front_m)
        red_in_m = signal.at_m - front_m if now < signal.proceed_from_s else math.inf
        levers = self._driver.react(display, Window(front_m, red_in_m)) if display else HOLD
        self.vehicle.step(now, self._commands(), levers)
        self._feed_pressure_sensors()

        self._link.poll(now)
        self._link.take_troubles()  # the reader's frames are not needed: the wheel is in sight
        self._transponder.follow(self._link, now, self._travel_m(front_m))

        if front_m > self._furthest_m:
            self._furthest_m, self._progress_s = front_m, now
        elif display:
            self.ending = self._ending(now, display.mode, signal, levers.holding)

    def close(self) -> None:
        for end in self._cable:
            end.close()

    def is_on(self, line: Pin) -> bool:
        return self.gpio.driven(line.pin) is (not line.active_low)

    def _commands(self) -> Commands:
        pins = self._rig.commands
        return Commands(
            not self.is_on(pins.emergency_brake),
            not self.is_on(pins.service_brake),
            not self.is_on(pins.traction_cut_off),
        )

    def _travel_m(self, front_m: float) -> float:
        return (front_m - self._start_m) * self._scale

    def _encoder_edges(self) -> int:
        front_m = self.vehicle.front_at(self._clock.now())
        return math.floor(self._travel_m(front_m) / self._metres_per_edge)

    def _feed_pressure_sensors(self) -> None:
        sensors = self._rig.pressure
        for channel, kpa in (
            (sensors.brake_pipe_channel, self.vehicle.brake_pipe_kpa),
            (sensors.brake_cylinder_channel, self.vehicle.brake_cylinder_kpa),
        ):
            if channel is not None:
                self._adc.inputs[channel] = kpa / sensors.full_scale_kpa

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
