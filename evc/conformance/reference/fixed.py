"""The fixed values of A.3.1, and the ceiling margins of 3.13.9.2."""

KMH = 1 / 3.6
G = 9.81
T_WARNING = 2.0
T_DRIVER = 4.0
T_PREINDICATION = 7.0
T_BS2_LOCKED = 2.0
M_ROTATING_MAX = 15
M_ROTATING_MIN = 2


def _margin(v: float, dv_min: float, dv_max: float, v_min: float, v_max: float) -> float:
    share = min(max((v / KMH - v_min) / (v_max - v_min), 0), 1)
    return (dv_min + share * (dv_max - dv_min)) * KMH


def dv_ebi(v: float) -> float:
    return _margin(v, 7.5, 15, 110, 210)


def dv_sbi(v: float) -> float:
    return _margin(v, 5.5, 10, 110, 210)


def dv_warning(v: float) -> float:
    return _margin(v, 4, 5, 110, 140)


def f41(v: float) -> float:
    """The accuracy of the speed measurement (SUBSET-041 5.3.1.2)."""
    return (2 + 10 * max(0, v / KMH - 30) / 470) * KMH
