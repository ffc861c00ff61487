"""railML 3 net elements, and the ways in which a place on one can be given."""

from collections import defaultdict
from itertools import pairwise
from math import dist

from rca_importers import xml
from rca_importers.account import Account
from rca_importers.projection import epsg, set_geometry
from rca_importers.survey import Line, Mark, Point, Survey, Track, Way
from rca_scenario.model.fields import mm
from rca_topology import Span

_WAYS: dict[str | None, Way] = {"normal": "up", "reverse": "down"}


def name_of(element: xml.Element) -> str:
    return next((name.get("name", "") for name in element.iterfind("name")), "")


class NetElements:
    def __init__(self, root: xml.Element, survey: Survey, account: Account) -> None:
        self._survey = survey
        self._account = account
        elements = list(root.iterfind(".//topology/netElements/netElement"))
        self._parts = {
            xml.text(element, "id"): [xml.text(part, "ref") for part in element.iterfind("*/elementPart")]
            for element in elements
        }
        levels = [level for level in root.iter("level") if level.get("descriptionLevel", "").lower() == "micro"]
        listed = {resource.get("ref") for level in levels for resource in level}
        micro = [element for element in elements if element.get("id") in listed]
        micro = micro or [element for element in elements if not self._parts[xml.text(element, "id")]]
        self._elements = {xml.text(element, "id"): element for element in micro}
        self._km = {
            system.get("id")
            for system in root.iter("linearPositioningSystem")
            if system.get("units", "").lower() in ("km", "kilometres", "kilometers")
        }
        tracks = {
            on[0].get("netElementRef"): track
            for track in root.iterfind(".//functionalInfrastructure/tracks/track")
            if len(on := track.findall("linearLocation/associatedNetElement")) == 1
        }
        for element in micro:
            name = xml.text(element, "id")
            label = name_of(element) or (name_of(tracks[name]) if name in tracks else "")
            survey.add(Track(name, mm(self._length_m(element, tracks.get(name))), label), xml.where(element))
        account.read.count("microscopic net elements", len(micro))
        account.left_out.count("net elements of coarser levels", len(elements) - len(micro))
        self._read_geometry(root)
        self._read_drawing(root)

    def parts(self, name: str) -> list[str]:
        """The microscopic elements that an element of any level stands for."""
        found = {name: None}
        for member in (waiting := [name]):
            new = [part for part in self._parts.get(member, ()) if part not in found]
            found |= dict.fromkeys(new)
            waiting += new
        return [member for member in found if member in self._elements]

    def track(self, location: xml.Element) -> Track | None:
        """None if the location is on an element of a coarser level."""
        if (name := xml.text(location, "netElementRef")) not in self._parts:
            raise xml.mistake(location, f"netElementRef: there is no net element {name!r}")
        return self._survey.tracks.get(name)

    def mark(self, element: xml.Element) -> Mark | None:
        for location in element.iterfind("spotLocation"):
            if (track := self.track(location)) and (at_mm := self.offset(location, track)) is not None:
                way = _WAYS.get(location.get("applicationDirection"), "both")
                return Mark(xml.text(element, "id"), track.id, at_mm, way, name_of(element))
        return None

    def spans(self, element: xml.Element) -> list[Span]:
        """Each runs the way that the element's linear location does."""
        spans = []
        for location in element.iterfind("*/associatedNetElement"):
            if track := self.track(location):
                begin, end = self.offset(location, track, "Begin"), self.offset(location, track, "End")
                begin, end = begin or 0, track.length_mm if end is None else end
                up = begin < end and location.get("keepsOrientation") not in ("false", "0")
                spans.append(Span(track.id, min(begin, end), max(begin, end), up))
        return spans

    def offset(self, location: xml.Element, track: Track, suffix: str = "") -> int | None:
        if location.get(f"pos{suffix}"):
            return track.within(mm(xml.number(location, f"pos{suffix}")))
        if location.get(f"intrinsicCoord{suffix}"):
            return track.within(round(xml.number(location, f"intrinsicCoord{suffix}") * track.length_mm))
        for coordinate in location.iterfind(f"linearCoordinate{suffix}"):
            measure = xml.number(coordinate, "measure")
            anchors = self._measures(self._elements[track.id]).get(coordinate.get("positioningSystemRef"), [])
            for (near, one), (far, other) in pairwise(anchors):
                if one != other and min(one, other) <= measure <= max(one, other):
                    return track.within(
                        round((near + (far - near) * (measure - one) / (other - one)) * track.length_mm)
                    )
        return None

    def _measures(self, element: xml.Element) -> dict[str | None, list[tuple[float, float]]]:
        """For each line's mileage: the intrinsic coordinates at which it is given, and its value there."""
        found = defaultdict(list)
        for point in element.iterfind("associatedPositioningSystem/intrinsicCoordinate"):
            for coordinate in point.iterfind("linearCoordinate"):
                anchor = xml.number(point, "intrinsicCoord"), xml.number(coordinate, "measure")
                found[coordinate.get("positioningSystemRef")].append(anchor)
        return {system: sorted(anchors) for system, anchors in found.items()}

    def _length_m(self, element: xml.Element, track: xml.Element | None) -> float:
        if element.get("length"):
            return xml.number(element, "length")
        for owner, source in ((element, ""), (track, "their track")):
            if owner is not None and (stated := owner.find("length[@value]")) is not None:
                if source:
                    self._account.derived(f"lengths of net elements, from {source}", xml.text(element, "id"))
                return xml.number(stated, "value")
        for system, anchors in self._measures(element).items():
            if (share := anchors[-1][0] - anchors[0][0]) >= 0.5 and anchors[-1][1] != anchors[0][1]:
                self._account.derived("lengths of net elements, from their mileage", xml.text(element, "id"))
                return abs(anchors[-1][1] - anchors[0][1]) / share * (1000 if system in self._km else 1)
        if (length_m := sum(dist(one, other) for (_, one), (_, other) in pairwise(_coordinates(element)))) >= 1:
            self._account.derived("lengths of net elements, from their coordinates", xml.text(element, "id"))
            return length_m
        raise xml.mistake(element, "has no length, and neither a track, mileage nor coordinates give one")

    def _read_geometry(self, root: xml.Element) -> None:
        systems = [epsg(system.get("crsDefinition", "")) for system in root.iter("geometricPositioningSystem")]
        lines = {
            name: [
                (round(share * self._survey.tracks[name].length_mm), point) for share, point in _coordinates(element)
            ]
            for name, element in self._elements.items()
        }
        set_geometry(self._survey, lines, systems[0] if len(systems) == 1 else "")

    def _read_drawing(self, root: xml.Element) -> None:
        def points(projection: xml.Element) -> list[Point]:
            return [(xml.number(point, "x"), xml.number(point, "y")) for point in projection.iterfind("coordinate")]

        views = list(root.iter("visualization", "infrastructureVisualization"))
        drawings = []
        for view in [view for view in views if len(view) >= len(self._elements)] or sorted(views, key=len)[-1:]:
            shown = {item.get("refersToElement"): found for item in view if (found := points(item))}
            lines = {}
            for name, element in self._elements.items():
                length_mm = self._survey.tracks[name].length_mm
                spots = [
                    (round(xml.number(point, "intrinsicCoord") * length_mm), shown[point.get("id")][0])
                    for point in element.iterfind("associatedPositioningSystem/intrinsicCoordinate[@id]")
                    if point.get("id") in shown
                ]
                if len(spots) > 1:
                    lines[name] = Line(spots)
                elif len(shown.get(name, ())) > 1:
                    lines[name] = Line.along(shown[name], length_mm)
            drawings.append(lines)
        best = max(drawings, key=len, default={})
        for name, line in best.items():
            self._survey.tracks[name].drawing = line
        self._account.read.count("drawings of net elements", len(best))


def _coordinates(element: xml.Element) -> list[tuple[float, Point]]:
    return sorted(
        (xml.number(point, "intrinsicCoord"), (xml.number(coordinate, "x"), xml.number(coordinate, "y")))
        for point in element.iterfind("associatedPositioningSystem/intrinsicCoordinate")
        for coordinate in point.findall("geometricCoordinate")[:1]
    )
