"""Stands in for an on-board, and checks each of its cycles."""

import math
from collections import Counter

from msgspec.structs import astuple

from support.invariants.brakes import Brakes
from support.invariants.breach import Breach, require
from support.invariants.modes import exists_in_level
from support.invariants.reports import Reports
from support.invariants.silence import Silence
from support.invariants.trackside import Trackside


class Observer:
    """`seen` counts the situations in which a rule had something to check."""

    def __init__(self, step, train):
        self._step, self.seen = step, Counter()
        self._trackside = trackside = Trackside()
        self._reports = Reports(trackside, self.seen)
        self._silence = Silence(trackside, self.seen)
        self._brakes = Brakes(trackside, train, self.seen)
        self._inputs = self._out = self._state = None
        self._quiet_until, self._error_m = -math.inf, 0

    def step(self, inputs):
        out = self._step(inputs)
        self._judge_sensors(inputs)
        state = (
            out.mode,
            out.level,
            out.emergency_brake,
            out.service_brake,
            out.status,
            out.monitoring,
            out.request,
            out.messages,
            out.context.orientation,
            not out.speed_kmh,
        )
        busy = inputs.balises or inputs.radio or inputs.driver or inputs.loops or out.radio
        if busy or state != self._state or not out.time_s < self._quiet_until:
            self._state = state
            try:
                self._check(self._inputs or inputs, self._out or out, inputs, out)
            except Breach as breach:
                breach.add_note(f"before: {_brief(self._out or out)}\nnow: {_brief(out)}")
                raise
        self._inputs, self._out = inputs, out
        return out

    def _judge_sensors(self, inputs):
        if not (self._inputs or inputs).time_s <= inputs.time_s < math.inf:
            self._reports.clock_failed = True
        reading = inputs.odometer
        possible = math.isfinite(sum(astuple(reading))) and reading.speed_error_kmh >= 0
        self._reports.odometer_failed = not (possible and reading.distance_error_m >= self._error_m)
        if not self._reports.odometer_failed:
            self._error_m = reading.distance_error_m

    def _check(self, earlier_inputs, before, inputs, out):
        require(exists_in_level(out.mode, out.level), f"4.4: {out.mode} in level {out.level}")
        self._trackside.listen(before, inputs, out)
        self._count(before, out)
        self._reports.check(before, inputs, out)
        self._quiet_until = min(
            self._silence.check(out), self._brakes.check(earlier_inputs, before, inputs, out)
        )

    def _count(self, before, out):
        if before.mode == "SB" and out.mode not in ("SB", "NP", "SF", "IS"):
            self.seen["a second mission" if self.seen["a mission"] else "a mission"] += 1
        if before.context.orientation != out.context.orientation:
            self.seen["a change of ends"] += 1
        if before.level not in (out.level, None) and out.mode not in ("SB", "NP"):
            self.seen["a change of level"] += 1


def observe(bench, train):
    """Puts an observer between a bench and its on-board."""
    bench.on_board = Observer(bench.on_board.step, train)
    return bench


def _brief(out):
    names = ("time_s", "mode", "level", "speed_kmh", "front_m", "eoa_m", "permitted_kmh")
    names += ("monitoring", "status", "emergency_brake", "service_brake", "request", "messages")
    return " ".join(f"{name}={getattr(out, name)}" for name in (*names, "events"))
