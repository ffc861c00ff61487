"""A RailJSON infrastructure."""

from typing import Annotated, Any, Literal

from pydantic import Field

from rca_importers.account import Account
from rca_importers.files import Foreign, account_for_keys, validated
from rca_importers.links import Links
from rca_importers.projection import offsets_mm, on_earth, set_geometry
from rca_importers.survey import Arm, Junction, Mark, StoppingPoint, Stretch, Survey, Track
from rca_scenario.errors import InputError, suggestion
from rca_scenario.model.fields import mm

Metres = Annotated[float, Field(ge=0, le=1e9)]

_STRAIGHT = [("A1", "B1"), ("A2", "B2")]
BUILT_IN = {
    "link": [("A", "B")],
    "point_switch": [("A", "B1"), ("A", "B2")],
    "crossing": _STRAIGHT,
    "single_slip_switch": [*_STRAIGHT, ("A1", "B2")],
    "double_slip_switch": [*_STRAIGHT, ("A1", "B2"), ("A2", "B1")],
}
"""The moves between the ports of each type of switch."""


class _Labels(Foreign):
    label: str | None = None
    name: str | None = None
    track_name: str | None = None
    trigram: str | None = None
    uic: str | None = None
    ch: str | None = None


class _Extensions(Foreign):
    sncf: _Labels | None = None
    identifier: _Labels | None = None


class _Named(Foreign):
    id: str
    extensions: _Extensions | None = None

    def label(self, key: str) -> str:
        given = (self.extensions.sncf, self.extensions.identifier) if self.extensions else ()
        return next((str(value) for labels in given if labels and (value := getattr(labels, key))), "")


class _Slope(Foreign):
    begin: Metres
    end: Metres
    gradient: float


class _Geo(Foreign):
    coordinates: list[Annotated[list[float], Field(min_length=2)]]


class _Section(_Named):
    length: Metres
    slopes: list[_Slope] = []
    geo: _Geo | None = None


class _Port(Foreign):
    track: str
    endpoint: Literal["BEGIN", "END"]


class _Switch(_Named):
    switch_type: str
    ports: dict[str, _Port]


class _Connection(Foreign):
    src: str
    dst: str


class _SwitchType(Foreign):
    id: str
    groups: dict[str, list[_Connection]]


class _Link(Foreign):
    src: _Port
    dst: _Port


class _Place(Foreign):
    id: str = ""
    track: str
    position: Metres


class _Range(Foreign):
    track: str
    begin: Metres
    end: Metres


class _SpeedSection(Foreign):
    id: str
    speed_limit: float | None = None
    on_routes: list[str] | None = None
    track_ranges: list[_Range]


class _OperationalPoint(_Named):
    parts: list[_Place]


class _Infrastructure(Foreign):
    track_sections: list[_Section]
    switches: list[_Switch] = []
    extended_switch_types: list[_SwitchType] = []
    switch_types: list[_SwitchType] = []
    track_section_links: list[_Link] = []
    buffer_stops: list[_Place] = []
    detectors: list[_Place] = []
    speed_sections: list[_SpeedSection] = []
    operational_points: list[_OperationalPoint] = []


def read_infrastructure(data: Any, file: str, account: Account) -> Survey:
    return _Reader(validated(_Infrastructure, data, file), file, account).survey


