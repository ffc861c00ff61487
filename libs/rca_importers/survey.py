"""A railway as a source describes it, in terms that all formats share. Distances are integer millimetres.

Everything is placed on the source's own tracks. A junction may lie anywhere along a track, and have any number of arms.
"""

import re
import unicodedata
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from rca_scenario.errors import InputError
from rca_topology import Pose, Span

MAX_TRACK_MM = 10_000_000_000
MAX_ARMS = 32
TURNOUT_MM = 30_000
"""How far along a leg its speed limit holds, where the source does not give the point's length."""

Way = Literal["up", "down", "both"]
Point = tuple[float, float]

Arm = Pose
"""A way out of a junction: a place on a track, facing away from the junction."""


class Line:
    """A track's course in a plane, as points at known offsets."""

    def __init__(self, points: list[tuple[int, Point]]) -> None:
        points = sorted(points, key=lambda point: point[0])
        self._offsets = [offset for offset, _ in points]
        self._points = [point for _, point in points]

    @classmethod
    def along(cls, points: list[Point], length_mm: int) -> "Line":
        """The line through points whose offsets are unknown, stretched evenly to a track's length."""
        distances = [0.0]
        for index, (x, y) in enumerate(points[1:]):
            distances.append(distances[-1] + abs(complex(x, y) - complex(*points[index])))
        scale = length_mm / (distances[-1] or 1)
        return cls([(round(distance * scale), point) for distance, point in zip(distances, points, strict=True)])

    @property
    def points(self) -> list[Point]:
        return self._points

    def at(self, offset_mm: int) -> Point:
        index = bisect_left(self._offsets, offset_mm)
        if index in (0, len(self._points)):
            return self._points[min(index, len(self._points) - 1)]
        (x0, y0), (x1, y1) = self._points[index - 1 : index + 1]
        share = (offset_mm - self._offsets[index - 1]) / (self._offsets[index] - self._offsets[index - 1])
        return x0 + (x1 - x0) * share, y0 + (y1 - y0) * share

    def part(self, low_mm: int, high_mm: int) -> list[Point]:
        inner = self._points[bisect_right(self._offsets, low_mm) : bisect_left(self._offsets, high_mm)]
        return [self.at(low_mm), *inner, self.at(high_mm)]


class Stretch(NamedTuple):
    low_mm: int
    high_mm: int
    value: float


def steps(changes: list[tuple[int, float | None]], length_mm: int, *, up: bool = True) -> list[Stretch]:
    """The stretches between places at which a value changes for a train that runs up, or down. None ends a value."""
    changes = sorted(changes, key=lambda change: change[0] if up else -change[0])
    ends = [*(at for at, _ in changes[1:]), length_mm if up else 0]
    return [
        Stretch(min(at, end), max(at, end), value)
        for (at, value), end in zip(changes, ends, strict=False)
        if value is not None
    ]


@dataclass
class Track:
    id: str
    length_mm: int
    name: str = ""
    direction: Way = "both"
    speeds_kmh: list[Stretch] = field(default_factory=list)
    """Where they overlap, the lowest holds."""
    restrictions_kmh: list[Stretch] = field(default_factory=list)
    """Limits that say nothing of the line speed, such as that on a point's curved leg."""
    gradients_permille: list[Stretch] = field(default_factory=list)
    geometry: Line | None = None
    """Metres east and north."""
    drawing: Line | None = None
    """x to the right, y downwards."""

    @property
    def whole(self) -> Span:
        return Span(self.id, 0, self.length_mm)

    def arm(self, *, at_end: bool) -> Arm:
        return Arm(self.id, self.length_mm if at_end else 0, not at_end)

    def within(self, offset_mm: int) -> int:
        return min(max(offset_mm, 0), self.length_mm)

    def place(self, offset_mm: int) -> complex:
        """East and north on the map."""
        return complex(*self.geometry.at(offset_mm)) if self.geometry else 0j

    def limit_from(self, arm: Arm, length_mm: int, speed_kmh: float) -> None:
        """A speed limit from a junction onwards. It can only lower the line speed."""
        ends = sorted((arm.offset_mm, self.within(arm.offset_mm + (length_mm if arm.up else -length_mm))))
        self.restrictions_kmh.append(Stretch(ends[0], ends[1], speed_kmh))

    def spur(self, name: str, at_mm: int, length_mm: int) -> "Track":
        """A short track with the speed and the place that this one has at an offset."""
        speeds = [Stretch(0, length_mm, kmh) for low, high, kmh in self.speeds_kmh if low <= at_mm <= high]
        geometry, drawing = (line and Line([(0, line.at(at_mm))]) for line in (self.geometry, self.drawing))
        return Track(name, length_mm, speeds_kmh=speeds, geometry=geometry, drawing=drawing)


