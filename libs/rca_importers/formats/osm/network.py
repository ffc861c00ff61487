"""From a map to a survey."""

from collections import Counter, defaultdict

from rca_importers.account import Account
from rca_importers.formats.osm.data import (
    TRACK_KINDS,
    Map,
    Tags,
    gradient_permille,
    is_platform,
    serves,
    speed_kmh,
    underground,
)
from rca_importers.formats.osm.moves import set_moves
from rca_importers.formats.osm.platforms import Platforms, Stations
from rca_importers.formats.osm.runs import Run, Runs
from rca_importers.options import Options
from rca_importers.projection import Projection, offsets_mm
from rca_importers.survey import Arm, Junction, Line, Mark, Names, StoppingPoint, Stretch, Survey, Track, Way, Zone
from rca_scenario.errors import InputError

BEARING_OVER_MM = 20_000
SERVICE_KMH = 40
"""On sidings, yards, spurs and crossovers without a speed."""
NEAR_END_MM = 60_000
"""A buffer stop or a platform this near to the end of a way is at that end."""

_ONE_WAY: dict[str | None, Way] = {"yes": "up", "true": "up", "1": "up", "-1": "down"}
_SIDINGS = ("siding", "yard", "spur")
_STOPS = ("stop", "halt", "station", "tram_stop")
_READ = ("switch", "railway_crossing", "buffer_stop", "derail", *_STOPS)


def survey_map(osm: Map, file: str, options: Options, account: Account) -> Survey:
    present = Counter(
        way.tags["railway"] for way in osm.ways.values() if "railway" in way.tags and not is_platform(way.tags)
    )
    kinds = options.railways or tuple(kind for kind in TRACK_KINDS if kind in present)[:1]
    runs = Runs(osm, kinds, account)
    if not runs.runs:
        found = ", ".join(sorted(present))[:200]
        cause = (
            "the ways' nodes are missing" if present.keys() & set(kinds) else f"it has railway={found}; see --railway"
        )
        raise InputError(f"{file}: holds no track: {cause if present else 'no way has a railway tag'}")
    for kind, count in present.items():
        if kind not in kinds:
            hint = ", which --railway can take" if kind in TRACK_KINDS else ", which are not track in use"
            account.left_out.count(f"ways of railway={kind}{hint}", count)
    return _Surveyor(osm, runs, kinds, file, options, account).survey


