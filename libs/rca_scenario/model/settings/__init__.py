"""A scenario's settings. Each model mirrors its protobuf message field by field, in people's units."""

from typing import Annotated, Literal

from pydantic import Field

from rca_scenario.model.fields import Duration, Model, Word
from rca_scenario.model.settings.onboard import OnboardSettings
from rca_scenario.model.settings.track_status import TrackStatusSettings
from rca_scenario.model.settings.trackside import (
    DispatcherSettings,
    ObjectControllerSettings,
    PlanExecutionSettings,
    SafetyLogicSettings,
)
from rca_scenario.model.settings.vehicle_locator import VehicleLocatorSettings

SeparationMode = Literal["ttd", "hl3", "moving-block"]


class Settings(Model):
    mode: Annotated[SeparationMode, Word] = "hl3"
    """How trains are kept apart."""
    tick_s: float = Field(0.2, ge=0.1, le=1)
    """Time between ticks."""
    seed: int = Field(1, ge=0, lt=2**63)
    """The seed of all randomness."""
    detection_delay_s: Duration = 5
    """How long the monitor lets a vehicle be on track that is shown free, outside its own authority."""
    track_status: TrackStatusSettings = TrackStatusSettings()
    safety_logic: SafetyLogicSettings = SafetyLogicSettings()
    object_controller: ObjectControllerSettings = ObjectControllerSettings()
    onboard: OnboardSettings = OnboardSettings()
    vehicle_locator: VehicleLocatorSettings = VehicleLocatorSettings()
    plan_execution: PlanExecutionSettings = PlanExecutionSettings()
    dispatcher: DispatcherSettings = DispatcherSettings()
