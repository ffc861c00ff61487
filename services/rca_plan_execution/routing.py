"""Finds a train's route, and where on it the train stops."""

from collections.abc import Collection, Iterable, Sequence
from functools import partial

from rca_api.timetable.v1.timetable_pb2 import Stop, Train
from rca_core.journeys import find_path
from rca_plan_execution.cells import Cells
from rca_plan_execution.exclusion import mark_exclusions
from rca_plan_execution.journey import STANDING_ROOM_MM, Journey, Route, partner_of
from rca_topology import Course, Extent
from rca_trackside.state import OperatingState

STOP_INSET_MM = 1_000
"""A train stops this far before the end of its platform."""
BEYOND_STOP_MM = 15_000
"""Its authority ends at least this far beyond its stopping point, so that it can get there."""
COUPLING_REACH_MM = 45_000
"""A train that is to couple aims this far beyond the nearest place at which its partner may be."""
OPPOSED_FACTOR = 5.0
SHARED_FACTOR = 1.05


class Router:
    def __init__(self, state: OperatingState, cells: Cells) -> None:
        self._state = state
        self._railway = state.railway
        self._cells = cells

    def route(
        self,
        train: Train,
        kept: Extent,
        kept_stops_mm: Sequence[int],
        others: Iterable[Journey],
        barred: Collection[str] = (),
    ) -> Route | None:
        """The route that begins with `kept` and uses none of the barred edges after it.

        Track that another train will run the other way costs more, which sends crossing trains to different tracks.
        """
        factors: dict[Course, float] = {}
        for other in others:
            for course, leaves_mm in other.route.courses.items():
                if leaves_mm > other.rear_mm:
                    factors[course] = factors.get(course, 1.0) * SHARED_FACTOR
                    factors[course.turned()] = max(factors.get(course.turned(), 1.0), OPPOSED_FACTOR)

        def factor(course: Course) -> float | None:
            return None if course.edge in barred and course.edge != kept.end.edge else factors.get(course, 1.0)

        stops = train.stops[len(kept_stops_mm) :]
        if not stops and not train.exit_node_id:
            return None
        for wanted in (stops, [stop if stop.fronts else self._any_platform(stop) for stop in stops]):
            if found := find_path(self._railway, train, [kept.end], wanted, factor):
                path = kept + found.extent
                marks = [kept.length_mm + mark for mark in found.marks_mm]
                return self._describe(train, path, kept_stops_mm, marks[: len(stops)], kept.length_mm)
        return None

    def _any_platform(self, stop: Stop) -> Stop:
        return Stop(platform_ids=[p.id for p in self._railway.layout.platforms if p.station == stop.station])

    def _describe(
        self, train: Train, path: Extent, kept_stops_mm: Sequence[int], platform_ends_mm: Sequence[int], kept_mm: int
    ) -> Route:
        network, buffer_mm = self._railway.network, self._state.settings.risk_buffer_mm
        exit_mm = None
        if train.exit_node_id:
            exit_mm = path.length_mm - path.spans[-1].length_mm
        else:
            beyond_mm = BEYOND_STOP_MM + buffer_mm + (COUPLING_REACH_MM if partner_of(train) else 0)
            path += network.ahead(path.end, beyond_mm, partial(self._any_allowed, train))
        stops_mm = list(kept_stops_mm)
        for stop, end_mm in zip(train.stops[len(stops_mm) :], platform_ends_mm, strict=True):
            earliest_mm = max([kept_mm, *stops_mm])
            stops_mm.append(max(earliest_mm, self._stopping_point_mm(train, stop, path, end_mm)))
        route = Route(
            path,
            stops_mm,
            exit_mm,
            self._cells.steps(path, train.type.kind),
            network.speeds_along(path),
            network.gradients_along(path),
            train.type.length_mm + buffer_mm + STANDING_ROOM_MM,
        )
        mark_exclusions(route, train.type.length_mm, self._state)
        return route

    def _any_allowed(self, train: Train, _: Course, options: Sequence[Course]) -> Course:
        edges = self._railway.network.edges
        return max(options, key=lambda way: (edges[way.edge].allows(way.up), way.edge in train.route_edge_ids))

    def _stopping_point_mm(self, train: Train, stop: Stop, path: Extent, platform_end_mm: int) -> int:
        """At the platform's end, or as much earlier as keeps the risk buffer off a junction, while the train fits."""
        if stop.fronts:
            reach_mm = COUPLING_REACH_MM if stop.couples_to_id else 0
            return max(platform_end_mm, min(platform_end_mm + reach_mm, path.length_mm - BEYOND_STOP_MM))
        railway = self._railway
        platforms = [
            span for p in railway.layout.platforms if p.station == stop.station for span in railway.platforms[p.id]
        ]
        runs = path.part(0, platform_end_mm).crossings(platforms)
        earliest_mm = (runs[-1][0] if runs else platform_end_mm) + train.type.length_mm + STOP_INSET_MM
        at_mm = min(platform_end_mm - STOP_INSET_MM, path.length_mm - BEYOND_STOP_MM)
        room_mm = BEYOND_STOP_MM + self._state.settings.risk_buffer_mm
        for near, _, name in railway.vss.along(path.part(at_mm - room_mm, at_mm + room_mm)):
            clear_mm = max(0, at_mm - room_mm) + near - room_mm
            if near and clear_mm >= earliest_mm and self._cells.is_junction(railway.vss[name]):
                return min(at_mm, clear_mm)
        return at_mm
