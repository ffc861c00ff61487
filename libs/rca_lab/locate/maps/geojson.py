"""A railway network in GeoJSON: lines, with RailTopoModel net relations or without."""

from collections import Counter
from itertools import groupby, pairwise, permutations
from math import dist
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import Field
from pyproj import Transformer
from pyproj.exceptions import ProjError

from rca_importers.files import Foreign, validated
from rca_importers.projection import Projection, on_earth
from rca_lab.locate.maps.rail_map import Piece, RailMap
from rca_scenario.errors import InputError
from rca_scenario.model.fields import Word
from rca_topology import Course
from rca_topology.geometry import CentreLine, Point

JOINED_WITHIN_M = 0.5
SHARPEST_TURN_DEG = 35.0
"""Without net relations, a train is taken to pass between two line ends that meet at no more than this angle."""
HEADING_OVER_M = 5.0

_ID_KEYS = ("id", "netelementid", "@id", "edgeid", "osmid", "fid", "objectid", "name")
_TRACK = ("rail", "lightrail", "subway", "tram", "narrowgauge", "preserved", "funicular", "monorail", "construction")

Positions = list[Annotated[list[float], Field(min_length=2)]]


class Feature(Foreign):
    id: str | None = None
    properties: dict[str, Any] | None = None
    geometry: dict[str, Any] | None = None


class Collection(Foreign):
    features: list[Feature]
    crs: dict[str, Any] | None = None


class Relation(Foreign):
    netelementa: str
    netelementb: str
    positionona: int = Field(ge=0, le=1)
    positiononb: int = Field(ge=0, le=1)
    navigability: Annotated[Literal["both", "none", "ab", "ba"], Word] = "both"


class Drawn(NamedTuple):
    edge: str
    points: list[Point]


def read_geojson(data: Any, name: str) -> RailMap:
    if isinstance(data, dict) and data.get("type") == "Feature":
        data = {"features": [data], "crs": data.get("crs")}
    collection = validated(Collection, data, name)
    drawn: list[Drawn] = []
    relations: list[Relation] = []
    for index, feature in enumerate(collection.features):
        where = f"{name}: features[{index}]"
        properties = {key.strip().lower().replace("_", ""): value for key, value in (feature.properties or {}).items()}
        if properties.get("netelementa") is not None:
            relations.append(validated(Relation, properties, where))
        elif str(properties.get("railway") or "rail").replace("_", "") in _TRACK:
            names = (properties.get("id"), feature.id, *(properties.get(key) for key in _ID_KEYS), index)
            edge = str(next(one for one in names if one not in (None, "")))
            drawn += [Drawn(edge, points) for points in _lines(feature.geometry or {}, where)]
    if not drawn:
        raise InputError(f"{name}: holds no track; expected features with a LineString")
    drawn = _in_degrees(drawn, collection.crs, name)
    project = Projection([line.points[0] for line in drawn])
    drawn = [Drawn(edge, projected) for edge, points in drawn if len(set(projected := project(points))) > 1]
    return _related(drawn, relations, project, name) if relations else _joined(drawn, project)


def _lines(geometry: dict[str, Any], where: str) -> list[list[Point]]:
    kind, coordinates = geometry.get("type"), geometry.get("coordinates")
    if kind not in ("LineString", "MultiLineString"):
        return []
    parts = validated(list[Positions], [coordinates] if kind == "LineString" else coordinates, f"{where}: coordinates")
    return [[(position[0], position[1]) for position in part] for part in parts if part]


