"""Field elements, their DPS groups, and allocation sections."""

from collections import Counter

from rca_api.topology.v1 import topology_pb2 as pb
from rca_scenario.derive.track import fouled_track, plain_track, read_offset, read_run, require_unique
from rca_scenario.errors import Mistake, Place, suggestion
from rca_scenario.model.fields import mm
from rca_scenario.model.layout import DpsGroup, Layout, Node
from rca_topology import Extent, Network, Pose, Span
from rca_topology.wire import read_extent, write_spans

DERAILER_DPS_MM = 2000
"""A derailer's DPS reaches this far to each side."""

_STOPS = {"up": pb.DIRECTION_UP, "down": pb.DIRECTION_DOWN, "both": pb.DIRECTION_UNSPECIFIED}
_LIES = {"left": pb.LIE_LEFT, "right": pb.LIE_RIGHT, "removed": pb.LIE_REMOVED}


def add_elements(layout: pb.Layout, network: Network, given: Layout) -> None:
    overridden = {section.node for section in given.allocation_sections}
    for node in given.nodes:
        fouling_mm = mm(node.fouling_m or given.defaults.fouling_m)
        for name, edges in _forks(node):
            starts = [network.span(network.away_from(node.id, edge)).start for edge in edges]
            legs = [plain_track(network, start, fouling_mm) for start in starts]
            left, right = f"{name}.left", f"{name}.right"
            if node.id not in overridden:
                one, other = (fouled_track(network, start, fouling_mm) for start in starts)
                _add_fouling(layout, _numbered(left, one), _numbered(right, other))
            if node.kind != "crossing":
                layout.blades.add(id=name, node_id=node.id, left_edge_id=edges[0], right_edge_id=edges[1])
                group = layout.dps_groups.add(id=name, element_id=name)
                for start in starts:
                    group.release.extend(
                        write_spans(plain_track(network, start, mm(node.release_m or 0) or fouling_mm))
                    )
                for dps_id, lie, leg in ((left, pb.LIE_LEFT, legs[0]), (right, pb.LIE_RIGHT, legs[1])):
                    extent = write_spans(leg.part(0, mm(given.defaults.dps_m)))
                    group.dps.add(id=dps_id, extent=extent, driveable_when=lie, repels_against=True)
    _add_derailers(layout, network, given)
    _override_groups(layout, network, given)
    _add_given_allocation_sections(layout, network, given)
    for what, ids in (
        ("field element", [group.element_id for group in layout.dps_groups]),
        ("DPS group", [group.id for group in layout.dps_groups]),
        ("DPS", [dps.id for group in layout.dps_groups for dps in group.dps]),
        ("allocation section", [section.id for section in layout.allocation_sections]),
    ):
        if len(set(ids)) < len(ids):
            twice = Counter(ids).most_common(1)[0][0]
            raise Mistake(("layout",), f"more than one {what} is called {twice!r}; expected unique ids")


def _numbered(name: str, runs: list[Extent]) -> dict[str, Extent]:
    return {f"{name}-{number}" if number > 1 else name: run for number, run in enumerate(runs, start=1)}


def _add_fouling(layout: pb.Layout, left: dict[str, Extent], right: dict[str, Extent]) -> None:
    for own, opposing in ((left, right), (right, left)):
        for name, run in own.items():
            layout.allocation_sections.add(id=name, extent=write_spans(run), opposing_ids=opposing)


def _forks(node: Node) -> list[tuple[str, tuple[str, str]]]:
    """Each side of a node that has two edges, by name."""
    if node.left and node.right:
        return [(node.id, (node.left, node.right))]
    if node.side_a and node.side_b:
        return [(f"{node.id}.a", node.side_a), (f"{node.id}.b", node.side_b)]
    return []


