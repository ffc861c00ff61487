"""Where a network may be cut, and the nearest such place to one where it may not."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rca_api.topology.v1.topology_pb2 import NODE_KIND_PLAIN
from rca_core import Railway
from rca_scenario.derive.track import read_offset, require_unique
from rca_scenario.errors import Mistake
from rca_scenario.model.areas import Cut
from rca_topology import AreaIndex, Course, Extent, Pose, Span
from rca_topology.wire import read_spans

SNAP_MM = 1_000
"""A cut this near to a TTD's limit is at that limit."""
PLATFORM_ROOM_MM = 20_000
"""An authority for a stop may have to end this far beyond the platform."""
SEARCH_MM = 20_000_000


class Placed(NamedTuple):
    id: str
    sides: tuple[Pose, Pose]
    """Each faces away from the cut."""
    platforms: Sequence[str] = ("", "")
    """One that is near, on each side."""


def read_cuts(given: Sequence[Cut], railway: Railway) -> list[Placed]:
    require_unique(given, ("handover", "cuts"))
    rules, network = Rules(railway), railway.network
    placed: list[Placed] = []
    for index, cut in enumerate(given):
        place = ("handover", "cuts", index)
        pose = Pose(cut.edge, read_offset(network, cut.edge, cut.at_m, (*place, "at_m")), True)
        if railway.ttds:
            pose = next(iter(rules.limits_near(pose, SNAP_MM)), pose)
        if objection := rules.objection(pose):
            raise Mistake((*place, "at_m"), f"{objection}; {rules.advice(pose)}")
        name = cut.id or f"cut{index + 1}"
        names = (name, f"{name}.in", f"{name}.out")
        if any(each in network.node_kinds or each in network.edges for each in names):
            raise Mistake((*place, "id"), f"a node or edge is called {name!r}; expected an id of the cut's own")
        sides = rules.sides(pose)
        assert sides
        for other in placed:
            if other.id == name or sides[0] in other.sides:
                raise Mistake(place, f"repeats the cut {other.id!r}; expected a place and an id of its own")
        placed.append(Placed(name, sides, [rules.platform_near(side) for side in sides]))
    return placed


class Rules:
    def __init__(self, railway: Railway) -> None:
        self._railway = railway
        self._network = railway.network
        self._platforms = AreaIndex(railway.platforms.items())
        self._releases = AreaIndex((group.id, read_spans(group.release)) for group in railway.layout.dps_groups)

    def sides(self, pose: Pose) -> tuple[Pose, Pose] | None:
        """None at a node that is not plain."""
        one, other = (self._onto_track(way) for way in (pose.turned(), pose))
        return (one, other) if one and other else None

    def objection(self, pose: Pose) -> str:
        """Why the network cannot be cut at a place; empty if it can."""
        railway = self._railway
        if not (sides := self.sides(pose)):
            return "lies at a junction or at the end of the track"
        for what, index in (
            ("TTD", railway.ttds),
            ("DPS", railway.dps),
            ("allocation section", railway.allocation_sections),
            ("uncontrolled area", railway.uncontrolled),
            ("prohibition zone", railway.prohibition_zones),
            ("shunting area", railway.shunting_areas),
            ("the release distance of", self._releases),
        ):
            one, other = (index.touching(self._network.ahead(side, 1)) for side in sides)
            if both := [name for name in one if name in other]:
                return f"lies within {what} {both[0]!r}, which only one area can have"
        for side, beyond in (sides, sides[::-1]):
            if (platform := self.platform_near(side)) and not self._has_room_to_run_on(beyond):
                return f"lies between platform {platform!r} and a junction, too near to both for trains to draw up"
        return self._cuts_risk_path(*sides) or self._cuts_risk_path(*sides[::-1])

    def platform_near(self, side: Pose) -> str:
        room_mm = self._railway.settings.safety_logic.risk_buffer_mm + PLATFORM_ROOM_MM
        return next(iter(self._platforms.touching(span for _, span in self._network.reach(side, room_mm))), "")

    def advice(self, pose: Pose) -> str:
        fit = next((limit for limit in self.limits_near(pose, SEARCH_MM) if not self.objection(limit)), None)
        if not fit:
            return "there is no fit place near it: expected plain track, at a detector if the line has any"
        return f"the nearest fit place is {{edge: {fit.edge}, at_m: {fit.offset_mm / 1000:.10g}}}"

    def limits_near(self, pose: Pose, within_mm: int) -> list[Pose]:
        """The limits of TTDs, or of VSS on a line without any, nearest first."""
        sections = self._railway.ttds or self._railway.vss
        found = [
            (distance + at, span.part(0, at).end._replace(up=True))
            for distance, span in self._either_way(pose, within_mm)
            for near, far, _ in sections.along(Extent([span]))
            for at in (near, far)
        ]
        limits = dict.fromkeys(limit for _, limit in sorted(found))
        return [limit for limit in limits if len(sections.touching(self._around(limit))) > 1]

    def _has_room_to_run_on(self, side: Pose) -> bool:
        """An authority for a stop just before a border is made to pass it, with a risk buffer beyond."""
        railway, length_mm = self._railway, self._railway.settings.safety_logic.risk_buffer_mm + 1
        run = self._network.ahead(side, length_mm)
        return run.length_mm == length_mm and not (
            railway.dps.touching(run) or railway.allocation_sections.touching(run)
        )

    def _either_way(self, pose: Pose, within_mm: int) -> Iterator[tuple[int, Span]]:
        for way in (pose, pose.turned()):
            yield from self._network.reach(way, within_mm)

    def _around(self, pose: Pose) -> list[Span]:
        return [span for _, span in self._either_way(pose, 1)]

    def _onto_track(self, pose: Pose) -> Pose | None:
        network, course = self._network, Course(pose.edge, pose.up)
        if network.edges[pose.edge].outside:
            return None
        if network.rest_of_edge(pose).length_mm:
            return pose
        plain = network.node_kinds[network.node_ahead(course)] == NODE_KIND_PLAIN
        return network.span(network.after(course)[0]).start if plain else None

    def _cuts_risk_path(self, to_yard: Pose, to_junction: Pose) -> str:
        """A risk path ends at a border, so an area cannot lock what protects it from its neighbour's yard."""
        railway, settings = self._railway, self._railway.settings.safety_logic
        if not settings.flank_protection:
            return ""
        within_mm = settings.sufficient_distance_mm
        yards = [
            (distance + near, name)
            for distance, span in self._network.reach(to_yard, within_mm)
            for near, _, name in railway.uncontrolled.along(Extent([span]))
        ]
        if not yards:
            return ""
        yard_mm, yard = min(yards)
        sections = railway.allocation_sections
        for _, span in self._network.reach(to_junction, within_mm - yard_mm):
            for name in sections.touching([span]):
                if any(own.edge == span.edge and own.up != span.up for own in sections[name]):
                    return f"lies on the risk path from {name!r} to uncontrolled area {yard!r}"
        return ""
