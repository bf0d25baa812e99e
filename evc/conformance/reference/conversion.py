"""The conversion models of A.3.7 to A.3.9."""

from evc.train import BrakePosition

# A.3.7.5 and A.3.7.6: from km/h, to km/h, a3, a2, a1, a0
_POLYNOMIALS = (
    (0, 100, -6.30e-07, 6.10e-05, 4.72e-03, 0.0663),
    (100, 120, 2.73e-07, -4.54e-06, 5.14e-03, 0.1300),
    (120, 150, 5.58e-08, -6.76e-06, 5.81e-03, 0.0479),
    (150, 180, 3.00e-08, -3.85e-06, 5.52e-03, 0.0480),
    (180, float("inf"), 3.23e-09, 1.66e-06, 5.06e-03, 0.0559),
)


def a_basic(lambda0: float) -> list[tuple[float, float]]:
    """Steps of (from km/h, m/s²)."""
    v_lim = 16.85 * lambda0**0.428
    return [(0, 0.0075 * lambda0 + 0.076)] + [
        (max(low, v_lim), a3 * lambda0**3 + a2 * lambda0**2 + a1 * lambda0 + a0)
        for low, high, a3, a2, a1, a0 in _POLYNOMIALS
        if v_lim < high
    ]


def _build_up(a: float, b: float, c: float, length: float) -> float:
    return a + b * (length / 100) + c * (length / 100) ** 2


def t_brake_basic_eb(position: BrakePosition, length: float) -> float:
    if position is not BrakePosition.PASSENGER_P and length > 900:
        return _build_up(-0.40, 1.60, 0.03, length)
    if position is BrakePosition.FREIGHT_G:
        return _build_up(12.00, 0.00, 0.05, length)
    return _build_up(2.30, 0.00, 0.17, max(400, length))


def t_brake_basic_sb(position: BrakePosition, length: float) -> float:
    if position is BrakePosition.PASSENGER_P:
        return _build_up(3.00, 1.50, 0.10, length)
    if length > 900:
        return _build_up(10.50, 0.32, 0.18, length)
    in_g = position is BrakePosition.FREIGHT_G
    return _build_up(3.00, 2.77, 0.00, max(400, length) if in_g else length)


def kto(position: BrakePosition, v_target: float) -> float:
    if v_target == 0:
        return 1
    return 1.16 if position is BrakePosition.FREIGHT_G else 1.20
