"""The two trains on which the cases run."""

from evc.files import convert
from evc.train import Train

_COMMON = {
    "length_m": 200,
    "max_speed_kmh": 160,
    "brake_position": "passenger_p",
    "traction_cut_off_s": 1.5,
    "traction_cut_off_interface": True,
    "service_brake_interface": True,
    "antenna_to_front_m": 4,
    "cant_deficiency_mm": 130,
    "axle_load_category": "C2",
    "loading_gauge": "GB",
    "airtight": True,
    "axles": 32,
    "traction_systems": [{"voltage": "ac_15kv", "nid_ctraction": 11}],
    "national_systems": [20],
    "nid_engine": 76,
}

GAMMA = convert(
    _COMMON
    | {
        "emergency_brake": [[0, 1.15], [70, 1.1]],
        "kdry": [0.88, 0.86],
        "kwet": [0.9, 0.9],
        "emergency_build_up_s": 4.0,
        "service_brake": [[0, 0.85], [90, 0.8]],
        "service_build_up_s": 4.5,
        "rotating_mass_percent": 6,
    },
    Train,
)
LAMBDA = convert(_COMMON | {"brake_percentage": 150}, Train)
