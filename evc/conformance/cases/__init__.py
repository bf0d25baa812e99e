"""The cases of SUBSET-076-5-2 v3.2.0, in our own words."""

from evc.conformance.cases import (
    axle_load,
    brake_feedback,
    first_monitoring,
    level_crossing,
    target_monitoring,
    train_data,
    tsr_gradient,
)

_MODULES = (
    axle_load,
    tsr_gradient,
    target_monitoring,
    brake_feedback,
    first_monitoring,
    train_data,
    level_crossing,
)

CASES = {
    case.id: case
    for case in sorted(
        (case for module in _MODULES for case in module.CASES),
        key=lambda case: [int(part) for part in case.id.split(".")],
    )
}

FEATURES = {
    "3110400": "Axle load speed profile",
    "3111200": "Default gradient for a TSR",
    "3131040": "Target speed monitoring",
    "3180300": "Train Data",
    "5160000": "Level crossing that is not protected",
}
