"""SUBSET-026 3.13 in plain Python: slow, literal, and with no code in common with the core.

It takes the tables of the train and line files as data. Units are metres, seconds and m/s.
"""

from evc.conformance.reference.brakes import Brakes
from evc.conformance.reference.curve import Curve
from evc.conformance.reference.deceleration import Decelerations, Track
from evc.conformance.reference.fixed import KMH, dv_ebi, dv_sbi, dv_warning, f41
from evc.conformance.reference.limits import Kind, Limits, Motion, Target
from evc.conformance.reference.locations import (
    calculated_release_speed,
    pre_indication,
    release_start,
    trip_location,
)
from evc.conformance.reference.supervised import Figures, Position, Supervised

__all__ = [
    "KMH",
    "Brakes",
    "Curve",
    "Decelerations",
    "Figures",
    "Kind",
    "Limits",
    "Motion",
    "Position",
    "Supervised",
    "Target",
    "Track",
    "calculated_release_speed",
    "dv_ebi",
    "dv_sbi",
    "dv_warning",
    "f41",
    "pre_indication",
    "release_start",
    "trip_location",
]
