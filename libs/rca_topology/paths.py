"""The cheapest path through a series of places."""

from collections.abc import Callable, Sequence
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

from rca_topology.extent import Extent, Pose, Span
from rca_topology.network import Course, Network

Weight = Callable[[Course], float | None]
"""The cost of a millimetre of a course; None where it may not be used."""


class Path(NamedTuple):
    extent: Extent
    marks_mm: list[int]
    """The distance at which it reaches each waypoint."""


class _Step(NamedTuple):
    before: "_Step | None"
    span: Span
    reaches_waypoint: bool


def cheapest_path(
    network: Network, starts: Sequence[Pose], waypoints: Sequence[Sequence[Pose]], weight: Weight
) -> Path | None:
    """From any of the starts through one pose of each waypoint in turn, without reversing or using an edge
    against its one-way direction."""
    targets: list[dict[Course, list[int]]] = [{} for _ in waypoints]
    for by_course, poses in zip(targets, waypoints, strict=True):
        for pose in poses:
            by_course.setdefault(Course(pose.edge, pose.up), []).append(pose.offset_mm)
    order = count()
    queue: list[tuple[float, int, int, Pose, _Step | None]] = [(0, next(order), 0, pose, None) for pose in starts]
    done: set[tuple[int, Pose]] = set()
    while queue:
        cost, _, stage, pose, step = heappop(queue)
        if stage == len(waypoints):
            return _unwind(step)
        course = Course(pose.edge, pose.up)
        if (stage, pose) in done or not network.edges[pose.edge].allows(pose.up):
            continue
        done.add((stage, pose))
        if (rate := weight(course)) is None:
            continue
        rest = network.rest_of_edge(pose)
        for offset in targets[stage].get(course, ()):
            if (distance := rest.along(offset)) >= 0:
                there = _Step(step, rest.part(0, distance), True)
                heappush(queue, (cost + rate * distance, next(order), stage + 1, there.span.end, there))
        for onward in network.after(course):
            entry = network.span(onward).start
            heappush(queue, (cost + rate * rest.length_mm, next(order), stage, entry, _Step(step, rest, False)))
    return None


def _unwind(step: _Step | None) -> Path:
    steps = []
    while step:
        steps.append(step)
        step = step.before
    marks, distance = [], 0
    for passed in reversed(steps):
        distance += passed.span.length_mm
        if passed.reaches_waypoint:
            marks.append(distance)
    return Path(Extent(passed.span for passed in reversed(steps)), marks)