class _Reader:
    def __init__(self, given: _Infrastructure, file: str, account: Account) -> None:
        self.survey = Survey(file)
        self._account = account
        self._read_tracks(given)
        self._read_switches(given)
        self.survey.detectors = [self._mark(detector, "detector") for detector in given.detectors]
        for section in given.speed_sections:
            if section.speed_limit is None or section.on_routes:
                account.left_out("speed sections for certain trains or routes only", section.id)
                continue
            for part in section.track_ranges:
                low, high = sorted((mm(part.begin), mm(part.end)))
                self._track(part.track, section.id).speeds_kmh.append(Stretch(low, high, section.speed_limit * 3.6))
        for point in given.operational_points:
            self._read_station(point)
        for key in ("track_sections", "switches", "buffer_stops", "detectors", "speed_sections", "operational_points"):
            account.read.count(key.replace("_", " "), len(getattr(given, key)))
        account_for_keys([given], "the infrastructure", ("version",), account)
        account_for_keys(given.track_sections, "track sections", (), account)
        account_for_keys(given.speed_sections, "speed sections", (), account)
        account_for_keys(given.switches, "switches", (), account)

    def _track(self, name: str, owner: str) -> Track:
        if name not in self.survey.tracks:
            raise InputError(
                f"{self.survey.file}: {owner}: there is no track section {name!r}{suggestion(name, self.survey.tracks)}"
            )
        return self.survey.tracks[name]

    def _mark(self, place: _Place, what: str) -> Mark:
        track = self._track(place.track, f"{what} {place.id}".strip())
        if mm(place.position) > track.length_mm + 1000:
            where = f"{self.survey.file}: {what} {place.id}".strip()
            raise InputError(
                f"{where}: position {place.position:g} is beyond the {track.length_mm / 1000:g} m of {track.id!r}"
            )
        return Mark(place.id or None, track.id, track.within(mm(place.position)))

    def _read_tracks(self, given: _Infrastructure) -> None:
        lines = {}
        for section in given.track_sections:
            track = self.survey.add(
                Track(section.id, mm(section.length), section.label("track_name")), self.survey.file
            )
            track.gradients_permille = [Stretch(mm(s.begin), mm(s.end), s.gradient) for s in section.slopes]
            points = [(point[0], point[1]) for point in section.geo.coordinates] if section.geo else []
            if len(points) > 1 and all(map(on_earth, points)):
                offsets = offsets_mm(points)
                lines[track.id] = [
                    (at * track.length_mm // offsets[-1], point) for at, point in zip(offsets, points, strict=True)
                ]
        set_geometry(self.survey, lines, "EPSG:4326")

    def _read_switches(self, given: _Infrastructure) -> None:
        def arm(port: _Port, owner: str) -> Arm:
            return self._track(port.track, owner).arm(at_end=port.endpoint == "END")

        types = BUILT_IN | {
            kind.id: [(way.src, way.dst) for group in kind.groups.values() for way in group]
            for kind in (*given.switch_types, *given.extended_switch_types)
        }
        links = Links(self.survey, self._account)
        for link in given.track_section_links:
            links.join(arm(link.src, "a link"), arm(link.dst, "a link"), passable=True)
        for switch in given.switches:
            where = f"{self.survey.file}: switch {switch.id}"
            if not (moves := types.get(switch.switch_type)):
                raise InputError(
                    f"{where}: there is no type {switch.switch_type!r}{suggestion(switch.switch_type, types)}"
                )
            if missing := sorted({port for move in moves for port in move} - switch.ports.keys()):
                raise InputError(f"{where}: port {missing[0]} is required for a {switch.switch_type}")
            arms = {name: arm(port, f"switch {switch.id}") for name, port in switch.ports.items()}
            if any(len(links.junction(own).arms) > 1 for own in arms.values()) and not given.track_section_links:
                raise InputError(f"{where}: one of its track ends belongs to another switch too")
            junction: Junction
            for one, other in moves:
                links.join(arms[moves[0][0]], arms[one], passable=False)
                junction = links.join(arms[one], arms[other], passable=True)
            junction.id, junction.name = switch.id, switch.label("label")
        links.mark_ends([self._mark(stop, "buffer stop") for stop in given.buffer_stops], "buffer-stop")
        links.finish()

    def _read_station(self, point: _OperationalPoint) -> None:
        station = point.label("name") or point.id
        for key in ("uic", "trigram"):
            if code := point.label(key):
                self.survey.aliases |= {f"{key} {code}": station, f"{key} {code} {point.label('ch')}": station}
        self.survey.aliases |= {point.id: station} | ({code: station} if code else {})
        for part in point.parts:
            mark = self._mark(part, f"operational point {point.id}")
            self.survey.stopping_points.append(
                StoppingPoint(f"{point.id} {mark.track}", mark.track, mark.at_mm, station)
            )
