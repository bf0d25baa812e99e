"""One cycle: ports, on-board, lines, and then whoever watches."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from evc.onboard.ports import Inputs, Outputs
from evc.runtime.clock import Clock
from evc.runtime.inputs import Devices, InputPorts
from evc.runtime.outputs import OutputLines
from evc.runtime.rig_file import RigFile


class Cycle(NamedTuple):
    """What one cycle read and gave. It never changes, so other threads may keep it."""

    inputs: Inputs
    outputs: Outputs
    notices: tuple[str, ...] = ()


Watcher = Callable[[Cycle], None]  # runs in the cycle: slow work belongs behind an Outbox


class Controller:
    """The brakes are applied from its creation until start-up is complete, and after `close`."""

    def __init__(
        self,
        step: Callable[[Inputs], Outputs],
        devices: Devices,
        rig: RigFile,
        clock: Clock,
        watchers: Sequence[Watcher] = (),
    ) -> None:
        self._lines = OutputLines(devices.gpio, rig)
        self._ports = InputPorts(devices, rig, clock)
        self._radio = devices.radio
        self._step = step
        self._watchers = watchers
        self._stall_limit_s = rig.cycle.stall_limit_ms / 1000
        self.last: Cycle | None = None

    def cycle(self, now: float) -> None:
        if self.last and (gap := now - self.last.inputs.time_s) > self._stall_limit_s:
            self._ports.fail(f"the cycle stalled for {gap:.2f} s")
        inputs = self._ports.read(now)
        if inputs is None:
            return
        outputs = self._step(inputs)
        self._lines.write(outputs)
        if outputs.radio:
            self._radio.send(outputs.radio)
        self.last = Cycle(inputs, outputs, self._ports.take_notices())
        for watch in self._watchers:
            watch(self.last)

    def close(self) -> None:
        self._lines.close()