def _add_derailers(layout: pb.Layout, network: Network, given: Layout) -> None:
    require_unique(given.derailers, ("layout", "derailers"))
    for index, derailer in enumerate(given.derailers):
        at = read_offset(network, derailer.edge, derailer.at_m, ("layout", "derailers", index, "at_m"))
        pose = pb.Pose(edge_id=derailer.edge, offset_mm=at, direction=_STOPS[derailer.stops])
        layout.derailers.add(id=derailer.id, pose=pose)
        length_mm = network.edges[derailer.edge].length_mm
        span = Span(derailer.edge, max(0, at - DERAILER_DPS_MM), min(length_mm, at + DERAILER_DPS_MM))
        # A risk path runs towards the danger: against the vehicles that the derailer stops.
        layout.dps_groups.add(id=derailer.id, element_id=derailer.id).dps.add(
            id=derailer.id,
            extent=write_spans([span]),
            driveable_when=pb.LIE_REMOVED,
            repels_along=derailer.stops != "up",
            repels_against=derailer.stops != "down",
        )


def _override_groups(layout: pb.Layout, network: Network, given: Layout) -> None:
    derived = {group.element_id: group for group in layout.dps_groups}
    derailers = {derailer.id: derailer.pose for derailer in layout.derailers}
    for index, group in enumerate(given.dps_groups):
        place = ("layout", "dps_groups", index)
        if group.element not in derived:
            message = f"no field element {group.element!r} is left to give a group"
            raise Mistake((*place, "element"), message + suggestion(group.element, derived))
        _override_group(derived.pop(group.element), group, derailers.get(group.element), network, place)


def _override_group(
    derived: pb.DpsGroup, given: DpsGroup, derailer: pb.Pose | None, network: Network, place: Place
) -> None:
    by_lie = {dps.driveable_when: dps for dps in derived.dps}
    if sorted(_LIES[dps.driveable_when] for dps in given.dps) != sorted(by_lie):
        wanted = " and one for ".join(word for word, lie in _LIES.items() if lie in by_lie)
        raise Mistake((*place, "dps"), f"expected one DPS for {wanted}")
    derived.id = given.id
    for index, dps in enumerate(given.dps):
        target = by_lie[_LIES[dps.driveable_when]]
        at = (*place, "dps", index, "track")
        extent = read_run(network, dps.track, at)
        anchor = read_extent(target.extent).start
        if derailer:
            anchor = Pose(derailer.edge_id, derailer.offset_mm, True)
        covering = [way for way in (extent, extent.turned()) if way.distance_to(anchor) is not None]
        if not covering:
            where = f"{anchor.offset_mm / 1000:g} m on {anchor.edge!r}"
            raise Mistake(at, f"expected track that includes the moving part, at {where}")
        target.id = dps.id
        del target.extent[:]
        target.extent.extend(write_spans(covering[0]))


def _add_given_allocation_sections(layout: pb.Layout, network: Network, given: Layout) -> None:
    require_unique(given.allocation_sections, ("layout", "allocation_sections"))
    opposing: dict[str, list[str]] = {section.id: [] for section in given.allocation_sections}
    for index, section in enumerate(given.allocation_sections):
        for other in section.opposes:
            if other not in opposing or other == section.id:
                message = f"there is no other allocation section {other!r}{suggestion(other, opposing)}"
                raise Mistake(("layout", "allocation_sections", index, "opposes"), message)
            opposing[section.id].append(other)
            opposing[other].append(section.id)
    for index, section in enumerate(given.allocation_sections):
        place = ("layout", "allocation_sections", index)
        if section.node not in network.leaving:
            message = f"there is no node {section.node!r}{suggestion(section.node, network.leaving)}"
            raise Mistake((*place, "node"), message)
        if not opposing[section.id]:
            raise Mistake((*place, "opposes"), "expected at least one section that it fouls")
        extent = _from_node(network, read_run(network, section.track, (*place, "track")), section.node)
        layout.allocation_sections.add(
            id=section.id, extent=write_spans(extent), opposing_ids=dict.fromkeys(opposing[section.id])
        )


def _from_node(network: Network, extent: Extent, node: str) -> Extent:
    """Turns an extent that was written towards its node, since risk paths begin at its far end."""
    starts = [network.span(course).start for course in network.leaving[node]]
    return extent.turned() if extent.start not in starts and extent.end.turned() in starts else extent
