"""Settings of the onboard units."""

from pydantic import Field

from rca_braking.values import National
from rca_scenario.model.fields import Model

_DEFAULT = National()


class NationalValues(Model):
    """No correction may make a brake out to be better than it is."""

    kv_passenger: float = Field(_DEFAULT.kv_passenger, ge=0.3, le=1)
    """Correction of a lambda passenger train's emergency deceleration (Kv_int)."""
    kv_freight: float = Field(_DEFAULT.kv_freight, ge=0.3, le=1)
    """The same for a freight train."""
    kr: float = Field(_DEFAULT.kr, ge=0.3, le=1)
    """Correction of it for the train's length (Kr_int)."""
    kt: float = Field(_DEFAULT.kt, ge=0.5, le=1.55)
    """Correction of a lambda train's emergency brake build-up time (Kt_int)."""
    available_adhesion: float = Field(_DEFAULT.available_adhesion, ge=0, le=1)
    """How far a gamma train may count on dry rails (M_NVAVADH)."""
    release_speed_kmh: float = Field(round(_DEFAULT.release_speed_mps * 3.6), ge=0, le=600)
    """The highest release speed (V_NVREL)."""
    roll_away_m: float = Field(_DEFAULT.roll_away_mm / 1000, ge=0, le=1000)
    """How far a train may roll back before it is braked (D_NVROLL)."""
    compensate_speed_inaccuracy: bool = _DEFAULT.compensate_speed_inaccuracy
    """Whether the curves allow for the ordinary inaccuracy of the speed (the opposite of Q_NVINHSMICPERM)."""
    service_brake_before_targets: bool = _DEFAULT.service_brake_before_targets
    """Whether the service brake, where there is an interface to it, is used before a target (Q_NVSBTSMPERM)."""


class OnboardSettings(Model):
    report_interval_s: float = Field(1, ge=0.1, le=255)
    """Time between a train's position reports."""
    authority_max_age_s: float = Field(10, ge=1, le=255)
    """An authority or a life sign older than this on arrival is ignored."""
    contact_timeout_s: float = Field(20, ge=2, le=3600)
    """Silence of the trackside after which a train brakes to a stand (T_NVCONTACT)."""
    national_values: NationalValues = NationalValues()
