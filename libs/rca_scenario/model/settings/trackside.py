"""Settings of the safety logic, the object controller, plan execution and the dispatcher."""

from typing import Annotated, Literal

from pydantic import Field

from rca_scenario.model.fields import Duration, Length, Model, Offset, Policy, PositiveOrOff, Speed, Word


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
    on_sight_extension: Policy = "automatic"
    """Who lets a train run on sight into unknown track (ENG-REC-1)."""
    without_integrity: Policy = "automatic"
    """Who lets an ETCS train run that has never confirmed its integrity (ENG-StartTrain-1)."""
    after_integrity_loss: Policy = "automatic"
    """Who lets a train go on that has lost its integrity (ENG-LossTI-4)."""
    integrity_loss_reaction: Annotated[Literal["continue", "on-sight", "finish-authority", "stop", "protect"], Word] = (
        "continue"
    )
    """What is done at once when a train loses its integrity (ENG-LossTI-5)."""
    protection_distance_m: Offset = 1000
    """How far from that train the reaction `protect` stops others."""
    max_staff_responsible_m: Length = 1000
    """The longest staff-responsible move (ENG-MovSR-1)."""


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
    min_extension_interval_s: Duration = 0
    """The shortest time between two extensions of one permission."""
    point_retries: int = Field(2, ge=0, le=100)
    """How often a failed point move is tried again before another path is sought."""
    sweep_after_s: PositiveOrOff = 30
    """How long a train waits before unknown track that no train will clear, until it is sent in on sight."""


class DispatcherSettings(Model):
    simulated: bool = True
    """Whether a simulated dispatcher follows the procedures, so that an unattended run recovers."""
    reaction_s: float = Field(30, ge=1, le=86_400)
    """How long it takes over an alarm before it acts."""
