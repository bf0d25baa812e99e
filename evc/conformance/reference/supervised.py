"""All the targets of an MRSP and an authority, and what is displayed of them (3.13.10)."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from evc.conformance.reference.deceleration import Decelerations
from evc.conformance.reference.fixed import dv_sbi
from evc.conformance.reference.limits import Kind, Motion, Target
from evc.conformance.reference.locations import pre_indication


class Position(NamedTuple):
    """The train's front end."""

    estimated: float
    max_safe: float
    min_safe: float

    def front(self, target: Target) -> float:
        """The one that is compared with this target's limits."""
        return self.estimated if target.kind is Kind.EOA else self.max_safe


class Figures(NamedTuple):
    permitted: float
    sbi: float
    target: float | None = None
    target_distance: float | None = None
    release: float | None = None


class Supervised:
    """`mrsp` is steps of (from, speed). `ends` are the LOA, or the EOA and SvL, or the SR end."""

    def __init__(
        self,
        model: Decelerations,
        mrsp: Sequence[tuple[float, float]],
        ends: Sequence[Target] = (),
        v_release: float | None = None,
    ) -> None:
        self.mrsp, self.ends, self.v_release = mrsp, ends, v_release
        self.decreases = [
            Target(model, Kind.SPEED, start, speed)
            for (_, before), (start, speed) in pairwise(mrsp)
            if speed < before
        ]

    def v_mrsp(self, position: Position) -> float:
        """3.13.10.2.8"""
        return min(
            speed
            for (start, speed), (end, _) in pairwise([*self.mrsp, (math.inf, 0)])
            if start <= position.max_safe and end > position.min_safe
        )

    def targets(self, position: Position) -> list[Target]:
        """3.13.8.2"""
        return [*(t for t in self.decreases if t.location >= position.max_safe), *self.ends]

    def past_pre_indication(self, position: Position) -> float:
        """How far the train is beyond the first pre-indication location (Table 16, [1])."""
        return max(
            (position.front(t) - pre_indication(t, self.mrsp) for t in self.targets(position)),
            default=-math.inf,
        )

    def mrdt(self, position: Position, motion: Motion) -> Target:
        """3.13.10.4.2"""
        return min(self.targets(position), key=lambda t: t.v_permitted(position.front(t), motion))

    def ceiling_figures(self, position: Position) -> Figures:
        """3.13.10.3.1, 3.13.10.3.2"""
        v_mrsp = self.v_mrsp(position)
        return Figures(v_mrsp, v_mrsp + dv_sbi(v_mrsp))

    def target_figures(self, position: Position, motion: Motion) -> Figures:
        """3.13.10.4.3 to 3.13.10.4.8"""
        ceiling, mrdt = self.ceiling_figures(position), self.mrdt(position, motion)
        permitted = min(ceiling.permitted, mrdt.v_permitted(position.front(mrdt), motion))
        sbi = ceiling.sbi
        for target in self.targets(position):
            floor = 0 if target.kind is Kind.SPEED else self.v_release or 0
            sbi = min(sbi, max(target.v_sbi(position.front(target), motion), floor))
        if mrdt.kind not in (Kind.EOA, Kind.SVL):
            distance = mrdt.d_p_target(motion.t_bs) - position.max_safe
            return Figures(permitted, sbi, mrdt.speed, max(distance, 0))
        stops = (end for end in self.ends if end.kind is not Kind.SPEED)
        distance = min(stop.location - position.front(stop) for stop in stops)
        return Figures(permitted, sbi, 0, max(distance, 0), self.v_release)
