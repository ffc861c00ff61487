"""The fixed values and the national values of SUBSET-026 A.3."""

from typing import NamedTuple

from rca_api.onboard.v1.onboard_pb2 import OnboardSettings

KMH = 1 / 3.6
"""One km/h in m/s."""

T_WARNING_S = 2.0
T_DRIVER_S = 4.0
A_EST2_MAX_MPS2 = 0.4
"""The most acceleration that is assumed between traction cut-off and full brake."""
M_ROTATING_MAX_PERCENT = 15.0
M_ROTATING_MIN_PERCENT = 2.0


class National(NamedTuple):
    """The fields of the NationalValues message, with their defaults."""

    kv_passenger: float = 0.7
    kv_freight: float = 0.7
    kr: float = 0.9
    kt: float = 1.1
    available_adhesion: float = 0.0
    release_speed_mps: float = 40 * KMH
    roll_away_mm: int = 2000
    compensate_speed_inaccuracy: bool = True
    service_brake_before_targets: bool = True

    @classmethod
    def of(cls, settings: OnboardSettings) -> "National":
        return cls(**{field.name: value for field, value in settings.national_values.ListFields()})


def dv_ebi_mps(limit_mps: float) -> float:
    """How far above a speed limit the emergency brake is commanded."""
    return _ramp(limit_mps, 110, 210, 7.5, 15)


def dv_sbi_mps(limit_mps: float) -> float:
    """How far above a speed limit the service brake is commanded."""
    return _ramp(limit_mps, 110, 210, 5.5, 10)


def dv_warning_mps(limit_mps: float) -> float:
    """How far above a speed limit the driver is warned."""
    return _ramp(limit_mps, 110, 140, 4, 5)


def v_ura_mps(speed_mps: float) -> float:
    """The speed inaccuracy that SUBSET-041 5.3.1.2 allows."""
    return _ramp(speed_mps, 30, 500, 2, 12)


def _ramp(speed_mps: float, from_kmh: float, to_kmh: float, low_kmh: float, high_kmh: float) -> float:
    share = (speed_mps / KMH - from_kmh) / (to_kmh - from_kmh)
    return KMH * (low_kmh if share <= 0 else high_kmh if share >= 1 else low_kmh + share * (high_kmh - low_kmh))
