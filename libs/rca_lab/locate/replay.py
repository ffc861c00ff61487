"""Runs the train's filter over a log, along the path that the matcher found."""

from bisect import bisect_left, bisect_right
from itertools import accumulate, groupby
from math import dist
from typing import NamedTuple

from rca_api.simulator.v1.sensors_pb2 import GnssPosition, SensorReading
from rca_api.topology.v1 import topology_pb2 as topology
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import SENSOR_GNSS, Fix
from rca_lab.locate.logs import Log, Quality
from rca_lab.locate.maps import RailMap
from rca_lab.locate.matching import NEAR_M, Matcher, Run
from rca_positioning import Equipment, Locator, TrackMap
from rca_positioning.assumptions import LEAST_ACCELERATION_LIMIT_MPS2, TOP_SPEED_MPS
from rca_topology import Pose
from rca_topology.geometry import CentreLine, Point
from rca_topology.wire import write_pose

LOCATED_WITHIN_M = 25.0
SPEED_OVER_S = 2.0
"""Speed is taken from the positions this long before and after."""
_PATH = "path"


class Located(NamedTuple):
    """Where the filter places the train at one record of the log."""

    record: int
    edge: str
    offset_m: float
    up: bool
    fix: Fix
    used: bool
    """Whether the record's own position counted, or the filter only carried on from earlier ones."""
    apart_m: float
    """From the record's position to the estimate."""


class Result(NamedTuple):
    path: list[str]
    """The map's edges in order. One on which the train reverses stands once."""
    reversals: list[str]
    located: list[Located]


class Credible(NamedTuple):
    along_m: float
    within_m: float


def locate(log: Log, rail_map: RailMap, accuracy_m: float | None = None) -> Result:
    """`accuracy_m` replaces what each record's quality suggests."""
    places = rail_map.project([(record.longitude, record.latitude) for record in log.records])
    runs = Matcher(rail_map, log, places).runs()
    located: list[Located] = []
    for index, run in enumerate(runs):
        first = run.marks[0][0] if index else 0
        end = runs[index + 1].marks[0][0] if index + 1 < len(runs) else len(places)
        located += Replay(rail_map, run, log, places, accuracy_m).over(range(first, end))
    edges = (rail_map.pieces[course.edge].edge for run in runs for course in run.courses)
    reversals = [rail_map.pieces[run.courses[0].edge].edge for run in runs[1:]]
    return Result([edge for edge, _ in groupby(edges)], reversals, located)


class Replay:
    """The run is handed to the filter as a map of one edge."""

    def __init__(self, rail_map: RailMap, run: Run, log: Log, places: list[Point], accuracy_m: float | None) -> None:
        self._run, self._log, self._places, self._accuracy_m = run, log, places, accuracy_m
        self._pieces = [rail_map.pieces[course.edge] for course in run.courses]
        points: list[Point] = []
        steps_m = []
        for course, piece in zip(run.courses, self._pieces, strict=True):
            drawn = piece.line.points[:: 1 if course.up else -1]
            steps_m += [dist(points[-1], drawn[0]) if points else 0.0, piece.line.length_m]
            points += drawn
        self._starts_m = list(accumulate(steps_m))[::2]
        self._line = CentreLine(points)
        edge = topology.Edge(id=_PATH, start_node_id="a", end_node_id="b", length_mm=round(self._line.length_m * 1000))
        edge.geometry.extend(topology.Coordinate(x=x, y=y) for x, y in points)
        self._track = TrackMap(topology.Layout(nodes=[topology.Node(id="a"), topology.Node(id="b")], edges=[edge]))

    def over(self, records: range) -> list[Located]:
        credible = self._credible(records)
        order = list(credible)
        times_s = [self._log.times_s[record] for record in order]
        locator, located = None, []
        for record in records:
            reading, fix, time_s = SensorReading(), Fix(), self._log.times_s[record]
            if here := credible.get(record):
                before = order[max(0, bisect_right(times_s, time_s - SPEED_OVER_S) - 1)]
                after = order[min(len(order) - 1, bisect_left(times_s, time_s + SPEED_OVER_S))]
                reading = self._reading(record, before, after, credible)
                if not locator:
                    locator = Locator(self._track, Equipment(True, here.within_m, recorded=True))
                    reading.stored_front.CopyFrom(write_pose(Pose(_PATH, int(here.along_m * 1000), True)))
            if locator:
                locator.locate(round(time_s * 1000), reading, fix)
            if not fix.fronts:
                locator = None
            elif max(fix.ahead_mm, fix.behind_mm) <= 1000 * max(LOCATED_WITHIN_M, 2 * (self._accuracy_m or 0)):
                located.append(self._on_the_map(record, fix, here is not None and SENSOR_GNSS not in fix.rejected))
        return located

    def _credible(self, records: range) -> dict[int, Credible]:
        """The satellite positions that lie on the path, between the matched places before and after them."""
        marked = [record for record, _, _ in self._run.marks]
        marks_m = [self._starts_m[index] + along_m for _, index, along_m in self._run.marks]
        found = {}
        for record in records:
            if (quality := self._log.records[record].quality) is not Quality.RECKONED:
                low_m = marks_m[max(0, bisect_right(marked, record) - 1)] - NEAR_M
                high_m = marks_m[min(len(marked) - 1, bisect_left(marked, record))] + NEAR_M
                within_m = self._accuracy_m or quality.value
                if passage := self._line.passage(self._places[record], within_m, low_m, high_m):
                    found[record] = Credible(passage.nearest_m, within_m)
        return found

    def _reading(self, record: int, before: int, after: int, credible: dict[int, Credible]) -> SensorReading:
        (east_m, north_m), times_s = self._places[record], self._log.times_s
        reading = SensorReading(gnss=GnssPosition(east_m=east_m, north_m=north_m, within_m=credible[record].within_m))
        # Beside a gap in the log, the side without one tells more.
        for one, other in ((before, after), (before, record), (record, after)):
            if (span_s := times_s[other] - times_s[one]) > (doubt_s := self._log.clock_doubt_s):
                speed_mps = (credible[other].along_m - credible[one].along_m) / span_s
                doubt_m = credible[one].within_m + credible[other].within_m + abs(speed_mps) * doubt_s
                squares = (times_s[record] - times_s[one]) ** 2 + (times_s[other] - times_s[record]) ** 2
                within_mps = doubt_m / (span_s - doubt_s) + LEAST_ACCELERATION_LIMIT_MPS2 * squares / (2 * span_s)
                if within_mps < (reading.gnss_speed_within_mps or TOP_SPEED_MPS):
                    reading.gnss_speed_mps, reading.gnss_speed_within_mps = speed_mps, within_mps
        return reading

    def _on_the_map(self, record: int, fix: Fix, used: bool) -> Located:
        along_m = fix.fronts[0].offset_mm / 1000
        index = bisect_right(self._starts_m, along_m) - 1
        piece, up = self._pieces[index], self._run.courses[index].up
        on_piece_m = min(along_m - self._starts_m[index], piece.line.length_m)
        offset_m = piece.edge_offset_m(on_piece_m if up else piece.line.length_m - on_piece_m)
        return Located(
            record, piece.edge, offset_m, up, fix, used, dist(self._places[record], self._line.point_at(along_m))
        )
