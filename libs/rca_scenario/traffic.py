"""Invents a timetable for a bare layout.

Trains run between borders and platforms. Journeys are drawn so that long ones between borders are likelier, and ends
that were used before are less likely. Each train then gets the earliest departure that keeps clear of the others.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from math import ceil
from random import Random
from statistics import median_low
from typing import NamedTuple

from rca_api.timetable.v1 import rolling_stock_pb2
from rca_api.topology.v1 import topology_pb2 as pb
from rca_core import Railway
from rca_core.journeys import find_path, outside_edge
from rca_scenario.build import build
from rca_scenario.derive.track import stretches
from rca_scenario.errors import InputError, Mistake
from rca_scenario.model.fields import Piece, to_wire
from rca_scenario.model.layout import Platform
from rca_scenario.model.rolling_stock import TrainType
from rca_scenario.model.scenario import Scenario
from rca_scenario.model.timetable import Stop, Train
from rca_scenario.running_time import RunningTimes
from rca_scenario.trains import TrainBuilder
from rca_topology import AreaIndex, Course, Extent, Pose
from rca_topology.wire import read_extent

MAX_TRAINS = 1000
PLEASANT_MM = 15_000_000
"""Journeys of about this length are the likeliest, so that a run is soon over."""
ORIGINS_TRIED = 60
BORDER_WEIGHT = 4
STOP_CHANCE = 0.7
DWELL_S = 30
HEADWAY_S = 75
STOPPING_PLACES = 8
STOPPING_PLACE_MM = 100_000


class Journey(NamedTuple):
    start: str
    end: str
    length_mm: int


class Passage(NamedTuple):
    """When a train's front enters an edge and its rear leaves it, from the train's departure."""

    course: Course
    from_s: float
    to_s: float


def with_traffic(scenario: Scenario, count: int, seed: int) -> Scenario:
    """The scenario with `count` invented trains in place of its own."""
    if not 1 <= count <= MAX_TRAINS:
        raise InputError(f"--traffic: expected 1 to {MAX_TRAINS} trains, not {count}")
    bare = without_trains(scenario).model_copy(update={"train_types": []})
    planner = _Planner(bare, seed)
    if not (trains := planner.plan(count)):
        platforms = [*bare.layout.platforms, *_stopping_places(planner.railway)]
        bare.layout = bare.layout.model_copy(update={"platforms": platforms})
        planner = _Planner(bare, seed)
        trains = planner.plan(count)
    if not trains:
        raise InputError(f"{scenario.name}: no train can run between any two borders or platforms; see `rca check`")
    return bare.model_copy(update={"trains": trains, "train_types": [planner.kind]})


def without_trains(scenario: Scenario) -> Scenario:
    """A copy without its trains, and without the faults and commands that are about them."""
    trains = {train.id for train in scenario.trains}
    faults = [fault for fault in scenario.faults if fault.target not in trains]
    dispatch = [command for command in scenario.dispatch if command.id not in trains]
    return scenario.model_copy(update={"trains": [], "faults": faults, "dispatch": dispatch})


def _stopping_places(railway: Railway) -> Iterator[Platform]:
    """For a layout with nowhere to run to: places on its longest stretches of plain track."""
    longest = sorted(stretches(railway.network), key=lambda stretch: -stretch.length_mm)[:STOPPING_PLACES]
    for stretch in longest:
        size = min(STOPPING_PLACE_MM, stretch.length_mm // 3)
        inset = min(3 * size // 2, stretch.length_mm // 2)
        roomy = stretch.length_mm >= 6 * size
        for middle in [inset, stretch.length_mm - inset] if roomy else [stretch.length_mm // 2]:
            if size >= STOPPING_PLACE_MM // 4:
                place = stretch.part(middle - size // 2, middle + size // 2)
                track = [
                    Piece(edge=s.edge, from_m=s.start.offset_mm / 1000, to_m=s.end.offset_mm / 1000) for s in place
                ]
                yield Platform(id=f"{place.start.edge[:300]} at {place.start.offset_mm // 1000} m", track=track)


def _fitting_type(railway: Railway) -> TrainType:
    """Short enough for most platforms, and no faster than the line."""
    lengths_mm = [platform.length_mm for platform in railway.platforms.values()] or [150_000]
    line_mps = max(speed for edge in railway.network.edges.values() for _, _, speed in edge.speeds_mps)
    return TrainType(
        id="regional",
        length_m=min(120, max(15, median_low(lengths_mm) * 0.6 // 5000 * 5)),
        max_speed_kmh=min(160, ceil(round(line_mps * 3.6) / 10) * 10),
        acceleration_mps2=1.0,
        deceleration_mps2=0.9,
    )


class _Planner:
    def __init__(self, bare: Scenario, seed: int) -> None:
        self.railway = railway = Railway(build(bare).configuration)
        self.kind = _fitting_type(railway)
        self._wire_kind = to_wire(self.kind, rolling_stock_pb2.TrainType)
        self._network = railway.network
        self._random = Random(seed)
        self._builder = TrainBuilder(railway, [self._wire_kind])
        self._stations = {platform.id: platform.station for platform in railway.layout.platforms}
        self._platforms = {
            name: at for name, at in railway.platforms.items() if at.length_mm >= self._wire_kind.length_mm
        }
        self._along = AreaIndex(self._platforms.items())
        self._borders = {node for node, kind in self._network.node_kinds.items() if kind == pb.NODE_KIND_BORDER}
        closed = [item for item in bare.restrictions if not item.speed_kmh and item.until is None]
        self._blocked = {piece.edge for items in (bare.vehicles, closed) for item in items for piece in item.track}
        self._starts: dict[str, list[Pose]] = {}
        self._ends: dict[Course, list[tuple[str, int]]] = defaultdict(list)
        for name, platform in self._platforms.items():
            self._starts[name] = [platform.end, platform.start.turned()]
            for edge, offset, up in self._starts[name]:
                self._ends[Course(edge, up)].append((name, offset))
        for name in sorted(self._borders):
            self._starts[name] = [self._network.span(outside_edge(self._network, name, pb.EDGE_ROLE_INBOUND)).end]
            self._ends[outside_edge(self._network, name, pb.EDGE_ROLE_OUTBOUND)].append((name, 0))

    def plan(self, count: int) -> list[Train]:
        origins = self._random.sample(list(self._starts), len(self._starts))
        journeys: list[Journey] = []
        for tried, origin in enumerate(origins):
            if tried < ORIGINS_TRIED + count // 10 or not journeys:
                journeys += self._journeys_from(origin)
        used: Counter[tuple[str, str]] = Counter()
        planned: list[tuple[Train, list[Passage]]] = []
        back = None
        while journeys and len(planned) < count:
            journey = back or self._random.choices(journeys, [self._weight(one, used) for one in journeys])[0]
            if not (found := self._train(journey)):
                journeys, back = [other for other in journeys if other != journey], None
                continue
            planned.append(found)
            used.update([("from", journey.start), ("to", journey.end)])
            back = (
                None
                if back
                else next((way for way in self._journeys_from(journey.end) if way.end == journey.start), None)
            )
        return _timed(planned) if len(planned) == count else []

    def _weight(self, journey: Journey, used: Counter[tuple[str, str]]) -> float:
        share = journey.length_mm / PLEASANT_MM
        borders = (journey.start in self._borders) + (journey.end in self._borders)
        wear = (1 + used["from", journey.start]) * (1 + used["to", journey.end])
        return float(min(share**2, share**-4) * BORDER_WEIGHT**borders / wear**2)

    def _journeys_from(self, origin: str) -> list[Journey]:
        found: dict[str, Journey] = {}
        queue = [(0, self._network.rest_of_edge(pose)) for pose in self._starts[origin]]
        seen: set[Course] = set()
        while queue and not (found and queue[0][0] > 2 * PLEASANT_MM):
            distance, span = heappop(queue)
            if not self._network.edges[span.edge].allows(span.up) or span.edge in self._blocked:
                continue
            course = Course(span.edge, span.up)
            for name, offset in self._ends.get(course, ()):
                elsewhere = self._stations.get(name, name) != self._stations.get(origin, origin)
                if elsewhere and span.along(offset) >= 0 and distance + span.along(offset) > 0:
                    found.setdefault(name, Journey(origin, name, distance + span.along(offset)))
            for onward in self._network.after(course):
                if onward not in seen:
                    seen.add(onward)
                    heappush(queue, (distance + span.length_mm, self._network.span(onward)))
        return list(found.values())

    def _train(self, journey: Journey) -> tuple[Train, list[Passage]] | None:
        """With times from its departure. None if the journey cannot be run after all."""
        train = Train(id="new", type=self.kind.id, start=journey.start, end=journey.end)
        try:
            path, _, _ = self._path(train)
            passed = [
                self._stations[name]
                for near, far, name in self._along.along(path)
                if far - near == self._platforms[name].length_mm
            ]
            ends = {self._stations.get(journey.start), self._stations.get(journey.end)} | self._borders
            stations = [station for station in dict.fromkeys(passed) if station not in ends]
            train.stops = [Stop(at=station) for station in stations if self._random.random() < STOP_CHANCE]
            path, stops_mm, start_mps = self._path(train)
        except Mistake:
            return None
        times = RunningTimes(self._network, self._wire_kind, path, start_mps, stops_mm)

        def at_s(distance_mm: int) -> int:
            return ceil(times.seconds_to(distance_mm)) + DWELL_S * sum(stop < distance_mm for stop in stops_mm)

        for stop, distance in zip(train.stops, stops_mm, strict=False):
            stop.arrival, stop.departure = at_s(distance), at_s(distance) + DWELL_S
        train.arrival = at_s(path.length_mm)
        length = self._wire_kind.length_mm
        return train, [
            Passage(Course(span.edge, span.up), at_s(near), at_s(near + span.length_mm + length))
            for near, span in path.measured()
        ]

    def _path(self, given: Train) -> tuple[Extent, list[int], float]:
        """Within the area: the path, the distance to each stop, and the speed at the start."""
        train = self._builder.build(given, ())
        path = find_path(self.railway, train, [read_extent(train.start).end], train.stops)
        inside = Extent(span for span in path.extent if not self._network.edges[span.edge].outside) if path else None
        if not path or not inside:
            raise Mistake((), "the journey has no length")
        first = path.extent.spans[0]
        outside_mm = first.length_mm if self._network.edges[first.edge].outside else 0
        return inside, [mark - outside_mm for mark in path.marks_mm[: len(train.stops)]], train.start_speed_mps


def _timed(planned: Sequence[tuple[Train, list[Passage]]]) -> list[Train]:
    """Trains that run the same way go one after another, since a single line carries them soonest so."""
    taken: dict[str, list[Passage]] = defaultdict(list)
    waiting = list(planned)
    trains = []
    while waiting:
        departure_s, index = min(
            (_first_free_s(passages, taken), index) for index, (_, passages) in enumerate(waiting[:10])
        )
        train, passages = waiting.pop(index)
        for course, from_s, to_s in passages:
            taken[course.edge].append(Passage(course, from_s + departure_s, to_s + departure_s))
        train.departure, train.arrival = departure_s, departure_s + (train.arrival or 0)
        for stop in train.stops:
            stop.arrival, stop.departure = departure_s + (stop.arrival or 0), departure_s + (stop.departure or 0)
        trains.append(train)
    trains.sort(key=lambda train: train.departure)
    return [train.model_copy(update={"id": f"R{number}"}) for number, train in enumerate(trains, start=1)]


def _first_free_s(passages: Sequence[Passage], taken: dict[str, list[Passage]]) -> int:
    """The earliest departure at which a train neither meets another nor comes within a headway of it."""
    barred = []
    for own in passages:
        for other in taken[own.course.edge]:
            if own.course == other.course:
                shifts = (other.from_s - own.from_s, other.to_s - own.to_s)
            else:
                shifts = (other.from_s - own.to_s, other.to_s - own.from_s)
            barred.append((min(shifts) - HEADWAY_S, max(shifts) + HEADWAY_S))
    departure_s = 0
    for from_s, to_s in sorted(barred):
        if from_s < departure_s < to_s:
            departure_s = ceil(to_s / 5) * 5
    return departure_s
