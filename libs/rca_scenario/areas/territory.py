"""Which track each area has."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from rca_api.handover.v1 import handover_pb2 as pb
from rca_core import Railway
from rca_scenario.areas.cuts import Placed
from rca_scenario.derive.track import require_unique
from rca_scenario.errors import Mistake, Place, suggestion
from rca_scenario.model.areas import AreaOfControl
from rca_topology import AreaIndex, Network, Pose, Span
from rca_topology.wire import write_pose, write_spans


def divide_track(
    partition: pb.Partition, areas: Sequence[AreaOfControl], cuts: Sequence[Placed], railway: Railway
) -> None:
    """Fills in the partition's areas with their track, and its cuts."""
    _require_ids(areas)
    network = railway.network
    regions = AreaIndex(enumerate(regions_of(network, cuts)))

    def region_at(side: Pose) -> int:
        return regions.touching(network.ahead(side, 1))[0]

    for index, cut in enumerate(cuts):
        if region_at(cut.sides[0]) == region_at(cut.sides[1]):
            message = "divides nothing, since other track leads round it; expected a cut on each track between areas"
            raise Mistake(("handover", "cuts", index), message)
    owners = _owners(areas, regions, railway)
    for index, cut in enumerate(cuts):
        one, other = (
            pb.Side(area_id=owners[region_at(side)], pose=write_pose(side), has_platform=bool(platform))
            for side, platform in zip(cut.sides, cut.platforms, strict=True)
        )
        if one.area_id == other.area_id:
            message = f"has area {one.area_id!r} on both sides; expected another area to hold something on one"
            raise Mistake(("handover", "cuts", index), message)
        partition.cuts.add(id=cut.id, one=one, other=other)
    for index, given in enumerate(areas):
        area = partition.areas.add(id=given.id)
        for span in (span for region in regions if owners[region] == given.id for span in regions[region]):
            area.parts.add(edge_id=_edge_name(span, network), span=write_spans([span])[0])
        if not area.parts:
            raise Mistake(("areas", index), "has no track, since the other areas hold all of it")
    for ttd in railway.ttds:
        if len({owners[region] for region in regions.touching(railway.ttds[ttd])}) > 1:
            raise Mistake(("handover", "cuts"), f"TTD {ttd!r} has track in two areas; expected it in one")


def _require_ids(areas: Sequence[AreaOfControl]) -> None:
    require_unique(areas, ("areas",))
    for index, area in enumerate(areas):
        if not re.fullmatch(r"[A-Za-z0-9_-]{1,24}", area.id):
            message = f"{area.id!r} cannot be part of a subject; expected up to 24 letters, digits, - and _"
            raise Mistake(("areas", index, "id"), message)
        if any(other.id.lower() == area.id.lower() for other in areas[:index]):
            raise Mistake(("areas", index, "id"), f"{area.id!r} differs from another id only in its letter case")


def regions_of(network: Network, cuts: Sequence[Placed]) -> list[list[Span]]:
    """The connected pieces into which the cuts divide the track."""
    cut_at: dict[str, set[int]] = defaultdict(set)
    for side in (side for cut in cuts for side in cut.sides):
        cut_at[side.edge].add(side.offset_mm)
    nodes_of: dict[Span, list[str]] = {}
    parts_at: dict[str, list[Span]] = defaultdict(list)
    for edge in network.edges.values():
        for low, high in pairwise(sorted({0, edge.length_mm, *cut_at[edge.id]})):
            part, ends = Span(edge.id, low, high), ((low, edge.start_node), (high, edge.end_node))
            nodes_of[part] = [node for at, node in ends if at not in cut_at[edge.id]]
            for node in nodes_of[part]:
                parts_at[node].append(part)
    regions = []
    placed: set[Span] = set()
    for first in nodes_of:
        if first not in placed:
            placed.add(first)
            regions.append(region := [first])
            for part in region:
                for joined in (other for node in nodes_of[part] for other in parts_at[node] if other not in placed):
                    placed.add(joined)
                    region.append(joined)
    return regions


def _owners(areas: Sequence[AreaOfControl], regions: AreaIndex[int], railway: Railway) -> dict[int, str]:
    named = _named_track(railway)
    owners: dict[int, str] = {}
    for index, area in enumerate(areas):
        for number, name in enumerate(area.holds):
            place: Place = ("areas", index, "holds", number)
            if name not in named:
                raise Mistake(place, f"there is no node, edge, station or platform {name!r}{suggestion(name, named)}")
            held = regions.touching(named[name])
            if len(held) > 1 and name not in {platform.station for platform in railway.layout.platforms}:
                raise Mistake(place, f"{name!r} lies on both sides of a cut; expected something on one side")
            for region in held:
                if owners.setdefault(region, area.id) != area.id:
                    raise Mistake(place, f"no cut parts {name!r} from area {owners[region]!r}; expected one between")
    rest = [index for index, area in enumerate(areas) if not area.holds]
    if len(rest) > 1:
        raise Mistake(("areas", rest[0]), "expected `holds`, since only one area can have all the rest")
    for region in regions:
        if region not in owners and not rest:
            edge, low, high, _ = regions[region][0]
            where = f"the track with {edge!r} from {low / 1000:g} m to {high / 1000:g} m"
            raise Mistake(("areas",), f"no area holds {where}; expected it in a `holds`, or an area without one")
    return {region: owners.get(region) or areas[rest[0]].id for region in regions}


def _named_track(railway: Railway) -> dict[str, list[Span]]:
    network = railway.network
    named: dict[str, list[Span]] = defaultdict(list)
    for platform in railway.layout.platforms:
        for name in dict.fromkeys((platform.id, platform.station)):
            named[name] += railway.platforms[platform.id]
    edges = {edge.id: [Span(edge.id, 0, edge.length_mm)] for edge in network.edges.values() if not edge.outside}
    nodes = {
        node: track
        for node, courses in network.leaving.items()
        if (track := [network.span(course).part(0, 1) for course in courses if course.edge in edges])
    }
    return {**named, **edges, **nodes}


def _edge_name(part: Span, network: Network) -> str:
    """The part of a cut edge that begins where the edge does keeps its name."""
    name = f"{part.edge}@{part.low_mm / 1000:.10g}" if part.low_mm else part.edge
    while part.low_mm and name in network.edges:
        name += "'"
    return name
