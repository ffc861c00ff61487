"""From a survey to a layout: tracks are cut into edges, junctions become nodes, and the rest is placed on them."""

from collections.abc import Sequence
from typing import Any

from rca_importers.account import Account
from rca_importers.builder.cutting import Graph, cut
from rca_importers.builder.edges import Edges, describe_edge, rounded
from rca_importers.builder.features import Placer, fouling_at_detectors
from rca_importers.builder.junctions import Joint, Resolver
from rca_importers.builder.screening import screen
from rca_importers.files import validated
from rca_importers.options import Options
from rca_importers.survey import Names, Survey, label
from rca_scenario.derive.graph import build_graph
from rca_scenario.errors import InputError
from rca_scenario.model.fields import mm
from rca_scenario.model.layout import Defaults, Layout
from rca_topology import Network

__all__ = ["build_layout"]


def build_layout(survey: Survey, options: Options, account: Account) -> Layout:
    graph = cut(survey, account)
    if not graph.pieces:
        raise InputError(f"{survey.file}: holds no track")
    joints = Resolver(survey, graph, options, account).joints()
    edges = Edges(survey, graph)
    screen(survey, account)
    chosen = options.defaults | ({"ttd_length_m": "off"} if options.ttds == "points" else {})
    defaults = validated(Defaults, chosen, "the options")
    origin = survey.origin and {"longitude": survey.origin[0], "latitude": survey.origin[1]}
    track = _graph(survey, graph, joints, edges, defaults.speed_kmh, account)
    bare = validated(Layout, {"defaults": defaults, "origin": origin, **track}, survey.file)
    network = Network(build_graph(bare, 1))
    placer = Placer(edges, network, account)
    points = {node.id: node for node in bare.nodes if node.toe}
    elements = Names()
    for point in points:
        elements.claim(point)
    features: dict[str, Any] = {
        "derailers": placer.spots(survey.derailers, "derailers", elements),
        "platforms": placer.platforms(survey.platforms, survey.stopping_points, mm(options.platform_length_m)),
        "tunnels": placer.areas(survey.tunnels, "tunnels"),
        "balises": placer.spots(survey.balises, "balises") or None,
        "dps_groups": placer.dps_groups(survey.dps_groups, points),
        "allocation_sections": placer.allocation_sections(survey.allocation_sections, points),
        "vss_borders": placer.spots(survey.vss_borders, "VSS borders") or None,
    }
    detectors = placer.spots(survey.detectors, "detectors")
    if options.ttds == "source":
        known = detectors or survey.detection_is_complete
        features |= {"detectors": detectors if known else None, "ttds": placer.areas(survey.ttds, "TTDs")}
        features["ttds"] += placer.named_ttds(detectors, survey.ttds_by_detectors)
    else:
        account.left_out.count("detectors and TTDs, since derived ones were asked for", len(detectors + survey.ttds))
    bare.defaults.complete = [key for key in ("vss_borders", "balises") if features[key]]
    settled = {section["node"] for section in features["allocation_sections"]}
    nearer = fouling_at_detectors(network, bare.nodes, detectors, mm(bare.defaults.fouling_m))
    for node in bare.nodes:
        if node.id in nearer and node.id not in settled:
            node.fouling_m = nearer[node.id] / 1000
            account.derived("fouling points put at a detector that is nearer than the default", node.id)
    return validated(Layout, dict(bare) | features, survey.file)


def _graph(
    survey: Survey, graph: Graph, joints: Sequence[Joint], edges: Edges, default_kmh: float, account: Account
) -> dict[str, Any]:
    tracks = [survey.tracks[name] for name in dict.fromkeys(piece.edge for piece in edges.ids)]
    drawn = all(track.drawing for track in tracks)
    if not drawn and any(track.drawing for track in tracks):
        account.left_out.count("drawings, for lacking some of the tracks", 1)
    nodes = []
    for joint in joints:
        node = _node(joint, edges)
        if drawn and (drawing := survey.tracks[joint.arms[0].edge].drawing):
            node["at"] = rounded(drawing.at(joint.arms[0].offset_mm))
        if len(node) > 1:
            nodes.append(node)
    node_at = {arm: joint.id for joint in joints for arm in joint.arms}
    return {
        "nodes": nodes,
        "edges": [
            {"id": name, "from": node_at[piece.start], "to": node_at[piece.end.turned()]}
            | describe_edge(survey.tracks[piece.edge], piece, default_kmh, drawn=drawn)
            for piece, name in edges.ids.items()
        ],
    }


def _node(joint: Joint, edges: Edges) -> dict[str, Any]:
    node: dict[str, Any] = {"id": joint.id}
    if name := label(joint.name, joint.id):
        node["name"] = name
    ids = [edges.of(arm) for arm in joint.arms]
    if joint.kind == "point":
        node |= dict(zip(("toe", "left", "right"), ids, strict=True))
    elif joint.kind != "plain":
        node["kind"] = joint.kind
    if len(ids) == 4:
        node |= {"side_a": ids[:2], "side_b": ids[2:], "slip": [edges.of(arm) for arm in joint.slip] or None}
    if joint.fouling_mm and len(ids) > 2:
        node["fouling_m"] = joint.fouling_mm / 1000
    return node
