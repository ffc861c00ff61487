"""The CCS/TMS data model of Europe's Rail: infrastructure, with its train protection, engineering and map files.

Lengths are millimetres, speeds km/h, and sampled slopes tenths of a per mille.
"""

from collections.abc import Iterator, Sequence

from rca_importers import xml
from rca_importers.account import Account
from rca_importers.links import Links
from rca_importers.projection import epsg, set_geometry
from rca_importers.survey import Arm, Junction, Mark, Protection, Survey, Track, Zone, steps
from rca_scenario.errors import InputError, suggestion
from rca_topology import Extent, Span

ROOTS = ("infrastructure", "trainProtection", "eTCSEngineering", "mapMgmt")
FOULING_TOLERANCE_MM = 1000

_READ = {
    *("trackEdge", "trackEdgeLink", "simplePoint", "slipCrossing", "crossing", "derailer", "bufferStop", "opPoint"),
    *("trainDetector", "tvp", "baliseGroup", "tunnel", "teSpeedProfile", "sampledTrackEdgeGeometry"),
    *("dpsGroup", "allocationSection", "foulingPoint", "trackEdgeProjection"),
}


def is_ccs_tms(root: xml.Element) -> bool:
    return root.tag in ROOTS[1:] or (root.tag == ROOTS[0] and root.find("topoAreas") is not None)


def read_ccs_tms(files: Sequence[tuple[str, xml.Element]], account: Account) -> Survey:
    if not (main := [name for name, root in files if root.tag == ROOTS[0]]):
        raise InputError(f"{files[0][0]}: holds no track; give the CCS/TMS infrastructure file with it")
    return _Reader(main[0], [root for _, root in files], account).survey


def _flag(element: xml.Element, attribute: str) -> bool:
    if (value := xml.text(element, attribute)) not in ("true", "false", "1", "0"):
        raise xml.mistake(element, f"{attribute}: expected true or false, not {value!r}")
    return value in ("true", "1")


def _whole(element: xml.Element, attribute: str) -> int:
    return round(xml.number(element, attribute))