@dataclass
class Junction:
    """Where tracks meet or end."""

    id: str
    arms: list[Arm]
    moves: list[tuple[Arm, Arm]] = field(default_factory=list)
    """The ways through, each once for both directions."""
    end: Literal["border", "buffer-stop"] | None = None
    """What an arm without a move ends at, if the source says."""
    ordered: bool = False
    """Whether the arms of each side are listed from left to right, seen from the junction."""
    touching: bool = False
    """Whether an arm without a move is known to be no leg of a point."""
    name: str = ""
    fouling_mm: int | None = None


class Mark(NamedTuple):
    """Something at one place on a track."""

    id: str | None
    track: str
    at_mm: int
    stops: Way = "both"
    """For a derailer, the direction of the vehicles that it derails."""
    name: str = ""


class Zone(NamedTuple):
    """Something that covers track. The pieces may come in any order."""

    id: str
    pieces: list[Span]
    station: str = ""
    name: str = ""


class StoppingPoint(NamedTuple):
    """Where trains stop, in a source that gives the platform no extent."""

    id: str
    track: str
    at_mm: int
    station: str


class Protection(NamedTuple):
    """A DPS group or a set of allocation sections that foul each other, as the source defines it at a point."""

    id: str
    junction: str
    sections: list[Zone]


@dataclass
class Survey:
    file: str
    name: str = ""
    tracks: dict[str, Track] = field(default_factory=dict)
    junctions: list[Junction] = field(default_factory=list)
    detectors: list[Mark] = field(default_factory=list)
    vss_borders: list[Mark] = field(default_factory=list)
    balises: list[Mark] = field(default_factory=list)
    derailers: list[Mark] = field(default_factory=list)
    platforms: list[Zone] = field(default_factory=list)
    stopping_points: list[StoppingPoint] = field(default_factory=list)
    aliases: dict[str, str] = field(default_factory=dict)
    """Further names by which a timetable may call a station or a border."""
    origin: Point | None = None
    """The longitude and latitude from which geometry is measured."""
    tunnels: list[Zone] = field(default_factory=list)
    ttds: list[Zone] = field(default_factory=list)
    ttds_by_detectors: dict[str, frozenset[str]] = field(default_factory=dict)
    """TTDs that are given only by the ids of the detectors around them."""
    dps_groups: list[Protection] = field(default_factory=list)
    allocation_sections: list[Protection] = field(default_factory=list)
    detection_is_complete: bool = False
    """Whether a source without detectors means that there are none, rather than that it does not know them."""

    def require_few_arms(self, junction: Junction) -> None:
        if len(junction.arms) > MAX_ARMS:
            raise InputError(f"{self.file}: more than the limit of {MAX_ARMS} tracks meet at {junction.id!r}")

    def add(self, track: Track, where: str) -> Track:
        if track.id in self.tracks:
            raise InputError(f"{where}: {track.id!r} is the id of two tracks; expected unique ids")
        if not 0 <= track.length_mm <= MAX_TRACK_MM:
            limit = f"0 to {MAX_TRACK_MM // 10**6:,} km"
            raise InputError(f"{where}: track {track.id!r} is {track.length_mm / 1000:g} m long; expected {limit}")
        track.length_mm = max(track.length_mm, 1)
        self.tracks[track.id] = track
        return track


def tidy(name: str) -> str:
    """A name on one line, of a length that an id may have, and without characters that no file can hold."""
    name = unicodedata.normalize("NFC", name)
    return " ".join(re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", name).split())[:300].strip()


def label(name: str, given_id: str | None) -> str | None:
    """A name for the layout; None if it would say no more than the id."""
    return tidy(name) if tidy(name) not in ("", tidy(given_id or "")) else None


class Names:
    """Hands out ids that are not yet taken, as close to the wanted ones as can be."""

    def __init__(self) -> None:
        self._taken: dict[str, int] = {}

    def claim(self, wanted: str) -> str:
        name = wanted = tidy(wanted) or "unnamed"
        while name in self._taken:
            self._taken[wanted] += 1
            name = f"{wanted}-{self._taken[wanted]}"
        self._taken[name] = 1
        return name
