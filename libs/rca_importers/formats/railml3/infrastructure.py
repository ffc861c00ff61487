"""railML 3 relations and functional infrastructure."""

from collections.abc import Iterator

from rca_importers import xml
from rca_importers.account import Account
from rca_importers.formats.railml3.elements import NetElements, name_of
from rca_importers.links import Links
from rca_importers.survey import TURNOUT_MM, Arm, Mark, StoppingPoint, Stretch, Survey, Zone

_READ = {
    *("switchIS", "crossing", "bufferStop", "border", "derailerIS", "trainDetectionElement", "balise", "baliseGroup"),
    *("speedSection", "gradientCurve", "platform", "platformEdge", "operationalPoint", "overCrossing", "track"),
}
_STOPPING = {"station", "stoppingPoint"}


def read_railml3(root: xml.Element, file: str, account: Account) -> Survey:
    return _Reader(root, file, account).survey


class _Reader:
    def __init__(self, root: xml.Element, file: str, account: Account) -> None:
        self.survey = survey = Survey(file)
        self._root = root
        self._account = account
        self._elements = NetElements(root, survey, account)
        self._links = Links(survey, account)
        self._relations: dict[str | None, tuple[Arm, Arm]] = {}
        self._read_relations()
        self._read_switches()
        self._links.mark_ends(self._marks(self._all("bufferStop"), "buffer stops"), "buffer-stop")
        borders = self._all("border")
        open_ends = self._marks([border for border in borders if border.get("isOpenEnd") in ("true", "1")], "open ends")
        self._links.mark_ends(open_ends, "border")
        survey.aliases |= {mark.name: mark.id for mark in open_ends if mark.name and mark.id}
        account.left_out.count("borders within the network, such as those of areas", len(borders) - len(open_ends))
        self._read_detectors()
        self._links.finish()
        survey.derailers = self._marks(self._all("derailerIS"), "derailers")
        groups = self._all("baliseGroup") or [item for item in self._all("balise") if not item.get("belongsToParent")]
        survey.balises = [mark._replace(stops="both") for mark in self._marks(groups, "balise groups")]
        self._read_profiles()
        self._read_stations()
        for item in self._all("overCrossing"):
            if item.get("constructionType") == "tunnel":
                survey.tunnels.append(Zone(xml.text(item, "id"), self._elements.spans(item), name=name_of(item)))
                account.read.count("tunnels", 1)
            else:
                account.left_out.count("bridges over the track", 1)
        paths = (
            ".//functionalInfrastructure/*/*",
            ".//infrastructure/geometry/*/*",
            "rollingstock/*/*",
            "timetable/*/*",
        )
        xml.account_for_others((item for path in paths for item in root.iterfind(path)), _READ, account)
        for assets in root.iter("assetsForIL", "assetsForInterlocking"):
            xml.account_for_others(assets.iterfind("*/*"), {"tvdSection"}, account)

    def _all(self, tag: str) -> list[xml.Element]:
        return self._root.findall(f".//functionalInfrastructure/*/{tag}")

    def _marks(self, elements: list[xml.Element], what: str) -> list[Mark]:
        marks = []
        for element in elements:
            if mark := self._elements.mark(element):
                marks.append(mark)
            else:
                self._account.left_out(f"{what} with no place on a microscopic net element", xml.text(element, "id"))
        self._account.read.count(what, len(marks))
        return marks

    def _read_relations(self) -> None:
        known = {element.get("id") for element in self._root.iter("netElement")}
        for relation in self._root.iterfind(".//topology/netRelations/netRelation"):
            arms = []
            for side in "AB":
                if (name := xml.text(xml.child(relation, f"element{side}"), "ref")) not in known:
                    raise xml.mistake(relation, f"element{side}: there is no net element {name!r}")
                if (position := xml.number(relation, f"positionOn{side}")) not in (0, 1):
                    raise xml.mistake(relation, f"positionOn{side}: expected 0 or 1, not {position:g}")
                if track := self.survey.tracks.get(name):
                    arms.append(track.arm(at_end=bool(position)))
            if (navigability := xml.text(relation, "navigability").lower()) not in ("both", "ab", "ba", "none"):
                raise xml.mistake(relation, f"navigability: expected Both, AB, BA or None, not {navigability!r}")
            if len(arms) == 2:
                self._relations[relation.get("id")] = (arms[0], arms[1])
                self._links.join(arms[0], arms[1], passable=navigability != "none")
                if navigability in ("ab", "ba"):
                    self._account.derived("relations navigable one way, allowed both ways", relation.get("id", ""))
        self._account.read.count("net relations", len(self._relations))

    def _branches(self, element: xml.Element, tag: str) -> Iterator[tuple[xml.Element, tuple[Arm, Arm]]]:
        for branch in element.iterfind(tag):
            if move := self._relations.get(branch.get("netRelationRef")):
                yield branch, move

    def _read_switches(self) -> None:
        # A slip is given as a whole and as its parts. The whole comes last, so that its name stays.
        for element in sorted(self._all("switchIS"), key=lambda item: item.get("type") != "switchCrossingPart"):
            self._account.read.count("switches, slips and parts of slips", 1)
            left, right = (next(self._branches(element, tag), None) for tag in ("leftBranch", "rightBranch"))
            if left and right and (junction := self._links.name_point(xml.text(element, "id"), left[1], right[1])):
                junction.name = name_of(element)
                for side, (branch, move) in (("left", left), ("right", right)):
                    if (speed := xml.number(branch, "branchingSpeed", 0)) and element.get("continueCourse") != side:
                        leg = next(arm for arm in move if arm not in left[1] or arm not in right[1])
                        self.survey.tracks[leg.edge].limit_from(leg, TURNOUT_MM, speed)
            else:
                self._name_by_branches(element)
        for element in self._all("crossing"):
            self._account.read.count("crossings", 1)
            self._name_by_branches(element)

    def _name_by_branches(self, element: xml.Element) -> None:
        """The two ways over a crossing need no relation with each other, so it is the crossing that joins them."""
        arms = [move[0] for _, move in self._branches(element, "*[@netRelationRef]")]
        if not arms and (mark := self._elements.mark(element)):
            track = self.survey.tracks[mark.track]
            arms = [track.arm(at_end=2 * mark.at_mm > track.length_mm)]
        junctions = [self._links.join(arms[0], arm, passable=False) for arm in arms]
        if junctions and len(junctions[-1].arms) > 2:
            junctions[-1].id, junctions[-1].name = xml.text(element, "id"), name_of(element)
        else:
            self._account.left_out(
                "switches and crossings at which the relations join no branch", xml.text(element, "id")
            )

    def _read_detectors(self) -> None:
        for section in self._root.iter("tvdSection"):
            around = frozenset(xml.text(item, "ref") for item in section.iterfind("hasDemarcatingTraindetector"))
            self.survey.ttds_by_detectors[xml.text(section, "id")] = around
            self._account.read.count("TVD sections", 1)
        elements = self._all("trainDetectionElement")
        detectors = [element for element in elements if element.get("type") != "clearancePoint"]
        self.survey.detectors = [mark._replace(stops="both") for mark in self._marks(detectors, "train detectors")]
        for mark in self._marks(
            [item for item in elements if item.get("type") == "clearancePoint"], "clearance points"
        ):
            track = self.survey.tracks[mark.track]
            arms = sorted(
                (track.arm(at_end=end) for end in (False, True)), key=lambda arm: abs(arm.offset_mm - mark.at_mm)
            )
            for arm in [arm for arm in arms if len(self._links.junction(arm).arms) > 2][:1]:
                junction = self._links.junction(arm)
                junction.fouling_mm = max(junction.fouling_mm or 0, abs(arm.offset_mm - mark.at_mm))

    def _read_profiles(self) -> None:
        special = {
            profile.get("id")
            for profile in self._root.iter("speedProfile")
            if profile.get("isBasicSpeedProfile") in ("false", "0")
        }
        for section in self._all("speedSection"):
            profiles = {profile.get("ref") for profile in section.iterfind("validForSpeedProfile")}
            if (
                (profiles and profiles <= special)
                or section.get("isTemporary") == "true"
                or not section.get("maxSpeed")
            ):
                self._account.left_out(
                    "speed sections that are temporary or for special trains", xml.text(section, "id")
                )
                continue
            self._account.read.count("speed sections", 1)
            for name, low, high, _ in self._elements.spans(section):
                self.survey.tracks[name].speeds_kmh.append(Stretch(low, high, xml.number(section, "maxSpeed")))
        for curve in self._root.iterfind(".//gradientCurves/gradientCurve"):
            self._account.read.count("gradient curves", 1)
            for name, low, high, up in self._elements.spans(curve):
                gradient = xml.number(curve, "gradient", 0) * (1 if up else -1)
                self.survey.tracks[name].gradients_permille.append(Stretch(low, high, gradient))

    def _read_stations(self) -> None:
        points = self._all("operationalPoint")
        platforms = [*self._all("platformEdge"), *self._all("platform")]
        owner: dict[str | None, str] = {}
        """By the id of a platform, or of a net element."""
        for point in points:
            station = name_of(point) or xml.text(point, "id")
            codes = [designator.get("entry", "") for designator in point.iterfind("designator")]
            self.survey.aliases |= dict.fromkeys([xml.text(point, "id"), *codes], station)
            on = [
                part
                for at in point.iterfind(".//*[@netElementRef]")
                for part in self._elements.parts(xml.text(at, "netElementRef"))
            ]
            owner |= {part: station for part in on if part not in owner}
            owner |= {owned.get("ref"): station for owned in point.iterfind("opEquipment/*")}
        parents = {edge.get("ref"): item.get("id") for item in platforms for edge in item.iterfind("ownsPlatformEdge")}
        wholes = {*parents.values(), *(item.get("belongsToPlatform") for item in platforms)}
        for item in platforms:
            if (name := xml.text(item, "id")) in wholes:
                continue
            self._account.read.count("platform edges", 1)
            spans = self._elements.spans(item)
            keys = (name, parents.get(name), item.get("belongsToPlatform"), *(span.edge for span in spans))
            station = next((owner[key] for key in keys if key and key in owner), name_of(item))
            if len(spans) == 1 and spans[0][:3] == self.survey.tracks[spans[0].edge].whole[:3]:
                self.survey.stopping_points.append(StoppingPoint(name, spans[0].edge, spans[0].high_mm // 2, station))
            elif not spans and (mark := self._elements.mark(item)):
                self.survey.stopping_points.append(StoppingPoint(name, mark.track, mark.at_mm, station))
            else:
                self.survey.platforms.append(Zone(name, spans, station, name_of(item)))
        served = {item.station for item in self.survey.platforms} | {
            item.station for item in self.survey.stopping_points
        }
        for point in points:
            self._account.read.count("operational points", 1)
            kinds = {use.get("operationalType") for use in point.iter("opOperation")}
            if (station := name_of(point) or xml.text(point, "id")) not in served and (not kinds or kinds & _STOPPING):
                self._stop_at(point, station)

    def _stop_at(self, point: xml.Element, station: str) -> None:
        for location in point.iterfind("spotLocation"):
            own = self._elements.track(location)
            for name in self._elements.parts(xml.text(location, "netElementRef")):
                track = self.survey.tracks[name]
                at_mm = self._elements.offset(location, track) if own else None
                at_mm = track.length_mm // 2 if at_mm is None else at_mm
                self.survey.stopping_points.append(StoppingPoint(f"{station} {name}", name, at_mm, station))
