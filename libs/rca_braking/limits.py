"""The supervision limits before one target (SUBSET-026 3.13.8 and 3.13.9.3), as distances before it in m."""

from math import inf
from typing import NamedTuple

from rca_braking.curve import integrate
from rca_braking.model import BrakingModel
from rca_braking.steps import Steps
from rca_braking.values import A_EST2_MAX_MPS2, T_DRIVER_S, T_WARNING_S, dv_ebi_mps

_RELEASE_SPEED_HALVINGS = 10


class Limits(NamedTuple):
    """Where a train at one speed meets each limit."""

    ebd_m: float
    ebi_m: float
    sbi_m: float
    warning_m: float
    permitted_m: float
    indication_m: float


class TargetLimits:
    """The target is a lower speed limit or, with `overlap_m`, an end of authority that far before its danger point.

    `gradients` are the lowest under the train, and `location_m` is the target's place among them.
    """

    def __init__(
        self,
        model: BrakingModel,
        gradients: Steps,
        location_m: float,
        speed_mps: float = 0.0,
        overlap_m: float | None = None,
    ) -> None:
        self.speed_mps = speed_mps
        self.overlap_m = overlap_m
        self._highest_release_mps = model.national.release_speed_mps
        track = (gradients, model.gravity_mps2, location_m)
        if overlap_m is None:
            foot_mps = speed_mps + dv_ebi_mps(speed_mps)
            self._ebd = integrate(model.safe_mps2, *track, foot_m=0, foot_mps=foot_mps, top_mps=model.top_mps)
            self._sbd = None
        else:
            service_mps2 = model.performance.service_mps2
            self._ebd = integrate(model.safe_mps2, *track, foot_m=-overlap_m, foot_mps=0, top_mps=model.top_mps)
            self._sbd = integrate(service_mps2, *track, foot_m=0, foot_mps=0, top_mps=model.top_mps)

        t_be_s, t_bs_s = model.build_up_s(speed_mps)
        self.uses_service_brake = model.service_brake_interface and model.national.service_brake_before_targets
        self.t_bs_s = t_bs_s if self.uses_service_brake else 0.0
        """T_bs1 and T_bs2 (3.13.9.3.3)."""
        self.t_indication_s = max(0.8 * t_bs_s, 5)
        self._t_traction_s = model.performance.traction_cut_off_s
        if model.traction_cut_off_interface:
            self._t_traction_s = max(self._t_traction_s - T_WARNING_S - self.t_bs_s, 0)
        self._t_berem_s = max(t_be_s - self._t_traction_s, 0)

    def ebi_m(self, safe_speed_mps: float, acceleration_mps2: float = 0.0, delay_s: float = 0.0) -> float:
        """The emergency brake intervention, for the max safe front end (3.13.9.3.2).

        The safe speed is V_est + V_delta0. `delay_s` is how much later than that the command may come.
        """
        t_traction_s, t_berem_s, target_mps = self._t_traction_s + delay_s, self._t_berem_s, self.speed_mps
        v_delta1 = v_delta2 = 0.0
        if acceleration_mps2 > 0:
            v_delta1 = acceleration_mps2 * t_traction_s
            v_delta2 = (A_EST2_MAX_MPS2 if acceleration_mps2 > A_EST2_MAX_MPS2 else acceleration_mps2) * t_berem_s
        v_mean, v_cut_off = safe_speed_mps + v_delta1 / 2, safe_speed_mps + v_delta1
        if v_mean < target_mps:
            v_mean, v_cut_off = target_mps, max(v_cut_off, target_mps)
        d_bec = v_mean * t_traction_s + (v_cut_off + v_delta2 / 2) * t_berem_s
        return self._ebd.at(v_cut_off + v_delta2)[0] + d_bec

    def sbi1_m(self, speed_mps: float) -> float:
        """The service brake intervention before an end of authority, for the estimated front end (3.13.9.3.3.1)."""
        return self._sbd.at(speed_mps)[0] + speed_mps * self.t_bs_s if self._sbd else -inf

    def at(
        self,
        speed_mps: float,
        inaccuracy_mps: float = 0.0,
        acceleration_mps2: float = 0.0,
        *,
        ahead_m: float = 0.0,
        ceiling_mps: float = inf,
    ) -> Limits:
        """All limits, for an estimated front end that has the max safe front end `ahead_m` before it."""
        ebi_m = self.ebi_m(speed_mps + inaccuracy_mps, acceleration_mps2) + ahead_m
        sbi_m = max(ebi_m + speed_mps * self.t_bs_s, self.sbi1_m(speed_mps))
        permitted_m = sbi_m + speed_mps * T_DRIVER_S
        indication_m = permitted_m + speed_mps * self.t_indication_s
        if speed_mps > ceiling_mps:
            *_, permitted_m, indication_m = self.at(ceiling_mps, inaccuracy_mps, acceleration_mps2, ahead_m=ahead_m)
        ebd_m = self._ebd.at(speed_mps)[0] + ahead_m
        return Limits(ebd_m, ebi_m, sbi_m, sbi_m + speed_mps * T_WARNING_S, max(permitted_m, 0), indication_m)

    def release_speed_mps(self, doubt_m: float, inaccuracy_mps: float) -> float:
        """The highest speed at which a train that is tripped stops before the danger point (3.13.9.4.8).

        The trip comes when the min safe front end passes the end of authority. `doubt_m` is from there to the max
        safe front end.
        """
        if self.overlap_m is None:
            return 0.0
        low, high = 0.0, self._highest_release_mps
        if self.ebi_m(high + inaccuracy_mps) <= -doubt_m:
            return high
        for _ in range(_RELEASE_SPEED_HALVINGS):
            middle = (low + high) / 2
            low, high = (middle, high) if self.ebi_m(middle + inaccuracy_mps) <= -doubt_m else (low, middle)
        return low
