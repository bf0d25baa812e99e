"""Random trains and national values, from a seeded generator."""

import pytest

from evc.files import convert
from evc.national_values import NationalValuesTable
from evc.train import Train


def _steps(rng, low, high, most=4, digits=2):
    starts = [0, *sorted(rng.sample(range(20, 200, 5), rng.randrange(most)))]
    return [[start, round(rng.uniform(low, high), digits)] for start in starts]


def _emergency(rng):
    steps = _steps(rng, 0.8, 1.6)

    def factors():
        return [round(rng.uniform(0.75, 1), 2) for _ in steps]

    dry = (
        {"kdry": factors()}
        if rng.random() < 0.7
        else {"kdry_by_ebcl": [factors() for _ in range(10)]}
    )
    return {"emergency_brake": steps, "kwet": factors(), **dry}


def _random_train(rng):
    position = rng.choice(["passenger_p", "freight_p", "freight_g"])
    train = {
        "length_m": rng.randrange(20, 900 if position == "passenger_p" else 1500),
        "max_speed_kmh": rng.randrange(100, 205, 5),
        "brake_position": position,
        "traction_cut_off_s": round(rng.uniform(0, 12), 1),
        "traction_cut_off_interface": rng.random() < 0.5,
        "service_brake_interface": rng.random() < 0.8,
        "service_brake_feedback": rng.choice(["none", "brake_pipe"]),
        "adhesion_independent_brake": rng.random() < 0.5,
        "antenna_to_front_m": rng.randrange(12),
    }
    if rng.random() < 0.5:
        train["rotating_mass_percent"] = rng.randrange(16)
    if rng.random() < 0.5:
        train["normal_service"] = {
            "brake": [_steps(rng, 0.35, 0.7) for _ in range(3)],
            "pivots_ms2": [0.8, 1.0],
            "kn_uphill": _steps(rng, 0, 8),
            "kn_downhill": _steps(rng, 0, 8),
        }
    if rng.random() < 0.5:
        return convert(train | {"brake_percentage": rng.randrange(90, 251)}, Train)
    combinations = [
        {"active": ["regenerative"], **_emergency(rng), "service_brake": _steps(rng, 0.6, 1.2)},
        {"active": ["regenerative", "magnetic_shoe"], **_emergency(rng)},
        {"active": ["eddy_current"], **_emergency(rng), "service_brake": _steps(rng, 0.6, 1.2)},
        {"active": ["ep"], "emergency_build_up_s": 0.8, "service_build_up_s": 1.2},
    ]
    gamma = {
        "emergency_build_up_s": round(rng.uniform(0.5, 8), 1),
        "service_brake": _steps(rng, 0.6, 1.2),
        "service_build_up_s": round(rng.uniform(0.5, 12), 1),
        "brake_combinations": combinations[: rng.randrange(5)],
    }
    return convert(train | gamma | _emergency(rng), Train)


def _random_national_values(rng):
    """On the grid of packet 3."""
    return NationalValuesTable(
        service_brake_in_target_monitoring=rng.random() < 0.8,
        release_emergency_brake_early=rng.random() < 0.5,
        guidance_curves=rng.random() < 0.5,
        service_brake_feedback=rng.random() < 0.4,
        inhibit_speed_compensation=rng.random() < 0.3,
        reduced_adhesion_ms2=tuple(rng.randrange(9, 22) / 20 for _ in range(3)),
        available_adhesion=rng.randrange(21) / 20,
        confidence_level=rng.randrange(10),
        kv_int=tuple((start, rng.randrange(38, 55) / 50) for start, _ in _steps(rng, 0, 1)),
        kr_int=tuple((start, rng.randrange(17, 22) / 20) for start in (0, 300, 700)),
        kt_int=rng.randrange(16, 28) / 20,
    )


@pytest.fixture
def random_train():
    return _random_train


@pytest.fixture
def random_national_values():
    return _random_national_values
