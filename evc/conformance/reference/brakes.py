"""What the train's brakes give on level track (3.13.2.2, 3.13.3, 3.13.6)."""

from collections.abc import Iterable, Sequence
from typing import Any

from evc.conformance.reference import conversion
from evc.conformance.reference.fixed import KMH
from evc.national_values import NationalValuesTable
from evc.train import BrakeParameters, BrakePosition, Feedback, SpecialBrake, Train

Steps = Sequence[tuple[float, float]]
Active = frozenset[SpecialBrake]


def step_index(steps: Steps, x: float) -> int:
    """A step holds above its start, and up to and including the next one's (3.13.2.2.3.1.3)."""
    return sum(x > start for start, _ in steps[1:])


def step_value(steps: Steps, x: float) -> float:
    return steps[step_index(steps, x)][1]


class Brakes:
    def __init__(
        self, train: Train, national: NationalValuesTable, active: Iterable[SpecialBrake] = ()
    ) -> None:
        self.train, self.national, self.active = train, national, frozenset(active)
        percentage = train.brake_percentage or 0
        longest = 900 if train.brake_position is BrakePosition.PASSENGER_P else 1500
        # 3.13.3.2.1
        self.converted = (
            30 <= percentage <= 250 and train.max_speed_kmh <= 200 and train.length_m <= longest
        )
        self._basic_emergency = conversion.a_basic(percentage)
        self._basic_service = conversion.a_basic(min(percentage, 135))

    def a_brake_safe(self, v: float, active: Active) -> float:
        """3.13.6.2.1.4"""
        national, kmh = self.national, v / KMH
        if self.converted:
            kv_int = step_value(national.kv_int, kmh)
            kr_int = step_value(national.kr_int, self.train.length_m)
            return kv_int * kr_int * step_value(self._basic_emergency, kmh)
        model = self._source("emergency_brake", active)
        kdry = model.kdry or (model.kdry_by_ebcl or ())[national.confidence_level]
        assert model.emergency_brake
        assert model.kwet
        step = step_index(model.emergency_brake, kmh)
        wet = model.kwet[step] + national.available_adhesion * (1 - model.kwet[step])
        return kdry[step] * wet * model.emergency_brake[step][1]

    def a_brake_service(self, v: float, active: Active) -> float:
        steps = self._basic_service if self.converted else self._value("service_brake", active)
        return step_value(steps, v / KMH)

    def a_brake_normal_service(self, v: float, active: Active) -> float:
        """3.13.2.2.3.1.9, 3.13.2.2.3.1.10"""
        normal = self.train.normal_service
        assert normal
        in_g = self.train.brake_position is BrakePosition.FREIGHT_G
        models = (in_g and normal.brake_freight_g) or normal.brake
        above = [pivot for pivot in normal.pivots_ms2 if pivot < self.a_brake_service(0, active)]
        return step_value(models[len(above)], v / KMH)

    def kn(self, v: float, gradient: float) -> float:
        normal = self.train.normal_service
        assert normal
        return step_value(normal.kn_uphill if gradient > 0 else normal.kn_downhill, v / KMH)

    def a_maxredadh(self, active: Active) -> float:
        """3.13.6.2.1.6"""
        with_special, without, freight = self.national.reduced_adhesion_ms2
        if self.train.brake_position is not BrakePosition.PASSENGER_P:
            return freight
        independent = active & {SpecialBrake.EDDY_CURRENT, SpecialBrake.MAGNETIC_SHOE}
        return with_special if self.train.adhesion_independent_brake and independent else without

    def t_be(self, v_target: float) -> float:
        """3.13.6.2.2.3"""
        if not self.converted:
            return float(self._value("emergency_build_up_s", self.active))
        position = self.train.brake_position
        basic = conversion.t_brake_basic_eb(position, self.train.length_m)
        return self.national.kt_int * conversion.kto(position, v_target) * basic

    def t_bs(self, v_target: float) -> float:
        """3.13.6.3.2.4"""
        if not self.converted:
            return float(self._value("service_build_up_s", self.active))
        position = self.train.brake_position
        basic = conversion.t_brake_basic_sb(position, self.train.length_m)
        return conversion.kto(position, v_target) * basic

    @property
    def service_brake_available(self) -> bool:
        """3.13.10.4.9"""
        national = self.national.service_brake_in_target_monitoring
        return self.train.service_brake_interface and national

    @property
    def feedback_available(self) -> bool:
        """A.3.10.2"""
        fitted = self.train.service_brake_feedback is not Feedback.NONE
        return fitted and self.national.service_brake_feedback

    @property
    def guidance(self) -> bool:
        return self.national.guidance_curves and self.train.normal_service is not None

    def speed_steps(self) -> set[float]:
        """Every speed at which some deceleration may change."""
        tables: list[Steps] = [self._basic_emergency, self._basic_service, self.national.kv_int]
        for model in (self.train, *self.train.brake_combinations):
            tables += [model.emergency_brake or (), model.service_brake or ()]
        if normal := self.train.normal_service:
            tables += [*normal.brake, *(normal.brake_freight_g or ())]
            tables += [normal.kn_uphill, normal.kn_downhill]
        return {start * KMH for table in tables for start, _ in table}

    def _source(self, key: str, active: Active) -> BrakeParameters:
        """3.13.2.2.6.2: the fullest combination of the active brakes that gives the parameter."""
        best: BrakeParameters = self.train
        size = 0
        for combination in self.train.brake_combinations:
            applies = combination.active <= active and getattr(combination, key) is not None
            if applies and len(combination.active) > size:
                best, size = combination, len(combination.active)
        return best

    def _value(self, key: str, active: Active) -> Any:
        return getattr(self._source(key, active), key)
