"""The search for risk paths (RCA.Doc.62 5.6).

It starts at the end of an allocation section that opposes a permission and runs away from the junction, against any
vehicle that could roll in. It splits at every facing point, since a vehicle can force its way out of either leg, and
each branch stops at the first thing that protects or endangers. Branches that meet again go on as one.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from typing import NamedTuple

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.topology.v1.topology_pb2 import NODE_KIND_BORDER
from rca_topology import Course, Extent, Span, merged
from rca_trackside.occupancy import Kind, Obstacle
from rca_trackside.permission import End, RiskPath
from rca_trackside.state import OperatingState


class Danger(NamedTuple):
    code: pb.PermissionRejectCode.ValueType
    obstacle_id: str
    reason: str


class Branch(NamedTuple):
    distance_mm: int
    """From the end of the allocation section to the start of the span."""
    span: Span
    falls: bool
    """Whether the track so far falls towards the junction anywhere."""
    uncontrolled: bool
    """Whether the track so far is uncontrolled anywhere."""


@dataclass
class Search:
    """What one search found."""

    allocation_section: str
    area: list[Span] = field(default_factory=list)
    ends: list[End] = field(default_factory=list)
    dangers: list[Danger] = field(default_factory=list)
    passed: list[End] = field(default_factory=list)
    """Elements and zones that could have ended a branch, but do not repel (5.6.2.6)."""

    @property
    def path(self) -> RiskPath:
        return RiskPath(self.allocation_section, merged(self.area), list(dict.fromkeys(self.ends)))


Finding = tuple[int, End | Danger]
"""Something that stops a branch, after its distance along the span."""


class FlankProtection:
    def __init__(self, state: OperatingState) -> None:
        self._state = state
        self._railway = state.railway
        self._network = state.railway.network
        self._needed: dict[str, bool] = {}
        self._leads_to_uncontrolled = self._courses_to_uncontrolled()

    def sections_to_protect(self, extent: Extent, risk_buffer: Extent) -> list[str]:
        """The opposing allocation sections from which a permission needs a risk path."""
        settings = self._state.settings
        if not settings.flank_protection or not self._leads_to_uncontrolled:
            return []
        track = extent + risk_buffer if settings.flank_protection_in_risk_buffer else extent
        return [section for section in self._state.fouled_by(track) if self._is_needed(section)]

    def search(self, section: str, train_id: str, own: Extent, repels: Callable[[str], bool]) -> Search:
        """`own` is the train's track, and `repels` says whether a DPS that could end a branch does."""
        result = Search(section)
        start = Extent(self._railway.allocation_sections[section]).spans[-1]
        # A point just beyond a short allocation section has its DPS inside it.
        if not self._network.rest_of_edge(start.end).length_mm:
            for _, far, dps in self._railway.dps.along(Extent([start])):
                if far == start.length_mm and self._state.can_repel(dps, start):
                    if repels(dps):
                        result.ends.append(End(pb.PROTECTION_DPS, dps))
                        return result
                    result.passed.append(End(pb.PROTECTION_DPS, dps))
        self._walk(result, lambda branch: self._findings(branch, train_id, own, repels, result.passed))
        return result

    def _is_needed(self, section: str) -> bool:
        """The controlled area coverage check (5.6.6): could a search reach uncontrolled track, whatever the state?"""
        if section not in self._needed:
            result = Search(section)
            self._walk(result, lambda branch: iter(()), limited=False)
            area = [*result.area, *self._railway.allocation_sections[section]]
            # Within a yard every move is on sight, and nothing could protect it from the next siding.
            uncontrolled, sections = self._railway.uncontrolled, self._railway.allocation_sections
            in_yard = all(uncontrolled.touching(sections[own]) for own in self._railway.opposing[section])
            self._needed[section] = bool(uncontrolled.touching(area)) and not in_yard
        return self._needed[section]

    def _walk(self, result: Search, findings: Callable[[Branch], Iterator[Finding]], *, limited: bool = True) -> None:
        section = Extent(self._railway.allocation_sections[result.allocation_section])
        uncontrolled = bool(self._railway.uncontrolled.touching(section))
        queue = [Branch(0, self._network.rest_of_edge(section.end), False, uncontrolled)]
        seen: set[tuple[Span, bool, bool]] = set()
        splits: set[Course] = set()
        while queue:
            branch = heappop(queue)
            if branch[1:] in seen:
                continue
            seen.add(branch[1:])
            span, course = branch.span, Course(branch.span.edge, branch.span.up)
            if not branch.uncontrolled and course not in self._leads_to_uncontrolled:
                result.ends.append(End(pb.PROTECTION_CONTROLLED_AREA))
                continue
            found = min([*findings(branch), *self._fixed_findings(branch)], key=lambda f: f[0], default=None)
            result.area.append(span.part(0, found[0]) if found else span)
            if found:
                result.ends.append(found[1]) if isinstance(found[1], End) else result.dangers.append(found[1])
                continue
            onwards = self._network.after(course)
            if len(onwards) > 1:
                splits.add(course)
            if limited and len(splits) >= (limit := self._state.settings.search_limit):
                reason = f"it splits into more than {limit} branches at {self._network.node_ahead(course)}"
                code = pb.PERMISSION_REJECT_CODE_SEARCH_LIMIT_REACHED
                result.dangers.append(Danger(code, self._network.node_ahead(course), reason))
                return
            falls = branch.falls or self._first_fall_mm(span) is not None
            uncontrolled = branch.uncontrolled or bool(self._railway.uncontrolled.touching([span]))
            for onward in onwards:
                heappush(
                    queue, Branch(branch.distance_mm + span.length_mm, self._network.span(onward), falls, uncontrolled)
                )

    def _fixed_findings(self, branch: Branch) -> Iterator[Finding]:
        """Sufficient distance (5.6.2.4), and the end of the track (5.6.2.3)."""
        span = branch.span
        left_mm = self._state.settings.sufficient_distance_mm - branch.distance_mm
        if not branch.falls and left_mm <= span.length_mm:
            fall_mm = self._first_fall_mm(span)
            if fall_mm is None or fall_mm >= left_mm:
                yield left_mm, End(pb.PROTECTION_DISTANCE)
        course = Course(span.edge, span.up)
        node = self._network.node_ahead(course)
        if self._network.node_kinds[node] == NODE_KIND_BORDER and self._controlled_mm(branch) < span.length_mm:
            reason = f"it leaves the area at {node}, on uncontrolled track"
            yield span.length_mm, Danger(pb.PERMISSION_REJECT_CODE_UNPROTECTED_RISKPATH, node, reason)
        elif self._network.node_kinds[node] == NODE_KIND_BORDER or not self._network.after(course):
            yield span.length_mm, End(pb.PROTECTION_END_OF_TRACK, node)

    def _findings(
        self, branch: Branch, train_id: str, own: Extent, repels: Callable[[str], bool], passed: list[End]
    ) -> Iterator[Finding]:
        """In order of precedence, for those that lie at the same distance."""
        state, span, run = self._state, branch.span, Extent([branch.span])
        for near, _, dps in self._railway.dps.along(run):
            if state.can_repel(dps, span):
                if repels(dps):
                    yield near, End(pb.PROTECTION_DPS, dps)
                    break
                passed.append(End(pb.PROTECTION_DPS, dps))
        for near, _, zone in self._railway.prohibition_zones.along(run):
            if zone in state.active_zones:
                yield near, End(pb.PROTECTION_PROHIBITION_ZONE, zone)
            else:
                passed.append(End(pb.PROTECTION_PROHIBITION_ZONE, zone))
        for near, _ in run.crossings(own):
            yield near, End(pb.PROTECTION_PERMISSION, train_id)
        controlled_mm = self._controlled_mm(branch)
        for near, _, obstacle in state.occupancy.along(run, train_id):
            yield near, self._judge_obstacle(obstacle, span, controlled=near < controlled_mm)
        for near, _, other in state.claims.along(run):
            if other != train_id and near < controlled_mm:
                yield near, self._judge_train(other, span)
            elif other != train_id:
                reason = f"the permission of {other} lies on it, on uncontrolled track"
                yield near, Danger(pb.PERMISSION_REJECT_CODE_RISK_PATH_CONFLICT, other, reason)
        if controlled_mm < span.length_mm and not self._railway.ttds:
            reason = f"it reaches uncontrolled track without train detection on {span.edge}"
            yield controlled_mm, Danger(pb.PERMISSION_REJECT_CODE_UNPROTECTED_RISKPATH, span.edge, reason)

    def _judge_obstacle(self, obstacle: Obstacle, span: Span, *, controlled: bool) -> End | Danger:
        occupancy = self._state.occupancy
        reporting = [name for name in occupancy.trains_of(obstacle) if name in occupancy.trains]
        if obstacle.kind is Kind.TRAIN and not occupancy.trains[obstacle.id].report.connected:
            reporting = []
        if controlled and reporting:
            verdicts = [self._judge_train(name, span) for name in reporting]
            return next((verdict for verdict in verdicts if isinstance(verdict, Danger)), verdicts[0])
        if not controlled:
            where = "on uncontrolled track"
        elif obstacle in self._state.strays:
            where = "and may be a vehicle that has run away"
        elif not self._railway.ttds:
            where = "without train detection"
        else:
            return End(pb.PROTECTION_UNRESOLVED_OBJECT, obstacle.id)
        reason = f"{occupancy.describe(obstacle)} lies on it, {where}"
        return Danger(pb.PERMISSION_REJECT_CODE_RISK_PATH_OCCUPIED, obstacle.id, reason)

    def _judge_train(self, name: str, span: Span) -> End | Danger:
        """A train that is not integer protects with its front, but could lose a vehicle from its rear (5.6.2.1.2)."""
        train, permission = self._state.occupancy.trains.get(name), self._state.permissions.get(name)
        track: Sequence[Span] = [*(train.extent if train else ()), *(permission.extent if permission else ())]
        heads_away = any(other.edge == span.edge and other.up == span.up for other in track)
        if heads_away and not (train and train.report.integer) and not self._state.leaves.of(name).secured:
            reason = f"it ends at the rear of {name}, which is not integer"
            return Danger(pb.PERMISSION_REJECT_CODE_MOB_NOT_INTEGER, name, reason)
        return End(pb.PROTECTION_PERMISSION if permission else pb.PROTECTION_RESOLVED_OBJECT, name)

    def _controlled_mm(self, branch: Branch) -> int:
        """How far along the span all track from the junction is controlled."""
        if branch.uncontrolled:
            return -1
        hits = self._railway.uncontrolled.along(Extent([branch.span]))
        return hits[0][0] if hits else branch.span.length_mm

    def _first_fall_mm(self, span: Span) -> int | None:
        """Track that climbs away from the junction falls towards it."""
        return next((near for near, _, slope in self._network.gradients_along(Extent([span])) if slope > 0), None)

    def _courses_to_uncontrolled(self) -> set[Course]:
        zones = self._railway.uncontrolled
        queue = [Course(span.edge, up) for zone in zones for span in zones[zone] for up in (True, False)]
        found = set(queue)
        while queue:
            earlier = [course for course in self._network.before(queue.pop()) if course not in found]
            found.update(earlier)
            queue += earlier
        return found
