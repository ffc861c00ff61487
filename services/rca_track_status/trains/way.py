"""The track under and around one train, measured by the distance that the train has run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

from rca_topology import Course, Extent, Network, Pose, Span


@dataclass(frozen=True, slots=True)
class Way:
    """An extent whose distances keep their meaning when it is cut or continued."""

    extent: Extent
    start_mm: int

    @property
    def end_mm(self) -> int:
        return self.start_mm + self.extent.length_mm

    def part(self, from_mm: int, to_mm: int) -> Extent:
        return self.extent.part(from_mm - self.start_mm, to_mm - self.start_mm)

    def pose_at(self, at_mm: int) -> Pose:
        return self.extent.pose_at(at_mm - self.start_mm)

    def find(self, pose: Pose, not_before_mm: int) -> int | None:
        distance = self.extent.distance_to(pose, not_before_mm - self.start_mm if not_before_mm > self.start_mm else 0)
        return None if distance is None else self.start_mm + distance

    def continued(self, at_mm: int, onward: Extent) -> "Way":
        """The way up to a distance, and from there over other track."""
        return Way(self.part(self.start_mm, at_mm) + onward, self.start_mm)

    def preceded(self, by: Extent) -> "Way":
        return Way(by + self.extent, self.start_mm - by.length_mm)

    def without_edges_before(self, at_mm: int) -> "Way":
        if len(self.extent.spans) < 2 or at_mm < self.start_mm + self.extent.spans[0].length_mm:
            return self
        at_mm = min(at_mm, self.end_mm - 1)
        return Way(self.part(at_mm, self.end_mm), at_mm)

    def turned(self) -> "Way":
        """The same track the other way round, on which each distance has the opposite sign."""
        return Way(self.extent.turned(), -self.end_mm)


def likeliest_run(
    network: Network, start: Pose, end: Pose, within_mm: int, expected: Callable[[Course, Sequence[Course]], Course]
) -> Extent | None:
    """The run from one pose to another that least often takes an unexpected leg, and then is the shortest."""
    order = count()
    queue: list[tuple[int, int, int, tuple[Span, ...]]] = [(0, 0, next(order), (network.rest_of_edge(start),))]
    done: set[Span] = set()
    while queue:
        surprises, distance, _, spans = heappop(queue)
        last = spans[-1]
        if last.edge == end.edge and last.up == end.up and last.low_mm <= end.offset_mm <= last.high_mm:
            return Extent([*spans[:-1], last.part(0, last.along(end.offset_mm))])
        course = Course(last.edge, last.up)
        distance += last.length_mm
        if last in done or distance > within_mm or not (options := network.after(course)):
            continue
        done.add(last)
        likely = expected(course, options)
        for option in options:
            heappush(queue, (surprises + (option != likely), distance, next(order), (*spans, network.span(option))))
    return None
