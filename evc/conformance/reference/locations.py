"""What does not depend on the estimated speed: release speed (3.13.9.4) and pre-indication."""

import math
from collections.abc import Iterable, Sequence

from evc.conformance.reference.fixed import T_PREINDICATION, f41
from evc.conformance.reference.limits import Motion, Target


def pre_indication(target: Target, mrsp: Sequence[tuple[float, float]]) -> float:
    """3.13.9.5, for an MRSP of (from, speed). It is -inf where monitoring begins at once."""

    def d_i(v: float) -> float:
        if v < target.speed:
            return math.inf  # the curve ends at the target speed
        return target.d_i_mrsp(v)

    elements = [element for element in mrsp if element[0] < target.location]
    if not elements or d_i(elements[0][1]) <= elements[0][0]:
        return -math.inf  # 3.13.9.5.9, 3.13.9.5.10
    for (start, v), (end, v_next) in zip(elements, [*elements[1:], (math.inf, 0)], strict=True):
        if start < d_i(v) <= end:
            return d_i(v) - v * T_PREINDICATION  # 3.13.9.5.5
        if d_i(v) > end > d_i(v_next):
            return end - v * T_PREINDICATION  # 3.13.9.5.6
    return math.inf


def release_start(target: Target, v_release: float) -> float:
    """3.13.9.4.7: one target's SBI limit for the release speed."""
    return target.predicted(v_release).sbi


def trip_location(
    eoa: float, reference: float, q_locacc: float, antenna_to_front: float, interval: float = 0
) -> float:
    """d_tripEOA of 3.13.9.4.8.2. `antenna_to_front` is 0 in levels 2 and 3."""
    return eoa + antenna_to_front + max(2 * q_locacc + 10 + 0.1 * (eoa - reference), interval)


def calculated_release_speed(targets: Iterable[Target], d_trip: float, v_ura: float = 0) -> float:
    """3.13.9.4.8.2, solved exactly. The standard allows 1 km/h either way."""

    def solve(target: Target) -> float:
        delay = sum(target.delays(Motion(0)))
        inhibited = target.brakes.national.inhibit_speed_compensation
        low, high = target.speed, 200.0
        for _ in range(60):
            v = (low + high) / 2
            v_bec = v if inhibited else v + max(f41(v), v_ura)
            fits = v_bec <= target.curve.speed(d_trip + v_bec * delay)
            low, high = (v, high) if fits else (low, v)
        return low

    return min(solve(target) for target in targets)
