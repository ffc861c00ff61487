"""Cuts the strands into columns by chainage, so that track which lies side by side is drawn side by side."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

from rca_panel.schematic.strands import Joint, Strand

SAME_COLUMN_M = 25.0
LONG_GAP_M = 100.0
"""A longer gap between joints gets two more columns, so that a diagonal stays beside its point."""
DIAGONAL_M = 50.0


@dataclass(eq=False, slots=True)
class Vertex:
    """A joint, or a strand where it passes a column."""

    column: int
    joint: Joint | None = None
    left: list["Vertex"] = field(default_factory=list)
    right: list["Vertex"] = field(default_factory=list)
    """The neighbours, as the legs should lie from top to bottom."""
    on_map: complex | None = None
    rank: int = 0
    """Its place in its column, from the top."""
    row: float = 0
    in_passing: bool = False
    """Whether it is on a short connection, which needs no row of its own."""


class Grid:
    def __init__(self, joints: list[Joint]) -> None:
        self.chainages_m: list[float] = []
        self.columns: list[list[Vertex]] = []
        self._at: dict[Joint, Vertex] = {}
        for group in _groups(joints):
            self._add_columns(group)
        self.vertices_of = {strand: self._thread(strand) for joint in joints for strand in joint.right}
        for joint, vertex in self._at.items():
            vertex.left = [self.vertices_of[strand][-2] for strand in joint.left]
            vertex.right = [self.vertices_of[strand][1] for strand in joint.right]
        for strand, vertices in self.vertices_of.items():
            if strand.edge.role:
                border = vertices[-1] if vertices[0].on_map is None else vertices[0]
                for vertex in vertices:
                    vertex.on_map = border.on_map

    def offset_m(self, strand: Strand, column: int) -> float:
        first, last = self._at[strand.left].column, self._at[strand.right].column
        if column == last:
            return strand.right_m
        at = self.chainages_m
        return strand.left_m + (strand.right_m - strand.left_m) * (at[column] - at[first]) / (at[last] - at[first])

    def _add_columns(self, group: list[Joint]) -> None:
        far_m = group[0].chainage_m
        if self.columns:
            near_m = self.chainages_m[-1]
            far_m = max(far_m, near_m + 0.01)
            pairs = Counter((strand.left, joint) for joint in group for strand in joint.left)
            if far_m - near_m > LONG_GAP_M or max(pairs.values(), default=0) > 1:
                lead_m = min(DIAGONAL_M, (far_m - near_m) / 4)
                self.chainages_m += [near_m + lead_m, far_m - lead_m]
                self.columns += [[], []]
        self._at.update((joint, Vertex(len(self.columns), joint)) for joint in group)
        self.chainages_m.append(far_m)
        self.columns.append([self._at[joint] for joint in group])

    def _thread(self, strand: Strand) -> list[Vertex]:
        first, last = self._at[strand.left], self._at[strand.right]
        vertices = [first, *map(Vertex, range(first.column + 1, last.column)), last]
        for before, vertex, after in zip(vertices, vertices[1:], vertices[2:], strict=False):
            vertex.left, vertex.right = [before], [after]
            self.columns[vertex.column].append(vertex)
        if strand.centre:
            for vertex in vertices:
                vertex.on_map = complex(*strand.centre.point_at(self.offset_m(strand, vertex.column)))
        return vertices

    def platform_columns(self) -> set[int]:
        """Those from which track with a platform goes on."""
        return {
            vertex.column for strand, line in self.vertices_of.items() if strand.has_platform for vertex in line[:-1]
        }

    def headings(self) -> list[complex]:
        """For each column, the way on the map in which its tracks go on; all 0 if there is no map."""
        found = [0j] * len(self.columns)
        for vertices in self.vertices_of.values():
            for one, other in pairwise(vertices):
                if one.on_map is not None and other.on_map is not None and (step := other.on_map - one.on_map):
                    found[one.column] += step / abs(step)
        first = next(filter(None, found), 0j)
        return list(accumulate(found, lambda before, own: own or before, initial=first))[1:]


def _groups(joints: list[Joint]) -> list[list[Joint]]:
    groups: list[list[Joint]] = []
    for joint in joints:
        near = groups and joint.chainage_m - groups[-1][0].chainage_m <= SAME_COLUMN_M
        if near and not any(strand.left in groups[-1] for strand in joint.left):
            groups[-1].append(joint)
        else:
            groups.append([joint])
    return groups
