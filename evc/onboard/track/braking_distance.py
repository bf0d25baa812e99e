"""Speed restrictions that ensure a permitted braking distance (3.11.11)."""

from bisect import bisect_left

from msgspec.structs import replace

from evc._curves import Monitor, Odometry
from evc.language import Record
from evc.onboard.model.information import Information, distance
from evc.onboard.model.location import FAR_BEHIND
from evc.onboard.model.profiles import Area, areas_until
from evc.onboard.model.state import State
from evc.onboard.model.values import BrakingDistance
from evc.onboard.track.track_description import signed_gradient
from evc.units import speed_of

_RAW_SPEEDS = range(1, 121)  # to 600 km/h
_ARCS = 1024  # four curves on one gradient, with an arc for each step of a brake
_Demand = tuple[float, float, bool]  # the distance, the gradient, and which brake


def store(state: State, information: Information, packet: Record) -> None:
    """Packet 52"""
    segments = information.along(packet, "segments", "D_PBDSR")
    new = (
        BrakingDistance(
            start,
            start.plus(distance(packet, "L_PBDSR", row)),
            distance(packet, "D_PBD", row),
            signed_gradient(row, "G_PBDSR"),
            bool(row["Q_PBDSR"]),
        )
        for start, row in segments
    )
    kept = areas_until(state.store.braking_distances, information.replaced_from(packet, segments))
    state.store.braking_distances = (*kept, *new)


class Speeds:
    """Works them out on a small core of its own, which no cycle has to allocate."""

    def __init__(self) -> None:
        self._monitor = Monitor(Odometry(), _ARCS)
        self._inputs: object = None
        self._known: dict[_Demand, float] = {}  # for the stored areas, with those inputs

    def restrictions(self, state: State) -> list[Area]:
        """Their speeds follow every change of an input (3.11.11.3)."""
        if not (areas := state.store.braking_distances):
            return []
        train, national = state.train, state.store.national
        active, to_front = state.interface.special_brakes, state.position.odometry.antenna_to_front
        if (inputs := (train, national, active, to_front)) != self._inputs:
            brakes = self._monitor.targets.brakes
            brakes.load(  # 3.11.11.4 i, j
                replace(train, traction_cut_off_interface=False),
                replace(national, q_nvsbfbperm=False),
            )
            brakes.set_active(active)
            self._inputs, self._known = inputs, {}
        demands = [(area.d_pbd, area.gradient, area.by_service_brake) for area in areas]
        self._known = {
            each: self._known[each] if each in self._known else self._speed(*each, to_front)
            for each in demands
        }
        return [
            Area(area.start, area.end, self._known[demand])
            for area, demand in zip(areas, demands, strict=True)
        ]

    def _speed(
        self, d_pbd: float, gradient: float, by_service_brake: bool, to_front: float
    ) -> float:
        """The highest multiple of 5 km/h from which the train stops in time."""
        targets = self._monitor.targets
        targets.track.clear()
        targets.track.add_gradient(FAR_BEHIND, gradient)
        targets.mrsp.clear(0, 0)
        targets.mrsp.add(speed_of(_RAW_SPEEDS[-1]))
        targets.set_eoa(d_pbd, d_pbd)
        self._monitor.rebuild()

        def too_fast(raw: int) -> bool:
            return not targets.stops_in_time(speed_of(raw), by_service_brake, to_front)

        return speed_of(bisect_left(_RAW_SPEEDS, True, key=too_fast))
