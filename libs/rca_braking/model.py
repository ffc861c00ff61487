"""A train's brakes as supervision counts on them: its nominal data under the national values."""

from rca_api.timetable.v1.rolling_stock_pb2 import TrainType
from rca_braking import conversion
from rca_braking.performance import GRAVITY_MPS2, Performance
from rca_braking.values import M_ROTATING_MAX_PERCENT, M_ROTATING_MIN_PERCENT, National, dv_ebi_mps, v_ura_mps


class BrakingModel:
    def __init__(self, train: TrainType, national: National) -> None:
        brakes = train.brakes
        self.national = national
        self.performance = performance = Performance(train)
        self.length_m = train.length_mm / 1000
        self.max_speed_mps = train.max_speed_mps
        self.top_mps = train.max_speed_mps + 2 * dv_ebi_mps(train.max_speed_mps) + 2
        """Curves are computed up to this speed."""
        self.normal_deceleration_mps2 = train.deceleration_mps2
        self.service_brake_interface = brakes.service_brake_interface
        self.traction_cut_off_interface = brakes.traction_cut_off_interface
        self._rotating_percent = train.rotating_mass_percent if train.HasField("rotating_mass_percent") else None

        if brakes.HasField("braked_weight_percent"):
            kv = national.kv_freight if conversion.is_freight(brakes.position) else national.kv_passenger
            correction, kt, self._kto = kv * national.kr, national.kt, conversion.kto(brakes.position)
        else:
            k_wet = brakes.k_wet or 1
            correction = (brakes.k_dry or 1) * (k_wet + national.available_adhesion * (1 - k_wet))
            kt = self._kto = 1.0
        self.safe_mps2 = performance.emergency_mps2.scaled(correction)
        """A_brake_safe (SUBSET-026 3.13.6.2.1.4)."""
        self._t_be_s = kt * performance.emergency_build_up_s

    def build_up_s(self, target_mps: float) -> tuple[float, float]:
        """T_be and T_bs before a target (3.13.6.2.2, 3.13.6.3.2)."""
        factor = self._kto if target_mps else 1
        return factor * self._t_be_s, factor * self.performance.service_build_up_s

    def gravity_mps2(self, gradient_permille: float) -> float:
        """A_gradient. An unknown rotating mass is taken at its worst (3.13.4.3)."""
        percent = self._rotating_percent
        if percent is None:
            percent = M_ROTATING_MAX_PERCENT if gradient_permille > 0 else M_ROTATING_MIN_PERCENT
        return GRAVITY_MPS2 * gradient_permille / (1000 + 10 * percent)

    def ordinary_inaccuracy_mps(self, speed_mps: float) -> float:
        """V_delta0 for a locator that only just meets SUBSET-041."""
        return v_ura_mps(speed_mps) if self.national.compensate_speed_inaccuracy else 0.0
