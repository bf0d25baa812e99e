"""The rig file: the cycle's period, and how the on-board is wired to its devices."""

import math
from pathlib import Path
from typing import Annotated

from msgspec import Meta
from msgspec.structs import asdict

from evc.files import Table, load
from evc.runtime.scheduler import DEFAULT_PERIOD_MS, MAX_PERIOD_MS, MIN_PERIOD_MS
from firmware_io.ls7366r import COUNTS_PER_PULSE
from firmware_io.mcp3008 import CHANNELS
from firmware_io.odometry import Wheel

Channel = Annotated[int, Meta(ge=0, lt=CHANNELS)]

_BUS_PINS = dict.fromkeys(range(7, 12), "SPI") | dict.fromkeys((14, 15), "the UART")


class Pin(Table, frozen=True, kw_only=True):
    pin: Annotated[int, Meta(ge=0, le=27)]  # BCM
    active_low: bool = False


class CycleTable(Table, frozen=True, kw_only=True):
    period_ms: Annotated[float, Meta(ge=MIN_PERIOD_MS, le=MAX_PERIOD_MS)] = DEFAULT_PERIOD_MS
    stall_limit_ms: Annotated[float, Meta(ge=2 * MAX_PERIOD_MS, le=10_000)] = 1000


class CommandPins(Table, frozen=True, kw_only=True):
    """Each is energised while its command is not given."""

    emergency_brake: Pin
    service_brake: Pin
    traction_cut_off: Pin


class LampPins(Table, frozen=True, kw_only=True):
    """One for each supervision status."""

    normal: Pin | None = None
    indication: Pin | None = None
    overspeed: Pin | None = None
    warning: Pin | None = None
    intervention: Pin | None = None


class InputPins(Table, frozen=True, kw_only=True):
    debounce_ms: Annotated[float, Meta(ge=0, le=500)] = 15
    cab: Pin | None = None
    forward: Pin | None = None
    reverse: Pin | None = None
    acknowledge: Pin | None = None

    def __post_init__(self) -> None:
        if (self.forward is None) != (self.reverse is None):
            raise ValueError("give both `forward` and `reverse`, or neither")


class OdometerTable(Table, frozen=True, kw_only=True):
    wheel_diameter_m: Annotated[float, Meta(ge=0.01, le=3)]
    pulses_per_turn: Annotated[int, Meta(ge=1, le=100_000)]
    tolerance_percent: Annotated[float, Meta(ge=0, le=20)] = 1.0
    max_acceleration_ms2: Annotated[float, Meta(ge=0.5, le=100)] = 3.0

    @property
    def wheel(self) -> Wheel:
        step = math.pi * self.wheel_diameter_m / (self.pulses_per_turn * COUNTS_PER_PULSE)
        return Wheel(step, self.tolerance_percent / 100, self.max_acceleration_ms2)


class PressureTable(Table, frozen=True, kw_only=True):
    full_scale_kpa: Annotated[float, Meta(ge=600, le=2000)] = 1000
    brake_pipe_channel: Channel | None = None
    brake_cylinder_channel: Channel | None = None

    def __post_init__(self) -> None:
        channel = self.brake_pipe_channel
        if channel is not None and channel == self.brake_cylinder_channel:
            raise ValueError(f"the brake pipe and the brake cylinder both use channel {channel}")


class LinkTable(Table, frozen=True, kw_only=True):
    baud: Annotated[int, Meta(ge=38_400, le=4_000_000)] = 115_200
    # SUBSET-041 allows 1 s from a balise to the brake order.
    timeout_ms: Annotated[float, Meta(ge=2.5 * MAX_PERIOD_MS, le=900)] = 500


class EmulationTable(Table, frozen=True, kw_only=True):
    """What is true of the emulated train, and unknown to the on-board."""

    wheel_error_percent: Annotated[float, Meta(ge=-20, le=20)] = 0.0
    traction_ms2: Annotated[float, Meta(ge=0.05, le=2)] | None = None


class RigFile(Table, frozen=True, kw_only=True):
    commands: CommandPins
    odometer: OdometerTable
    cycle: CycleTable = CycleTable()
    lamps: LampPins = LampPins()
    inputs: InputPins = InputPins()
    pressure: PressureTable = PressureTable()
    link: LinkTable = LinkTable()
    emulation: EmulationTable = EmulationTable()

    def __post_init__(self) -> None:
        users = dict(_BUS_PINS)
        for table in ("commands", "lamps", "inputs"):
            for name, line in asdict(getattr(self, table)).items():
                if isinstance(line, Pin):
                    if line.pin in users:
                        used_by = users[line.pin]
                        raise ValueError(f"{table}.{name}: GPIO {line.pin} is used by {used_by}")
                    users[line.pin] = f"{table}.{name}"


def load_rig(path: str | Path) -> RigFile:
    """Reads a rig file, or raises InputError."""
    return load(Path(path), RigFile)
