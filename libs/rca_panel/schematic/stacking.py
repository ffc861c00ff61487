"""A first order from the hands of the points alone.

From left to right, the strands that are connected so far form a stack. Where a joint first connects two stacks, its
upper leg must lie just above its lower one, and that says where the one stack goes in the other.
"""

from rca_panel.schematic.grid import Grid, Vertex
from rca_panel.schematic.strands import Strand

Stack = list[Strand]
"""From top to bottom. It keeps the strands that have ended."""


def stacked(grid: Grid) -> list[list[Vertex]]:
    stack_of: dict[Strand, Stack] = {}
    running: set[Strand] = set()
    stack: Stack = []
    for joint in (vertex.joint for column in grid.columns for vertex in column if vertex.joint):
        stack = stack_of[joint.left[0]] if joint.left else []
        if joint.left and stack_of[joint.left[-1]] is not stack:
            upper, lower = joint.left
            stack = _joined(stack, upper, stack_of[lower], lower, running)
            stack_of.update(dict.fromkeys(stack, stack))
        place = stack.index(joint.left[0]) + 1 if joint.left else 0
        stack[place:place] = joint.right
        stack_of.update(dict.fromkeys(joint.right, stack))
        running.difference_update(joint.left)
        running.update(joint.right)
    height = {vertex: place for place, strand in enumerate(stack) for vertex in grid.vertices_of[strand]}
    return [sorted(column, key=height.__getitem__) for column in grid.columns]


def _joined(above: Stack, upper: Strand, below: Stack, lower: Strand, running: set[Strand]) -> Stack:
    if over_lower := [place for place in range(below.index(lower)) if below[place] in running]:
        return [*below[: over_lower[-1] + 1], *above, *below[over_lower[-1] + 1 :]]
    under_upper = (place for place in range(above.index(upper) + 1, len(above)) if above[place] in running)
    place = next(under_upper, len(above))
    return [*above[:place], *below, *above[place:]]
