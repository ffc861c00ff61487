"""What is planned to run."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from rca_scenario.model.fields import Duration, Id, Model, Time


class Stop(Model):
    at: Id
    """A station, where any platform will do, or one platform."""
    arrival: Time | None = None
    departure: Time | None = None
    """The train never leaves earlier."""
    dwell_s: Duration | None = None
    """The shortest stay. If absent: 30 s, or the planned stay if that is shorter."""


class Train(Model):
    id: Id
    type: Id
    """One of the `train_types`."""
    start: Id = Field(alias="from")
    """A border node, a station or a platform."""
    end: Id = Field(alias="to")
    """A border node, a station or a platform."""
    departure: Time = 0
    """When its front passes the border, or it leaves its first platform."""
    entry_speed_kmh: float | None = Field(None, ge=0, le=600)
    """Its speed at the entry border. If absent, the highest that the train and the first edge allow."""
    stops: list[Stop] = []
    arrival: Time | None = None
    """When its front is planned to pass the exit border, or it reaches its last platform."""
    stays: bool = False
    """Whether a train that ends at a platform stays there, instead of being taken off the track."""
    route: list[Id] = []
    """Edges that it should use while they are available."""
    formed_from: Annotated[
        list[Id], Field(max_length=2), BeforeValidator(lambda value: [value] if isinstance(value, str | int) else value)
    ] = []
    """The train from whose vehicles it is made, where that one ends; or two that join there, in order of arrival.
    Several trains that name the same are split from it."""
    shunts_in: Id | None = None
    """The shunting area within which it is a shunting move."""
