"""Puts each column in order from top to bottom, with as few crossing tracks as can be found.

It starts from the map or from the hands of the points. A sweep then orders each column by its neighbours in the column
before, and two legs as their point says.
"""

from bisect import bisect_right, insort
from itertools import pairwise
from math import inf
from typing import NamedTuple

from rca_panel.schematic.grid import Grid, Vertex
from rca_panel.schematic.stacking import stacked

Columns = list[list[Vertex]]

SWEEPS = 6
SEARCH_BUDGET = 100_000
"""Points are tried the other way round only while their number times that of the vertices is below this."""


class _Order(NamedTuple):
    crossings: int
    mirrored_points: int
    columns: Columns


def untangle(grid: Grid) -> None:
    forks = [vertex for column in grid.columns for vertex in column if len(vertex.left) > 1 or len(vertex.right) > 1]
    best = _swept(stacked(grid))
    if any(headings := grid.headings()):
        # The map may be mirrored or the points told the wrong way round, so each is tried by itself.
        on_map = _ranked([_across_the_map(*each) for each in zip(grid.columns, headings, strict=True)])
        for fork in forks:
            fork.left.sort(key=lambda vertex: vertex.rank)
            fork.right.sort(key=lambda vertex: vertex.rank)
        best = min(_swept(on_map), best, key=lambda order: order.crossings)
    elif len(forks) * sum(map(len, grid.columns)) < SEARCH_BUDGET:
        # With no map, the hands of the points may have been guessed.
        for fork in forks * 2:
            if best.crossings:
                _mirror(fork)
                if (tried := _swept(best.columns)).crossings < best.crossings:
                    best = tried
                else:
                    _mirror(fork)
    grid.columns = _ranked(best.columns)


def _mirror(fork: Vertex) -> None:
    fork.left.reverse()
    fork.right.reverse()


def _across_the_map(column: list[Vertex], heading: complex) -> list[Vertex]:
    return sorted(column, key=lambda vertex: -((vertex.on_map or 0j) * heading.conjugate()).imag)


def _ranked(columns: Columns) -> Columns:
    for column in columns:
        for rank, vertex in enumerate(column):
            vertex.rank = rank
    return columns


def _swept(start: Columns) -> _Order:
    columns = list(_ranked(start))
    best = _judged(columns)
    for sweep in range(SWEEPS):
        if best[:2] == (0, 0):
            break
        rightwards = sweep % 2 == 0
        for index in range(len(columns)) if rightwards else reversed(range(len(columns))):
            [columns[index]] = _ranked([_following(columns[index], rightwards)])
        best = min(best, _judged(columns), key=lambda order: order[:2])
    return best


def _following(column: list[Vertex], rightwards: bool) -> list[Vertex]:
    """A track that begins in this column stays below the one that it was below."""
    keys: dict[Vertex, float] = {}
    key = -inf
    for vertex in column:
        if leaders := vertex.left if rightwards else vertex.right:
            legs = ((leader.right if rightwards else leader.left).index(vertex) for leader in leaders)
            key = (sum(leader.rank for leader in leaders) + sum(legs) / 10) / len(leaders)
        keys[vertex] = key
    return sorted(column, key=keys.__getitem__)


def _judged(columns: Columns) -> _Order:
    crossings = mirrored = 0
    for column in columns:
        reached: list[int] = []
        for vertex in column:
            for rank in sorted(after.rank for after in vertex.right):
                crossings += len(reached) - bisect_right(reached, rank)
                insort(reached, rank)
            if vertex.joint:
                mirrored += sum(a.rank > b.rank for legs in (vertex.left, vertex.right) for a, b in pairwise(legs))
    return _Order(crossings, mirrored, list(columns))
