"""A layout: what is physically there. `rca_scenario.derive` supplies what it leaves out."""

from typing import Annotated, Literal

from pydantic import Field

from rca_scenario.model.fields import Duration, Id, Length, Model, Offset, PositiveOrOff, Speed, Track, Word

NodeKind = Literal["plain", "buffer-stop", "border", "point", "crossing", "single-slip", "double-slip"]
Way = Annotated[Literal["up", "down", "both"], Word]
Gradient = Annotated[float, Field(ge=-250, le=250)]
Name = Annotated[Id | None, Field(description="What people call it, where that is not its id. Only for the reader.")]


class Node(Model):
    """A node needs an entry only if it is a border, a point or a crossing, or has a place on the drawing."""

    id: Id
    name: Name = None
    kind: Annotated[NodeKind, Word] | None = None
    """If absent: a point with a `toe`, a buffer stop with one edge, plain with two."""
    toe: Id | None = None
    """A point's single edge."""
    left: Id | None = None
    """A point's left leg, seen from the toe."""
    right: Id | None = None
    """A point's right leg."""
    side_a: tuple[Id, Id] | None = None
    """The left and right edge on one side of a crossing or slip, seen from the node."""
    side_b: tuple[Id, Id] | None = None
    """Those on the other side. The straight ways join left with left, and right with right."""
    slip: tuple[Id, Id] | None = None
    """The two edges that a single slip's curve joins."""
    fouling_m: Length | None = None
    """From the node to the fouling point on each leg, in place of the default."""
    release_m: Length | None = None
    """From the node to the release point on each leg; the fouling point if absent (X2Rail-1 D5.2, ENG-Generic-3)."""
    at: tuple[float, float] | None = None
    """Its place on the drawing: x to the right, y downwards."""


class SpeedLimit(Model):
    from_m: Offset
    to_m: Offset
    speed_kmh: Speed


class Slope(Model):
    from_m: Offset
    to_m: Offset
    gradient_permille: Gradient


class Edge(Model):
    """Track between two different nodes. *Up* is from `from` to `to`."""

    id: Id
    name: Name = None
    start: Id = Field(alias="from")
    end: Id = Field(alias="to")
    length_m: Length
    speed_kmh: Speed | None = None
    """Line speed, in place of the default."""
    speeds: list[SpeedLimit] = []
    """Parts with another speed. Where they overlap, the lowest holds."""
    gradient_permille: Gradient = 0
    """Positive where the edge climbs in the up direction."""
    gradients: list[Slope] = []
    """Parts with another gradient. They may not overlap."""
    direction: Way = "both"
    """The way that trains may run."""
    etcs_only: bool = False
    """Whether trains without ETCS are barred."""
    geometry: list[tuple[float, float]] = []
    """The centre line from start to end, as metres east and north."""
    bends: list[tuple[float, float]] = []
    """Bends on the drawing."""


class Spot(Model):
    """A position on an edge. At either end of the edge, it lies between the edge and the node."""

    id: Id | None = None
    name: Name = None
    edge: Id
    at_m: Offset


class Derailer(Model):
    id: Id
    name: Name = None
    edge: Id
    at_m: Offset
    stops: Way = "both"
    """The direction of the vehicles that it derails."""


class Area(Model):
    id: Id
    name: Name = None
    track: Track


class ProhibitionZone(Area):
    active: bool = False
    """Whether the dispatcher activates it at the start."""


class RadioHole(Area):
    permanent: bool = False
    """Whether it never has coverage. A temporary one has, until the fault `coverage-lost`."""
    allowed_s: Duration | None = None
    """How long a train may be silent in it. If absent: its length at 80 % of its lowest speed, and 30 s."""


class Platform(Model):
    id: Id
    name: Name = None
    station: Id | None = None
    """The station's name; the platform's id if absent."""
    track: Track
    """Pieces that follow each other."""


class Dps(Model):
    id: Id
    driveable_when: Annotated[Literal["left", "right", "removed"], Word]
    track: Track
    """Pieces that follow each other: on a point, from the node along the leg."""


class DpsGroup(Model):
    id: Id
    element: Id
    """A point's node, a derailer, or one side of a slip such as `X1.a`."""
    dps: list[Dps] = Field(min_length=1)


class AllocationSection(Model):
    id: Id
    node: Id
    """The node whose derived allocation sections it replaces."""
    track: Track
    """Pieces that follow each other, from the node to the fouling point."""
    opposes: list[Id] = []
    """The sections that it fouls. It is enough to name each pair once."""


class Defaults(Model):
    """How what the layout leaves out is derived."""

    speed_kmh: Speed = 100
    """Line speed."""
    fouling_m: Length = 35
    """From a point or crossing to its fouling point; never past the next junction, unless that is a facing point."""
    dps_m: Length = 20
    """The length of a DPS on a leg; never more than the fouling distance."""
    train_detection: bool = True
    """Whether the line has TTDs at all. Without them it runs only in moving block."""
    ttd_length_m: PositiveOrOff = 2000
    """The longest derived TTD on plain track; off for detectors at points only."""
    vss_length_m: PositiveOrOff = 200
    """The longest derived VSS; off to divide TTDs only at points."""
    balise_spacing_m: Annotated[float, Field(ge=10, le=100_000)] = 400
    """The longest way between derived balises."""
    complete: list[Literal["detectors", "vss_borders", "balises"]] = []
    """The lists that get derived entries even though they are given."""


class Origin(Model):
    """Where the geometry lies on the earth, in WGS 84 degrees.

    Geometry is in the transverse Mercator projection centred here, with scale 1 and no false easting or northing:
    `+proj=tmerc +lat_0=LATITUDE +lon_0=LONGITUDE +ellps=WGS84`.
    """

    latitude: float = Field(ge=-90, le=90)
    longitude: float = Field(ge=-180, le=180)


class Layout(Model):
    defaults: Defaults = Defaults()
    origin: Origin | None = None
    """The place from which the edges' geometry is measured. Only `rca locate` needs it."""
    nodes: list[Node] = []
    edges: list[Edge] = Field(min_length=1)
    derailers: list[Derailer] = []
    platforms: list[Platform] = []
    ttds: list[Area] = []
    """Named TTDs. The remaining track is divided at the detectors."""
    detectors: list[Spot] | None = None
    """TTD borders; derived if absent."""
    vss: list[Area] = []
    """Named VSS. The remaining track is divided at TTD borders and VSS borders."""
    vss_borders: list[Spot] | None = None
    """Derived if absent. An empty list leaves each TTD one VSS."""
    balises: list[Spot] | None = None
    """Derived if absent."""
    dps_groups: list[DpsGroup] = []
    """Groups in place of the derived ones of their elements."""
    allocation_sections: list[AllocationSection] = []
    """Sections in place of the derived ones of their nodes."""
    uncontrolled_areas: list[Area] = []
    """Where vehicles without supervision may be, so that trains nearby need flank protection."""
    prohibition_zones: list[ProhibitionZone] = []
    """Where the dispatcher can forbid shunting and stabling."""
    tunnels: list[Area] = []
    """Where no satellite is in view."""
    radio_holes: list[RadioHole] = []
    """Where radio coverage is missing, or may fail."""
    shunting_areas: list[Area] = []
    """Where the dispatcher can allow shunting."""
    exclusion_areas: list[Area] = []
    """Where no part of a train should come to a stand at its end of authority."""
    zones: list[Area] = []
    """Track for which `settings.track_status.local` gives values of its own."""
