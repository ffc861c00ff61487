"""Settings of the onboard units."""

from pydantic import Field

from rca_scenario.model.fields import Model


class OnboardSettings(Model):
    report_interval_s: float = Field(1, ge=0.1, le=255)
    """Time between a train's position reports."""
    authority_max_age_s: float = Field(10, ge=1, le=255)
    """An authority older than this on arrival is ignored."""
    contact_timeout_s: float = Field(20, ge=2, le=3600)
    """Silence of the trackside after which a train brakes to a stand (T_NVCONTACT)."""
