"""Places on the track, and directed runs of it."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from typing import NamedTuple

_new = tuple.__new__
"""Makes a named tuple in a third of the time of its constructor. Only the innermost loops use it."""


class Pose(NamedTuple):
    """A position, and whether something there faces towards larger offsets."""

    edge: str
    offset_mm: int
    up: bool

    def turned(self) -> "Pose":
        return _new(Pose, (self.edge, self.offset_mm, not self.up))


class Span(NamedTuple):
    """A stretch of one edge. Spans that only touch do not overlap."""

    edge: str
    low_mm: int
    high_mm: int
    up: bool = True

    @property
    def length_mm(self) -> int:
        return self.high_mm - self.low_mm

    @property
    def start(self) -> Pose:
        edge, low, high, up = self
        return _new(Pose, (edge, low if up else high, up))

    @property
    def end(self) -> Pose:
        edge, low, high, up = self
        return _new(Pose, (edge, high if up else low, up))

    def along(self, offset_mm: int) -> int:
        """How far an offset on the edge lies from this span's start."""
        return offset_mm - self.low_mm if self.up else self.high_mm - offset_mm

    def part(self, from_mm: int, to_mm: int) -> "Span":
        """The stretch between two distances from this span's start."""
        edge, low, high, up = self
        return _new(
            Span, (edge, low + from_mm, low + to_mm, True) if up else (edge, high - to_mm, high - from_mm, False)
        )

    def turned(self) -> "Span":
        return _new(Span, (self.edge, self.low_mm, self.high_mm, not self.up))


def _continued(first: Span, second: Span) -> Span | None:
    """Two spans of one edge as one, if the second starts where the first ends."""
    edge, low, high, up = first
    if up != second.up or (high != second.low_mm if up else low != second.high_mm):
        return None
    return _new(Span, (edge, low, second.high_mm, up) if up else (edge, second.low_mm, high, up))


