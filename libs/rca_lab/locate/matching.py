"""The drivable path that fits a log best.

It is the best-scoring chain of places on the track, found by dynamic programming. A position earns a reward for lying
near the chain, and any number of positions may be left out, so that a receiver which lies for minutes does no harm.
A step costs by how much the way along the track differs from the straight line.
"""

from dataclasses import dataclass, field
from enum import Enum, auto
from math import dist, log1p

from rca_lab.locate.logs import Log, Quality
from rca_lab.locate.maps import RailMap
from rca_lab.locate.maps.rail_map import TrackIndex
from rca_lab.locate.ways import Entry, Ways
from rca_positioning.assumptions import TOP_SPEED_MPS
from rca_topology import Course
from rca_topology.geometry import Point

STEP_M = 10.0
"""Positions are thinned to this spacing, and a perfect one earns 1 for each such step."""
NEAR_M = 30.0
SCATTER_M = 2.0
RECKONED_WEIGHT = 0.2
HEAVIEST = 10.0
REVERSAL_COST = 15.0
DEAREST_DETOUR = 10.0
COST_PER_KM_OF_DETOUR = 1.0
LONGEST_DETOUR_M = 20_000.0
KEPT_COURSES = 100


@dataclass
class Run:
    """Part of the path without a change of direction."""

    courses: list[Course]
    marks: list[tuple[int, int, float]] = field(default_factory=list)
    """The matched positions: the record's index, the index of its course, and the distance along that."""


class Turn(Enum):
    NONE = auto()
    AT_ONCE = auto()
    """At the last matched place."""
    UNSEEN = auto()
    """At the end of some course on the way, as in an underground terminus."""


@dataclass(slots=True, eq=False)
class Link:
    """The end of a chain."""

    record: int
    course: Course
    along_m: float
    score: float = 0.0
    before: "Link | None" = None
    turn: Turn = Turn.NONE
    same_course: bool = False


class Matcher:
    def __init__(self, rail_map: RailMap, log: Log, places: list[Point]) -> None:
        self._map = rail_map
        self._log = log
        self._places = places
        self._ways: dict[Course, Ways] = {}

    def runs(self) -> list[Run]:
        samples = self._thinned()
        index = TrackIndex(self._map, [self._places[record] for record, _ in samples], NEAR_M)
        best: dict[Course, Link] = {}
        latest: list[Link] = []
        for record, weight in samples:
            ends = sorted(dict.fromkeys([*best.values(), *latest]), key=lambda end: -end.score)
            links = []
            for name, offset_m, apart_m in index.near(self._places[record]):
                reward = weight * (1 - log1p((apart_m / SCATTER_M) ** 2) / log1p((NEAR_M / SCATTER_M) ** 2))
                for up in (True, False):
                    course = Course(name, up)
                    link = Link(record, course, offset_m if up else self._map.length_m(course) - offset_m)
                    self._attach(link, ends)
                    link.score += reward
                    links.append(link)
            latest = links or latest
            for link in links:
                if link.course not in best or link.score > best[link.course].score:
                    best[link.course] = link
            if len(best) > 2 * KEPT_COURSES:
                best = {end.course: end for end in sorted(best.values(), key=lambda end: -end.score)[:KEPT_COURSES]}
        return self._unwind(max(best.values(), key=lambda end: end.score)) if best else []

    def _thinned(self) -> list[tuple[int, float]]:
        """The records to match, each with its weight: that of the distance it stands for."""
        places, kept = self._places, [0]
        for record in range(1, len(places)):
            if dist(places[record], places[kept[-1]]) >= STEP_M or record == len(places) - 1:
                kept.append(record)
        samples = []
        for at, record in enumerate(kept):
            others = [*kept[max(0, at - 1) : at], *kept[at + 1 : at + 2]]
            steps = min((dist(places[record], places[other]) for other in others), default=0.0) / STEP_M
            reckoned = self._log.records[record].quality is Quality.RECKONED
            samples.append((record, min(max(steps, 1.0), HEAVIEST) * (RECKONED_WEIGHT if reckoned else 1.0)))
        return samples

    def _attach(self, link: Link, ends: list[Link]) -> None:
        """Hangs a link on the chain that gives it the best score, if any does better than a new start."""
        for end in ends:
            if end.score <= link.score:
                return
            straight_m = dist(self._places[end.record], self._places[link.record])
            time_s = self._log.times_s[link.record] - self._log.times_s[end.record] + self._log.clock_doubt_s
            within_m = min(TOP_SPEED_MPS * time_s + 2 * NEAR_M, 2 * straight_m + LONGEST_DETOUR_M)
            for turn in Turn if end.score - REVERSAL_COST > link.score else (Turn.NONE,):
                if way := self._way(end, link, turn, within_m):
                    way_m, same_course = way
                    detour_m = abs(way_m - straight_m)
                    cost = min(2 * detour_m / (STEP_M + straight_m), DEAREST_DETOUR)
                    cost += COST_PER_KM_OF_DETOUR * detour_m / 1000 + REVERSAL_COST * (turn is not Turn.NONE)
                    if end.score - cost > link.score:
                        link.score, link.before, link.turn, link.same_course = end.score - cost, end, turn, same_course

    def _way(self, end: Link, link: Link, turn: Turn, within_m: float) -> tuple[float, bool] | None:
        """The distance along the track, and whether that stays on one course."""
        course, left_m = end.course, self._map.length_m(end.course) - end.along_m
        if turn is Turn.AT_ONCE:
            course, left_m = course.turned(), end.along_m
        if course == link.course and turn is not Turn.UNSEEN:
            way_m = link.along_m - (self._map.length_m(course) - left_m)
            if -NEAR_M <= way_m <= within_m:
                return way_m, True
        target = Entry(link.course, turn is Turn.UNSEEN)
        between_m = self._ways_from(course).distance_m(target, within_m - left_m - link.along_m)
        return None if between_m is None else (left_m + between_m + link.along_m, False)

    def _ways_from(self, course: Course) -> Ways:
        if course not in self._ways:
            self._ways[course] = Ways(self._map, course)
        return self._ways[course]

    def _unwind(self, last: Link) -> list[Run]:
        chain = [last]
        while chain[-1].before:
            chain.append(chain[-1].before)
        runs = [Run([chain[-1].course])]
        for link in reversed(chain):
            if link.turn is Turn.AT_ONCE:
                runs.append(Run([runs[-1].courses[-1].turned()]))
            if link.before and not link.same_course:
                turned = False
                for entry in self._ways_from(runs[-1].courses[-1]).to(Entry(link.course, link.turn is Turn.UNSEEN)):
                    if entry.reversed and not turned:
                        runs.append(Run([]))
                    turned = entry.reversed
                    runs[-1].courses.append(entry.course)
            runs[-1].marks.append((link.record, len(runs[-1].courses) - 1, link.along_m))
        return runs
