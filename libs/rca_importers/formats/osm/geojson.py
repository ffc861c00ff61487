"""GeoJSON: an export of OpenStreetMap, any set of lines, or net elements with their relations as features."""

import re
from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from rca_importers.account import Account
from rca_importers.files import Foreign, validated
from rca_importers.formats.osm.data import Map, Relation, Tags, Way
from rca_importers.links import Links
from rca_importers.projection import offsets_mm, on_earth, set_geometry
from rca_importers.survey import Names, Point, Survey, Track
from rca_scenario.errors import InputError

Position = Annotated[list[float], Field(min_length=2)]
_DEPTHS: dict[str, Any] = {
    "Point": Position,
    "LineString": list[Position],
    "MultiLineString": list[list[Position]],
    "Polygon": list[list[Position]],
    "MultiPolygon": list[list[list[Position]]],
}


class _Geometry(Foreign):
    type: str
    coordinates: Any = None


class _Feature(Foreign):
    id: str | None = None
    properties: dict[str, Any] | None = None
    geometry: _Geometry | None = None

    def tags(self) -> Tags:
        """Exporters put tags among the properties, under `tags`, or in GDAL's `other_tags`."""
        given = dict(self.properties or {})
        if isinstance(nested := given.pop("tags", None), dict):
            given |= nested
        given |= re.findall(r'"([^"]*)"=>"([^"]*)"', str(given.pop("other_tags", "")))
        return {key: str(value) for key, value in given.items() if value is not None}

    def name(self) -> str:
        tags = self.tags()
        given = self.id or tags.get("@id") or tags.get("id") or tags.get("osm_id") or ""
        return re.sub(r"^(n|w|r)(ode|ay|elation)/", r"\1", given)


class _Collection(Foreign):
    features: list[_Feature]


class _NetRelation(Foreign):
    netelementA: str
    netelementB: str
    positionOnA: bool
    positionOnB: bool
    navigability: str


class GeoJson:
    def __init__(self, data: Any, file: str) -> None:
        self._file = file
        self._features = validated(_Collection, data, file).features
        self.has_relations = any(feature.tags().get("type") == "netrelation" for feature in self._features)

    def add_to(self, into: Map, account: Account) -> None:
        untagged = not any("railway" in feature.tags() for feature in self._features)
        names = Names()
        for index, feature in enumerate(self._features):
            kind, lines = self._lines(index)
            name, tags = feature.name() or f"line{index + 1}", feature.tags()
            if untagged and kind.endswith("LineString") and not {"highway", "waterway", "power"} & tags.keys():
                tags["railway"] = "rail"
                account.derived("lines taken for track, since no feature has a railway tag", name)
            if not kind:
                account.left_out("features that are no point, line or polygon", name)
            elif kind == "Point":
                node = into.node_at(lines[0][0])
                into.node_tags[node] = tags | {"@id": feature.name()}
            elif kind.endswith("LineString"):
                into.ways |= {names.claim(name): Way([into.node_at(point) for point in line], tags) for line in lines}
            else:
                rings = {
                    names.claim(f"{name} ring"): Way([into.node_at(point) for point in ring], {}) for ring in lines
                }
                into.ways |= rings
                into.relations[name] = Relation(list(rings), tags)

    def net_elements(self, account: Account) -> Survey:
        survey = Survey(self._file)
        geometry = {}
        relations = []
        for index, feature in enumerate(self._features):
            where = f"{self._file}: features[{index}]"
            kind, lines = self._lines(index)
            if feature.tags().get("type") == "netrelation":
                relations.append((where, validated(_NetRelation, feature.properties, where)))
            elif kind.endswith("LineString") and len(lines) == 1 and len(lines[0]) > 1:
                offsets = offsets_mm(lines[0])
                track = survey.add(Track(feature.tags().get("id") or feature.name(), offsets[-1]), where)
                geometry[track.id] = list(zip(offsets, lines[0], strict=True))
            else:
                account.left_out.count("features that are neither one line nor a net relation", 1)
        links = Links(survey, account)
        for where, relation in relations:
            ends = ((relation.netelementA, relation.positionOnA), (relation.netelementB, relation.positionOnB))
            if all(name in survey.tracks for name, _ in ends):
                one, other = (survey.tracks[name].arm(at_end=at_end) for name, at_end in ends)
                links.join(one, other, passable=relation.navigability.lower() != "none")
                account.read.count("net relations", 1)
                if relation.navigability.lower() not in ("none", "both"):
                    account.derived.count("relations navigable one way, allowed both ways", 1)
            else:
                account.left_out("net relations to elements that the file does not have", where.rpartition(" ")[2])
        links.finish()
        account.read.count("net elements", len(survey.tracks))
        set_geometry(survey, geometry, "EPSG:4326")
        return survey

    def _lines(self, index: int) -> tuple[str, list[list[Point]]]:
        geometry = self._features[index].geometry
        if not geometry or geometry.type not in _DEPTHS:
            return "", []
        where = f"{self._file}: features[{index}].geometry.coordinates"
        coordinates = validated(_DEPTHS[geometry.type], geometry.coordinates, where)
        lines = [[(point[0], point[1]) for point in line] for line in _flattened(geometry.type, coordinates)]
        if not all(on_earth(point) for line in lines for point in line):
            raise InputError(f"{where}: expected longitude and latitude in degrees; export the file in EPSG:4326")
        return geometry.type, lines


def _flattened(kind: str, coordinates: Any) -> Iterator[Any]:
    if kind == "MultiPolygon":
        return (ring for polygon in coordinates for ring in polygon)
    return iter({"Point": [[coordinates]], "LineString": [coordinates]}.get(kind, coordinates))
