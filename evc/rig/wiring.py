"""The pins, chips and cable between the on-board and the world."""

import math

from evc.onboard.ports import Outputs
from evc.rig.vehicle import Commands
from evc.rig.world import World
from evc.runtime.clock import Clock
from evc.runtime.inputs import Devices
from evc.runtime.rig_file import Pin, RigFile
from firmware_io.emulated.chips import EmulatedLs7366r, EmulatedMcp3008
from firmware_io.emulated.gpio import EmulatedGpio
from firmware_io.emulated.wires import memory_cable, pty_cable
from firmware_io.link import TransponderLink


class Wiring:
    """The train obeys the pins alone. The outputs reach only the driver's eyes."""

    def __init__(self, world: World, rig: RigFile, clock: Clock) -> None:
        self._world = world
        self._rig = rig
        self._clock = clock
        self._metres_per_edge = rig.odometer.wheel.metres_per_count
        self.gpio = EmulatedGpio(clock.now)
        self._adc = EmulatedMcp3008()
        self._cable = pty_cable(rig.link.baud) if clock.is_real else memory_cable()
        self._link = TransponderLink(self._cable[1], rig.link.timeout_ms / 1000)
        counter = EmulatedLs7366r(self._encoder_edges)
        self.devices = Devices(
            self.gpio, counter, self._adc, self._cable[0], world.take_actions, world.radio
        )
        for contact in (rig.inputs.cab, rig.inputs.forward):
            if contact:
                self.gpio.apply(contact.pin, not contact.active_low)

    def step(self, now: float, display: Outputs | None) -> None:
        """`display` is the last cycle's outputs, or None while the on-board starts up."""
        world = self._world
        world.step(now, self._commands(), display)
        self._feed_pressure_sensors()
        self._link.poll(now)
        self._link.take_troubles()  # the reader's frames are not needed: the wheel is in sight
        world.transponder.follow(self._link, now, world.travel_m(now))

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

    def _encoder_edges(self) -> int:
        return math.floor(self._world.travel_m(self._clock.now()) / self._metres_per_edge)

    def _feed_pressure_sensors(self) -> None:
        sensors, vehicle = self._rig.pressure, self._world.vehicle
        for channel, kpa in (
            (sensors.brake_pipe_channel, vehicle.brake_pipe_kpa),
            (sensors.brake_cylinder_channel, vehicle.brake_cylinder_kpa),
        ):
            if channel is not None:
                self._adc.inputs[channel] = kpa / sensors.full_scale_kpa
