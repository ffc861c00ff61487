"""An area's own configuration, in which each cut is a border like any other."""

from collections.abc import Iterable
from typing import Any

from rca_api.handover.v1 import handover_pb2 as pb
from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.topology.v1 import topology_pb2 as topology
from rca_core.chart import Chart, copy_of, places_in
from rca_topology import Span
from rca_topology.wire import read_pose, write_spans

_GRAPH = ("nodes", "edges", "blades")


def area_configuration(whole: Configuration, partition: pb.Partition, area: pb.Area) -> Configuration:
    """Also notes in `area` the ids of what it has."""
    chart = Chart(area.parts)
    configuration = Configuration(name=f"{whole.name}: {area.id}", settings=whole.settings, start_ms=whole.start_ms)
    configuration.trains.extend(chart.for_area(train) for train in whole.trains)
    configuration.settings.dispatcher.simulated = False  # The one for the network does its work.
    layout = configuration.layout
    edges = _add_edges(layout, whole.layout, area.parts)
    borders = [
        _add_border(layout, cut.id, edges, chart, side, partition)
        for cut in partition.cuts
        for side in (cut.one, cut.other)
        if side.area_id == area.id
    ]
    _add_nodes(layout, whole.layout, area.parts, edges)
    for field, things in whole.layout.ListFields():
        if field.name not in _GRAPH:
            parts = (chart.for_area(thing) for thing in things)
            getattr(layout, field.name).extend(part for part in parts if any(map(_is_somewhere, places_in(part))))
    for field, things in layout.ListFields():
        if field.name not in ("nodes", "edges", "balises"):
            area.element_ids.extend(thing.id for thing in things)
    for edge in (edge for outside in borders for edge in outside):
        track = write_spans([Span(edge.id, 0, edge.length_mm)])
        layout.vss.add(id=edge.id, area=track, ttd_id=edge.id if whole.layout.ttds else "")
        if whole.layout.ttds:
            layout.ttds.add(id=edge.id, area=track)
    return configuration


def _is_somewhere(place: Any) -> bool:
    return bool(place.edge_id if isinstance(place, topology.Pose) else place)


def _add_edges(layout: topology.Layout, whole: topology.Layout, parts: Iterable[pb.Part]) -> dict[str, topology.Edge]:
    """An end that is cut has no node yet."""
    originals = {edge.id: edge for edge in whole.edges}
    for part in parts:
        original, low, high = originals[part.span.edge_id], part.span.low_mm, part.span.high_mm
        layout.edges.add(
            id=part.edge_id,
            start_node_id="" if low else original.start_node_id,
            end_node_id="" if high < original.length_mm else original.end_node_id,
            length_mm=high - low,
            speeds=_between(original.speeds, low, high),
            gradients=_between(original.gradients, low, high),
            one_way=original.one_way,
            role=original.role,
            etcs_only=original.etcs_only,
        )
    return {edge.id: edge for edge in layout.edges}


def _between(stretches: Iterable[topology.Stretch], low: int, high: int) -> list[topology.Stretch]:
    return [
        topology.Stretch(low_mm=max(each.low_mm, low) - low, high_mm=min(each.high_mm, high) - low, value=each.value)
        for each in stretches
        if each.low_mm < high and low < each.high_mm
    ]


def _add_border(
    layout: topology.Layout,
    name: str,
    edges: dict[str, topology.Edge],
    chart: Chart,
    side: pb.Side,
    partition: pb.Partition,
) -> list[topology.Edge]:
    """Returns the two edges beyond it. Their speed and gradient reach no train, which gets the real track's."""
    pose = chart.local_pose(read_pose(side.pose))
    assert pose
    inside = edges[pose.edge]
    setattr(inside, "start_node_id" if pose.up else "end_node_id", name)
    inbound, outbound = f"{name}.in", f"{name}.out"
    moves = [
        topology.Move(from_edge_id=one, to_edge_id=to) for one, to in ((inbound, inside.id), (inside.id, outbound))
    ]
    layout.nodes.add(id=name, kind=topology.NODE_KIND_BORDER, moves=moves)
    layout.nodes.extend(topology.Node(id=end, kind=topology.NODE_KIND_OUTSIDE) for end in (inbound, outbound))
    return [
        layout.edges.add(
            id=edge,
            start_node_id=start,
            end_node_id=end,
            length_mm=length_mm,
            speeds=[topology.Stretch(high_mm=length_mm, value=inside.speeds[0 if pose.up else -1].value)],
            gradients=[topology.Stretch(high_mm=length_mm)],
            one_way=topology.DIRECTION_UP,
            role=role,
        )
        for edge, role, start, end, length_mm in (
            (inbound, topology.EDGE_ROLE_INBOUND, inbound, name, partition.approach_mm),
            (outbound, topology.EDGE_ROLE_OUTBOUND, name, outbound, partition.reach_mm),
        )
    ]


def _add_nodes(
    layout: topology.Layout, whole: topology.Layout, parts: Iterable[pb.Part], edges: dict[str, topology.Edge]
) -> None:
    """With their blades, and with each edge under the name of its part that ends there."""
    names: dict[str, dict[str, str]] = {}
    for part in parts:
        for end in (edges[part.edge_id].start_node_id, edges[part.edge_id].end_node_id):
            names.setdefault(end, {})[part.span.edge_id] = part.edge_id
    for node in (copy_of(node) for node in whole.nodes if node.id in names):
        for move in node.moves:
            move.from_edge_id, move.to_edge_id = names[node.id][move.from_edge_id], names[node.id][move.to_edge_id]
        layout.nodes.append(node)
    for blades in (copy_of(blades) for blades in whole.blades if blades.node_id in names):
        here = names[blades.node_id]
        blades.left_edge_id, blades.right_edge_id = here[blades.left_edge_id], here[blades.right_edge_id]
        layout.blades.append(blades)
