"""The division of a network into areas of control."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from rca_scenario.model.fields import Duration, Id, Length, Model, Offset, Time


class Outage(Model):
    """A time in which an area is down."""

    at: Time | None = None
    """From the start if absent."""
    duration_s: Duration | None = None
    """For the rest of the run if absent."""


class AreaOfControl(Model):
    """Track with a journal, object controller, track status and safety logic of its own."""

    id: Id
    """Up to 24 letters, digits, - and _, since it is part of the journal's subjects."""
    holds: Annotated[list[Id], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)] = []
    """Nodes, edges, stations or platforms. The area has all track that is joined to them, up to the cuts. One area
    may name none, and has the rest."""
    outages: list[Outage] = []
    """The times at which it is down."""


class Cut(Model):
    """A place on plain track where two areas meet. With train detection, it is at a limit of a TTD."""

    id: Id | None = None
    edge: Id
    at_m: Offset


class Handover(Model):
    """The borders between areas of control."""

    cuts: list[Cut] = Field(min_length=1)
    reach_m: Length | None = None
    """How far beyond a border the handing-over area can locate a train (ENG-HO-1). If absent, the longest train
    and a margin that follows from the speeds and timers."""
