"""Divides all track into TTDs and VSS."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise
from math import ceil

from rca_api.topology.v1 import topology_pb2 as pb
from rca_scenario.derive.track import Spots, read_area, read_offset, require_unique, stretches
from rca_scenario.errors import Mistake
from rca_scenario.model.fields import mm
from rca_scenario.model.layout import Layout, Spot
from rca_topology import AreaIndex, Course, Extent, Network, Span, merged, subtract
from rca_topology.wire import read_spans, write_spans

CLEARANCE_MM = 5_000
"""From a fouling point, or from a point's toe, to the derived border."""
SHORTEST_MM = 20_000
"""No derived border lies nearer than this to another, except between two points."""
MAX_SECTIONS = 2_000_000

Cut = tuple[str, int]
Stretches = Sequence[tuple[Extent, list[int]]]
"""Each stretch of plain track, with the distances at which its junctions are cleared."""
_NO_JUNCTION = (pb.NODE_KIND_PLAIN, pb.NODE_KIND_BUFFER_STOP, pb.NODE_KIND_BORDER, pb.NODE_KIND_OUTSIDE)


def add_sections(layout: pb.Layout, network: Network, given: Layout) -> None:
    fouled = AreaIndex((section.id, read_spans(section.extent)) for section in layout.allocation_sections)
    track = [(stretch, _junction_borders(network, fouled, stretch)) for stretch in stretches(network)]
    ttds: AreaIndex[str] = AreaIndex()
    if given.defaults.train_detection:
        ttds = _named(network, given, "ttds")
        cuts = _cuts(network, given, track, [ttds], "detectors", "ttd_length_m")
        names: Counter[str] = Counter()
        for area in divide(network, ttds, cuts, AreaIndex()):
            ttds.put(_unused_name(_ttd_name(network, area), ttds, names, numbered=False), area)
    vss = _named(network, given, "vss")
    for index, named in enumerate(given.vss):
        if len(across := ttds.touching(vss[named.id])) > 1:
            message = f"lies across the border of TTDs {across[0]!r} and {across[1]!r}; expected it within one"
            raise Mistake(("layout", "vss", index, "track"), message)
    cuts = _cuts(network, given, track, [ttds, vss], "vss_borders", "vss_length_m")
    names = Counter()
    ttd_of = {}
    for area in divide(network, vss, cuts, ttds):
        ttd = [*ttds.touching(area[:1]), ""][0]
        vss.put(name := _unused_name(ttd or area[0].edge, vss, names, numbered=True), area)
        ttd_of[name] = ttd
    for edge in network.edges.values():
        if edge.outside:
            area = [Span(edge.id, 0, edge.length_mm)]
            vss.put(_unused_name(edge.id, vss, Counter(), numbered=False), area)
            if given.defaults.train_detection:
                ttds.put(_unused_name(edge.id, ttds, Counter(), numbered=False), area)
    for name in ttds:
        layout.ttds.add(id=name, area=write_spans(ttds[name]))
    for name in vss:
        ttd = ttd_of.get(name) or [*ttds.touching(vss[name]), ""][0]
        layout.vss.add(id=name, area=write_spans(vss[name]), ttd_id=ttd)


def _named(network: Network, given: Layout, key: str) -> AreaIndex[str]:
    require_unique(getattr(given, key), ("layout", key))
    named: AreaIndex[str] = AreaIndex()
    for index, section in enumerate(getattr(given, key)):
        area = read_area(network, section.track, ("layout", key, index, "track"))
        if others := named.touching(area):
            raise Mistake(("layout", key, index, "track"), f"overlaps {others[0]!r}; expected track of its own")
        named.put(section.id, area)
    return named


def _cuts(
    network: Network, given: Layout, track: Stretches, present: Sequence[AreaIndex[str]], key: str, length_key: str
) -> list[Cut]:
    """The borders that a list gives, and derived ones if there is no such list or it is to be completed."""
    spots: list[Spot] | None = getattr(given, key)
    cuts = [
        (spot.edge, read_offset(network, spot.edge, spot.at_m, ("layout", key, index, "at_m")))
        for index, spot in enumerate(spots or [])
    ]
    if spots is not None and key not in given.defaults.complete:
        return cuts
    return cuts + _derived_cuts(track, present, cuts, getattr(given.defaults, length_key), length_key)


