"""What happens to a railway beside its timetable."""

from typing import Annotated, Literal

from pydantic import Field

from rca_scenario.model.fields import Duration, Id, Length, Model, Time, Track, Word

FaultKind = Literal[
    "radio-loss",
    "radio-delay",
    "integrity-lost",
    "integrity-silent",
    "train-break",
    "runaway",
    "point-stuck",
    "point-trailed",
    "point-supervision-lost",
    "point-link-lost",
    "ttd-failure",
    "wheel-slip",
    "gnss-outage",
    "gnss-multipath",
    "balise-missed",
    "accelerometer-bias",
    "radio-echo",
    "coverage-lost",
    "position-unknown",
    "train-failure",
    "ghost-train",
    "shadow-train",
    "roll-back",
    "service-stall",
    "service-restart",
    "reckless-plan",
]


class Fault(Model):
    at: Time | None = None
    """Before the start if absent."""
    kind: Annotated[FaultKind, Word]
    target: Id
    """The train, vehicle, field element, TTD, radio hole or service."""
    duration_s: Duration | None = None
    """For the rest of the run if absent."""
    value: float | None = Field(None, ge=-10_000, le=10_000)
    """Its size, for the kinds that have one."""


class Vehicle(Model):
    """A braked vehicle without an onboard unit that is there from the start."""

    id: Id
    track: Track
    """Where it stands, from its rear to its front."""


class Restriction(Model):
    """A usage restriction area that the dispatcher sets."""

    id: Id
    track: Track
    speed_kmh: float = Field(ge=0, le=600)
    """0 closes the track."""
    at: Time | None = None
    """When it is set; from the start if absent."""
    until: Time | None = None
    """When it is lifted."""


Action = Literal[
    "restrict",
    "lift-restriction",
    "activate-zone",
    "deactivate-zone",
    "reset-point",
    "emergency-stop",
    "revoke-stop",
    "initialise",
    "create-unknown",
    "extend-unknown",
    "clear-unknown",
    "override-ttd",
    "restore-ttd",
    "enter-position",
    "restart",
    "stop-all",
    "revoke-all",
    "accept-on-sight",
    "refuse-on-sight",
    "waive-integrity",
    "secure-train",
    "staff-responsible",
    "activate-hole",
    "deactivate-hole",
    "activate-shunting",
    "deactivate-shunting",
    "ask-position",
    "check-integrity",
    "inspect",
    "rescue",
]


class Command(Model):
    """A dispatcher's command. One that needs a confirming step is confirmed at once."""

    at: Time | None = None
    """Before the start if absent."""
    do: Annotated[Action, Word]
    id: Id | None = None
    """The restriction, zone, DPS group, train, unknown area, TTD, radio hole or shunting area."""
    track: Track | None = None
    speed_kmh: float | None = Field(None, ge=0, le=600)
    """A restriction's speed; 0 closes the track."""
    distance_m: Length | None = None
    """The length of a staff-responsible move."""
    sweepable: bool = True
    """Whether a train that runs through a new unknown area clears it."""
