"""What a schematic is, and the stubs that stand for the neighbours' track on it."""

from itertools import pairwise
from math import hypot
from typing import NamedTuple

from rca_api.topology.v1 import topology_pb2 as pb

STUB_SPREAD = 0.2
"""How far the inbound and the outbound stub lie to either side of their track, in rows."""


class Bend(NamedTuple):
    x: float
    y: float
    """Downwards. Tracks that lie side by side are about 1 apart."""
    offset_m: float


class Drawing(NamedTuple):
    lines: dict[str, list[Bend]]
    """Each edge from its start to its end. An outside edge that no train can use has none."""
    chainage_m: dict[str, float]
    """Each node's true distance from the left end of its part of the layout."""


def with_stubs(layout: pb.Layout, lines: dict[str, list[Bend]]) -> dict[str, list[Bend]]:
    """`lines` has one stub for each border, under the id of its inbound edge. A two-way border gets a fork."""
    inside = {node: edge for edge in layout.edges if not edge.role for node in (edge.start_node_id, edge.end_node_id)}
    inbound = {edge.end_node_id: edge for edge in layout.edges if edge.role == pb.EDGE_ROLE_INBOUND}
    result = dict(lines)
    for leaving in (edge for edge in layout.edges if edge.role == pb.EDGE_ROLE_OUTBOUND):
        border = leaving.start_node_id
        entering, track = inbound[border], inside[border]
        stub = result.pop(entering.id)
        inwards = pb.DIRECTION_UP if track.start_node_id == border else pb.DIRECTION_DOWN
        spread = 0 if track.one_way else STUB_SPREAD
        if track.one_way in (pb.DIRECTION_UNSPECIFIED, inwards):
            length_m = entering.length_mm / 1000
            line = _prong(stub[-1], stub[0], -spread, length_m)
            result[entering.id] = [bend._replace(offset_m=length_m - bend.offset_m) for bend in reversed(line)]
        if track.one_way != inwards:
            result[leaving.id] = _prong(stub[-1], stub[0], spread, leaving.length_mm / 1000)
    return {edge: _without_idle_bends(line) for edge, line in result.items()}


def _prong(border: Bend, end: Bend, aside: float, length_m: float) -> list[Bend]:
    """The track near the border gets most of the room, since trains wait there."""
    dx, dy = end.x - border.x, end.y - border.y
    size = hypot(dx, dy) or 1
    side_x, side_y = -dy / size * aside, dx / size * aside
    return [
        Bend(border.x, border.y, 0),
        Bend(border.x + dx / 4 + side_x, border.y + dy / 4 + side_y, length_m / 100),
        Bend(border.x + dx * 0.7 + side_x, border.y + dy * 0.7 + side_y, length_m / 6),
        Bend(end.x + side_x, end.y + side_y, length_m),
    ]


def _without_idle_bends(line: list[Bend]) -> list[Bend]:
    """Leaves out those in level track that lie where their neighbours would put them anyway."""
    kept = line[:1]
    for bend, after in pairwise(line[1:]):
        before = kept[-1]
        share = (bend.offset_m - before.offset_m) / (after.offset_m - before.offset_m)
        if not before.y == bend.y == after.y or abs(before.x + share * (after.x - before.x) - bend.x) > 0.05:
            kept.append(bend)
    return [*kept, line[-1]]
