"""One on-board under a workload, and the operations that are counted and timed."""

import statistics
import time
from collections.abc import Callable

from evc.bench.journey import Journey
from evc.bench.workloads import TRAIN, Workload, relocating_groups
from evc.errors import RunError
from evc.onboard.model.ports import Action, Balise, DriverAction, Inputs, Mode, Outputs
from evc.onboard.unit import OnBoard
from evc.runtime.process import prompt_interpreter

_PAST_THE_GROUP_M = 100
_BALISE_SPACING_M = 3
_GROUP_SPACING_M = 600  # within the first segment, so that V_MRSP stays the same
_SR_SPEED_KMH = 30.0
_ANNOUNCED_M, _FOUND_M, _LEAP_M = 30, 32, 60  # from the unlinked group of `relocation`
_LONGEST_LAP_M = 30_000

START_OF_MISSION = (
    DriverAction(Action.DRIVER_ID, "1"),
    DriverAction(Action.LEVEL, "L1"),
    DriverAction(Action.TRAIN_DATA),
    DriverAction(Action.RUNNING_NUMBER, "1"),
    DriverAction(Action.START),
    DriverAction(Action.ACKNOWLEDGE),
)


class Subject:
    """Each operation is `OnBoard.step`, as `evc run` calls it, with the making of its inputs.

    After three quarters of its authority, or 30 km, the train is given the workload anew.
    """

    def __init__(self, workload: Workload) -> None:
        self._on_board = OnBoard(TRAIN)
        self._balises = [
            (n_pig * _BALISE_SPACING_M, user_bits)
            for group in workload.groups()
            for n_pig, user_bits in enumerate(group)
        ]
        self._relocating = [
            (at_m + n_pig * _BALISE_SPACING_M, user_bits)
            for at_m, group in zip((0, _FOUND_M), relocating_groups(_ANNOUNCED_M), strict=True)
            for n_pig, user_bits in enumerate(group)
        ]
        self._lap_m = min(0.75 * workload.authority_m, _LONGEST_LAP_M)
        self._on_board.step(Inputs(0, driver=START_OF_MISSION))
        self._journey = Journey(self._on_board.step, _SR_SPEED_KMH, workload.speed_kmh)
        self.balise(1)
        self._journey.speed_kmh = workload.speed_kmh
        self.step(2)

    @property
    def outputs(self) -> Outputs:
        return self._journey.outputs

    def step(self, cycles: int) -> None:
        """A cycle with no new data."""
        self._cycles(cycles, None)

    def rebuild(self, cycles: int) -> None:
        """A cycle in which the logic runs and builds the MRSP, targets and curves again."""
        self._cycles(cycles, self._on_board.discard_curves)

    def balise(self, cycles: int) -> None:
        """A cycle in which a group arrives. It lies further on each time, so all data is new."""
        for _ in range(cycles):
            self._leap(_GROUP_SPACING_M, _GROUP_SPACING_M - _PAST_THE_GROUP_M, self._balises)
        self._lap_ends_m = self._journey.distance_m + self._lap_m

    def relocation(self, cycles: int) -> None:
        """A cycle in which 80 TSRs arrive, and every stored location must be moved."""
        journey = self._journey
        journey.speed_kmh = _SR_SPEED_KMH  # it leaps, and so cannot brake for a restriction
        for _ in range(cycles):
            if journey.distance_m >= self._lap_ends_m:
                self.balise(1)
            self._leap(_LEAP_M, 1, self._relocating)

    def check(self) -> None:
        """A benchmark of an on-board that supervises nothing would be worthless."""
        outputs = self.outputs
        if outputs.mode is not Mode.FS or outputs.emergency_brake or outputs.service_brake:
            raise RunError(f"the benchmark's train is braked, or is in {outputs.mode}")

    def _leap(self, metres: float, first_m: float, balises: list[tuple[int, bytes]]) -> None:
        origin = self._journey.distance_m + first_m
        self._journey.leap(metres, tuple([Balise(origin + at_m, bits) for at_m, bits in balises]))

    def _cycles(self, cycles: int, before: Callable[[], None] | None) -> None:
        while cycles := self._journey.drive(cycles, self._lap_ends_m, before):
            self.balise(1)
            cycles -= 1


OPERATIONS: dict[str, Callable[[Subject, int], None]] = {
    "step": Subject.step,
    "rebuild": Subject.rebuild,
    "balise": Subject.balise,
    "relocation": Subject.relocation,
}


def microseconds(operation: str, workload: Workload, seconds: float) -> float:
    """The CPU time of one operation: the median of batches that fill about that long."""
    subject, repeat, times = Subject(workload), OPERATIONS[operation], list[float]()
    cycles, end = 1, time.process_time() + seconds
    with prompt_interpreter():
        while (start := time.process_time()) < end or not times:
            repeat(subject, cycles)
            elapsed = time.process_time() - start
            if elapsed < seconds / 50:
                cycles *= 2
            else:
                times.append(elapsed / cycles)
    subject.check()
    return statistics.median(times) * 1e6
