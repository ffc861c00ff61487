"""Edges and nodes, with the moves that each kind of node allows and the neighbour's track at each border."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise, product

from rca_api.topology.v1 import topology_pb2 as pb
from rca_scenario.derive.track import require_unique
from rca_scenario.errors import Mistake, Place, suggestion
from rca_scenario.model.fields import mm, mps
from rca_scenario.model.layout import Edge, Layout, Node

_ONE_WAY = {"up": pb.DIRECTION_UP, "down": pb.DIRECTION_DOWN, "both": pb.DIRECTION_UNSPECIFIED}
_EDGE_COUNTS = {"buffer-stop": 1, "border": 1, "plain": 2, "point": 3}
_KEYS = {
    "point": ("toe", "left", "right"),
    "crossing": ("side_a", "side_b"),
    "double-slip": ("side_a", "side_b"),
    "single-slip": ("side_a", "side_b", "slip"),
}


def build_graph(given: Layout, outside_mm: int) -> pb.Layout:
    require_unique(given.edges, ("layout", "edges"))
    require_unique(given.nodes, ("layout", "nodes"))
    layout = pb.Layout()
    edges_at: dict[str, list[pb.Edge]] = defaultdict(list)
    named_at: dict[str, Place] = {}
    for index, edge in enumerate(given.edges):
        added = _add_edge(layout, edge, given.defaults.speed_kmh, ("layout", "edges", index))
        for key, node_id in (("from", edge.start), ("to", edge.end)):
            edges_at[node_id].append(added)
            named_at[node_id] = ("layout", "edges", index, key)
    listed = {node.id: node for node in given.nodes}
    for index, node in enumerate(given.nodes):
        if node.id not in edges_at:
            unlisted = (name for name in edges_at if name not in listed)
            raise Mistake(
                ("layout", "nodes", index, "id"),
                f"no edge ends at {node.id!r}{suggestion(node.id, unlisted)}",
            )
        named_at[node.id] = ("layout", "nodes", index)
    taken = {edge.id for edge in given.edges} | edges_at.keys()
    for node_id, edges in edges_at.items():
        node = listed.get(node_id) or Node(id=node_id)
        added_node = _add_node(layout, node, [edge.id for edge in edges], named_at[node_id])
        if added_node.kind == pb.NODE_KIND_BORDER:
            if clash := taken & {f"{node_id}.in", f"{node_id}.out"}:
                raise Mistake(named_at[node_id], f"the id {min(clash)!r} is kept for the track beyond this border")
            _add_outside(layout, added_node, edges[0], outside_mm)
    return layout


def _add_edge(layout: pb.Layout, edge: Edge, default_kmh: float, place: Place) -> pb.Edge:
    if edge.start == edge.end:
        raise Mistake((*place, "to"), "expected a node other than `from`; give a loop a node half way round")
    for name in ("speeds", "gradients"):
        for index, part in enumerate(getattr(edge, name)):
            if not mm(part.from_m) < mm(part.to_m) <= mm(edge.length_m):
                raise Mistake(
                    (*place, name, index, "to_m"),
                    f"expected more than from_m and at most the edge's {edge.length_m:g} m, not {part.to_m:g}",
                )
    slopes = sorted((mm(slope.from_m), mm(slope.to_m), slope.gradient_permille) for slope in edge.gradients)
    for one, other in pairwise(slopes):
        if other[0] < one[1]:
            raise Mistake((*place, "gradients"), f"two overlap at {other[0] / 1000:g} m; expected one value there")
    limits = [(mm(limit.from_m), mm(limit.to_m), mps(limit.speed_kmh)) for limit in edge.speeds]
    return layout.edges.add(
        id=edge.id,
        start_node_id=edge.start,
        end_node_id=edge.end,
        length_mm=mm(edge.length_m),
        speeds=_cover(mm(edge.length_m), mps(edge.speed_kmh or default_kmh), limits),
        gradients=_cover(mm(edge.length_m), edge.gradient_permille, slopes),
        one_way=_ONE_WAY[edge.direction],
        geometry=[pb.Coordinate(x=x, y=y) for x, y in edge.geometry],
        bends=[pb.Coordinate(x=x, y=y) for x, y in edge.bends],
        etcs_only=edge.etcs_only,
    )


def _cover(length_mm: int, default: float, parts: Sequence[tuple[int, int, float]]) -> list[pb.Stretch]:
    borders = sorted({0, length_mm, *(part[0] for part in parts), *(part[1] for part in parts)})
    waiting, active = sorted(parts, reverse=True), []
    covered = []
    for low, high in pairwise(borders):
        while waiting and waiting[-1][0] <= low:
            active.append(waiting.pop())
        active = [part for part in active if part[1] > low]
        value = min((part[2] for part in active), default=default)
        covered.append(pb.Stretch(low_mm=low, high_mm=high, value=value))
    return covered


def _add_node(layout: pb.Layout, node: Node, edges: list[str], place: Place) -> pb.Node:
    kind = node.kind or ("point" if node.toe else {1: "buffer-stop", 2: "plain"}.get(len(edges)))
    meeting = f"{len(edges)} end at {node.id!r}: {', '.join(edges)}"
    if kind is None:
        raise Mistake(place, f"of the edges, {meeting}; expected an entry in `nodes` with its kind and legs")
    if len(edges) != (count := _EDGE_COUNTS.get(kind, 4)):
        raise Mistake(place, f"a {kind} node has {count} edge{'s' * (count > 1)}, but {meeting}")
    for key in ("toe", "left", "right", "side_a", "side_b", "slip"):
        if (value := getattr(node, key)) and key not in _KEYS.get(kind, ()):
            raise Mistake((*place, key), f"does not belong to a {kind} node")
        if not value and key in _KEYS.get(kind, ()):
            raise Mistake((*place, key), f"is required for a {kind} node")
        for edge in [value] if isinstance(value, str) else value or ():
            if edge not in edges:
                raise Mistake((*place, key), f"{edge!r} does not end at {node.id!r}{suggestion(edge, edges)}")
    added = layout.nodes.add(id=node.id, kind=f"NODE_KIND_{kind.upper().replace('-', '_')}")
    if node.at:
        added.drawing.x, added.drawing.y = node.at
    for one, other in _ways(node, kind, edges, place):
        added.moves.add(from_edge_id=one, to_edge_id=other)
        added.moves.add(from_edge_id=other, to_edge_id=one)
    return added


def _ways(node: Node, kind: str, edges: list[str], place: Place) -> list[tuple[str, str]]:
    if kind == "plain":
        return [(edges[0], edges[1])]
    if kind not in _KEYS:
        return []
    one = list(node.side_a or [node.toe or ""])
    other = list(node.side_b or [node.left or "", node.right or ""])
    if sorted(one + other) != sorted(edges):
        raise Mistake(place, f"expected each of {', '.join(edges)} to be named once")
    if kind in ("point", "double-slip"):
        return list(product(one, other))
    ways = list(zip(one, other, strict=True))
    if node.slip:
        curves = [way for way in product(one, other) if way not in ways]
        if not any(sorted(curve) == sorted(node.slip) for curve in curves):
            raise Mistake((*place, "slip"), "expected " + " or ".join(f"[{a}, {b}]" for a, b in curves))
        ways.append(node.slip)
    return ways


def _add_outside(layout: pb.Layout, border: pb.Node, inside: pb.Edge, length_mm: int) -> None:
    """Entering and leaving trains have a track each, so a train that waits to enter blocks nobody's exit."""
    speed = inside.speeds[0 if inside.start_node_id == border.id else -1].value
    inbound, outbound = f"{border.id}.in", f"{border.id}.out"
    for name, role, start, end in (
        (inbound, pb.EDGE_ROLE_INBOUND, inbound, border.id),
        (outbound, pb.EDGE_ROLE_OUTBOUND, border.id, outbound),
    ):
        layout.nodes.add(id=name, kind=pb.NODE_KIND_OUTSIDE)
        layout.edges.add(
            id=name,
            start_node_id=start,
            end_node_id=end,
            length_mm=length_mm,
            speeds=_cover(length_mm, speed, ()),
            gradients=_cover(length_mm, 0, ()),
            one_way=pb.DIRECTION_UP,
            role=role,
        )
    border.moves.add(from_edge_id=inbound, to_edge_id=inside.id)
    border.moves.add(from_edge_id=inside.id, to_edge_id=outbound)
