"""Track on the earth, as the matcher needs it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from math import ceil, dist
from typing import NamedTuple

from rca_importers.projection import Projection
from rca_topology import Course
from rca_topology.geometry import CentreLine, Point

CELL_M = 100.0


class Piece(NamedTuple):
    """An edge of the map, or the part of one between two junctions."""

    edge: str
    line: CentreLine
    start_m: float
    end_m: float
    """Where the line begins and ends in the edge's own offsets."""

    def edge_offset_m(self, offset_m: float) -> float:
        return self.start_m + (self.end_m - self.start_m) * offset_m / self.line.length_m


@dataclass
class RailMap:
    pieces: dict[str, Piece]
    after: dict[Course, list[Course]]
    """The moves that a train can make, between courses over pieces."""
    project: Projection

    def length_m(self, course: Course) -> float:
        return self.pieces[course.edge].line.length_m


class TrackIndex:
    """Finds the track near some places. It holds only the cells that they touch, so a large map costs little."""

    def __init__(self, rail_map: RailMap, places: list[Point], radius_m: float) -> None:
        self._pieces, self._radius_m = rail_map.pieces, radius_m
        self._cells: dict[tuple[int, int], dict[str, tuple[float, float]]] = {
            cell: {} for place in places for cell in _cells(place, radius_m + CELL_M / 4)
        }
        for name, piece in rail_map.pieces.items():
            line = piece.line
            for (one, other), (low_m, high_m) in zip(pairwise(line.points), pairwise(line.offsets_m), strict=True):
                steps = ceil(dist(one, other) / (CELL_M / 2))
                for step in range(steps):
                    share = (step + 0.5) / steps
                    x, y = one[0] + share * (other[0] - one[0]), one[1] + share * (other[1] - one[1])
                    if (cell := self._cells.get((int(x // CELL_M), int(y // CELL_M)))) is not None:
                        cell[name] = (cell.get(name, (low_m, high_m))[0], high_m)

    def near(self, place: Point) -> Iterator[tuple[str, float, float]]:
        """Each piece within the radius, the offset of its nearest point, and the distance to that."""
        ranges: dict[str, tuple[float, float]] = {}
        for cell in _cells(place, self._radius_m + CELL_M / 4):
            for name, (low_m, high_m) in self._cells[cell].items():
                known = ranges.get(name, (low_m, high_m))
                ranges[name] = (min(known[0], low_m), max(known[1], high_m))
        for name, (low_m, high_m) in ranges.items():
            line = self._pieces[name].line
            if passage := line.passage(place, self._radius_m, low_m, high_m):
                yield name, passage.nearest_m, dist(place, line.point_at(passage.nearest_m))


def _cells(place: Point, radius_m: float) -> Iterator[tuple[int, int]]:
    east, north = (range(int((at - radius_m) // CELL_M), int((at + radius_m) // CELL_M) + 1) for at in place)
    return product(east, north)
