"""What happens to a railway beside its timetable."""

from typing import Annotated, Literal

from pydantic import Field

from rca_scenario.model.fields import Duration, Id, Model, Time, Track, Word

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
]


class Fault(Model):
    at: Time
    kind: Annotated[FaultKind, Word]
    target: Id
    """The train, vehicle, field element or TTD."""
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


class Reset(Model):
    """The dispatcher returns a trailed point to service."""

    at: Time
    group: Id
    """Its DPS group, which is named as the point unless the layout says otherwise."""
