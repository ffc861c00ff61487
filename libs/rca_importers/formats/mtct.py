"""A folder of the Munich Train Control Toolkit: a directed graph, its allowed successors, and a timetable."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Annotated, Any, TypeVar

from pydantic import BeforeValidator, Field

from rca_importers import xml
from rca_importers.account import Account
from rca_importers.files import Foreign, parse_json, read_bytes, validated
from rca_importers.survey import Arm, Junction, Mark, Stretch, Survey, Track, Zone
from rca_importers.timetable import Call, Service, Timetable
from rca_scenario.errors import InputError, suggestion
from rca_scenario.model.fields import mm

T = TypeVar("T")
Pair = tuple[str, str]
"""A directed edge, by its two vertices."""

VSS_BORDER, TTD_BORDER = 1, 2

Earliest = Annotated[float, BeforeValidator(lambda time: time[0] if isinstance(time, list) and time else time)]
"""A time, or the start of a window."""


class _Vehicle(Foreign):
    length: float
    max_speed: float
    acceleration: float
    deceleration: float
    tim: bool = True


class _Stop(Foreign):
    station: str
    begin: Earliest
    end: Earliest
    min_stopping_time: float | None = None


class _Schedule(Foreign):
    entry: str
    exit: str
    t_0: Earliest
    t_n: Earliest
    v_0: float = Field(0, ge=0)
    stops: list[_Stop] | None = None


def graph_file(folder: Path) -> Path | None:
    found = (path for path in (folder / "network/tracks.graphml", folder / "tracks.graphml") if path.is_file())
    return next(found, None)


def read_mtct(folder: Path, graph: Path, timetable: Timetable, account: Account) -> Survey:
    return _Reader(folder, graph, timetable, account).survey


class _Reader:
    def __init__(self, folder: Path, graph: Path, timetable: Timetable, account: Account) -> None:
        self.survey = Survey(str(graph), folder.resolve().name)
        self._timetable = timetable
        self._account = account
        self._junctions: dict[str, Junction] = {}
        self._leaving: dict[Pair, Arm] = {}
        """The arm by which a directed edge leaves its first vertex, whether or not trains may run that way."""
        self._directed: dict[Pair, None] = {}
        self._read_graph(graph)
        self._read_successors(graph.parent)
        self._read_stations(folder / "timetable/stations.json")
        self._read_trains(folder)
        if (folder / "problem_data.json").exists():
            account.left_out("files of weights for MTCT's optimiser", "problem_data.json")

    def _read_graph(self, path: Path) -> None:
        root = xml.parse_xml(read_bytes(path), str(path))
        keys = {key.get("id"): key.get("attr.name") for key in root.iter("key")}

        def value(element: xml.Element, name: str, default: float | None = None) -> float:
            for data in element.iterfind("data"):
                if keys.get(data.get("key")) == name:
                    return xml.to_number(data.text or "", data, name)
            if default is None:
                raise xml.mistake(element, f"{name} is required")
            return default

        types = {xml.text(node, "id"): value(node, "type", 0) for node in root.iter("node")}
        self._junctions = {name: Junction(name, []) for name in types}
        for edge in root.iter("edge"):
            pair = xml.text(edge, "source"), xml.text(edge, "target")
            if unknown := [name for name in pair if name not in types]:
                raise xml.mistake(edge, f"there is no vertex {unknown[0]!r}{suggestion(unknown[0], types)}")
            if pair in self._directed or pair[0] == pair[1]:
                raise xml.mistake(edge, "expected at most one edge from a vertex to another")
            self._add_edge(pair, mm(value(edge, "length")), value(edge, "max_speed") * 3.6, edge)
        self._account.read.count("vertices", len(types))
        self._account.read.count("directed edges", len(self._directed))
        self._account.left_out.count("edges' limits on VSS length, which are for MTCT's optimiser", len(self._directed))
        self.survey.junctions = [junction for junction in self._junctions.values() if junction.arms]
        for junction in self.survey.junctions:
            marks = {VSS_BORDER: self.survey.vss_borders, TTD_BORDER: self.survey.detectors}.get(
                int(types[junction.id])
            )
            if marks is not None:
                # One border parts two edges; at a point, each edge needs its own.
                arms = junction.arms[:1] if len(junction.arms) == 2 else junction.arms if junction.arms[1:] else []
                marks += [Mark(junction.id, arm.edge, arm.offset_mm) for arm in arms]
        self.survey.detection_is_complete = True

    def _add_edge(self, pair: Pair, length_mm: int, speed_kmh: float, element: xml.Element) -> None:
        self._directed[pair] = None
        if pair in self._leaving:
            track = self.survey.tracks[self._leaving[pair].edge]
            track.direction = "both"
            if (length_mm, speed_kmh) != (track.length_mm, track.speeds_kmh[0].value):
                self._account.derived("tracks whose directions differ: the first length and lower speed hold", track.id)
        else:
            track = self.survey.add(Track("-".join(pair), length_mm, direction="up"), xml.where(element))
            for way, at_end in ((pair, False), (pair[::-1], True)):
                self._leaving[way] = track.arm(at_end=at_end)
                self._junctions[way[0]].arms.append(self._leaving[way])
                self.survey.require_few_arms(self._junctions[way[0]])
        track.speeds_kmh.append(Stretch(0, track.length_mm, speed_kmh))

    def _read_successors(self, folder: Path) -> None:
        path = folder / "successors_cpp.json"
        allowed = set()
        for key, successors in _json(dict[str, list[Pair]], path).items():
            names = re.findall(r"""['"](.*?)['"]\s*[,)]""", key)
            pair = self._known((names[0], names[1]) if len(names) == 2 else (key, ""), path)
            for successor in successors:
                if self._known(successor, path)[0] != pair[1]:
                    raise InputError(f"{path}: {key}: {successor} does not begin where this edge ends")
                move = self._leaving[pair[::-1]], self._leaving[successor]
                allowed.add((pair, successor))
                moves = self._junctions[pair[1]].moves
                if move[0] == move[1]:
                    self._account.left_out("reversals, which trains cannot make", pair[1])
                elif move not in moves and move[::-1] not in moves:
                    moves.append(move)
        for one, other in sorted(allowed):
            back = other[::-1], one[::-1]
            if back not in allowed and all(pair in self._directed for pair in back):
                self._account.derived("moves that the source allows one way only, allowed both ways", one[1])

    def _read_stations(self, path: Path) -> None:
        for station, pairs in _json(dict[str, list[Pair]], path, optional=True).items():
            pieces = [self.survey.tracks[self._leaving[self._known(pair, path)].edge].whole for pair in pairs]
            self.survey.platforms.append(Zone(station, pieces, station))
            self._account.read.count("stations", 1)

    def _read_trains(self, folder: Path) -> None:
        trains_path, path = folder / "timetable/trains.json", folder / "timetable/schedules.json"
        vehicles = _json(dict[str, _Vehicle], trains_path, optional=True)
        routes = _json(dict[str, list[Pair] | None], folder / "routes/routes.json", optional=True)
        types: dict[str, list[str]] = defaultdict(list)
        for name, schedule in _json(dict[str, _Schedule], path, optional=True).items():
            if name not in vehicles:
                raise InputError(f"{path}: {name}: is not in {trains_path.name}{suggestion(name, vehicles)}")
            for vertex in (schedule.entry, schedule.exit):
                if vertex not in self._junctions:
                    raise InputError(
                        f"{path}: {name}: there is no vertex {vertex!r}{suggestion(vertex, self._junctions)}"
                    )
                self._junctions[vertex].end = "border"
            alike = types[vehicles[name].model_dump_json()]
            alike.append(name)
            if len(alike) == 1:
                self._timetable.add_type(_train_type(name, vehicles[name]), str(trains_path))
            route = [
                self._leaving[self._known(pair, folder / "routes/routes.json")].edge for pair in routes.get(name) or []
            ]
            service = Service(name, f"{path}: {name}", _calls(schedule), alike[0], round(schedule.v_0 * 3.6, 1), route)
            self._timetable.services.append(service)
            self._account.read.count("trains", 1)
            self._account.left_out.count("exit speeds, since trains leave as fast as they may", 1)

    def _known(self, pair: Pair, path: Path) -> Pair:
        if pair not in self._directed:
            raise InputError(f"{path}: the graph has no edge from {pair[0]!r} to {pair[1]!r}")
        return pair


def _json(kind: type[dict[str, T]], path: Path, *, optional: bool = False) -> dict[str, T]:
    if optional and not path.exists():
        return {}
    data = parse_json(read_bytes(path), str(path))
    return validated(kind, {} if data is None else data, str(path))


def _train_type(name: str, vehicle: _Vehicle) -> dict[str, Any]:
    return {
        "id": name,
        "kind": "integrity" if vehicle.tim else "no-integrity",
        "length_m": vehicle.length,
        "max_speed_kmh": round(vehicle.max_speed * 3.6, 1),
        "acceleration_mps2": vehicle.acceleration,
        "deceleration_mps2": vehicle.deceleration,
    }


def _calls(schedule: _Schedule) -> list[Call]:
    stops = [
        Call(
            stop.station,
            stop.begin,
            stop.end,
            stop.end - stop.begin if stop.min_stopping_time is None else stop.min_stopping_time,
        )
        for stop in sorted(schedule.stops or [], key=lambda stop: stop.begin)
    ]
    return [Call(schedule.entry, None, schedule.t_0), *stops, Call(schedule.exit, schedule.t_n, None)]
