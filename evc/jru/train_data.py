"""Record 2 (4.2.4.2), from a train file."""

from collections.abc import Iterator
from itertools import combinations

from evc.jru.layouts import KDRY_KEYS
from evc.jru.variables import VARIABLES
from evc.language import Record
from evc.onboard.radio.reports import train_data_packet
from evc.train import BrakePosition, Feedback, SpecialBrake, Train

_M_BRAKE_POSITION = (BrakePosition.PASSENGER_P, BrakePosition.FREIGHT_G, BrakePosition.FREIGHT_P)
_GAMMA_BITS = tuple(SpecialBrake)
_LAMBDA_BITS = (SpecialBrake.REGENERATIVE, SpecialBrake.EDDY_CURRENT, SpecialBrake.EP)
_UNKNOWN_MASS = 16


def interfaced_brakes(train: Train) -> list[SpecialBrake]:
    """The special brakes that some parameter of the train depends on."""
    return [
        brake
        for brake in SpecialBrake
        if any(brake in combination.active for combination in train.brake_combinations)
    ]


def train_data(train: Train) -> Record:
    mass = train.rotating_mass_percent
    ep = _affected(train, SpecialBrake.EP)
    if train.uses_conversion_model:
        brakes = _scaled(M_BRAKE_PERCENTAGE=train.brake_percentage or 0).replace(
            configurations=[_lambda(train, *each) for each in _configurations(train, _LAMBDA_BITS)]
        )
    else:
        brakes = Record(
            configurations=[_gamma(train, *each) for each in _configurations(train, _GAMMA_BITS)]
        )
    common = train_data_packet(train).without("NID_PACKET")
    return (common | brakes | _scaled(T_TRACTION_CUT_OFF=train.traction_cut_off_s)).replace(
        M_BRAKE_POSITION=_M_BRAKE_POSITION.index(train.brake_position),
        M_NOM_ROT_MASS=_UNKNOWN_MASS if mass is None else min(round(mass), _UNKNOWN_MASS - 1),
        M_REGENERATIVEBRAKE=_affected(train, SpecialBrake.REGENERATIVE),
        M_EDDYCURRENTBRAKE=_affected(train, SpecialBrake.EDDY_CURRENT),
        M_MAGNETICSHOEBRAKE=_affected(train, SpecialBrake.MAGNETIC_SHOE),
        M_ELECTROPNEUMATICBRAKE=2 if ep & 1 else ep >> 1,
        Q_TRACTIONCUTOFFINTERFACE=train.traction_cut_off_interface,
        Q_SERVICEBRAKEINTERFACE=train.service_brake_interface,
        Q_SERVICEBRAKEFEEDBACK=train.service_brake_feedback is not Feedback.NONE,
        Q_BRAKE_CAPT_TYPE=not train.uses_conversion_model,
    )


def _affected(train: Train, brake: SpecialBrake) -> int:
    """Bit 0 for the emergency brake, and bit 1 for the service brake."""
    bits = 0
    for each in train.brake_combinations:
        if brake in each.active:
            bits |= (each.emergency_brake, each.emergency_build_up_s) != (None, None)
            bits |= ((each.service_brake, each.service_build_up_s) != (None, None)) << 1
    return bits


def _configurations(
    train: Train, bits: tuple[SpecialBrake, ...]
) -> Iterator[tuple[int, tuple[SpecialBrake, ...]]]:
    """Each set of the train's special brakes, after its value as a bit set."""
    brakes = [brake for brake in interfaced_brakes(train) if brake in bits]
    for count in range(len(brakes) + 1):
        for active in combinations(brakes, count):
            yield sum(1 << bits.index(brake) for brake in active), active


def _lambda(train: Train, configuration: int, active: tuple[SpecialBrake, ...]) -> Record:
    build_up = _t_brake_basic_sb(train)
    special = train.parameters("service_build_up_s", active)
    if special is not train and special.service_build_up_s is not None:
        build_up = min(build_up, special.service_build_up_s)  # A.3.9.6
    return _scaled(M_BRAKE_LAMBDA_CONF=configuration, T_BRAKE_SERVICE=build_up)


def _t_brake_basic_sb(train: Train) -> float:
    """SUBSET-026 A.3.9.1 to A.3.9.3"""
    hundreds = train.length_m / 100
    if train.brake_position is BrakePosition.PASSENGER_P:
        return 3 + 1.5 * hundreds + 0.1 * hundreds**2
    if hundreds > 9:
        return 10.5 + 0.32 * hundreds + 0.18 * hundreds**2
    return 3 + 2.77 * max(hundreds, 4 if train.brake_position is BrakePosition.FREIGHT_G else 0)


def _gamma(train: Train, configuration: int, active: tuple[SpecialBrake, ...]) -> Record:
    model = train.parameters("emergency_brake", active)
    factors = [model.kdry_at(m_nvebcl) or () for m_nvebcl in range(len(KDRY_KEYS))]
    emergency = [
        _scaled(V_BRAKE_EMERGENCY_COMP=speed, A_BRAKE_EMERGENCY_COMP=a, M_KWET_RST=kwet).replace(
            **{key: _raw("M_KDRY_RST", k) for key, k in zip(KDRY_KEYS, kdry, strict=True)}
        )
        for (speed, a), kwet, *kdry in zip(
            model.emergency_brake or (), model.kwet or (), *factors, strict=True
        )
    ]
    service = [
        _scaled(V_BRAKE_SERVICE_COMP=speed, A_BRAKE_SERVICE_COMP=a)
        for speed, a in train.parameters("service_brake", active).service_brake or ()
    ]
    return _scaled(
        M_BRAKE_GAMMA_CONF=configuration,
        T_BRAKE_EMERGENCY=train.parameters("emergency_build_up_s", active).emergency_build_up_s,
        T_BRAKE_SERVICE=train.parameters("service_build_up_s", active).service_build_up_s,
    ).replace(emergency=emergency, service=service)


def _scaled(**figures: float | None) -> Record:
    return Record(**{name: _raw(name, figure or 0) for name, figure in figures.items()})


def _raw(name: str, figure: float) -> int:
    """The nearest value that the variable can hold."""
    variable = VARIABLES[name]
    return min(round(figure / float(variable.step)), variable.span[-1])
