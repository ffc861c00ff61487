"""From a layout file to the contract's layout, in which nothing is left out."""

from rca_api.topology.v1 import topology_pb2 as pb
from rca_scenario.derive.balises import add_balises
from rca_scenario.derive.elements import add_elements
from rca_scenario.derive.graph import build_graph
from rca_scenario.derive.sections import add_sections
from rca_scenario.derive.track import read_area, read_run, require_unique
from rca_scenario.model.fields import ms
from rca_scenario.model.layout import Layout
from rca_topology import Extent, Network
from rca_topology.wire import write_spans

__all__ = ["derive_layout"]

HOLE_SPEED_SHARE = 0.8
"""X2Rail-1 D5.2, ENG-LossComms-2."""
HOLE_SLACK_S = 30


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
    for name in ("uncontrolled_areas", "prohibition_zones", "tunnels", "shunting_areas", "exclusion_areas", "zones"):
        require_unique(getattr(given, name), ("layout", name))
        for index, zone in enumerate(getattr(given, name)):
            area = read_area(network, zone.track, ("layout", name, index, "track"))
            getattr(layout, name).add(id=zone.id, area=write_spans(area))
    _add_radio_holes(layout, network, given)
    add_elements(layout, network, given)
    add_sections(layout, network, given)
    add_balises(layout, network, given)
    return layout


def _add_radio_holes(layout: pb.Layout, network: Network, given: Layout) -> None:
    require_unique(given.radio_holes, ("layout", "radio_holes"))
    for index, hole in enumerate(given.radio_holes):
        area = read_area(network, hole.track, ("layout", "radio_holes", index, "track"))
        lowest_mps = min(speed for span in area for _, _, speed in network.speeds_along(Extent([span])))
        usual_s = sum(span.length_mm for span in area) / 1000 / (HOLE_SPEED_SHARE * lowest_mps) + HOLE_SLACK_S
        allowed_ms = ms(usual_s if hole.allowed_s is None else hole.allowed_s)
        layout.radio_holes.add(id=hole.id, area=write_spans(area), permanent=hole.permanent, allowed_ms=allowed_ms)
