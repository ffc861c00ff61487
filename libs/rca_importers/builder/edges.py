"""The layout's edges, and where on them the places of a survey lie."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import Any

from rca_importers.builder.cutting import Graph
from rca_importers.survey import Arm, Names, Point, Stretch, Survey, Track, label
from rca_topology import Span, merged


class Edges:
    def __init__(self, survey: Survey, graph: Graph) -> None:
        self._graph = graph
        self._on_track: dict[str, list[Span]] = defaultdict(list)
        for piece in sorted({*graph.pieces.values(), *graph.absorbed}):
            self._on_track[piece.edge].append(piece)
        self.ids: dict[Span, str] = {}
        """In the source's order. A track that is not cut keeps its id; the parts of the others are numbered."""
        kept = {name: [p for p in self._on_track[name] if p not in graph.absorbed] for name in survey.tracks}
        names = Names()
        whole = {name: names.claim(name) for name, pieces in kept.items() if len(pieces) == 1}
        for name, pieces in kept.items():
            for number, piece in enumerate(pieces, start=1):
                self.ids[piece] = whole.get(name) or names.claim(f"{name}.{number}")

    def of(self, arm: Arm) -> str:
        return self.ids[self._graph.pieces[arm]]

    def spot(self, track: str, at_mm: int) -> tuple[str, int] | None:
        """The edge and offset; None if the track there is gone."""
        pieces = self._on_track[track]
        piece = pieces[max(0, bisect_right(pieces, at_mm, key=lambda piece: piece.low_mm) - 1)]
        while piece in self._graph.absorbed:
            if not (arm := self._graph.absorbed[piece]):
                return None
            at_mm = arm.offset_mm
            piece = next(p for p in self._on_track[arm.edge] if at_mm == (p.low_mm if arm.up else p.high_mm))
        return self.ids[piece], min(max(at_mm - piece.low_mm, 0), piece.length_mm)

    def area(self, spans: Iterable[Span]) -> list[Span]:
        found = []
        for track, low, high, _ in spans:
            pieces = self._on_track[track]
            first = bisect_right(pieces, low, key=lambda piece: piece.high_mm)
            for piece in pieces[first : bisect_right(pieces, high, key=lambda piece: piece.low_mm)]:
                if piece in self.ids:
                    near, far = max(low - piece.low_mm, 0), min(high - piece.low_mm, piece.length_mm)
                    found.append(Span(self.ids[piece], near, far))
        return merged(found)


def describe_edge(track: Track, piece: Span, default_kmh: float, *, drawn: bool) -> dict[str, Any]:
    """All that a layout says of an edge but its id and nodes."""
    edge: dict[str, Any] = {"length_m": piece.length_mm / 1000, "direction": track.direction}
    edge["name"] = label(track.name, track.id)
    lower = [
        limit
        for limit in track.restrictions_kmh
        if limit.value < default_kmh
        or any(low <= limit.low_mm and limit.high_mm <= high for low, high, _ in track.speeds_kmh)
    ]
    for one, several, stretches in (
        ("speed_kmh", "speeds", _profile(track.speeds_kmh + lower, piece, min)),
        ("gradient_permille", "gradients", _profile(track.gradients_permille, piece, lambda values: values[-1])),
    ):
        if stretches and sum(high - low for low, high, _ in stretches) == piece.length_mm:
            edge[one] = max(stretches, key=lambda stretch: stretch.high_mm - stretch.low_mm).value
        edge[several] = [
            {"from_m": low / 1000, "to_m": high / 1000, one: value}
            for low, high, value in stretches
            if value != edge.get(one)
        ]
    if track.geometry:
        points = [rounded(point) for point in track.geometry.part(piece.low_mm, piece.high_mm)]
        edge["geometry"] = [
            points[0],
            *(point for before, point in pairwise(points[:-1]) if point != before),
            points[-1],
        ]
    if drawn and track.drawing:
        edge["bends"] = [rounded(point) for point in _bends(track.drawing.part(piece.low_mm, piece.high_mm))]
    return edge


def rounded(point: Point) -> Point:
    return round(point[0], 2) + 0.0, round(point[1], 2) + 0.0


def _profile(given: Sequence[Stretch], piece: Span, choose: Callable[[list[float]], float]) -> list[Stretch]:
    """The stretches on a piece, measured from its start, in order and without overlaps."""
    parts = [
        Stretch(max(low - piece.low_mm, 0), min(high - piece.low_mm, piece.length_mm), round(value, 2))
        for low, high, value in given
        if low < high and low < piece.high_mm and piece.low_mm < high
    ]
    waiting = sorted(parts, reverse=True)
    active: list[Stretch] = []
    profile: list[Stretch] = []
    for low, high in pairwise(sorted({at for part in parts for at in part[:2]})):
        while waiting and waiting[-1].low_mm <= low:
            active.append(waiting.pop())
        if active := [part for part in active if part.high_mm > low]:
            value = choose([part.value for part in active])
            joins = profile and profile[-1][1:] == (low, value)
            profile.append(Stretch(profile.pop().low_mm if joins else int(low), int(high), value))
    return profile


def _bends(points: list[Point]) -> list[Point]:
    kept = points[:1]
    for (x, y), (next_x, next_y) in pairwise(points[1:]):
        before, after = complex(x, y) - complex(*kept[-1]), complex(next_x - x, next_y - y)
        if before and after and abs((after / before).imag) > 1e-3 * (after / before).real:
            kept.append((x, y))
    return kept[1:]
