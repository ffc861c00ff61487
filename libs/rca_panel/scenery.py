"""All that stays the same throughout a run, for a page to draw."""

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.topology.v1 import topology_pb2 as pb
from rca_core import Railway
from rca_panel.board import Json
from rca_panel.notation import Edges, metres, word
from rca_panel.schematic import Drawing, draw


def scenery(configuration: Configuration) -> Json:
    layout, railway = configuration.layout, Railway(configuration)
    edges, drawing = Edges(layout), draw(layout)
    ttd_of = {vss.id: vss.ttd_id for vss in layout.vss}
    return {
        "name": configuration.name,
        "mode": word(configuration.settings, "mode"),
        "start": configuration.start_ms / 1000,
        "edges": [_edge(edge, drawing) for edge in layout.edges],
        "nodes": [{"id": node.id, "kind": word(node, "kind")} for node in layout.nodes],
        "sections": [
            {"id": name, "ttd": ttd_of.get(name, name), "track": edges.track(railway.sections[name])}
            for name in railway.sections
        ],
        "ttds": [{"id": ttd.id, "track": edges.read(ttd.area)} for ttd in layout.ttds],
        "points": _points(layout, edges),
        "platforms": [{"id": p.id, "station": p.station, "track": edges.read(p.extent)} for p in layout.platforms],
        "zones": [{"id": zone.id, "track": edges.read(zone.area)} for zone in layout.prohibition_zones],
        "regions": _regions(layout, edges),
    }


def _regions(layout: pb.Layout, edges: Edges) -> list[Json]:
    """Radio holes, shunting areas and exclusion areas."""
    holes = [
        ("hole", hole, {"permanent": hole.permanent, "allowed": hole.allowed_ms / 1000}) for hole in layout.radio_holes
    ]
    zones = {"shunting": layout.shunting_areas, "exclusion": layout.exclusion_areas}
    regions: list[Json] = [*holes, *((kind, zone, {}) for kind in zones for zone in zones[kind])]
    return [{"kind": kind, "id": region.id, "track": edges.read(region.area), **more} for kind, region, more in regions]


def _edge(edge: pb.Edge, drawing: Drawing) -> Json:
    """`chainage` places its ends on the time-distance diagram. The neighbours' track counts as its border."""
    ends = (edge.start_node_id, edge.end_node_id)
    border = {pb.EDGE_ROLE_INBOUND: edge.end_node_id, pb.EDGE_ROLE_OUTBOUND: edge.start_node_id}.get(edge.role)
    return {
        "id": edge.id,
        "nodes": ends,
        "length": metres(edge.length_mm),
        "outside": bool(edge.role),
        "line": [[round(x, 3), round(y, 3), round(offset, 3)] for x, y, offset in drawing.lines.get(edge.id, ())],
        "chainage": [round(drawing.chainage_m[border or node], 1) for node in ends],
    }


def _points(layout: pb.Layout, edges: Edges) -> list[Json]:
    """One for each DPS group: blades with their legs, or a derailer with its place."""
    places: dict[str, Json] = {
        blades.id: {
            "node": blades.node_id,
            "legs": {"left": edges.numbers[blades.left_edge_id], "right": edges.numbers[blades.right_edge_id]},
        }
        for blades in layout.blades
    }
    for derailer in layout.derailers:
        places[derailer.id] = {"at": (edges.numbers[derailer.pose.edge_id], metres(derailer.pose.offset_mm))}
    return [
        {
            "id": group.id,
            "element": group.element_id,
            "lies": [word(dps, "driveable_when") for dps in group.dps],
            **places[group.element_id],
        }
        for group in layout.dps_groups
    ]