class _Surveyor:
    def __init__(
        self, osm: Map, runs: Runs, kinds: tuple[str, ...], file: str, options: Options, account: Account
    ) -> None:
        self._osm = osm
        self._runs = runs
        self._account = account
        self._project = Projection([osm.places[run.nodes[0]] for run in runs.runs])
        self.survey = Survey(file, origin=self._project.origin)
        self._track_tags: dict[str, Tags] = {}
        self._arms: dict[str, list[Arm]] = defaultdict(list)
        self._node_at: dict[Arm, str] = {}
        """For both ends of each track."""
        self._cuts: dict[str, list[int]] = defaultdict(list)
        names = Names()
        for run in runs.runs:
            self._add_track(names.claim(run.way), run, options)
        stations = Stations(osm, kinds, self._project)
        Platforms(self.survey, self._track_tags, self._project, stations).read(osm, kinds, account)
        self._buffers = self._read_nodes(kinds, stations)
        self._platform_ends: dict[str, list[int]] = defaultdict(list)
        for edge, low, high, _ in (piece for zone in self.survey.platforms for piece in zone.pieces):
            self._platform_ends[edge] += [low, high]
        joints = {node: arms for node, arms in self._arms.items() if len(arms) != 2 or arms[0] in self._node_at}
        for arm in (arm for arms in joints.values() for arm in arms):
            self._cuts[arm.edge].append(arm.offset_mm)
        self.survey.junctions = [self._junction(node, arms, options) for node, arms in joints.items()]

    def _add_track(self, name: str, run: Run, options: Options) -> None:
        places, tags = [self._osm.places[node] for node in run.nodes], run.tags
        offsets = offsets_mm(places)
        label = tags.get("railway:track_ref") or tags.get("name", "")
        track = self.survey.add(
            Track(name, offsets[-1], label, _ONE_WAY.get(tags.get("oneway"), "both")), self.survey.file
        )
        track.geometry = Line(list(zip(offsets, self._project(places), strict=True)))
        self._track_tags[name] = tags
        for key in ("maxspeed", "maxspeed:forward", "maxspeed:backward"):
            if speed := speed_kmh(tags.get(key, "")):
                track.speeds_kmh.append(Stretch(0, track.length_mm, speed))
            elif key in tags:
                self._account.left_out("speeds that are not a number in km/h or mph", f"{run.way} {tags[key][:20]}")
        if not track.speeds_kmh and "service" in tags and options.defaults.get("speed_kmh", SERVICE_KMH) >= SERVICE_KMH:
            track.speeds_kmh.append(Stretch(0, track.length_mm, SERVICE_KMH))
            self._account.derived(f"speeds of {SERVICE_KMH} km/h on service tracks that have none", run.way)
        if gradient := gradient_permille(tags.get("incline", "")):
            track.gradients_permille.append(Stretch(0, track.length_mm, gradient))
        if underground(tags):
            self.survey.tunnels.append(Zone(name, [track.whole], name=tags.get("tunnel:name", "")))
        for node, offset in zip(run.nodes, offsets, strict=True):
            ways = [up for up, end in ((False, 0), (True, track.length_mm)) if offset != end]
            self._arms[node] += [Arm(name, offset, up) for up in ways]
        self._node_at |= {track.arm(at_end=False): run.nodes[0], track.arm(at_end=True): run.nodes[-1]}

    def _tags(self, node: str) -> Tags:
        members = reversed(self._runs.members.get(node, [node]))
        return {key: value for member in members for key, value in self._osm.node_tags.get(member, {}).items()}

    def _read_nodes(self, kinds: tuple[str, ...], stations: Stations) -> dict[str, list[int]]:
        """Returns the offsets of the buffer stops on each track."""
        buffers: dict[str, list[int]] = defaultdict(list)
        for node, arms in self._arms.items():
            if not (tags := self._tags(node)):
                continue
            kind = tags.get("railway") or ("stop" if tags.get("public_transport") == "stop_position" else "")
            name, (track, at_mm, _) = tags.get("@id") or node, arms[0]
            if kind in _READ:
                self._account.read.count(f"nodes of railway={kind}", 1)
            elif kind:
                self._account.left_out.count(f"nodes of railway={kind}, which are not modelled", 1)
            if kind == "derail":
                self.survey.derailers.append(Mark(name, track, at_mm, name=tags.get("ref", "")))
            elif kind == "buffer_stop":
                buffers[track].append(at_mm)
            elif kind in _STOPS and serves(tags, kinds):
                place = complex(*self._project([self._osm.places[node]])[0])
                station = stations.name_at(place) or tags.get("name") or name
                self.survey.stopping_points.append(StoppingPoint(name, track, at_mm, station))
            elif kind in ("switch", "railway_crossing") and len(arms) < 3:
                self._account.left_out("switches and crossings whose other tracks are not in the file", name)
        elsewhere = [node for node in self._osm.node_tags if node not in self._arms]
        self._account.left_out.count("tagged nodes that are not on the imported track", len(elsewhere))
        return buffers

    def _junction(self, node: str, arms: list[Arm], options: Options) -> Junction:
        tags = self._tags(node)
        junction = Junction(tags.get("@id") or node, arms, name=tags.get("ref", ""))
        if node in self._runs.clipped:
            junction.end = "border"
        self.survey.require_few_arms(junction)
        if len(arms) > 1:
            kind = tags.get("railway", "") if tags.get("railway") in ("switch", "railway_crossing") else ""
            set_moves(
                junction, {arm: self._heading(arm) for arm in arms}, tags.get("railway:switch", kind), self._account
            )
            return junction
        track, at_mm, _ = arms[0]
        if any(abs(offset - at_mm) <= NEAR_END_MM for offset in self._buffers.get(track, ())):
            junction.end = "buffer-stop"
        elif junction.end:
            self._account.derived("borders where a way is clipped", junction.id)
        elif not options.open_ends:
            at_platform = any(abs(offset - at_mm) <= NEAR_END_MM for offset in self._platform_ends.get(track, ()))
            if at_platform or self._track_tags[track].get("service") in _SIDINGS:
                junction.end = "buffer-stop"
                self._account.derived("buffer stops at the ends of sidings and platform tracks", junction.id)
        return junction

    def _heading(self, arm: Arm) -> complex:
        """Taken some way along, over the ends of ways if need be, but not past the next junction."""
        start, left_mm = self.survey.tracks[arm.edge].place(arm.offset_mm), BEARING_OVER_MM
        while True:
            room_mm = min(
                gap for cut in self._cuts[arm.edge] if (gap := (cut - arm.offset_mm) * (1 if arm.up else -1)) > 0
            )
            step_mm = min(room_mm, left_mm)
            far = Arm(arm.edge, arm.offset_mm + (step_mm if arm.up else -step_mm), not arm.up)
            left_mm -= step_mm
            onward = [other for other in self._arms.get(self._node_at.get(far, ""), ()) if other != far]
            if left_mm < BEARING_OVER_MM / 2 or len(onward) != 1:
                return self.survey.tracks[far.edge].place(far.offset_mm) - start or 1
            arm = onward[0]
