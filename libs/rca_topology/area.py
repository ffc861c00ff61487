"""Areas: sets of track with no direction, given as any spans."""

from collections.abc import Hashable, Iterable, Iterator
from operator import itemgetter
from typing import Generic, TypeVar

from rca_topology.extent import Extent, Span

Key = TypeVar("Key", bound=Hashable)

_BUCKET_MM = 1_000_000
"""Long edges are indexed in pieces, so that a query costs what it touches."""


def merged(area: Iterable[Span]) -> list[Span]:
    """The same track as the fewest spans, sorted."""
    spans: list[Span] = []
    last_edge, last_low, last_high = None, 0, 0
    for edge, low, high, _ in sorted(area):
        if edge == last_edge and low <= last_high:
            if high > last_high:
                last_high = high
                spans[-1] = tuple.__new__(Span, (edge, last_low, high, True))
        elif low < high:
            last_edge, last_low, last_high = edge, low, high
            spans.append(tuple.__new__(Span, (edge, low, high, True)))
    return spans


def overlap(one: Iterable[Span], other: Iterable[Span]) -> list[Span]:
    """The track that is in both."""
    others = list(other)
    return merged(
        Span(a.edge, max(a.low_mm, b.low_mm), min(a.high_mm, b.high_mm))
        for a in one
        for b in others
        if a.edge == b.edge and a.low_mm < b.high_mm and b.low_mm < a.high_mm
    )


def subtract(area: Iterable[Span], taken: Iterable[Span]) -> list[Span]:
    """The track of `area` that is not in `taken`."""
    holes: dict[str, list[Span]] = {}
    for hole in merged(taken):
        holes.setdefault(hole.edge, []).append(hole)
    left = []
    for edge, low, high, _ in merged(area):
        for hole in holes.get(edge, ()):
            if hole.low_mm < high and low < hole.high_mm:
                left.append(Span(edge, low, hole.low_mm))
                low = hole.high_mm
        left.append(Span(edge, low, high))
    return [span for span in left if span.low_mm < span.high_mm]


def _in_same_buckets(one: Span, other: Span) -> bool:
    (edge, low, high, _), (other_edge, other_low, other_high, _) = one, other
    return (
        edge == other_edge
        and low < high
        and other_low < other_high
        and low // _BUCKET_MM == other_low // _BUCKET_MM
        and high // _BUCKET_MM == other_high // _BUCKET_MM
    )


class AreaIndex(Generic[Key]):
    """Named areas, found by the track that they cover. Answers never depend on hashing."""

    def __init__(self, areas: Iterable[tuple[Key, Iterable[Span]]] = ()) -> None:
        self._areas: dict[Key, tuple[Span, ...]] = {}
        self._buckets: dict[str, dict[int, dict[Key, list[Span]]]] = {}
        self._filed_in: dict[Key, list[dict[Key, list[Span]]]] = {}
        for key, area in areas:
            self.put(key, area)

    def __contains__(self, key: Key) -> bool:
        return key in self._areas

    def __getitem__(self, key: Key) -> tuple[Span, ...]:
        return self._areas[key]

    def __iter__(self) -> Iterator[Key]:
        return iter(self._areas)

    def __len__(self) -> int:
        return len(self._areas)

    def put(self, key: Key, area: Iterable[Span]) -> None:
        spans = area.spans if type(area) is Extent else tuple(area)
        if (before := self._areas.get(key)) == spans:
            return
        if before and len(before) == 1 == len(spans) and _in_same_buckets(before[0], spans[0]):
            # A train that has moved a little. It goes to the end, as it would if it were filed anew.
            del self._areas[key]
            self._areas[key] = spans
            for filed in self._filed_in[key]:
                del filed[key]
                filed[key] = [spans[0]]
            return
        self.discard(key)
        self._areas[key] = spans
        self._filed_in[key] = filed_in = []
        for span in spans:
            edge, low, high, _ = span
            if low >= high:
                continue
            if (pieces := self._buckets.get(edge)) is None:
                pieces = self._buckets[edge] = {}
            piece = low // _BUCKET_MM
            while piece * _BUCKET_MM <= high:
                if (bucket := pieces.get(piece)) is None:
                    bucket = pieces[piece] = {}
                if key in bucket:
                    bucket[key].append(span)
                else:
                    bucket[key] = [span]
                    filed_in.append(bucket)
                piece += 1

    def discard(self, key: Key) -> None:
        if self._areas.pop(key, None) is not None:
            for bucket in self._filed_in.pop(key):
                del bucket[key]

    def touching(self, area: Iterable[Span]) -> list[Key]:
        """The keys whose areas overlap this one, each once."""
        if not self._areas:
            return []
        found: dict[Key, None] = {}
        for edge, low, high, _ in area.spans if type(area) is Extent else area:
            if low < high and (pieces := self._buckets.get(edge)):
                piece = low // _BUCKET_MM
                while piece * _BUCKET_MM <= high:
                    if bucket := pieces.get(piece):
                        for key, spans in bucket.items():
                            for span in spans:
                                if span.low_mm < high and low < span.high_mm:
                                    found[key] = None
                    piece += 1
        return [*found]

    def along(self, extent: Extent) -> list[tuple[int, int, Key]]:
        """(from, to, key) for each stretch of an extent that lies in a named area, in order of distance."""
        pieces: list[tuple[int, int, Key]] = []
        start = 0
        for edge, low, high, up in extent.spans if self._areas else ():
            if low < high and edge in self._buckets:
                for key, first, last in self._hits(edge, low, high):
                    near = start + (first - low if up else high - last)
                    pieces.append((near, near + last - first, key))
            start += high - low
        if len(pieces) < 2:
            return pieces
        pieces.sort(key=itemgetter(0, 1))
        found: list[tuple[int, int, Key]] = []
        latest: dict[Key, int] = {}
        for near, far, key in pieces:
            if key in latest and near <= (before := found[latest[key]])[1]:
                found[latest[key]] = (before[0], max(far, before[1]), key)
            else:
                latest[key] = len(found)
                found.append((near, far, key))
        return found

    def _hits(self, edge: str, low: int, high: int) -> list[tuple[Key, int, int]]:
        """A stretch that lies in two buckets is found twice."""
        hits = []
        pieces, piece = self._buckets[edge], low // _BUCKET_MM
        while piece * _BUCKET_MM <= high:
            if bucket := pieces.get(piece):
                for key, spans in bucket.items():
                    for _, near, far, _ in spans:
                        if near < high and low < far:
                            hits.append((key, low if low > near else near, high if high < far else far))
            piece += 1
        return hits
