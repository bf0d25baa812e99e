"""A_safe, A_expected and A_normal_service, by speed and location (3.13.4 to 3.13.6)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from evc.conformance.reference.brakes import Active, Brakes
from evc.conformance.reference.fixed import M_ROTATING_MAX, M_ROTATING_MIN, G
from evc.train import SpecialBrake


@dataclass(frozen=True)
class Track:
    gradients: Sequence[tuple[float, float]] = ()  # (from, per mille)
    reduced_adhesion: Sequence[tuple[float, float]] = ()  # (from, to)
    # (from, "regenerative", "magnetic_shoe", "eddy_current_service" or "eddy_current_emergency")
    inhibited_brakes: Sequence[tuple[float, str]] = ()
    default_gradient: float = 0  # where the profile gives none (3.13.4.1.3)


class Decelerations:
    def __init__(self, brakes: Brakes, track: Track) -> None:
        self.brakes, self.track, self._length = brakes, track, brakes.train.length_m

    def gradient(self, d: float) -> float:
        """3.13.4.2.1: the lowest under a train whose front is at d."""
        elements = [(-math.inf, self.track.default_gradient), *self.track.gradients]
        ends = [*(start for start, _ in self.track.gradients), math.inf]
        return min(
            value
            for (start, value), end in zip(elements, ends, strict=True)
            if start <= d and end > d - self._length
        )

    def a_gradient(self, d: float) -> float:
        """3.13.4.3.2"""
        gradient, rotating = self.gradient(d), self.brakes.train.rotating_mass_percent
        if rotating is None:
            rotating = M_ROTATING_MAX if gradient > 0 else M_ROTATING_MIN
        return G * gradient / (1000 + 10 * rotating)

    def a_safe(self, v: float, d: float) -> float:
        """3.13.6.2.1.3"""
        a_brake_safe = self.brakes.a_brake_safe(v, self._active(d, "emergency"))
        if any(start <= d <= end + self._length for start, end in self.track.reduced_adhesion):
            a_brake_safe = min(a_brake_safe, self.brakes.a_maxredadh(self.brakes.active))
        return a_brake_safe + self.a_gradient(d)

    def a_expected(self, v: float, d: float) -> float:
        """3.13.6.3.1.3"""
        return self.brakes.a_brake_service(v, self._active(d, "service")) + self.a_gradient(d)

    def a_normal_service(self, v: float, d: float) -> float:
        """3.13.6.4.3"""
        gradient = self.gradient(d)
        a_brake = self.brakes.a_brake_normal_service(v, self._active(d, "service"))
        return a_brake + self.a_gradient(d) - self.brakes.kn(v, gradient) * gradient / 1000

    def location_steps(self) -> set[float]:
        """Every location at which some deceleration may change."""
        track, length = self.track, self._length
        return {
            *(start + shift for start, _ in track.gradients for shift in (0, length)),
            *(edge for start, end in track.reduced_adhesion for edge in (start, end + length)),
            *(start for start, _ in track.inhibited_brakes),
        }

    def _active(self, d: float, use: str) -> Active:
        """3.13.5.1: an inhibition holds from its start to the foot of the curve."""
        names = {
            name.removesuffix(f"_{use}")
            for start, name in self.track.inhibited_brakes
            if start <= d
        }
        return self.brakes.active - {brake for brake in SpecialBrake if brake.value in names}
