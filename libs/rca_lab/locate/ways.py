"""Shortest ways between courses, with no change of direction or with one."""

from heapq import heappop, heappush
from typing import NamedTuple

from rca_lab.locate.maps import RailMap
from rca_topology import Course


class Entry(NamedTuple):
    """The start of a course, reached with or without reversing at the end of an earlier one."""

    course: Course
    reversed: bool


class Ways:
    """From the end of one course. The search goes only as far as it has been asked to."""

    def __init__(self, rail_map: RailMap, start: Course) -> None:
        self._map = rail_map
        self._queue: list[tuple[float, Entry, tuple[Entry, ...]]] = []
        self._reached: dict[Entry, tuple[float, tuple[Entry, ...]]] = {}
        self._go_on(0.0, Entry(start, False), ())

    def distance_m(self, target: Entry, within_m: float) -> float | None:
        while target not in self._reached and self._queue and self._queue[0][0] <= within_m:
            distance_m, entry, before = heappop(self._queue)
            if entry not in self._reached:
                self._reached[entry] = (distance_m, before)
                self._go_on(distance_m + self._map.length_m(entry.course), entry, (entry,))
        found = self._reached.get(target)
        return found[0] if found and found[0] <= within_m else None

    def to(self, target: Entry) -> list[Entry]:
        """The way to a target that has been reached, itself included."""
        way = [target]
        while before := self._reached[way[-1]][1]:
            way += before
        return way[::-1]

    def _go_on(self, distance_m: float, entry: Entry, before: tuple[Entry, ...]) -> None:
        for course in self._map.after[entry.course]:
            heappush(self._queue, (distance_m, Entry(course, entry.reversed), before))
        if not entry.reversed:
            heappush(self._queue, (distance_m, Entry(entry.course.turned(), True), before))