def _in_degrees(drawn: list[Drawn], crs: dict[str, Any] | None, name: str) -> list[Drawn]:
    """RFC 7946 allows only WGS 84, but GIS programs still write the `crs` member of the 2008 format."""
    if crs:
        try:
            transformer = Transformer.from_crs(crs["properties"]["name"], "EPSG:4326", always_xy=True)
        except (ProjError, KeyError, TypeError):
            raise InputError(f"{name}: crs: expected the name of a reference system, such as EPSG:4326") from None
        drawn = [Drawn(edge, [(x, y) for x, y in transformer.itransform(points)]) for edge, points in drawn]
    for edge, points in drawn:
        if off := next((point for point in points if not on_earth(point)), None):
            raise InputError(f"{name}: {edge!r}: {off} is not a longitude and latitude; name its system in `crs`")
    return drawn


def _related(drawn: list[Drawn], relations: list[Relation], project: Projection, name: str) -> RailMap:
    """The relations alone say what joins what. One that names a missing element is left over from a larger map."""
    points: dict[str, list[Point]] = {}
    for edge, part in drawn:
        if edge in points and dist(points[edge][-1], part[0]) > JOINED_WITHIN_M:
            raise InputError(f"{name}: {edge!r} is the id of two separate lines")
        points.setdefault(edge, []).extend(part)
    lines = {edge: CentreLine(part) for edge, part in points.items()}
    after: dict[Course, list[Course]] = {Course(edge, up): [] for edge in lines for up in (True, False)}
    for relation in relations:
        towards_a = Course(relation.netelementa, relation.positionona == 1)
        towards_b = Course(relation.netelementb, relation.positiononb == 1)
        if towards_a in after and towards_b in after:
            if relation.navigability in ("both", "ab"):
                after[towards_a].append(towards_b.turned())
            if relation.navigability in ("both", "ba"):
                after[towards_b].append(towards_a.turned())
    return RailMap({edge: Piece(edge, line, 0, line.length_m) for edge, line in lines.items()}, after, project)


def _joined(drawn: list[Drawn], project: Projection) -> RailMap:
    """Lines join where their ends meet, and where they share a point, as the ways of OpenStreetMap do."""
    uses = Counter(point for _, points in drawn for point, _ in groupby(points))
    pieces: dict[str, Piece] = {}
    drawn_m: dict[str, float] = {}
    for edge, given in drawn:
        points = [point for point, _ in groupby(given)]
        cuts = [0, *(index for index in range(1, len(points) - 1) if uses[points[index]] > 1), len(points) - 1]
        for first, last in pairwise(cuts):
            line, start_m = CentreLine(points[first : last + 1]), drawn_m.get(edge, 0.0)
            drawn_m[edge] = start_m + line.length_m
            pieces[str(len(pieces))] = Piece(edge, line, start_m, drawn_m[edge])
    after: dict[Course, list[Course]] = {Course(name, up): [] for name in pieces for up in (True, False)}
    for leaving in _junctions(pieces):
        for (one, one_deg), (other, other_deg) in permutations(leaving, 2):
            if abs((one_deg - other_deg) % 360 - 180) <= SHARPEST_TURN_DEG:
                after[one.turned()].append(other)
    return RailMap(pieces, after, project)


def _junctions(pieces: dict[str, Piece]) -> list[list[tuple[Course, float]]]:
    """The courses that leave each place where lines end, with their headings."""
    junctions: dict[Point, list[tuple[Course, float]]] = {}
    by_metre: dict[tuple[int, int], list[Point]] = {}
    for name, (_, line, _, _) in pieces.items():
        inset_m = min(HEADING_OVER_M, line.length_m / 2)
        for up, end, at_m in ((True, line.points[0], inset_m), (False, line.points[-1], line.length_m - inset_m)):
            x, y = round(end[0]), round(end[1])
            near = (place for dx in (-1, 0, 1) for dy in (-1, 0, 1) for place in by_metre.get((x + dx, y + dy), ()))
            place = next((place for place in near if dist(place, end) <= JOINED_WITHIN_M), end)
            if place not in junctions:
                by_metre.setdefault((x, y), []).append(place)
            junctions.setdefault(place, []).append((Course(name, up), line.heading_deg(at_m, up)))
    return list(junctions.values())
