"""The part of a map that concerns railways, and what its tags mean."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

from rca_importers.survey import Point

Tags = dict[str, str]

TRACK_KINDS = ("rail", "narrow_gauge", "light_rail", "subway", "tram", "monorail", "funicular", "preserved")
KEYS = ("railway", "public_transport")
"""Whatever is read has one of these."""
KMH_PER_MPH = 1.609344


class Way(NamedTuple):
    nodes: list[str]
    tags: Tags


class Relation(NamedTuple):
    ways: list[str]
    tags: Tags


@dataclass
class Map:
    """Ids are written as OpenStreetMap does: `n1`, `w1`, `r1`."""

    places: dict[str, Point] = field(default_factory=dict)
    """Each node's longitude and latitude."""
    node_tags: dict[str, Tags] = field(default_factory=dict)
    ways: dict[str, Way] = field(default_factory=dict)
    relations: dict[str, Relation] = field(default_factory=dict)

    def node_at(self, point: Point) -> str:
        """For the forms that give coordinates without node ids: lines meet where they share a point."""
        name = f"{point[1]:.7f},{point[0]:.7f}"
        self.places.setdefault(name, point)
        return name


def is_platform(tags: Tags) -> bool:
    return tags.get("railway") in ("platform", "platform_edge") or (
        tags.get("public_transport") == "platform" and any(tags.get(mode) == "yes" for mode in _MODES.values())
    )


_MODES = {"rail": "train", "light_rail": "light_rail", "subway": "subway", "tram": "tram", "monorail": "monorail"}


def serves(tags: Tags, kinds: tuple[str, ...]) -> bool:
    """Whether a platform or station may be for these kinds of track, as far as its tags tell."""
    said = {mode for mode in (*_MODES.values(), "bus") if tags.get(mode) == "yes" or tags.get("station") == mode}
    said |= {"tram"} if tags.get("railway") == "tram_stop" else set()
    return not said or any(_MODES.get(kind, "train") in said for kind in kinds)


def underground(tags: Tags) -> bool:
    return tags.get("tunnel", "no") not in ("no", "building_passage") or tags.get("location") == "underground"


def speed_kmh(text: str) -> float | None:
    """The lowest of `80`, `80 km/h`, `50 mph` or `80;100`; None for anything else."""
    found = [
        re.fullmatch(r"(\d{1,3}(?:\.\d+)?) ?(mph|km/h|kmh|kph)?", part.strip().lower()) for part in text.split(";")
    ]
    in_mph = text.strip().lower().endswith("mph")
    speeds = [
        float(one[1]) * (KMH_PER_MPH if one[2] == "mph" or (in_mph and not one[2]) else 1) for one in found if one
    ]
    return min(speeds, default=None)


def gradient_permille(text: str) -> float | None:
    found = re.fullmatch(r"([-+]?\d{1,3}(?:\.\d+)?) ?(%|‰)", text.strip())
    return float(found[1]) * (10 if found[2] == "%" else 1) if found else None
