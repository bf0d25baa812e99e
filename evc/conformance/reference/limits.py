"""The braking to target supervision limits of one target (3.13.8, 3.13.9.3)."""

from enum import Enum
from typing import NamedTuple

from evc.conformance.reference.curve import Curve, Deceleration
from evc.conformance.reference.deceleration import Decelerations
from evc.conformance.reference.fixed import (
    T_BS2_LOCKED,
    T_DRIVER,
    T_WARNING,
    dv_ebi,
    dv_sbi,
    f41,
)


class Kind(Enum):
    EOA = "EOA"  # has an SBD, and is compared with the estimated front end
    SVL = "SvL"
    SR_END = "SR end"  # has the SvL's curve, but not its target distance or guidance curve
    SPEED = "speed"  # a decrease of the MRSP, or an LOA


class Motion(NamedTuple):
    v_est: float
    v_ura: float = 0
    a_est: float = 0
    t_bs: tuple[float, float] | None = None  # T_bs1 and T_bs2, where feedback has changed them


class Limits(NamedTuple):
    """Locations. For an EOA, `curve` is the SBD and `sbi` is SBI1; otherwise the EBD and SBI2."""

    curve: float
    ebi: float | None
    sbi: float
    warning: float
    permitted: float
    indication: float


class Target:
    def __init__(self, model: Decelerations, kind: Kind, location: float, speed: float = 0) -> None:
        self.model, self.kind, self.location, self.speed = model, kind, location, speed
        self.brakes = brakes = model.brakes
        self.t_bs = brakes.t_bs(speed)
        self._t_be = brakes.t_be(speed)
        # 3.13.9.3.3.3 to 3.13.9.3.3.5
        self._t_bs_ind = self.t_bs if brakes.service_brake_available else 0
        locks = brakes.service_brake_available and brakes.feedback_available
        self._unbraked = (self._t_bs_ind, max(self._t_bs_ind, T_BS2_LOCKED if locks else 0))
        # 3.13.9.3.6
        self._t_indication = 5 if brakes.feedback_available else max(0.8 * self.t_bs, 5)
        # 3.13.8.3, 3.13.8.4
        crossing = speed + dv_ebi(speed) if kind is Kind.SPEED else 0
        deceleration = model.a_expected if kind is Kind.EOA else model.a_safe
        self.curve = self._curve(deceleration, location, crossing)
        self._gui = None
        if brakes.guidance:  # 3.13.8.5.2
            foot = location if kind in (Kind.EOA, Kind.SVL) else self.d_p_target()
            self._gui = self._curve(model.a_normal_service, foot, speed)

    def limits(self, motion: Motion) -> Limits:
        v = motion.v_est
        t_bs1, t_bs2 = motion.t_bs or self._unbraked
        if self.kind is Kind.EOA:
            ebi, sbi = None, self.curve.location(v) - v * t_bs1
        else:
            ebi = self._d_ebi(motion)
            sbi = ebi - v * t_bs2
        permitted = sbi - v * T_DRIVER
        if self._gui:
            permitted = min(permitted, self._gui.location(v))
        indication = permitted - v * self._t_indication
        return Limits(self.curve.location(v), ebi, sbi, sbi - v * T_WARNING, permitted, indication)

    def predicted(self, v: float, t_bs: tuple[float, float] | None = None) -> Limits:
        """With no acceleration and the speed error of SUBSET-041, as fixed locations assume."""
        return self.limits(Motion(v, f41(v), 0, t_bs))

    def d_i_mrsp(self, v_mrsp: float) -> float:
        """3.13.9.5.4: the Indication limit for an MRSP element, on which feedback has no effect."""
        return self.predicted(v_mrsp, (self._t_bs_ind, self._t_bs_ind)).indication

    def d_p_target(self, t_bs: tuple[float, float] | None = None) -> float:
        """3.13.9.3.5.10: the Permitted speed limit for the target speed."""
        v = self.speed
        t_bs2 = (t_bs or self._unbraked)[1]
        return self._d_ebi(Motion(v, f41(v), 0, t_bs)) - v * (T_DRIVER + t_bs2)

    def v_permitted(self, front: float, motion: Motion) -> float:
        """3.13.9.3.5.5 to 3.13.9.3.5.8"""
        v = self._displayed(front, motion, T_DRIVER)
        return max(self.speed, min(v, self._gui.speed(front)) if self._gui else v)

    def v_sbi(self, front: float, motion: Motion) -> float:
        """3.13.9.3.3.7, 3.13.9.3.3.8"""
        floor = 0 if self.kind is Kind.EOA else self.speed + dv_sbi(self.speed)
        return max(floor, self._displayed(front, motion, 0))

    def delays(self, motion: Motion) -> tuple[float, float]:
        """T_traction and T_berem (3.13.9.3.2.3, 3.13.9.3.2.6)."""
        train = self.brakes.train
        t_traction = train.traction_cut_off_s
        if train.traction_cut_off_interface:
            t_traction = max(t_traction - (T_WARNING + (motion.t_bs or self._unbraked)[1]), 0)
        return t_traction, max(self._t_be - t_traction, 0)

    def _compensate(self, motion: Motion, floor: float) -> tuple[float, float]:
        """V_bec and D_bec (3.13.9.3.2.10)."""
        t_traction, t_berem = self.delays(motion)
        v_delta0 = 0 if self.brakes.national.inhibit_speed_compensation else motion.v_ura
        v_delta1 = max(motion.a_est, 0) * t_traction
        v_delta2 = min(max(motion.a_est, 0), 0.4) * t_berem
        coasting = max(motion.v_est + v_delta0 + v_delta1, floor)
        pulling = max(motion.v_est + v_delta0 + v_delta1 / 2, floor)
        return coasting + v_delta2, pulling * t_traction + (coasting + v_delta2 / 2) * t_berem

    def _d_ebi(self, motion: Motion) -> float:
        v_bec, d_bec = self._compensate(motion, self.speed)
        return self.curve.location(v_bec) - d_bec

    def _displayed(self, front: float, motion: Motion, lead_time: float) -> float:
        v = motion.v_est
        t_bs1, t_bs2 = motion.t_bs or self._unbraked
        if self.kind is Kind.EOA:
            return self.curve.speed(front + v * (lead_time + t_bs1))
        v_bec, d_be_display = self._compensate(motion, 0)
        return self.curve.speed(front + v * (lead_time + t_bs2) + d_be_display) - (v_bec - v)

    def _curve(self, deceleration: Deceleration, d: float, v: float) -> Curve:
        return Curve(deceleration, self.brakes.speed_steps(), self.model.location_steps(), d, v)