class _Reader:
    def __init__(self, file: str, roots: list[xml.Element], account: Account) -> None:
        self.survey = survey = Survey(file)
        self._roots = roots
        self._account = account
        self._links = Links(survey, account)
        self._points: dict[str, Junction] = {}
        for edge in self._all("trackEdges/trackEdge", "track edges"):
            survey.add(Track(xml.text(edge, "id"), _whole(edge, "trackEdgeLength")), xml.where(edge))
        self._read_topology()
        self._read_elements()
        self._read_profiles()
        self._read_dps_groups()
        self._read_allocation_sections()
        self._read_fouling_points()
        self._read_map()
        lists = (path for root in roots for path in root.iterfind("*/*/*/*"))
        xml.account_for_others(lists, _READ, account)

    def _all(self, path: str, what: str, root_tag: str = ROOTS[0]) -> list[xml.Element]:
        found = [item for root in self._roots if root.tag == root_tag for item in root.iterfind(f"*/*/{path}")]
        self._account.read.count(what, len(found))
        return found

    def _track(self, element: xml.Element, attribute: str = "trackEdge") -> Track:
        if (name := xml.text(element, attribute)) not in self.survey.tracks:
            raise xml.mistake(
                element, f"{attribute}: there is no track edge {name!r}{suggestion(name, self.survey.tracks)}"
            )
        return self.survey.tracks[name]

    def _mark(self, element: xml.Element, path: str) -> Mark:
        location = xml.child(element, path)
        track, at_mm = self._track(location), _whole(location, "pos")
        if at_mm != track.within(at_mm):
            raise xml.mistake(
                location, f"pos: expected 0 to {track.length_mm}, the length of {track.id!r}, not {at_mm}"
            )
        return Mark(xml.text(element, "id"), track.id, at_mm)

    def _area(self, element: xml.Element) -> list[Span]:
        spans = [self._track(edge, "ref").whole for edge in element.iter("entireTrackEdge")]
        for section in element.iter("trackEdgeSection"):
            track = self._track(section)
            spans.append(
                Span(track.id, _whole(section, "skipFromStart"), track.length_mm - _whole(section, "skipFromEnd"))
            )
        return spans

    def _paths(self, element: xml.Element) -> Iterator[list[Span]]:
        """A linked path as the schema means it; then as some exporters write it, skipping along the edge itself."""
        location = xml.child(element, "linearLocation")
        edges = [self._track(edge).whole._replace(up=_flag(edge, "sameDir")) for edge in location.iter("dirTrackEdge")]
        if not edges:
            raise xml.mistake(location, "expected <dirTrackEdge> in it")
        for path in (Extent(edges), *([Extent([edges[0].turned()])] if len(edges) == 1 and not edges[0].up else ())):
            yield list(
                path.part(_whole(location, "skipFromPathStart"), path.length_mm - _whole(location, "skipFromPathEnd"))
            )

    def _read_topology(self) -> None:
        moves = {}
        for link in self._all("trackEdgeLinks/trackEdgeLink", "track edge links"):
            one, other = (self._track(link, f"trackEdge{s}").arm(at_end=not _flag(link, f"startOf{s}")) for s in "AB")
            moves[xml.text(link, "id")] = (one, other)
            self._links.join(one, other, passable=True)
        for point in self._all("simplePoints/simplePoint", "points"):
            left, right = (moves.get(xml.text(point, key)) for key in ("pointLeft", "pointRight"))
            if not (left and right and (junction := self._links.name_point(xml.text(point, "id"), left, right))):
                raise xml.mistake(point, "expected pointLeft and pointRight to name two links from one track edge")
            self._points[junction.id] = junction
        stops = [self._mark(stop, "dirSpotLocation") for stop in self._all("bufferStops/bufferStop", "buffer stops")]
        self._links.mark_ends(stops, "buffer-stop")
        for crossing in self._all("crossings/crossing", "crossings"):
            self._read_crossing(crossing)
        self._links.finish()

    def _read_crossing(self, crossing: xml.Element) -> None:
        arms = []
        for place in crossing.iter("trackEdgePoint"):
            track = self._track(place)
            at_mm = min(max(_whole(place, "pos"), 1), track.length_mm - 1)
            arms += [Arm(track.id, at_mm, False), Arm(track.id, at_mm, True)]
        if len(set(arms)) != 4:
            raise xml.mistake(crossing, "expected two different track edge points in it")
        self.survey.junctions.append(Junction(xml.text(crossing, "id"), arms, [(arms[0], arms[1]), (arms[2], arms[3])]))

    def _read_elements(self) -> None:
        survey = self.survey
        survey.detectors = [
            self._mark(item, "spotLocation") for item in self._all("*/trainDetector", "train detectors")
        ]
        survey.balises = [
            self._mark(item, "balises/balise/spotLocation") for item in self._all("*/baliseGroup", "balise groups")
        ]
        for item in self._all("derailers/derailer", "derailers"):
            up = _flag(xml.child(item, "dirSpotLocation"), "sameDir")
            survey.derailers.append(self._mark(item, "dirSpotLocation")._replace(stops="up" if up else "down"))
        for item in self._all("tvps/tvp", "TVP sections"):
            survey.ttds.append(Zone(xml.text(item, "id"), self._area(item), name=item.get("name", "")))
        for item in self._all("tunnels/tunnel", "tunnels"):
            survey.tunnels.append(
                Zone(xml.text(item, "tunnelIdentification"), self._area(item), name=item.get("name", ""))
            )
        for point in self._all("opPoints/opPoint", "operational points"):
            station = point.get("opName") or xml.text(point, "uopId")
            survey.aliases[point.get("uopId", "")] = station
            for edge in point.iter("platformEdge"):
                name = edge.get("platformId") or station
                survey.platforms.append(Zone(name, next(self._paths(edge)), station, edge.get("name", "")))

    def _read_profiles(self) -> None:
        for profile in self._all("teSpeedProfiles/teSpeedProfile", "speed profiles"):
            track = self._track(profile, "id")
            for tag, up in (("sameDirProfile", True), ("oppositeDirProfile", False)):
                items = profile.iterfind(f"{tag}/staticSpeedProfile/staticSpeedProfileItem")
                changes = [(_whole(item, "pos"), xml.number(item, "speed")) for item in items]
                track.speeds_kmh += steps([*changes], track.length_mm, up=up)
        for sampled in self._all("*/sampledTrackEdgeGeometry", "gradient profiles"):
            track = self._track(sampled, "id")
            slopes = [
                (_whole(item, "pos"), xml.number(item, "samplePointSlope") / 10) for item in sampled.iter("slope")
            ]
            track.gradients_permille = steps([*slopes], track.length_mm)

    def _read_dps_groups(self) -> None:
        for group in self._all("dpsGroups/dpsGroup", "DPS groups", "trainProtection"):
            sections = [Zone(xml.text(dps, "id"), self._area(dps)) for dps in group.iter("driveProtectionSection")]
            points = [xml.text(point, "ref") for point in group.iterfind("protectedInfraElements/simplePoint")]
            self.survey.dps_groups.append(Protection(xml.text(group, "id"), "".join(points[:1]), sections))

    def _read_allocation_sections(self) -> None:
        sections = self._all("allocationSections/allocationSection", "allocation sections", "trainProtection")
        by_id = {xml.text(section, "id"): section for section in sections}
        point_of = {arm: point.id for point in self._points.values() for arm in point.arms[1:]}
        done: set[str] = set()
        for name, section in by_id.items():
            others = [xml.text(other, "ref") for other in section.iter("dependency")]
            if name in done or not done.isdisjoint(others):
                continue
            members = [name, *(other for other in others if other in by_id)]
            done.update(members)
            # For each section: the points at which a reading of its path begins, with that reading.
            readings = [
                {
                    point_of[arm]: path
                    for path in reversed(list(self._paths(by_id[member])))
                    for span in path
                    for arm in (span.start, span.end.turned())
                    if arm in point_of
                }
                for member in members
            ]
            point = next((point for point in readings[0] if all(point in other for other in readings)), "")
            zones = [Zone(member, found.get(point, [])) for member, found in zip(members, readings, strict=True)]
            self.survey.allocation_sections.append(Protection(name, point, zones))

    def _read_fouling_points(self) -> None:
        """They give the fouling distance where there is no allocation section, and are compared with the others."""
        found = self._all("foulingPoints/foulingPoint", "fouling points", "eTCSEngineering")
        marks = {mark.id: mark for mark in (self._mark(item, "spotLocation") for item in found)}
        sections = {
            (own.junction, span.edge): zone
            for own in self.survey.allocation_sections
            for zone in own.sections
            for span in zone.pieces
        }
        for item in (
            item for root in self._roots if root.tag == "eTCSEngineering" for item in root.iter("simplePoint")
        ):
            if not (point := self._points.get(item.get("id", "").strip())):
                continue
            own = [
                marks[ref] for element in item.iter("foulingPoint") if (ref := element.get("ref", "").strip()) in marks
            ]
            for arm, mark in ((arm, mark) for arm in point.arms[1:] for mark in own if mark.track == arm.edge):
                distance_mm = abs(mark.at_mm - arm.offset_mm)
                if not (zone := sections.get((point.id, arm.edge))):
                    point.fouling_mm = max(point.fouling_mm or 0, distance_mm)
                elif abs(sum(span.length_mm for span in zone.pieces) - distance_mm) > FOULING_TOLERANCE_MM:
                    self._account.left_out(
                        "fouling points that contradict their allocation section, which is kept", mark.id or ""
                    )

    def _read_map(self) -> None:
        lines = {
            self._track(projection, "id").id: [
                (_whole(point, "pos"), (xml.number(point, "x"), xml.number(point, "y")))
                for point in projection.iter("coordinate")
            ]
            for projection in self._all("*/trackEdgeProjection", "maps of track edges", "mapMgmt")
        }
        systems = {epsg(area.get("epsg", "")) for root in self._roots for area in root.iter("mapArea")}
        set_geometry(self.survey, lines, systems.pop() if len(systems) == 1 else "")