class Extent:
    """A directed run of spans. A *distance* is measured along it from its start.

    It does not know the graph: `Network.is_contiguous` says whether a train could run it.
    """

    __slots__ = ("_ends_mm", "length_mm", "spans")

    def __init__(self, spans: Iterable[Span] = ()) -> None:
        self.spans = given = tuple(spans)
        if len(given) == 1:
            self.length_mm = length = given[0].high_mm - given[0].low_mm
            self._ends_mm = [length]
            return
        joined: list[Span] = []
        ends: list[int] = []
        total, last_edge = 0, ""
        for span in given:
            edge, low, high, _ = span
            if not total:
                joined, ends = [span], [high - low]
            elif low == high:
                continue
            elif edge == last_edge and (whole := _continued(joined[-1], span)):
                joined[-1] = whole
                ends[-1] += high - low
            else:
                joined.append(span)
                ends.append(total + high - low)
            total, last_edge = total + high - low, edge
        self.spans = tuple(joined)
        self._ends_mm = ends
        self.length_mm = total

    def __iter__(self) -> Iterator[Span]:
        return iter(self.spans)

    def __bool__(self) -> bool:
        return self.length_mm > 0

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Extent) and self.spans == other.spans

    def __hash__(self) -> int:
        return hash(self.spans)

    def __add__(self, other: "Extent") -> "Extent":
        if len(self.spans) == 1 == len(other.spans) and self.length_mm and other.length_mm:
            (first,), (second,) = self.spans, other.spans
            if first.edge == second.edge and (whole := _continued(first, second)):
                return _single(whole, self.length_mm + other.length_mm)
        return Extent(self.spans + other.spans)

    def __repr__(self) -> str:
        return f"Extent({list(self.spans)})"

    @property
    def start(self) -> Pose:
        edge, low, high, up = self.spans[0]
        return _new(Pose, (edge, low if up else high, up))

    @property
    def end(self) -> Pose:
        edge, low, high, up = self.spans[-1]
        return _new(Pose, (edge, high if up else low, up))

    def turned(self) -> "Extent":
        return Extent([span.turned() for span in reversed(self.spans)])

    def measured(self) -> Iterator[tuple[int, Span]]:
        """Each span, after the distance at which it starts."""
        return zip([0, *self._ends_mm], self.spans, strict=False)

    def pose_at(self, distance_mm: int) -> Pose:
        """The pose at a distance, clamped to the extent. At a node it is on the earlier edge."""
        distance_mm = 0 if distance_mm < 0 else self.length_mm if distance_mm > self.length_mm else distance_mm
        index = bisect_left(self._ends_mm, distance_mm)
        edge, low, high, up = self.spans[index]
        left = self._ends_mm[index] - distance_mm
        return _new(Pose, (edge, high - left if up else low + left, up))

    def part(self, from_mm: int, to_mm: int | None = None) -> "Extent":
        """The stretch between two distances, clamped. If it has no length, it still has a place."""
        length, ends = self.length_mm, self._ends_mm
        from_mm = 0 if from_mm < 0 else length if from_mm > length else from_mm
        to_mm = length if to_mm is None or to_mm > length else from_mm if to_mm < from_mm else to_mm
        if from_mm == 0 and to_mm == length:
            return self
        if to_mm <= ends[0]:
            edge, low, high, up = self.spans[0]
            span = (edge, low + from_mm, low + to_mm, True) if up else (edge, high - to_mm, high - from_mm, False)
            return _single(_new(Span, span), to_mm - from_mm)
        first, last = bisect_left(ends, from_mm), bisect_left(ends, to_mm)
        start = ends[first - 1] if first else 0
        if first == last:
            return _single(self.spans[first].part(from_mm - start, to_mm - start), to_mm - from_mm)
        head = self.spans[first].part(from_mm - start, ends[first] - start)
        return Extent((head, *self.spans[first + 1 : last], self.spans[last].part(0, to_mm - ends[last - 1])))

    def moved_on(self, distance_mm: int) -> "Extent":
        """With both ends further on, on the edges where they are. The caller knows that there is room."""
        if len(self.spans) == 1:
            edge, low, high, up = self.spans[0]
            shift_mm = distance_mm if up else -distance_mm
            return _single(_new(Span, (edge, low + shift_mm, high + shift_mm, up)), self.length_mm)
        rear, *between, front = self.spans
        return Extent((rear.part(distance_mm, rear.length_mm), *between, front.part(0, front.length_mm + distance_mm)))

    def distance_to(self, pose: Pose, not_before_mm: int = 0) -> int | None:
        """The first distance at which the extent passes a pose, facing as the pose does."""
        edge, offset, up = pose
        index = bisect_left(self._ends_mm, not_before_mm) if not_before_mm else 0
        spans, count = self.spans, len(self.spans)
        while index < count:
            span_edge, low, high, span_up = spans[index]
            if span_edge == edge and span_up == up and low <= offset <= high:
                distance = self._ends_mm[index] - (high - offset if up else offset - low)
                if distance >= not_before_mm:
                    return distance
            index += 1
        return None

    def crossings(self, area: Iterable[Span]) -> list[tuple[int, int]]:
        """The ranges of distance over which the extent lies in an area, in order and joined where they touch."""
        found = []
        for other_edge, other_low, other_high, _ in area:
            start = 0
            for edge, low, high, up in self.spans:
                if edge == other_edge:
                    first, last = low if low > other_low else other_low, high if high < other_high else other_high
                    if first < last:
                        near = start + (first - low if up else high - last)
                        found.append((near, near + last - first))
                start += high - low
        if len(found) < 2:
            return found
        ranges: list[tuple[int, int]] = []
        for near, far in sorted(found):
            if ranges and near <= ranges[-1][1]:
                ranges[-1] = (ranges[-1][0], max(far, ranges[-1][1]))
            else:
                ranges.append((near, far))
        return ranges


def _single(span: Span, length_mm: int) -> Extent:
    """Most extents have one span. This makes one in half the time of the constructor."""
    extent = object.__new__(Extent)
    extent.spans, extent.length_mm, extent._ends_mm = (span,), length_mm, [length_mm]
    return extent
