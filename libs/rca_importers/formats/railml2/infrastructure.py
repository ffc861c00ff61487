"""railML 2 tracks and what lies along them."""

from collections import defaultdict

from rca_importers import xml
from rca_importers.account import Account
from rca_importers.formats.railml2.topology import Topology, offset_mm
from rca_importers.projection import epsg, north_first, set_geometry
from rca_importers.survey import Line, Mark, Names, Point, StoppingPoint, Stretch, Survey, Track, Way, Zone, steps
from rca_scenario.model.fields import mm
from rca_topology import Span

POSITION_TOLERANCE_MM = 1000

_READ = {
    *("switch", "crossing", "crossSection", "speedChange", "gradientChange", "tunnel", "platformEdge"),
    *("trainDetector", "trackCircuitBorder", "balise", "baliseGroup", "derailer"),
    *("track", "ocp", "infraAttributes", "speedProfile"),
}
_WAYS: dict[str | None, Way] = {"up": "up", "down": "down"}


def has_track(root: xml.Element) -> bool:
    return root.find(".//tracks/track/trackTopology") is not None


def read_infrastructure(root: xml.Element, file: str, account: Account) -> Survey:
    return _Reader(root, file, account).survey


def ocp_names(ocp: xml.Element) -> list[str]:
    """Its name first."""
    codes = [designator.get("entry") for designator in ocp.iterfind("designator")]
    names = [ocp.get(key) for key in ("name", "id", "code", "abbrevation", "description")]
    return [name for name in (*names, *codes) if name]


