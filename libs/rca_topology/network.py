"""The graph of edges, with the allowed moves at each node."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

from rca_api.topology.v1 import topology_pb2 as pb
from rca_topology.extent import Extent, Pose, Span


class Course(NamedTuple):
    """An edge, run in one direction."""

    edge: str
    up: bool

    def turned(self) -> "Course":
        return tuple.__new__(Course, (self.edge, not self.up))


Profile = list[tuple[int, int, float]]
"""(from_mm, to_mm, value), in order and without gaps."""

Choice = Callable[[Course, Sequence[Course]], Course | None]
"""Given the course that ends and those that may follow it, the one to take; None to stop there."""


@dataclass(frozen=True, slots=True)
class Edge:
    id: str
    start_node: str
    end_node: str
    length_mm: int
    speeds_mps: Profile
    gradients_permille: Profile
    one_way: pb.Direction.ValueType
    role: pb.EdgeRole.ValueType
    etcs_only: bool

    @property
    def outside(self) -> bool:
        return self.role != pb.EDGE_ROLE_UNSPECIFIED

    def allows(self, up: bool) -> bool:
        return self.one_way != (pb.DIRECTION_DOWN if up else pb.DIRECTION_UP)


def only_way(_: Course, options: Sequence[Course]) -> Course | None:
    return options[0] if len(options) == 1 else None


class Network:
    """Which way a vehicle can physically go. It knows nothing of how points lie."""

    def __init__(self, layout: pb.Layout) -> None:
        self.edges = {
            edge.id: Edge(
                edge.id,
                edge.start_node_id,
                edge.end_node_id,
                edge.length_mm,
                [(part.low_mm, part.high_mm, part.value) for part in edge.speeds],
                [(part.low_mm, part.high_mm, part.value) for part in edge.gradients],
                edge.one_way,
                edge.role,
                edge.etcs_only,
            )
            for edge in layout.edges
        }
        self.node_kinds = {node.id: node.kind for node in layout.nodes}
        self.leaving: dict[str, list[Course]] = {node.id: [] for node in layout.nodes}
        """For each node, the courses that start there."""
        self._after: dict[Course, list[Course]] = {}
        self._before: dict[Course, list[Course]] = {}
        for edge in self.edges.values():
            for node_id, course in (
                (edge.start_node, Course(edge.id, True)),
                (edge.end_node, Course(edge.id, False)),
            ):
                self.leaving[node_id].append(course)
                self._after[course], self._before[course] = [], []
        for node in layout.nodes:
            for move in node.moves:
                source = self.away_from(node.id, move.from_edge_id).turned()
                target = self.away_from(node.id, move.to_edge_id)
                self._after[source].append(target)
                self._before[target].append(source)

    def away_from(self, node: str, edge: str) -> Course:
        return Course(edge, self.edges[edge].start_node == node)

    def node_ahead(self, course: Course) -> str:
        edge = self.edges[course.edge]
        return edge.end_node if course.up else edge.start_node

    def after(self, course: Course) -> Sequence[Course]:
        """The courses onto which a vehicle can go on."""
        return self._after[course]

    def before(self, course: Course) -> Sequence[Course]:
        """The courses from which a vehicle can have come. They face the same way as it does."""
        return self._before[course]

    def span(self, course: Course) -> Span:
        return Span(course.edge, 0, self.edges[course.edge].length_mm, course.up)

    def rest_of_edge(self, pose: Pose) -> Span:
        edge, offset, up = pose
        return tuple.__new__(Span, (edge, offset, self.edges[edge].length_mm, True) if up else (edge, 0, offset, False))

    def contains(self, area: Iterable[Span]) -> bool:
        for edge, low, high, _ in area:
            if edge not in self.edges or not 0 <= low <= high <= self.edges[edge].length_mm:
                return False
        return True

    def is_contiguous(self, extent: Extent) -> bool:
        """Whether the extent is on the network, and each span continues the one before by an allowed move."""
        if not self.contains(extent.spans):
            return False
        if len(extent.spans) < 2:
            return True
        for (edge, low, high, up), (onward, onward_low, onward_high, onward_up) in pairwise(extent.spans):
            leaves = high == self.edges[edge].length_mm if up else low == 0
            enters = onward_low == 0 if onward_up else onward_high == self.edges[onward].length_mm
            if not (leaves and enters and Course(onward, onward_up) in self._after[Course(edge, up)]):
                return False
        return True

    def ahead(self, pose: Pose, length_mm: int, choose: Choice = only_way) -> Extent:
        """The extent from a pose onwards. It is shorter where the track ends or `choose` stops."""
        spans = []
        span = self.rest_of_edge(pose)
        while span.length_mm < length_mm:
            spans.append(span)
            length_mm -= span.length_mm
            course = Course(span.edge, span.up)
            if not (options := self._after[course]) or (taken := choose(course, options)) is None:
                return Extent(spans)
            span = self.span(taken)
        return Extent([*spans, span.part(0, length_mm)])

    def behind(self, pose: Pose, length_mm: int, choose: Choice = only_way) -> Extent:
        """The extent that ends at a pose. `choose` picks among the courses before, which face as the pose does."""
        spans = []
        span = self.rest_of_edge(pose.turned()).turned()
        while span.length_mm < length_mm:
            spans.append(span)
            length_mm -= span.length_mm
            course = Course(span.edge, span.up)
            if not (options := self._before[course]) or (taken := choose(course, options)) is None:
                return Extent(reversed(spans))
            span = self.span(taken)
        return Extent([span.part(span.length_mm - length_mm, span.length_mm), *reversed(spans)])

    def reach(self, pose: Pose, within_mm: int) -> Iterator[tuple[int, Span]]:
        """All track up to a distance ahead of a pose, over every leg: (distance, span), nearest first."""
        queue = [(0, self.rest_of_edge(pose))]
        seen: set[Course] = set()
        while queue:
            distance, span = heappop(queue)
            yield distance, span.part(0, min(span.length_mm, within_mm - distance))
            if (further := distance + span.length_mm) <= within_mm:
                for course in self._after[Course(span.edge, span.up)]:
                    if course not in seen:
                        seen.add(course)
                        heappush(queue, (further, self.span(course)))

    def distance(self, start: Pose, end: Pose, within_mm: int) -> int | None:
        """How far ahead of `start` a pose lies by the shortest way; None if further than the limit."""
        for distance, span in self.reach(start, within_mm):
            if span.edge == end.edge and span.up == end.up and span.low_mm <= end.offset_mm <= span.high_mm:
                return distance + span.along(end.offset_mm)
        return None

    def speeds_along(self, extent: Extent) -> Profile:
        """Line speed in m/s, by distance along the extent."""
        return _along(extent, lambda span: self.edges[span.edge].speeds_mps, 1)

    def gradients_along(self, extent: Extent) -> Profile:
        """Gradient in per mille, positive where the extent climbs, by distance along it."""
        return _along(extent, lambda span: self.edges[span.edge].gradients_permille, -1)


def _along(extent: Extent, profile_of: Callable[[Span], Profile], sign_down: int) -> Profile:
    steps: Profile = []
    start = 0
    for span in extent.spans:
        _, span_low, span_high, up = span
        for low, high, value in profile_of(span) if up else reversed(profile_of(span)):
            low, high = low if low > span_low else span_low, high if high < span_high else span_high
            if low < high:
                near = start + (low - span_low if up else span_high - high)
                value = value if up else value * sign_down
                if steps and steps[-1][2] == value:
                    steps[-1] = (steps[-1][0], near + high - low, value)
                else:
                    steps.append((near, near + high - low, value))
        start += span_high - span_low
    return steps
