"""A run: the on-board, its runtime and the emulated world, on one scheduler."""

import math
from collections.abc import Sequence
from contextlib import closing

from evc.errors import RunError
from evc.onboard.unit import OnBoard
from evc.rig.desk import Desk
from evc.rig.line import Line
from evc.rig.wiring import Wiring
from evc.rig.world import World
from evc.runtime.clock import Clock
from evc.runtime.controller import Controller, Watcher
from evc.runtime.process import prompt_interpreter, stop_on_signals
from evc.runtime.rig_file import RigFile
from evc.runtime.scheduler import Scheduler
from evc.train import Train
from firmware_io.errors import DeviceError


class Run:
    """Making one builds the telegrams, and raises UnsendableError if that cannot be done."""

    def __init__(
        self,
        line: Line,
        train: Train,
        rig: RigFile,
        clock: Clock,
        period_ms: float | None = None,
        desk: Desk | None = None,
    ) -> None:
        self._rig = rig
        self._clock = clock
        self._on_board = OnBoard(train)
        self.scheduler = Scheduler(clock, period_ms or rig.cycle.period_ms)
        self.world = World(line, train, rig, clock, desk)
        try:
            self.wiring = Wiring(self.world, rig, clock)
        except DeviceError as error:
            raise RunError(str(error)) from None

    def close(self) -> None:
        self.wiring.close()
        self.world.close()

    def play(self, watchers: Sequence[Watcher] = (), duration_s: float = math.inf) -> None:
        """Runs until the story or the time is over. However it ends, the brakes are applied."""
        world, scheduler = self.world, self.scheduler

        def move_world(now: float) -> None:
            self.wiring.step(now, controller.last and controller.last.outputs)
            if world.ending:
                scheduler.stop(world.ending)

        try:
            with stop_on_signals(scheduler.stop), prompt_interpreter():
                self._clock.power_on()  # the line's times do not count the setting up
                controller = Controller(
                    self._on_board.step, self.wiring.devices, self._rig, self._clock, watchers
                )
                with closing(controller):
                    scheduler.run({"rig": move_world, "on-board": controller.cycle}, duration_s)
        except DeviceError as error:
            raise RunError(str(error)) from None