def _junction_borders(network: Network, fouled: AreaIndex[str], stretch: Extent) -> list[int]:
    """The distances along a stretch at which the junctions at its ends are cleared."""
    needs = []
    for way in (stretch, stretch.turned()):
        node = network.node_ahead(Course(way.start.edge, not way.start.up))
        fouling = max((far for near, far, _ in fouled.along(way) if near == 0), default=0)
        needs.append(0 if network.node_kinds[node] in _NO_JUNCTION else fouling + CLEARANCE_MM)
    first, last = needs
    if stretch.length_mm >= first + last + SHORTEST_MM:
        return [at for at, need in ((first, first), (stretch.length_mm - last, last)) if need]
    return [stretch.length_mm * first // (first + last)] if first and last else []


def _derived_cuts(
    track: Stretches, present: Sequence[AreaIndex[str]], given: Sequence[Cut], longest_m: float | str, key: str
) -> list[Cut]:
    longest_mm = None if isinstance(longest_m, str) else max(1, mm(longest_m))
    if longest_mm and sum(stretch.length_mm for stretch, _ in track) > MAX_SECTIONS * longest_mm:
        raise Mistake(("layout", "defaults", key), f"gives more than the limit of {MAX_SECTIONS:,} sections")
    cuts = []
    spots = Spots(given)
    for stretch, junction_borders in track:
        fixed = {at for index in present for near, far, _ in index.along(stretch) for at in (near, far)}
        fixed = {*fixed, *spots.along(stretch)} - {0, stretch.length_mm}
        new = [at for at in junction_borders if all(abs(at - other) >= SHORTEST_MM for other in fixed)]
        for near, far in pairwise(sorted({0, stretch.length_mm, *fixed, *new})):
            parts = ceil((far - near) / longest_mm) if longest_mm else 1
            new += [near + (far - near) * part // parts for part in range(1, parts)]
        cuts += [stretch.pose_at(at)[:2] for at in new]
    return cuts


def divide(network: Network, named: AreaIndex[str], cuts: Iterable[Cut], within: AreaIndex[str]) -> list[list[Span]]:
    """The connected areas of the track that is not yet named, parted at the cuts and the borders of `within`."""
    cuts_on: dict[str, set[int]] = defaultdict(set)
    for edge_id, offset in cuts:
        cuts_on[edge_id].add(offset)
    pieces: list[Span] = []
    at_joint: dict[tuple[str, ...], list[int]] = defaultdict(list)
    joints_of: dict[int, list[tuple[str, ...]]] = defaultdict(list)
    for edge in network.edges.values():
        if edge.outside:
            continue
        whole = [Span(edge.id, 0, edge.length_mm)]
        around = within.along(Extent(whole)) if within else []
        borders = cuts_on[edge.id] | {at for near, far, _ in around for at in (near, far)}
        taken = [span for name in named.touching(whole) for span in named[name]] if named else []
        for _, low, high, _ in subtract(whole, taken) if taken else whole:
            for near, far in pairwise(sorted({low, high, *(at for at in borders if low < at < high)})):
                piece = Span(edge.id, near, far)
                for node, end, reached in ((edge.start_node, 0, near), (edge.end_node, edge.length_mm, far)):
                    if reached == end and end not in cuts_on[edge.id]:
                        joint = (node, *(name for start, stop, name in around if start < far and near < stop))
                        at_joint[joint].append(len(pieces))
                        joints_of[len(pieces)].append(joint)
                pieces.append(piece)
    areas, placed = [], set()
    for first in range(len(pieces)):
        if first not in placed:
            if first not in joints_of:
                areas.append([pieces[first]])
                continue
            members = [first]
            placed.add(first)
            for member in members:
                joined = {other for joint in joints_of[member] for other in at_joint[joint]} - placed
                placed |= joined
                members += sorted(joined)
            areas.append(merged(pieces[member] for member in members))
    return areas


def _ttd_name(network: Network, area: Sequence[Span]) -> str:
    """After the junction that it holds, or else its first edge."""
    touched: Counter[str] = Counter()
    for edge_id, low, high, _ in area:
        edge = network.edges[edge_id]
        touched.update([edge.start_node] * (low == 0) + [edge.end_node] * (high == edge.length_mm))
    junctions = (node for node, ends in touched.items() if ends > 2)
    return f"T-{next(junctions, area[0].edge)}"


def _unused_name(stem: str, taken: AreaIndex[str], counts: Counter[str], *, numbered: bool) -> str:
    while True:
        counts[stem] += 1
        name = f"{stem}.{counts[stem]}" if numbered else stem if counts[stem] == 1 else f"{stem}-{counts[stem]}"
        if name not in taken:
            return name
