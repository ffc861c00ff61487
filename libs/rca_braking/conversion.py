"""The conversion model: a lambda train's decelerations and build-up times (SUBSET-026 3.13.3, A.3.7 to A.3.9)."""

from rca_api.timetable.v1.rolling_stock_pb2 import BRAKE_POSITION_FREIGHT_G, BRAKE_POSITION_FREIGHT_P, BrakePosition
from rca_braking.steps import Steps
from rca_braking.values import KMH

SERVICE_BRAKE_MAX_PERCENT = 135

_ABOVE_V_LIM = (
    # from km/h, to km/h, and the coefficients of a cubic in the braked weight percentage
    (0, 100, (0.0663, 4.72e-3, 6.10e-5, -6.30e-7)),
    (100, 120, (0.1300, 5.14e-3, -4.54e-6, 2.73e-7)),
    (120, 150, (0.0479, 5.81e-3, -6.76e-6, 5.58e-8)),
    (150, 180, (0.0480, 5.52e-3, -3.85e-6, 3.00e-8)),
    (180, 1000, (0.0559, 5.06e-3, 1.66e-6, 3.23e-9)),
)


def deceleration(percent: float) -> Steps:
    """In m/s2 by speed in m/s, for a braked weight percentage."""
    v_lim_kmh = 16.85 * percent**0.428
    above = [
        (max(low, v_lim_kmh) * KMH, sum(factor * percent**power for power, factor in enumerate(cubic)))
        for low, high, cubic in _ABOVE_V_LIM
        if high > v_lim_kmh
    ]
    return Steps([(0, 0.0075 * percent + 0.076), *above])


def emergency_build_up_s(position: BrakePosition.ValueType, length_m: float) -> float:
    """Public implementations differ on the 400 m floor and on -0.4 or -0.5 s. Each time, this takes the longer."""
    if is_freight(position) and length_m > 900:
        return _by_length(-0.4, 1.6, 0.03, length_m)
    if position == BRAKE_POSITION_FREIGHT_G:
        return _by_length(12, 0, 0.05, max(length_m, 400))
    return _by_length(2.3, 0, 0.17, max(length_m, 400))


def service_build_up_s(position: BrakePosition.ValueType, length_m: float) -> float:
    if not is_freight(position):
        return _by_length(3, 1.5, 0.1, length_m)
    if length_m > 900:
        return _by_length(10.5, 0.32, 0.18, length_m)
    return _by_length(3, 2.77, 0, max(length_m, 400) if position == BRAKE_POSITION_FREIGHT_G else length_m)


def kto(position: BrakePosition.ValueType) -> float:
    """How much longer the build-up times count where the target speed is above 0."""
    return 1.16 if position == BRAKE_POSITION_FREIGHT_G else 1.2


def is_freight(position: BrakePosition.ValueType) -> bool:
    return position in (BRAKE_POSITION_FREIGHT_P, BRAKE_POSITION_FREIGHT_G)


def _by_length(a: float, b: float, c: float, length_m: float) -> float:
    return a + b * length_m / 100 + c * (length_m / 100) ** 2
