"""Puts what lies along a survey's tracks on the layout's edges."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from rca_importers.account import Account
from rca_importers.builder.edges import Edges
from rca_importers.survey import Mark, Names, Protection, StoppingPoint, Zone, label, tidy
from rca_scenario.derive.sections import divide
from rca_scenario.derive.track import Spots, fouled_track, plain_track
from rca_scenario.model.fields import mm
from rca_scenario.model.layout import Node
from rca_topology import AreaIndex, Course, Extent, Network, Pose, Span, subtract

SHORTEST_PLATFORM_MM = 10_000
PLATFORM_CLEARANCE_MM = 50_000
"""A derived platform keeps this far from junctions and ends of track, where there is room."""
NEAREST_FOULING_MM = 2_000
"""A detector nearer than this stands for the junction itself, and says nothing of its fouling point."""
DPS_GAP_MM = 10_000
"""A DPS that begins within this distance of its point is lengthened up to it."""

Item = dict[str, Any]
Legs = dict[str, tuple[str, list[Item]]]
"""For left and right: the id and the track of the section along that leg."""


class Placer:
    def __init__(self, edges: Edges, network: Network, account: Account) -> None:
        self._edges = edges
        self._network = network
        self._account = account

    def spots(self, marks: Sequence[Mark], what: str, names: Names | None = None) -> list[Item]:
        names = names or Names()
        found: dict[tuple[str, int], Item] = {}
        for mark in marks:
            if not (spot := self._edges.spot(mark.track, mark.at_mm)) or spot in found:
                self._account.left_out(f"{what} on a stub, or in the same place as another", mark.id or mark.track)
                continue
            found[spot] = {"id": mark.id and names.claim(mark.id), "edge": spot[0], "at_m": spot[1] / 1000}
            found[spot]["name"] = label(mark.name, mark.id)
            if mark.stops != "both":
                found[spot]["stops"] = mark.stops
        return list(found.values())

    def areas(self, zones: Sequence[Zone], what: str) -> list[Item]:
        """Where two overlap, the earlier one has the track."""
        names = Names()
        labels = {}
        taken: AreaIndex[str] = AreaIndex()
        for zone in zones:
            wanted = self._edges.area(zone.pieces)
            area = subtract(wanted, (span for other in taken.touching(wanted) for span in taken[other]))
            if area:
                taken.put(name := names.claim(zone.id), area)
                labels[name] = label(zone.name, zone.id)
            if area != wanted or not area:
                self._account.left_out(f"{what}, or parts of them, that overlap another or cover no track", zone.id)
        return [{"id": name, "name": labels[name], "track": self._pieces(taken[name])} for name in taken]

    def named_ttds(self, detectors: Sequence[Item], bounded: dict[str, frozenset[str]]) -> list[Item]:
        """The sections between the detectors, for a source that names them by the detectors around them."""
        at = {(item["edge"], mm(item["at_m"])): item["id"] for item in detectors}
        areas: dict[frozenset[str], list[list[Span]]] = defaultdict(list)
        for area in divide(self._network, AreaIndex(), at, AreaIndex()) if bounded else ():
            areas[frozenset(at[end] for span in area for end in self._ends(span) if end in at)].append(area)
        names = Names()
        found = []
        for name, around in bounded.items():
            if len(alike := areas.pop(frozenset(map(tidy, around)), [])) == 1:
                found.append({"id": names.claim(name), "track": self._pieces(alike[0])})
            else:
                self._account.left_out("ids of TTDs whose detectors do not enclose exactly one section", name)
        return found

    def _ends(self, span: Span) -> Iterator[tuple[str, int]]:
        """Its two ends, each also as the end of the next edge if it lies at a node."""
        for end in (span.end, span.start.turned()):
            yield end[:2]
            if not self._network.rest_of_edge(end).length_mm:
                yield from (
                    self._network.span(onward).start[:2] for onward in self._network.after(Course(end.edge, end.up))
                )

    def platforms(self, zones: Sequence[Zone], points: Sequence[StoppingPoint], length_mm: int) -> list[Item]:
        """A platform is one run of track, so a zone along several tracks gives several."""
        found: list[tuple[Zone, Extent]] = []
        for zone in zones:
            runs = [run for run in self._runs(self._edges.area(zone.pieces)) if run.length_mm >= SHORTEST_PLATFORM_MM]
            if not runs:
                self._account.left_out(f"platforms along less than {SHORTEST_PLATFORM_MM // 1000} m of track", zone.id)
            # Where a platform reaches past a point, a few metres of the other leg lie along it too.
            least_mm = min(PLATFORM_CLEARANCE_MM, max((run.length_mm for run in runs), default=0) // 4)
            self._account.left_out.each(
                "ends of platforms along another leg", [zone.id for run in runs if run.length_mm < least_mm]
            )
            runs = [run for run in runs if run.length_mm >= least_mm]
            for number, run in enumerate(runs, start=1):
                found.append((zone._replace(id=f"{zone.id} {number}") if len(runs) > 1 else zone, run))
        served = AreaIndex((index, run) for index, (_, run) in enumerate(found))
        for point in points:
            run = self._around(point, length_mm)
            if run.length_mm < SHORTEST_PLATFORM_MM:
                self._account.left_out("stopping points with no room for a platform", point.id)
            elif not any(found[other][0].station == point.station for other in served.touching(run)):
                served.put(len(found), run)
                found.append((Zone(point.id, [], point.station), run))
                self._account.derived(f"platforms of up to {length_mm / 1000:g} m around stopping points", point.id)
        names = Names()
        return [
            {
                "id": names.claim(zone.id),
                "name": label(zone.name, zone.id),
                "station": tidy(zone.station) or None,
                "track": self._pieces(run.spans),
            }
            for zone, run in found
        ]

    def _around(self, point: StoppingPoint, length_mm: int) -> Extent:
        if not (spot := self._edges.spot(point.track, point.at_mm)):
            return Extent()
        reach = length_mm + 2 * PLATFORM_CLEARANCE_MM
        behind = plain_track(self._network, Pose(*spot, False), reach).turned()
        track = behind + plain_track(self._network, Pose(*spot, True), reach)
        clearance = min(PLATFORM_CLEARANCE_MM, track.length_mm // 5)
        length_mm = min(length_mm, track.length_mm - 2 * clearance)
        start = min(max(behind.length_mm - length_mm // 2, clearance), track.length_mm - clearance - length_mm)
        return track.part(start, start + length_mm)

    def dps_groups(self, groups: Sequence[Protection], points: dict[str, Node]) -> list[Item]:
        names = Names()
        found = []
        for group, legs in self._at_points(groups, points, "DPS groups"):
            dps = [{"id": name, "driveable_when": side, "track": track} for side, (name, track) in legs.items()]
            found.append({"id": names.claim(group.id), "element": tidy(group.junction), "dps": dps})
        return found

    def allocation_sections(self, sets: Sequence[Protection], points: dict[str, Node]) -> list[Item]:
        found: list[Item] = []
        for fouling, legs in self._at_points(sets, points, "allocation sections"):
            (left, left_track), (right, right_track) = legs.values()
            found.append({"id": left, "node": tidy(fouling.junction), "track": left_track, "opposes": [right]})
            found.append({"id": right, "node": tidy(fouling.junction), "track": right_track})
        return found

    def _at_points(
        self, given: Sequence[Protection], points: dict[str, Node], what: str
    ) -> Iterator[tuple[Protection, Legs]]:
        """The first that fits each point, with unique ids for its sections."""
        names, unserved = Names(), dict(points)
        for protection in given:
            if legs := self._by_leg(protection, unserved):
                del unserved[tidy(protection.junction)]
                yield protection, {side: (names.claim(name), track) for side, (name, track) in legs.items()}
            else:
                self._account.left_out(f"{what} that are not a point's one pair along its two legs", protection.id)

    def _by_leg(self, protection: Protection, points: dict[str, Node]) -> Legs:
        """Empty unless each leg has just one section."""
        if not (node := points.get(tidy(protection.junction))) or len(protection.sections) != 2:
            return {}
        found = {}
        for side, edge in (("left", node.left), ("right", node.right)):
            start = self._network.span(self._network.away_from(node.id, edge or "")).start
            leg = plain_track(self._network, start, DPS_GAP_MM)
            for zone in protection.sections:
                runs = list(self._runs(self._edges.area(zone.pieces)))
                for way in (runs[0], runs[0].turned()) if len(runs) == 1 else ():
                    if way.distance_to(start) is not None:
                        found[side] = (tidy(zone.id), self._pieces(way.spans))
                    elif (gap_mm := leg.distance_to(way.start)) is not None:
                        longer = leg.part(0, gap_mm) + way
                        found[side] = (tidy(zone.id), self._pieces(longer.spans))
                        self._account.derived("sections lengthened to begin at their point's node", zone.id)
        return found if len({name for name, _ in found.values()}) == 2 else {}

    def _runs(self, area: Sequence[Span]) -> Iterator[Extent]:
        """The area as extents that a train can run along, each as long as it can be made."""
        unused = {span.start: span for piece in area for span in (piece, piece.turned())}
        for piece in sorted(area, key=lambda span: -span.length_mm):
            if piece.start in unused:
                yield self._grown(self._grown(Extent([piece]), unused).turned(), unused).turned()

    def _grown(self, run: Extent, unused: dict[Any, Span]) -> Extent:
        spans = list(run)
        while True:
            last = spans[-1]
            unused.pop(last.start, None)
            unused.pop(last.end.turned(), None)
            courses = (
                ()
                if self._network.rest_of_edge(last.end).length_mm
                else self._network.after(Course(last.edge, last.up))
            )
            onward = [unused[start] for course in courses if (start := self._network.span(course).start) in unused]
            if not onward:
                return Extent(spans)
            spans.append(max(onward, key=lambda span: span.length_mm))

    def _pieces(self, spans: Sequence[Span]) -> list[Item]:
        pieces: list[Item] = []
        for span in spans:
            pieces.append({"edge": span.edge})
            if span.length_mm < self._network.edges[span.edge].length_mm:
                pieces[-1] |= {"from_m": span.start.offset_mm / 1000, "to_m": span.end.offset_mm / 1000}
        return pieces


def fouling_at_detectors(
    network: Network, nodes: Sequence[Node], detectors: Sequence[Item], default_mm: int
) -> dict[str, int]:
    """A detector stands clear of the fouling point, so one nearer than the default distance says where that is."""
    spots = Spots((detector["edge"], mm(detector["at_m"])) for detector in detectors)
    found = {}
    for node in nodes:
        distances = [
            distance
            for edge in (node.left, node.right, *(node.side_a or ()), *(node.side_b or ()))
            if edge and not node.fouling_m
            for leg in fouled_track(network, network.span(network.away_from(node.id, edge)).start, default_mm)
            for distance in spots.along(leg)
            if NEAREST_FOULING_MM <= distance < default_mm
        ]
        if distances:
            found[node.id] = min(distances)
    return found
