"""Checks of TTDs, VSS and platforms against each other and the fouling areas."""

from collections import defaultdict
from collections.abc import Iterator

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.topology.v1 import topology_pb2 as pb
from rca_core import Railway
from rca_scenario.checks.finding import Finding, listed
from rca_scenario.derive import derive_layout
from rca_scenario.derive.track import read_area
from rca_scenario.errors import Place
from rca_scenario.model.fields import mm
from rca_scenario.model.layout import Layout
from rca_topology import Course, Extent

AXLE_SPACING_MM = 20_000
"""The longest distance between a vehicle's consecutive axles that train detection has to allow for."""


def vss_across_ttds(layout: Layout) -> Iterator[Finding]:
    """A VSS is a part of one TTD, since it takes its occupancy from it."""
    if not layout.vss:
        return
    railway = Railway(Configuration(layout=derive_layout(layout.model_copy(update={"vss": []}))))
    for index, vss in enumerate(layout.vss):
        place = ("layout", "vss", index, "track")
        if len(ttds := railway.ttds.touching(read_area(railway.network, vss.track, place))) > 1:
            message = f"VSS {vss.id!r} lies across the border of TTDs {listed(ttds)}; expected it within one"
            yield Finding("vss-across-ttd", place, message, is_error=True)


def check_sections(layout: Layout, railway: Railway) -> Iterator[Finding]:
    yield from _borders_in_fouling_areas(layout, railway)
    yield from _short_ttds(layout, railway)
    for index, platform in enumerate(layout.platforms):
        if fouled := railway.allocation_sections.touching(railway.platforms[platform.id]):
            message = (
                f"a train at {platform.id!r} may stand in the fouling area {listed(fouled)} and block another track"
            )
            yield Finding("platform-in-fouling-area", ("layout", "platforms", index), message)


def _borders_in_fouling_areas(layout: Layout, railway: Railway) -> Iterator[Finding]:
    """Beyond such a border a vehicle fouls the other leg, while the point's own section shows free."""
    given = _given_borders(layout, railway)
    nodes = {node.id: index for index, node in enumerate(layout.nodes)}
    network = railway.network
    told = set()
    for section in railway.allocation_sections:
        extent = Extent(railway.allocation_sections[section])
        junction = network.node_ahead(Course(extent.start.edge, not extent.start.up))
        inside = [
            (distance, what, place)
            for start, span in extent.measured()
            for offset, what, place in given[span.edge]
            if span.low_mm <= offset <= span.high_mm and (distance := start + span.along(offset)) < extent.length_mm
        ]
        if inside and junction not in told:
            told.add(junction)
            distance, what, place = min(inside, key=lambda found: found[0])
            short_m = (extent.length_mm - distance) / 1000
            message = (
                f"a {what} border lies inside the fouling area {section!r}, {short_m:g} m short of the fouling point"
            )
            yield Finding("border-in-fouling-area", place, message)
        node = network.node_ahead(Course(extent.end.edge, extent.end.up))
        if network.node_kinds[node] == pb.NODE_KIND_BORDER and not network.rest_of_edge(extent.end).length_mm:
            message = f"the border {node!r} lies inside the fouling area {section!r}, which is cut short there"
            yield Finding("border-in-fouling-area", ("layout", "nodes", nodes[node]), message)


def _given_borders(layout: Layout, railway: Railway) -> dict[str, list[tuple[int, str, Place]]]:
    """By edge: the offset, kind and place of each section border that the file itself sets."""
    borders: dict[str, list[tuple[int, str, Place]]] = defaultdict(list)
    kinds = [("TTD", "detectors", "ttds")] * layout.defaults.train_detection + [("VSS", "vss_borders", "vss")]
    for what, spots, areas in kinds:
        for index, spot in enumerate(getattr(layout, spots) or []):
            borders[spot.edge].append((mm(spot.at_m), what, ("layout", spots, index)))
        for index, area in enumerate(getattr(layout, areas)):
            place = ("layout", areas, index)
            for edge, low, high, _ in read_area(railway.network, area.track, place):
                ends = [(low, 0), (high, railway.network.edges[edge].length_mm)]
                borders[edge] += [(offset, what, place) for offset, node in ends if offset != node]
    return borders


def _short_ttds(layout: Layout, railway: Railway) -> Iterator[Finding]:
    edges = {edge.id: index for index, edge in enumerate(layout.edges)}
    named = {ttd.id: index for index, ttd in enumerate(layout.ttds)}
    for ttd in railway.ttds:
        area = railway.ttds[ttd]
        if (length_mm := sum(span.length_mm for span in area)) < AXLE_SPACING_MM:
            place = ("layout", "ttds", named[ttd]) if ttd in named else ("layout", "edges", edges[area[0].edge])
            message = f"TTD {ttd!r} has {length_mm / 1000:g} m of track, so it can show free between a vehicle's axles"
            yield Finding("short-ttd", place, message)
