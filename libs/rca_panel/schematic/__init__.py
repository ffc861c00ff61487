"""A layout as on a signaller's panel: horizontal tracks and diagonal connections.

A layout's own drawing is used if it is complete and sound. Any other is laid out in the steps of a layered graph
drawing, each in its module: `strands` gives every track a direction and a chainage, `grid` cuts the tracks into
columns, `ordering` puts each column in order from top to bottom, and `rows` straightens and spaces them.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise
from math import sqrt

from rca_api.topology.v1 import topology_pb2 as pb
from rca_panel.schematic.drawing import Bend, Drawing, with_stubs
from rca_panel.schematic.given import given_lines
from rca_panel.schematic.grid import Grid, Vertex
from rca_panel.schematic.ordering import untangle
from rca_panel.schematic.rows import assign_rows
from rca_panel.schematic.strands import Joint, connected_parts

__all__ = ["Bend", "Drawing", "draw"]

DIAGONAL_WIDTH = 2.0
"""The room for a diagonal that changes by one row."""
ROWS_BETWEEN_PARTS = 1.5
MOST_STRETCH = 2.5


def draw(layout: pb.Layout) -> Drawing:
    parts = connected_parts(layout)
    chainage_m = {joint.node: joint.chainage_m for part in parts for joint in part if joint.node}
    return Drawing(with_stubs(layout, given_lines(layout) or _laid_out(parts)), chainage_m)


def _laid_out(parts: list[list[Joint]]) -> dict[str, list[Bend]]:
    """Parts that no track connects lie one below the other, as on the map. A narrow one is stretched a little."""
    grids = [Grid(part) for part in parts]
    heading = sum(heading for grid in grids for heading in grid.headings())
    grids.sort(key=lambda grid: -((grid.columns[len(grid.columns) // 2][0].on_map or 0j) * heading.conjugate()).imag)
    for grid in grids:
        untangle(grid)
        assign_rows(grid)
    widths = [list(_widths(grid)) for grid in grids]
    widest = max(map(sum, widths))
    bends: dict[str, dict[float, Bend]] = defaultdict(dict)
    top = 0.0
    for grid, gaps in zip(grids, widths, strict=True):
        stretch = min(widest / sum(gaps), MOST_STRETCH)
        for edge, bend in _bends(grid, [x * stretch for x in accumulate(gaps, initial=0.0)]):
            bends[edge][bend.offset_m] = bend._replace(y=bend.y + top)
        top += max(vertex.row for column in grid.columns for vertex in column) + ROWS_BETWEEN_PARTS
    return {edge: [found[offset] for offset in sorted(found)] for edge, found in bends.items()}


def _bends(grid: Grid, xs: list[float]) -> Iterator[tuple[str, Bend]]:
    for strand, vertices in grid.vertices_of.items():
        for vertex in [vertices[0], vertices[-1]] if _can_be_straight(grid, xs, vertices) else vertices:
            yield strand.edge.id, Bend(xs[vertex.column], vertex.row, grid.offset_m(strand, vertex.column))


def _can_be_straight(grid: Grid, xs: list[float], vertices: list[Vertex]) -> bool:
    """Whether a connection can be one diagonal, and still pass between the tracks above and below it."""
    first, *inner, last = vertices
    slope = (last.row - first.row) / (xs[last.column] - xs[first.column])
    for vertex in inner:
        column, row = grid.columns[vertex.column], first.row + slope * (xs[vertex.column] - xs[first.column])
        clear_above = vertex is column[0] or column[vertex.rank - 1].row < row
        clear_below = vertex is column[-1] or column[vertex.rank + 1].row > row
        if not (vertex.in_passing and clear_above and clear_below):
            return False
    return True


def _widths(grid: Grid) -> Iterator[float]:
    """Distance counts for less than in proportion, so that a station's throat and a long line both fit on a screen."""
    at_platforms = grid.platform_columns()
    for index, (near_m, far_m) in enumerate(pairwise(grid.chainages_m)):
        rise = max((abs(vertex.row - after.row) for vertex in grid.columns[index] for after in vertex.right), default=0)
        by_length = (far_m - near_m) ** 0.6 / (14 if index in at_platforms else 20)
        yield max(0.3, by_length, DIAGONAL_WIDTH * min(rise, sqrt(rise)))
