"""Decides which track runs level, and on which row.

Steps from one column to the next are made level in order of merit, at most one on each side of a vertex and no two
that cross. The level runs can then always be stacked (Brandes and Koepf, Fast and Simple Horizontal Coordinate
Assignment), and are pushed up and down until the diagonals between them are short.
"""

from cmath import phase
from collections import defaultdict
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import pairwise
from math import degrees

from rca_panel.schematic.grid import Grid, Vertex
from rca_panel.schematic.strands import Strand

LONGEST_CONNECTION_M = 400.0
LARGEST_PUSH = 150
ROUNDS = 12


@dataclass(eq=False)
class _Run:
    vertices: list[Vertex]
    half_rows: int = 0
    above: dict["_Run", int] = field(default_factory=dict)
    below: dict["_Run", int] = field(default_factory=dict)
    """The runs next to it, with the least distance to each in half rows."""
    linked: list["_Run"] = field(default_factory=list)
    """The other end of each of its diagonals."""


def assign_rows(grid: Grid) -> None:
    level = _level_steps(grid)
    runs = _runs(grid, level)
    _mark_connections(grid, runs, level)
    _relate(grid, runs)
    for run in TopologicalSorter({run: run.above for run in runs}).static_order():
        run.half_rows = max((other.half_rows + gap for other, gap in run.above.items()), default=0)
    for _ in range(ROUNDS):
        if not sum(_push(run, step, rigid) for run in runs for step in (1, -1) for rigid in (False, True)):
            break
    top = min(run.half_rows for run in runs)
    for run in runs:
        for vertex in run.vertices:
            vertex.row = (run.half_rows - top) / 2


def _level_steps(grid: Grid) -> dict[Vertex, Vertex]:
    """Plain track comes first. Of two legs, the one wins that keeps to the way of the tracks beside it, or else the
    faster, or else the one that goes further."""
    headings = grid.headings()
    steps = []
    for strand, vertices in grid.vertices_of.items():
        start, end = vertices[0].on_map, vertices[-1].on_map
        speed_mps = max(stretch.value for stretch in strand.edge.speeds)
        length_m = _plain_length_m(strand)
        for one, other in pairwise(vertices):
            slant_deg = 0
            if start is not None and end is not None and headings[one.column]:
                slant_deg = round(abs(degrees(phase((end - start) / headings[one.column]))))
            forks = len(one.right) > 1 or len(other.left) > 1
            steps.append(((forks, slant_deg, -speed_mps, -length_m), one, other))
    level: dict[Vertex, Vertex] = {}
    entered: set[Vertex] = set()
    taken: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for _, one, other in sorted(steps, key=lambda step: step[0]):
        crosses = any((one.rank < left) != (other.rank < right) for left, right in taken[one.column])
        if one not in level and other not in entered and not crosses:
            level[one] = other
            entered.add(other)
            taken[one.column].append((one.rank, other.rank))
    return level


def _plain_length_m(strand: Strand) -> float:
    """Of the track between the forks at either end, as far as it matters."""
    length_m, first, last = strand.length_m, strand.left, strand.right
    while len(first.left) == len(first.right) == 1 and length_m < 10_000:
        length_m, first = length_m + first.left[0].length_m, first.left[0].left
    while len(last.left) == len(last.right) == 1 and length_m < 10_000:
        length_m, last = length_m + last.right[0].length_m, last.right[0].right
    return length_m


def _runs(grid: Grid, level: dict[Vertex, Vertex]) -> list[_Run]:
    entered = set(level.values())
    runs = [_Run([vertex]) for column in grid.columns for vertex in column if vertex not in entered]
    for run in runs:
        while after := level.get(run.vertices[-1]):
            run.vertices.append(after)
    return runs


def _mark_connections(grid: Grid, runs: list[_Run], level: dict[Vertex, Vertex]) -> None:
    """A connection is short, has no platform or point, and leads from a track above it to one below."""
    level_before = {after: before for before, after in level.items()}
    at_platform = {vertex for strand, line in grid.vertices_of.items() if strand.has_platform for vertex in line[1:-1]}
    for run in runs:
        first, last = run.vertices[0], run.vertices[-1]
        if not first.left or not last.right or not at_platform.isdisjoint(run.vertices):
            continue
        if grid.chainages_m[last.column + 1] - grid.chainages_m[first.column - 1] > LONGEST_CONNECTION_M:
            continue
        forks = [v.joint for v in run.vertices if v.joint and (len(v.left) != 1 or len(v.right) != 1)]
        left_track, right_track = level.get(first.left[0]), level_before.get(last.right[0])
        through = left_track and right_track and (left_track.rank < first.rank) != (right_track.rank < last.rank)
        if all(fork.is_crossing for fork in forks) and (forks or through):
            for vertex in run.vertices:
                vertex.in_passing = True


def _relate(grid: Grid, runs: list[_Run]) -> None:
    run_of = {vertex: run for run in runs for vertex in run.vertices}
    for column in grid.columns:
        for upper, lower in pairwise(column):
            gap = 1 if upper.in_passing or lower.in_passing else 2
            run_of[upper].below[run_of[lower]] = run_of[lower].above[run_of[upper]] = gap
        for vertex in column:
            run = run_of[vertex]
            run.linked += [run_of[other] for other in vertex.left + vertex.right if run_of[other] is not run]


def _push(run: _Run, step: int, rigid: bool) -> bool:
    """Moves a run, with all in its way, for as long as the diagonals get shorter. If `rigid`, it also takes along
    the runs that it would move away from."""
    moved = False
    while True:
        group, members = [run], {run}
        for member in group:
            ahead = member.below if step > 0 else member.above
            along = [other for other, gap in ahead.items() if abs(other.half_rows - member.half_rows) == gap]
            if rigid:
                along += [other for other in member.linked if (other.half_rows - member.half_rows) * step <= 0]
            group += (new := [other for other in dict.fromkeys(along) if other not in members])
            members.update(new)
            if len(group) > LARGEST_PUSH:
                return moved
        rises = [own.half_rows - other.half_rows for own in group for other in own.linked if other not in members]
        if sum((rise + step) ** 2 - rise**2 for rise in rises) >= 0:
            return moved
        moved = True
        for member in group:
            member.half_rows += step
