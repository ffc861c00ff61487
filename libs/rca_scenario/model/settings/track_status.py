"""Settings of track status."""

from rca_scenario.model.fields import Model, PositiveOrOff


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
