"""Settings of track status."""

from typing import Annotated

from pydantic import Field

from rca_scenario.model.fields import MAX_TIME_S, Id, Model, Offset, Policy, PositiveOrOff

Timer = Annotated[float, Field(ge=0.001, le=MAX_TIME_S)]


class LocalSettings(Model):
    """What is absent has the line's value."""

    zone_id: Id = Field(alias="zone")
    """One of `layout.zones`."""
    disconnect_propagation_s: Timer | None = None
    """From a disconnection there until unknown spreads."""
    ghost_propagation_s: Timer | None = None
    """From a ghost train's detection there until unknown spreads."""
    integrity_loss_propagation_s: Timer | None = None
    """From a loss of integrity there until unknown spreads."""
    end_of_mission_margin_m: Offset | None = None
    """Added at both ends of a train that ends its mission there."""
    clear_branches: Policy | None = None
    """Who clears a leg of a junction there."""


class TrackStatusSettings(Model):
    mute_s: PositiveOrOff = 30
    """Silence after which a train counts as disconnected."""
    wait_integrity_s: PositiveOrOff = 10
    """How long a train stays integer without a new confirmation."""
    shadow_a_s: PositiveOrOff = 8
    """Shadow train timer A."""
    shadow_b_s: PositiveOrOff = 8
    """Shadow train timer B."""
    disconnect_propagation_s: PositiveOrOff = 300
    """From a disconnection until unknown spreads."""
    ghost_propagation_s: PositiveOrOff = 30
    """From a ghost train's detection until unknown spreads."""
    integrity_loss_propagation_s: PositiveOrOff = 300
    """From a loss of integrity until unknown spreads."""
    unexplained_occupation_s: PositiveOrOff = 2
    """How long a TTD may be occupied with no train to account for it, even under an authority."""
    trust_swept_ttd: bool = False
    """Whether a TTD that stays occupied after it was swept or cleared is ignored without an override."""
    stop_propagation_at_free_ttd: bool = True
    """Whether propagation over VSS stops at a free TTD, or passes it as Table 2 of 16E042 does."""
    release_passed_vss: bool = True
    """Whether passing the shadow train check by timer B also frees the VSS passed meanwhile."""
    rear_margin_m: Offset = 0
    """Added behind a train's min safe rear end."""
    end_of_mission_margin_m: Offset = 3
    """Added at both ends of a train that ends its mission."""
    propagation_m: Offset = 500
    """In moving block, how far an unknown area grows when its propagation timer expires."""
    shortest_vehicle_m: Offset = 5
    """What is left of an unknown area clears by itself if it is shorter than this."""
    accept_driver_integrity: bool = False
    """Whether a driver's confirmation of integrity counts (ENG-LossTI-3)."""
    clear_branches: Policy = "never"
    """In moving block, who clears the other leg of a junction that a train has passed (ENG-OS-1)."""
    local: list[LocalSettings] = []
    """Other values for some places. Where several hold on the track in question, the most restrictive counts."""
