"""Balise groups: as given, or where a train most needs to know its position."""

from itertools import pairwise
from math import ceil

from rca_api.topology.v1 import topology_pb2 as pb
from rca_scenario.derive.track import Spots, read_offset, require_unique, stretches
from rca_scenario.model.fields import mm
from rca_scenario.model.layout import Layout
from rca_topology import AreaIndex, Extent, Network, Span
from rca_topology.wire import read_spans

FROM_STRETCH_END_MM = (10_000, 90_000)
"""The first tells a train which leg it took; the second comes just before the place where it waits for a junction."""
FROM_PLATFORM_END_MM = (15_000, 70_000)
CLOSEST_MM = 8_000
SERVES_MM = 40_000
"""A listed balise this near to a wanted place makes one there needless."""


def add_balises(layout: pb.Layout, network: Network, given: Layout) -> None:
    require_unique(given.balises or [], ("layout", "balises"))
    spots = [
        (spot.id, spot.edge, read_offset(network, spot.edge, spot.at_m, ("layout", "balises", index, "at_m")))
        for index, spot in enumerate(given.balises or [])
    ]
    track = [Extent([Span(edge.id, 0, edge.length_mm)]) for edge in network.edges.values() if edge.outside]
    if given.balises is None or "balises" in given.defaults.complete:
        track += stretches(network)
    platforms = AreaIndex((platform.id, read_spans(platform.extent)) for platform in layout.platforms)
    listed = Spots((edge, offset) for _, edge, offset in spots)
    for stretch in track:
        places = _places(stretch, platforms, mm(given.defaults.balise_spacing_m), listed.along(stretch))
        spots += [(None, *stretch.pose_at(at)[:2]) for at in places]
    taken = {name for name, _, _ in spots}
    for name, edge, offset in spots:
        if name is None:
            name = f"{edge}@{offset / 1000:.1f}"
            while name in taken:
                name += "'"
            taken.add(name)
        layout.balises.add(id=name, pose=pb.Pose(edge_id=edge, offset_mm=offset))


def _places(stretch: Extent, platforms: AreaIndex[str], spacing_mm: int, listed: list[int]) -> list[int]:
    length = stretch.length_mm
    wanted = [at for inset in FROM_STRETCH_END_MM for at in (inset, length - inset)]
    for near, far, _ in platforms.along(stretch):
        wanted += [at for inset in FROM_PLATFORM_END_MM for at in (near + inset, far - inset)]
    places: list[int] = []
    for at in sorted(at for at in wanted if 0 < at < length) or [length // 2]:
        if (not places or at - places[-1] >= CLOSEST_MM) and all(abs(at - other) >= SERVES_MM for other in listed):
            places.append(at)
    for near, far in pairwise(sorted(places + listed)):
        parts = ceil((far - near) / spacing_mm)
        places += [near + (far - near) * part // parts for part in range(1, parts)]
    return sorted(places)
