"""The on-board's outputs as lines: brakes, traction cut-off and lamps."""

from contextlib import ExitStack

from evc.onboard.ports import Outputs, Status
from evc.runtime.rig_file import Pin, RigFile
from firmware_io.gpio import Gpio, OutputLine


class OutputLines:
    """Before the first `write` and after `close` every line is off, which applies the brakes."""

    def __init__(self, gpio: Gpio, rig: RigFile) -> None:
        self._closers = ExitStack()

        def claim(line: Pin) -> OutputLine:
            output = OutputLine(gpio, line.pin, active_low=line.active_low, shutdown=False)
            self._closers.callback(output.close)
            return output

        self._emergency_release = claim(rig.commands.emergency_brake)
        self._service_release = claim(rig.commands.service_brake)
        self._traction_permit = claim(rig.commands.traction_cut_off)
        self._lamps = [
            (status, claim(line)) for status in Status if (line := getattr(rig.lamps, status))
        ]

    def write(self, outputs: Outputs) -> None:
        self._emergency_release.set(not outputs.emergency_brake)
        self._service_release.set(not outputs.service_brake)
        self._traction_permit.set(not outputs.traction_cut_off)
        for status, lamp in self._lamps:
            lamp.set(outputs.status is status)

    def close(self) -> None:
        """Drops the emergency brake's line first, and every other even if one fails."""
        with self._closers:
            self._emergency_release.close()
