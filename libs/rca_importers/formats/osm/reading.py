"""OSM XML, PBF and Overpass JSON, each read into a map."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pydantic import Field

from rca_importers import xml
from rca_importers.files import Foreign, validated
from rca_importers.formats.osm.data import KEYS, Map, Relation, Tags, Way, is_platform
from rca_importers.projection import on_earth
from rca_importers.survey import Point
from rca_scenario.errors import InputError

MAX_PBF_BYTES = 16 * 2**30


def _wanted(tags: Tags) -> bool:
    return any(key in tags for key in KEYS)


def read_xml(root: xml.Element, into: Map) -> None:
    def tags(element: xml.Element) -> Tags:
        return {tag.get("k", ""): tag.get("v", "") for tag in element.iterfind("tag")}

    def place(element: xml.Element) -> Point:
        if not on_earth(point := (xml.number(element, "lon"), xml.number(element, "lat"))):
            raise xml.mistake(element, "expected lat from -90 to 90 and lon from -180 to 180")
        return point

    def nodes(element: xml.Element) -> list[str]:
        """Overpass can put the coordinates on the references."""
        found = []
        for reference in element.iterfind("nd"):
            point = place(reference) if reference.get("lat") else None
            found.append(into.node_at(point) if point and not reference.get("ref") else f"n{reference.get('ref')}")
            if point:
                into.places[found[-1]] = point
        return found

    for element in root.iterchildren("node", "way", "relation"):
        if element.get("action") == "delete" or element.get("visible") == "false":
            continue
        name, given = element.tag[0] + xml.text(element, "id"), tags(element) if len(element) else {}
        if element.tag == "node":
            into.places[name] = place(element)
            if _wanted(given):
                into.node_tags[name] = given
        elif element.tag == "way" and (given or name not in into.ways):
            into.ways[name] = Way(nodes(element), given)
        elif is_platform(given):
            members = {f"w{member.get('ref')}": member for member in element.iterfind("member[@type='way']")}
            into.relations[name] = Relation(list(members), given)
            for way, member in members.items():
                into.ways.setdefault(way, Way(nodes(member), {}))


class _LatLon(Foreign):
    lat: float = Field(ge=-90, le=90)
    lon: float = Field(ge=-180, le=180)


class _Member(Foreign):
    type: str
    ref: str
    geometry: list[_LatLon | None] = []


class _Element(Foreign):
    type: str
    id: str
    tags: Tags = {}
    lat: float | None = Field(None, ge=-90, le=90)
    lon: float | None = Field(None, ge=-180, le=180)
    nodes: list[str] = []
    geometry: list[_LatLon | None] = []
    members: list[_Member] = []


class _Answer(Foreign):
    elements: list[_Element]
    remark: str = ""


def read_overpass(data: Any, file: str, into: Map) -> None:
    def by_place(geometry: Iterable[_LatLon | None]) -> list[str]:
        return [into.node_at((point.lon, point.lat)) if point else "" for point in geometry]

    answer = validated(_Answer, data, file)
    if "error" in answer.remark:
        raise InputError(f"{file}: Overpass did not finish this answer: {answer.remark[:200]}")
    for element in answer.elements:
        name = element.type[:1] + element.id
        if element.type == "node" and element.lon is not None and element.lat is not None:
            into.places[name] = (element.lon, element.lat)
            if _wanted(element.tags):
                into.node_tags[name] = element.tags
        elif element.type == "way" and (element.tags or name not in into.ways):
            nodes = [f"n{node}" for node in element.nodes]
            into.places |= {node: (at.lon, at.lat) for node, at in zip(nodes, element.geometry, strict=False) if at}
            into.ways[name] = Way(nodes or by_place(element.geometry), element.tags)
        elif element.type == "relation" and is_platform(element.tags):
            members = {f"w{member.ref}": member for member in element.members if member.type == "way"}
            into.relations[name] = Relation(list(members), element.tags)
            for way, member in members.items():
                into.ways.setdefault(way, Way(by_place(member.geometry), {}))


def read_pbf(path: Path, into: Map) -> None:
    """In three passes, so that only what concerns railways is ever held: tagged objects, outlines, and their nodes."""
    try:
        import osmium
    except ImportError:
        raise InputError(f"{path}: reading PBF needs osmium; install it with: pip install 'rca-rail[pbf]'") from None
    if path.stat().st_size > MAX_PBF_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_PBF_BYTES // 2**30} GiB")
    file = osmium.io.File(str(path.resolve()), "pbf")

    def objects(kinds: Any, names: Iterable[str] | None = None) -> Any:
        if names is None:
            return osmium.FileProcessor(file, kinds).with_filter(osmium.filter.KeyFilter(*KEYS))
        ids = [int(name[1:]) for name in names if name[1:].isdecimal()]
        return osmium.FileProcessor(file, kinds).with_filter(osmium.filter.IdFilter(ids))

    def way(given: Any) -> Way:
        return Way([f"n{node.ref}" for node in given.nodes], dict(given.tags))

    try:
        for item in objects(osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION):
            if item.is_node():
                into.node_tags[f"n{item.id}"] = dict(item.tags)
            elif item.is_way():
                into.ways[f"w{item.id}"] = way(item)
            elif is_platform(tags := dict(item.tags)):
                into.relations[f"r{item.id}"] = Relation([f"w{m.ref}" for m in item.members if m.type == "w"], tags)
        if outlines := {name for relation in into.relations.values() for name in relation.ways} - into.ways.keys():
            into.ways |= {f"w{item.id}": way(item) for item in objects(osmium.osm.WAY, outlines)}
        for item in objects(
            osmium.osm.NODE, [*into.node_tags, *(node for w in into.ways.values() for node in w.nodes)]
        ):
            if item.location.valid():
                into.places[f"n{item.id}"] = (item.location.lon, item.location.lat)
    except (RuntimeError, ValueError, IndexError, MemoryError) as error:
        raise InputError(f"{path}: is a damaged PBF file: {error}") from None
