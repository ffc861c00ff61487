"""From a layout file to the contract's layout, in which nothing is left out."""

from rca_api.topology.v1 import topology_pb2 as pb
from rca_scenario.derive.balises import add_balises
from rca_scenario.derive.elements import add_elements
from rca_scenario.derive.graph import build_graph
from rca_scenario.derive.sections import add_sections
from rca_scenario.derive.track import read_area, read_run, require_unique
from rca_scenario.model.layout import Layout
from rca_topology import Network
from rca_topology.wire import write_spans

__all__ = ["derive_layout"]


def derive_layout(given: Layout, outside_mm: int = 3_000_000) -> pb.Layout:
    """Raises a `Mistake` at the first thing that makes the layout unusable.

    `outside_mm` is the length of the inbound and outbound edge at each border.
    """
    layout = build_graph(given, outside_mm)
    network = Network(layout)
    require_unique(given.platforms, ("layout", "platforms"))
    for index, platform in enumerate(given.platforms):
        extent = read_run(network, platform.track, ("layout", "platforms", index, "track"))
        layout.platforms.add(id=platform.id, station=platform.station or platform.id, extent=write_spans(extent))
    for name in ("uncontrolled_areas", "prohibition_zones", "tunnels"):
        require_unique(getattr(given, name), ("layout", name))
        for index, zone in enumerate(getattr(given, name)):
            area = read_area(network, zone.track, ("layout", name, index, "track"))
            getattr(layout, name).add(id=zone.id, area=write_spans(area))
    add_elements(layout, network, given)
    add_sections(layout, network, given)
    add_balises(layout, network, given)
    return layout
