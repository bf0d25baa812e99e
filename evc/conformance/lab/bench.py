"""Drives the world, keeps every cycle, and works out for itself where the train is."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from evc.api import Action, Balise, DriverAction, Inputs, Outputs
from evc.conformance.lab import packets
from evc.conformance.lab.rbc import Rbc
from evc.conformance.lab.world import PowerOn, World
from evc.conformance.reference import KMH, Position
from evc.jru import JuridicalRecord, Recorder, read_records
from evc.language import Record
from evc.train import Train

BALISE_SPACING_M = 3
LINKED_ACCURACY_M = 5
_DEFAULT_ACCURACY_M = 12  # Q_NVLOCACC
# In m/s². None is round, so that no ramp lands exactly on a speed limit.
ACCELERATION, CREEPING, BRAKING = 0.97, 0.31, 1.93
_CREEP_WITHIN = 10 * KMH
_LONGEST_WAIT_S = 400


class Failed(Exception):
    """What was observed is not what the case expects."""


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Failed(otherwise)


class Cycle(NamedTuple):
    inputs: Inputs
    outputs: Outputs
    jru: bytes


class Group(NamedTuple):
    """A place for a balise group. A linked one is announced at `location`, and lies `off` it."""

    nid_bg: int
    location: float
    linked: bool = False
    off: float = 0

    @property
    def nid_lrbg(self) -> int:
        return packets.COUNTRY << 14 | self.nid_bg


class Bench:
    """Locations are those of the track description: the odometer's, until linking shifts them."""

    def __init__(self, train: Train, power_on: PowerOn) -> None:
        self.train, self.world = train, World()
        self.rbc = Rbc(self.world)
        self.cycles: list[Cycle] = []
        # The stretch that output steps look at: the cycles after `since`, up to `event`.
        self.since = self.event = 0
        self.lrbg: Group | None = None
        self.announced: Group | None = None  # by linking, and not yet passed
        self.telegrams: list[bytes] = []  # of the last group
        self.message = b""  # the last that a step sent
        self.shift = 0.0
        self._doubt_at_zero = (0.0, 0.0)
        self._groups = 0
        self._recorder = Recorder(train)
        self.unit = power_on(train, self.world)

    @property
    def now(self) -> int:
        return len(self.cycles) - 1

    @property
    def out(self) -> Outputs:
        return self.cycles[-1].outputs

    @property
    def speed_kmh(self) -> float:
        return self.cycles[-1].inputs.odometer.speed_kmh

    @property
    def position(self) -> Position:
        """3.6.4. The odometer's error at the LRBG is known only to within one cycle's growth.

        Inside that margin, of a few centimetres, the on-board's own figure is taken.
        """
        inputs, outputs, _ = self.cycles[-1]
        odometer = inputs.odometer
        front = odometer.distance_m + self.train.antenna_to_front_m + self.shift
        least, most = (odometer.distance_error_m + doubt for doubt in self._doubt_at_zero)
        doubt = min(max(outputs.max_safe_front_m - outputs.front_m, least), most)
        return Position(front, front + doubt, front - doubt)

    def cycle(self) -> None:
        inputs, outputs = self.unit.cycle()
        self.cycles.append(Cycle(inputs, outputs, self._recorder.record(inputs, outputs)))
        for radio in outputs.radio:
            self.rbc.hear(self.now, radio)

    def wait(self, until: Callable[[], object], what: str, limit_s: float = 5) -> None:
        """Runs until something is so, without moving the stretch that is looked at."""
        deadline = self.world.time + limit_s
        while not until():
            require(self.world.time < deadline, f"waited {limit_s:g} s in vain for {what}")
            self.cycle()

    def run(self, until: Callable[[], object], what: str) -> None:
        """Runs up to the first cycle in which something is so. That is the new event."""
        self.since = self.now
        try:
            self.wait(until, what, _LONGEST_WAIT_S)
        finally:
            self.event = self.now

    def run_for(self, seconds: float) -> None:
        end = self.world.time + seconds
        self.run(lambda: self.world.time >= end, "the time to pass")

    def set_speed(self, speed_kmh: float, rate: float | None = None) -> None:
        world = self.world
        world.goal = speed_kmh * KMH
        gentle = CREEPING if world.goal - world.speed < _CREEP_WITHIN else ACCELERATION
        world.rate = rate or (BRAKING if world.goal < world.speed else gentle)

    def at_speed(self) -> bool:
        """Whether the speed that was set is reached, and the odometer has caught up with it."""
        world, odometer = self.world, self.cycles[-1].inputs.odometer
        if world.goal == 0:
            return odometer.speed_kmh == 0
        steady = abs(odometer.acceleration_ms2) < 0.1
        return world.speed == world.goal and steady

    def reach(self, speed_kmh: float, rate: float | None = None) -> None:
        self.set_speed(speed_kmh, rate)
        self.run(self.at_speed, f"a speed of {speed_kmh:g} km/h")

    def act(self, action: Action, value: Any = None) -> None:
        self.world.actions.append(DriverAction(action, value))
        self.run(lambda: not self.world.actions, "the driver's action to be taken")

    def send(self, nid: int, *content: Record, **variables: int) -> None:
        self.message = self.rbc.send(nid, *content, **variables)
        self.run(lambda: not self.world.to_train, "the message to be taken")

    def place(self, location: float, *, linked: bool = False, off: float = 0) -> Group:
        self._groups += 1
        return Group(100 + self._groups, location, linked, off)

    def place_ahead(self, metres: float = 2) -> Group:
        """Whole metres from the LRBG, so that packets can name any place from either."""
        ahead = self.world.travel + self.shift + metres + 0.2 * self.world.speed
        return self.place(ahead // 1 + 1)

    def link(self, origin: Group, group: Group) -> Record:
        """Packet 5, to be sent from `origin`."""
        self.announced = group
        distance = round(group.location - origin.location)
        return packets.linking((distance, group.nid_bg), accuracy=LINKED_ACCURACY_M)

    def lay(self, group: Group, content: Sequence[Record], balises: int = 2) -> float:
        """Returns where the odometer finds the group's first balise."""
        at_m = group.location + group.off - self.shift
        require(at_m > self.world.travel, "the train is already past the place for the next group")
        share = -(-len(content) // balises)
        self.telegrams = [
            packets.telegram(group.nid_bg, pig, balises - 1, content[pig * share :][:share])
            for pig in range(balises)
        ]
        self.world.balises += [
            Balise(at_m + pig * BALISE_SPACING_M, bits) for pig, bits in enumerate(self.telegrams)
        ]
        return at_m

    def run_over_balises(self) -> None:
        left, seen = len(self.world.balises), self.now

        def all_read() -> bool:
            nonlocal left, seen
            if self.now > seen:
                left, seen = left - len(self.cycles[-1].inputs.balises), self.now
            return left <= 0

        self.run(all_read, "the balise group")

    def pass_group(self, group: Group, *content: Record, balises: int = 2) -> None:
        """Lays the group and runs over it. It becomes the LRBG."""
        at_m = self.lay(group, content, balises)
        self.run_over_balises()
        before = self.now
        while self.cycles[before].inputs.odometer.distance_m >= at_m:
            before -= 1
        accuracy = LINKED_ACCURACY_M if group.linked else _DEFAULT_ACCURACY_M
        early, late = (self.cycles[n].inputs.odometer.distance_error_m for n in (before, -1))
        self._doubt_at_zero = (accuracy - late, accuracy - early)
        self.shift -= group.off
        self.lrbg = group
        if self.announced is group:
            self.announced = None

    def stretch(self) -> list[Outputs]:
        """The outputs from just before the stretch up to its event."""
        return [cycle.outputs for cycle in self.cycles[self.since : self.event + 1]]

    def records(self, nid: int) -> Iterator[tuple[JuridicalRecord, Outputs]]:
        """The JRU's records of one type since the stretch began, the latest first."""
        for cycle in reversed(self.cycles[self.since + 1 :]):
            for record in reversed(list(read_records(cycle.jru))):
                if record.nid == nid:
                    yield record, cycle.outputs
