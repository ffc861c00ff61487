"""Settings of the safety logic, the object controller and plan execution."""

from pydantic import Field

from rca_scenario.model.fields import Duration, Length, Model, Offset, PositiveOrOff, Speed


class SafetyLogicSettings(Model):
    risk_buffer_m: float = Field(25, ge=1, le=2000)
    """Track kept clear beyond the end of authority."""
    danger_point_margin_m: Offset = 5
    """How far the danger point lies short of the risk buffer's end."""
    on_sight_speed_kmh: Speed = 30
    """The highest speed on sight."""
    input_timeout_s: float = Field(3, ge=2, le=3600)
    """Silence of track status or the object controller after which their reports count for nothing."""
    switch_trailing_in_risk_buffer: bool = False
    """Whether a point that a risk buffer passes in the trailing direction may lie either way."""
    close_trailed_points: bool = False
    """Whether a trailed point is closed by a usage restriction area."""
    flank_protection: bool = True
    """Whether flank protection is checked."""
    flank_protection_in_risk_buffer: bool = False
    """Whether the risk buffer needs it too."""
    search_limit: int = Field(16, ge=1, le=10_000)
    """The most branches into which one risk path may split."""
    sufficient_distance_m: Length = 1000
    """The distance that ends a risk path, if the track nowhere falls towards the train."""


class ObjectControllerSettings(Model):
    point_move_s: float = Field(4, ge=0.1, le=600)
    """How long a healthy machine takes from one end position to the other."""
    point_timeout_s: float = Field(12, ge=0.1, le=600)
    """How long the motor runs before the move counts as failed."""
    occupied_delay_s: Duration = 0.4
    """From the first axle counted in until a section is reported occupied."""
    free_delay_s: Duration = 1
    """From the last axle counted out until it is reported free."""


class PlanExecutionSettings(Model):
    min_extension_m: Length = 5
    """The smallest extension of a permission that is worth a request."""
    point_retries: int = Field(2, ge=0, le=100)
    """How often a failed point move is tried again before another path is sought."""
    sweep_after_s: PositiveOrOff = 30
    """How long a train waits before unknown track that no train will clear, until it is sent in on sight."""