class _Reader:
    def __init__(self, root: xml.Element, file: str, account: Account) -> None:
        self.survey = Survey(file)
        self._account = account
        self._stations = {ocp.get("id"): names[0] for ocp in root.iter("ocp") if (names := ocp_names(ocp))}
        self._profiles = {profile.get("id") for profile in root.iter("speedProfile")}
        self._group_speeds = {
            group.get("id"): [xml.number(speed, "vMax") for speed in group.iterfind("speeds/speed[@vMax]")]
            for group in root.iter("infraAttributes")
        }
        tracks = self._read_tracks(root)
        self._read_drawing(root, tracks)
        self._read_geometry(tracks)
        for name, element in tracks.items():
            self._read_profiles(element, self.survey.tracks[name])
            self._read_elements(element, self.survey.tracks[name])
        Topology(tracks, self.survey, account).read()
        stations = {zone.station for zone in self.survey.platforms}
        self.survey.stopping_points = [point for point in self.survey.stopping_points if point.station not in stations]
        for ocp in root.iter("ocp"):
            names = ocp_names(ocp)
            target = self.survey.aliases.get(ocp.get("id", "")) or "".join(names[:1])
            self.survey.aliases |= dict.fromkeys(names, target)
        others = [item for track in tracks.values() for item in track.iterfind("*/*/*[@pos]")]
        others += [item for top in root.iter("infrastructure") for item in top.iterfind("*/*")]
        xml.account_for_others(others, _READ, account)
        disabled = sum(state.get("disabled") == "true" for state in root.iter("state"))
        account.left_out.count("states that disable an element; it is imported as in service", disabled)

    def _read_tracks(self, root: xml.Element) -> dict[str, xml.Element]:
        tracks = {}
        names = Names()
        for element in root.iterfind(".//tracks/track"):
            name = element.get("id") or names.claim(element.get("name") or "track")
            length_mm = offset_mm(xml.child(element, "trackTopology/trackEnd"), element)
            self.survey.add(Track(name, length_mm, element.get("name", "")), xml.where(element))
            tracks[name] = element
        self._account.read.count("tracks", len(tracks))
        return tracks

    def _placed(self, element: xml.Element, track: Track, path: str, what: str) -> list[tuple[xml.Element, int]]:
        """The elements at a path that lie on the track, with their offsets."""
        found = []
        for item in element.iterfind(path):
            at_mm = offset_mm(item, element)
            if abs(at_mm - track.within(at_mm)) > POSITION_TOLERANCE_MM:
                self._account.left_out(f"{what} whose pos lies outside their track", item.get("id", track.id))
            else:
                found.append((item, track.within(at_mm)))
        self._account.read.count(what, len(found))
        return found

    def _read_profiles(self, element: xml.Element, track: Track) -> None:
        series: dict[tuple[bool, str | None], list[tuple[int, float | None]]] = defaultdict(list)
        for change, at_mm in self._placed(element, track, "trackElements/speedChanges/speedChange", "speed changes"):
            # profileRef names a speed profile, or in early versions a group of speeds by train category.
            profile = change.get("profileRef")
            speeds = list(self._group_speeds.get(profile, ()) if profile else ())
            if change.get("vMax", "end") not in ("end", "999"):
                speeds.append(xml.number(change, "vMax"))
            key = profile if profile in self._profiles else change.get("etcsTrainCategory")
            series[change.get("dir") != "down", key].append((at_mm, min(speeds, default=None)))
        for (up, _), changes in series.items():
            track.speeds_kmh += steps(changes, track.length_mm, up=up)
        for group in () if series else element.iterfind("infraAttrGroupRefs/infraAttrGroupRef"):
            track.speeds_kmh += [
                Stretch(0, track.length_mm, kmh) for kmh in self._group_speeds.get(group.get("ref"), ())
            ]
        slopes = self._placed(element, track, "trackElements/gradientChanges/gradientChange", "gradient changes")
        upwards = [(change, at_mm) for change, at_mm in slopes if change.get("dir") != "down"]
        changes = [(at_mm, xml.number(change, "slope") * (1 if upwards else -1)) for change, at_mm in upwards or slopes]
        track.gradients_permille = steps(changes, track.length_mm, up=bool(upwards))

    def _read_elements(self, element: xml.Element, track: Track) -> None:
        survey = self.survey
        for item, at_mm in self._placed(
            element, track, "ocsElements/trainDetectionElements/*[@pos]", "train detectors"
        ):
            survey.detectors.append(Mark(item.get("id"), track.id, at_mm, name=item.get("name", "")))
        for item, at_mm in self._placed(element, track, "ocsElements/derailers/derailer", "derailers"):
            name = item.get("id") or f"{track.id}.derailer"
            survey.derailers.append(
                Mark(name, track.id, at_mm, _WAYS.get(item.get("dir"), "both"), item.get("name", ""))
            )
        groups = {ref.get("ref"): group for group in element.iter("baliseGroup") for ref in group.iterfind("baliseRef")}
        placed: dict[xml.Element, int] = {}
        for item, at_mm in self._placed(element, track, "ocsElements/balises/balise", "balises"):
            placed.setdefault(groups.get(item.get("id"), item), at_mm)
        survey.balises += [Mark(item.get("id"), track.id, at, name=item.get("name", "")) for item, at in placed.items()]
        for path, what, zones in (
            ("trackElements/platformEdges/platformEdge", "platform edges", survey.platforms),
            ("trackElements/tunnels/tunnel", "tunnels", survey.tunnels),
        ):
            for item, at_mm in self._placed(element, track, path, what):
                name, station = item.get("id") or f"{track.id}.{item.tag}", self._stations.get(item.get("ocpRef"), "")
                end_mm = at_mm + mm(xml.number(item, "length", 0))
                if abs(end_mm - track.within(end_mm)) > POSITION_TOLERANCE_MM:
                    self._account.left_out(f"parts of {what} beyond the end of their track", name)
                if end_mm == at_mm and zones is survey.platforms:
                    survey.stopping_points.append(StoppingPoint(name, track.id, at_mm, station or name))
                else:
                    zones.append(
                        Zone(
                            name,
                            [Span(track.id, min(at_mm, end_mm), max(at_mm, end_mm))],
                            station,
                            item.get("name", ""),
                        )
                    )
        for item, at_mm in self._placed(element, track, "trackTopology/crossSections/crossSection", "cross sections"):
            if station := self._stations.get(item.get("ocpRef"), ""):
                survey.stopping_points.append(StoppingPoint(item.get("id") or station, track.id, at_mm, station))

    def _read_drawing(self, root: xml.Element, tracks: dict[str, xml.Element]) -> None:
        for view in root.iterfind(".//visualization[1]//trackVis"):
            if (element := tracks.get(name := view.get("ref", ""))) is None:
                continue
            offsets = {item.get("id"): offset_mm(item, element) for item in element.iterfind(".//*[@pos][@id]")}
            # Signals and the like may be drawn beside the track, so only these give its course.
            on_track = {
                item.get("id")
                for item in element.iter("trackBegin", "trackEnd", "switch", "crossing", "geoMapping", "radiusChange")
            }
            points = {
                offsets[shown.get("ref")]: (xml.number(position, "x"), xml.number(position, "y"))
                for shown in view.iterfind("trackElementVis")
                if shown.get("ref") in on_track and shown.get("ref") in offsets
                for position in shown.iterfind("position")
            }
            if len(points) > 1:
                self.survey.tracks[name].drawing = Line(list(points.items()))
                self._account.read.count("drawings of tracks", 1)

    def _read_geometry(self, tracks: dict[str, xml.Element]) -> None:
        lines: dict[str, list[tuple[int, Point]]] = defaultdict(list)
        crs = ""
        for name, element in tracks.items():
            for item in element.iter("trackBegin", "trackEnd", "switch", "crossing", "geoMapping", "trainDetector"):
                if (coordinate := item.find("geoCoord")) is not None:
                    values = [
                        xml.to_number(part, coordinate, "coord") for part in xml.text(coordinate, "coord").split()
                    ]
                    if len(values) < 2:
                        raise xml.mistake(coordinate, "coord: expected two or three numbers")
                    at_mm = offset_mm(item, element) if item.tag != "trackBegin" else 0
                    lines[name].append((at_mm, (values[0], values[1])))
                    crs = crs or epsg(coordinate.get("epsgCode", ""))
        if north_first(crs):
            lines = {name: [(at_mm, (y, x)) for at_mm, (x, y) in line] for name, line in lines.items()}
        set_geometry(self.survey, lines, crs)
