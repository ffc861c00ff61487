"""Where track lies on the map, in metres east and north."""

from bisect import bisect_right
from collections.abc import Iterable
from itertools import accumulate, groupby, pairwise
from math import atan2, degrees, dist, hypot, inf, isfinite, sqrt
from typing import NamedTuple

from rca_api.topology.v1 import topology_pb2 as pb

Point = tuple[float, float]


class Passage(NamedTuple):
    """The offsets at which a line first enters a circle, comes nearest to its centre, and last leaves it."""

    first_m: float
    nearest_m: float
    last_m: float


class CentreLine:
    """A line through at least two different points. Offsets are stretched evenly to fit a stated length."""

    def __init__(self, points: Iterable[Point], length_m: float | None = None) -> None:
        self.points = [point for point, _ in groupby(points)]
        drawn_m = [0.0, *accumulate(dist(one, other) for one, other in pairwise(self.points))]
        self.length_m = length_m or drawn_m[-1]
        self.offsets_m = [offset * self.length_m / drawn_m[-1] for offset in drawn_m]

    def point_at(self, offset_m: float) -> Point:
        index = self._segment_at(offset_m)
        (x0, y0), (x1, y1) = self.points[index], self.points[index + 1]
        start_m, end_m = self.offsets_m[index], self.offsets_m[index + 1]
        share = (offset_m - start_m) / (end_m - start_m or 1)
        return x0 + share * (x1 - x0), y0 + share * (y1 - y0)

    def heading_deg(self, offset_m: float, up: bool) -> float:
        """Clockwise from north."""
        index = self._segment_at(offset_m)
        (x0, y0), (x1, y1) = self.points[index], self.points[index + 1]
        return (degrees(atan2(x1 - x0, y1 - y0)) + (0 if up else 180)) % 360

    def passage(self, centre: Point, radius_m: float, low_m: float, high_m: float) -> Passage | None:
        """How the part between two offsets passes through a circle, if it does."""
        first_m, nearest_m, last_m, least_m = inf, 0.0, -inf, inf
        for index in range(self._segment_at(low_m), self._segment_at(high_m) + 1):
            (x0, y0), (x1, y1) = self.points[index], self.points[index + 1]
            dx, dy, cx, cy = x1 - x0, y1 - y0, centre[0] - x0, centre[1] - y0
            drawn_m = hypot(dx, dy)
            across_m = (cx * dy - cy * dx) / drawn_m
            if abs(across_m) > radius_m:
                continue
            start_m, end_m = self.offsets_m[index], self.offsets_m[index + 1]
            stretch = (end_m - start_m) / drawn_m
            foot_m = start_m + (cx * dx + cy * dy) / drawn_m * stretch
            half_m = sqrt(radius_m**2 - across_m**2) * stretch
            enters_m, leaves_m = max(foot_m - half_m, start_m, low_m), min(foot_m + half_m, end_m, high_m)
            if enters_m <= leaves_m:
                first_m, last_m = min(first_m, enters_m), leaves_m
                at_m = min(max(foot_m, enters_m), leaves_m)
                if (apart_m := hypot(across_m, (at_m - foot_m) / (stretch or 1))) < least_m:
                    nearest_m, least_m = at_m, apart_m
        return Passage(first_m, nearest_m, last_m) if first_m <= last_m else None

    def _segment_at(self, offset_m: float) -> int:
        return bisect_right(self.offsets_m, offset_m, 1, len(self.offsets_m) - 1) - 1


def centre_lines(layout: pb.Layout) -> dict[str, CentreLine]:
    """By edge id, for the edges that have geometry."""
    lines = {}
    for edge in layout.edges:
        points = [(point.x, point.y) for point in edge.geometry]
        if len(set(points)) > 1 and all(isfinite(x + y) for x, y in points):
            lines[edge.id] = CentreLine(points, edge.length_mm / 1000)
    return lines
