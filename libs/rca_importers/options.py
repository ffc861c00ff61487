"""The user's choices for what a source leaves open."""

from dataclasses import dataclass, field
from typing import Any, Literal


@dataclass(frozen=True)
class Options:
    defaults: dict[str, Any] = field(default_factory=dict)
    """Values for the layout's `defaults`."""
    ttds: Literal["source", "derived", "points"] = "source"
    """The source's train detection where it has any; derived TTDs in any case; or derived ones at points only."""
    open_ends: Literal["border", "buffer-stop"] | None = None
    """What the end of a track is where the source does not say. If absent: a border, unless it looks like a siding."""
    railways: tuple[str, ...] = ()
    """The values of OpenStreetMap's `railway` tag to take; if empty, the first kind that the file has."""
    train_length_m: float = 100
    """The length of a timetable's trains where it gives none."""
    platform_length_m: float = 250
    """The length of a platform that the source gives as a point; more if the timetable's trains need it."""
    skip_unknown_stops: bool = False
    """Whether a table may name stops that the layout does not have."""
