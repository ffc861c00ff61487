"""A layout's own drawing."""

from itertools import accumulate, pairwise
from math import dist

from rca_api.topology.v1 import topology_pb2 as pb
from rca_panel.schematic.drawing import Bend

Point = tuple[float, float]

STUB_SHARE = 0.07
"""A stub's length as a share of the drawing's width."""
LONGEST_STUB = 3.0


def given_lines(layout: pb.Layout) -> dict[str, list[Bend]] | None:
    """None unless every node has its place, no edge hides another, and no train would turn back on the page."""
    places = {node.id: (node.drawing.x, node.drawing.y) for node in layout.nodes if node.HasField("drawing")}
    edges = {edge.id: edge for edge in layout.edges if not edge.role}
    if any(edge.start_node_id not in places or edge.end_node_id not in places for edge in edges.values()):
        return None
    paths = {
        name: [places[edge.start_node_id], *((bend.x, bend.y) for bend in edge.bends), places[edge.end_node_id]]
        for name, edge in edges.items()
    }
    if any(one == other for path in paths.values() for one, other in pairwise(path)):
        return None
    if len({frozenset(path) for path in paths.values()}) < len(paths):
        return None

    def heading(node: str, edge: str) -> Point:
        near, far = paths[edge][:2] if edges[edge].start_node_id == node else paths[edge][:-3:-1]
        return (far[0] - near[0]) / dist(near, far), (far[1] - near[1]) / dist(near, far)

    for node in layout.nodes:
        for move in node.moves:
            if move.from_edge_id in edges and move.to_edge_id in edges:
                one, other = heading(node.id, move.from_edge_id), heading(node.id, move.to_edge_id)
                if one[0] * other[0] + one[1] * other[1] > 0.01:
                    return None

    xs, ys = zip(*(point for path in paths.values() for point in path), strict=True)
    width = max(max(xs) - min(xs), max(ys) - min(ys))
    levels = sorted(set(ys))
    gaps = [lower - upper for upper, lower in pairwise(levels) if lower - upper > width / 200]
    row = min(gaps, default=width / 20)
    lines = {name: _measured(paths[name], row, edge.length_mm) for name, edge in edges.items()}
    track_at = {node: edge.id for edge in edges.values() for node in (edge.start_node_id, edge.end_node_id)}
    stub = min(max(width * STUB_SHARE, row), LONGEST_STUB * row)
    for edge in layout.edges:
        if edge.role == pb.EDGE_ROLE_INBOUND:
            (x, y), (dx, dy) = places[edge.end_node_id], heading(edge.end_node_id, track_at[edge.end_node_id])
            lines[edge.id] = _measured([(x - dx * stub, y - dy * stub), (x, y)], row, edge.length_mm)
    return lines


def _measured(path: list[Point], row: float, length_mm: int) -> list[Bend]:
    along = list(accumulate((dist(*pair) for pair in pairwise(path)), initial=0.0))
    return [Bend(x / row, y / row, length_mm / 1000 * (at / along[-1])) for (x, y), at in zip(path, along, strict=True)]
