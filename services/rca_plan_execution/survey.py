"""Looks along a train's path for what the safety logic would object to, and starts to put it right."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from rca_api.journal.v1.journal_pb2 import Settings
from rca_api.safety_logic.v1.safety_logic_pb2 import (
    PERMISSION_REJECT_CODE_MOB_NOT_INTEGER,
    PERMISSION_REJECT_CODE_RISK_PATH_OCCUPIED,
    PROTECTION_DPS,
    PROTECTION_PERMISSION,
)
from rca_plan_execution.cells import Cells
from rca_plan_execution.journey import Journey
from rca_plan_execution.points import Points
from rca_plan_execution.reservations import Hindrance, Reservations
from rca_topology import AreaIndex, Extent, Span, overlap, subtract
from rca_trackside.flank import FlankProtection
from rca_trackside.leave import AUTOMATIC, NEVER
from rca_trackside.occupancy import Kind, Obstacle
from rca_trackside.permission import RiskPath
from rca_trackside.state import OperatingState

SHARED_TTD_PATIENCE = 4
"""Unknown track is likely to clear by itself while another train is on its TTD, so a train waits longer for it."""


@dataclass
class Way:
    """The state of a path ahead of a train."""

    hindrances: list[Hindrance] = field(default_factory=list)
    on_sight: list[tuple[int, int]] = field(default_factory=list)
    risk_paths: list[RiskPath] = field(default_factory=list)
    unaccepted: list[tuple[int, Obstacle]] = field(default_factory=list)
    """Unknown track into which it would run on sight if the dispatcher accepted that, after its distance."""
    unsecured: list[str] = field(default_factory=list)
    """The trains whose rears would protect its flank if they were integer."""
    unknown_flank: list[Span] = field(default_factory=list)
    """The unknown track that endangers its flank, as far as no train is located on it."""
    latest_end_mm: int | None = None
    """Where the section begins in which an element is not set yet. A train in there would lock it."""


class Surveyor:
    def __init__(
        self,
        state: OperatingState,
        settings: Settings,
        cells: Cells,
        points: Points,
        reservations: Reservations,
        journeys: Mapping[str, Journey],
    ) -> None:
        self._state = state
        self._railway = state.railway
        self._settings = settings.plan_execution
        self._cells = cells
        self._points = points
        self._reservations = reservations
        self._journeys = journeys
        self.flank = FlankProtection(state)
        self._waiting_since_ms: dict[str, dict[Obstacle, int]] = {}

    def forget(self, train_id: str) -> None:
        self._waiting_since_ms.pop(train_id, None)

    def survey(self, journey: Journey, from_mm: int, to_mm: int, now_ms: int) -> Way:
        """`from_mm` is where the train's authority ends now, and `to_mm` lies within its reservation."""
        way = Way()
        ahead = journey.stretch(from_mm, to_mm)
        for near, _, other in self._state.claims.along(ahead):
            if other != journey.id:
                way.hindrances.append(Hindrance(from_mm + near, f"{other} has the track ahead", other))
        self._look_for_obstacles(way, journey, ahead, from_mm, now_ms)
        if way.on_sight or way.unaccepted:
            way.hindrances += self._unreporting_trains(journey)
        for near, _, name in self._state.restricted.along(ahead):
            if not self._state.restrictions[name].speed_mps:
                way.hindrances.append(Hindrance(from_mm + near, f"restriction {name} closes the track"))
        way.on_sight += [(from_mm + near, from_mm + far) for near, far, _ in self._railway.uncontrolled.along(ahead)]
        if journey.located and self._state.leaves.only_on_sight(journey.located):
            way.on_sight.append((journey.rear_mm, journey.route.path.length_mm))
        # A point beyond the train ahead is still that train's to set.
        own_mm = min([to_mm, *(hindrance.at_mm + 1 for hindrance in way.hindrances if hindrance.train_id)])
        if unset := self.set_points(journey, own_mm, now_ms):
            way.hindrances += unset
            way.latest_end_mm = self._section_start_mm(journey, min(unset).at_mm, from_mm)
        self._protect_flanks(way, journey, min(to_mm, own_mm), now_ms)
        return way

    def set_points(self, journey: Journey, to_mm: int, now_ms: int) -> list[Hindrance]:
        hindrances, groups = [], set()
        for near, _, dps in self._railway.dps.along(journey.stretch(journey.rear_mm, to_mm)):
            group = self._railway.group_of[dps]
            if dps not in self._state.driveable:
                # On a loop the train passes one point twice, and needs it first as it lies.
                if group not in groups:
                    self._points.want(dps, now_ms)
                what = "has failed" if self._points.has_failed(dps) else "is not set"
                hindrances.append(Hindrance(journey.rear_mm + near, f"{group} {what}"))
            groups.add(group)
        return hindrances

    def section_end_mm(self, journey: Journey, at_mm: int) -> int:
        """A train locks every point in a section that it is on, so they are all set before it gets there."""
        if hits := self._locking(journey).along(journey.stretch(at_mm - 1, at_mm)):
            ahead = journey.stretch(at_mm - 1, journey.route.path.length_mm)
            return at_mm - 1 + ahead.crossings(self._locking(journey)[hits[0][2]])[0][1]
        return at_mm

    def _locking(self, journey: Journey) -> AreaIndex[str]:
        return self._railway.ttds if journey.unfitted else self._railway.sections

    def _section_start_mm(self, journey: Journey, at_mm: int, from_mm: int) -> int | None:
        """None if sections lock nothing, or the train's authority is in that one already."""
        hits = self._locking(journey).along(journey.stretch(from_mm - 1, at_mm + 1))
        return from_mm - 1 + hits[-1][0] if len(hits) > 1 else None

    def _unreporting_trains(self, journey: Journey) -> Iterator[Hindrance]:
        """Unknown track is not swept where it stands for a train ahead that has ended its mission, or not begun it."""
        for other in self._reservations.held_by_others(journey, journey.held):
            if other.parked or not other.located:
                rear = other.route.path.pose_at(other.rear_mm)
                if (rear_mm := journey.route.path.distance_to(rear, max(1, journey.rear_mm))) is not None:
                    yield Hindrance(rear_mm, f"{other.id} has the track ahead", other.id)

    def _look_for_obstacles(self, way: Way, journey: Journey, ahead: Extent, from_mm: int, now_ms: int) -> None:
        occupancy = self._state.occupancy
        before, since = self._waiting_since_ms.get(journey.id, {}), {}
        partner = self._journeys.get(journey.partner_id)
        receiving = partner.id if partner and partner.receives else None
        for near, far, obstacle in self._obstacles(journey, ahead):
            since[obstacle] = before.get(obstacle, now_ms)
            holders = occupancy.trains_of(obstacle)
            shared = bool(holders) and self._is_beside(journey, obstacle)
            others = [] if shared else [name for name in holders if name not in (journey.id, receiving)]
            due = not others and self._is_due(journey, obstacle, now_ms - since[obstacle])
            if due and (holders or self._is_accepted(journey, obstacle, ahead)):
                way.on_sight.append((from_mm + near, from_mm + far))
            elif due and self._state.leaves.on_sight_policy != NEVER:
                refused = self._state.leaves.of(journey.id).on_sight_refused
                answer = "has been refused" if refused else "awaits the dispatcher's leave"
                reason = f"its run on sight into {occupancy.describe(obstacle)} {answer}"
                way.hindrances.append(Hindrance(from_mm + near, reason))
                way.unaccepted.append((near, obstacle))
            else:
                reason = (
                    f"{others[0]} has the track ahead" if others else f"{occupancy.describe(obstacle)} is in the way"
                )
                way.hindrances.append(Hindrance(from_mm + near, reason, others[0] if others else ""))
        self._waiting_since_ms[journey.id] = since

    def _obstacles(self, journey: Journey, ahead: Extent) -> Iterator[tuple[int, int, Obstacle]]:
        occupancy, sections = self._state.occupancy, self._railway.allocation_sections
        yield from occupancy.along(ahead, journey.id)
        if journey.located and journey.located.unfitted:
            for near, far, ttd in self._railway.ttds.along(ahead):
                yield from ((near, far, obstacle) for obstacle in occupancy.on(self._railway.ttds[ttd], journey.id))
        for near, far, section in sections.along(ahead):
            for opposing in self._railway.opposing[section]:
                yield from ((near, far, obstacle) for obstacle in occupancy.on(sections[opposing], journey.id))

    def _is_beside(self, journey: Journey, obstacle: Obstacle) -> bool:
        """Whether it is the train's own section, on which any train ahead is an obstacle in its own right; or a train
        back to back with it, whose safe rear alone reaches past its front."""
        own, occupancy = journey.located, self._state.occupancy
        if not own or own.unfitted or obstacle.kind is Kind.AREA:
            return False
        body = own.extent.part(0, max(1, own.min_front_mm))
        if obstacle.kind is Kind.SECTION:
            return journey.id in occupancy.trains_of(obstacle) or bool(overlap(body, occupancy.area_of(obstacle)))
        other = occupancy.trains[obstacle.id]
        passed = other.extent.part(0, other.min_front_mm)
        return body.distance_to(passed.end.turned()) is not None or passed.distance_to(body.start.turned()) is not None

    def is_sweepable(self, obstacle: Obstacle) -> bool:
        return obstacle.kind is not Kind.AREA or self._state.occupancy.unknown_areas[obstacle.id].sweepable

    def _is_accepted(self, journey: Journey, obstacle: Obstacle, ahead: Extent) -> bool:
        """ENG-REC-1. The order for a staff-responsible move covers the sweepable track on its way."""
        leaves, area = self._state.leaves, self._state.occupancy.area_of(obstacle)
        if not self.is_sweepable(obstacle):
            return leaves.may_run_into(journey.id, area)
        if leaves.on_sight_policy == AUTOMATIC or leaves.of(journey.id).staff_responsible_mm:
            return True
        return not (unknown := overlap(ahead, area)) or leaves.may_run_into(journey.id, unknown)

    def _is_due(self, journey: Journey, obstacle: Obstacle, waited_ms: int) -> bool:
        """Whether there is no point in waiting longer for unknown track to clear by itself."""
        occupancy, area = self._state.occupancy, self._state.occupancy.area_of(obstacle)
        if journey.id in occupancy.trains_of(obstacle) or not self.is_sweepable(obstacle):
            return True
        if self._state.leaves.of(journey.id).staff_responsible_mm or (
            journey.located and overlap(area, journey.located.extent)
        ):
            return True
        partner = self._journeys.get(journey.partner_id)
        if partner and partner.receives and overlap(area, partner.stretch(partner.rear_mm, partner.front_mm)):
            return True
        on_ttd = occupancy.on(self._cells.whole_ttds(occupancy.area_of(obstacle)))
        trains = [other.id for other in on_ttd if other.kind is Kind.TRAIN]
        if trains == [journey.id]:
            # Its own presence keeps the TTD from proving the track free.
            return True
        patience = SHARED_TTD_PATIENCE if trains else 1
        return self._settings.HasField("sweep_after_ms") and waited_ms >= patience * self._settings.sweep_after_ms

    def _protect_flanks(self, way: Way, journey: Journey, to_mm: int, now_ms: int) -> None:
        state = self._state
        front_mm = journey.rear_mm + (journey.located.min_front_mm if journey.located else 0)
        ahead = journey.stretch(front_mm, to_mm)
        if not (needed := self.flank.sections_to_protect(ahead, Extent())):
            return
        track = journey.stretch(journey.rear_mm, to_mm)
        chosen = {self._railway.group_of[dps]: "" for dps in self._railway.dps.touching(track)}

        def will_repel(dps: str) -> bool:
            """An element that is needed elsewhere passes the demand on (RCA.Doc.62 5.6.2.2.2 and 5.6.4)."""
            group = self._railway.group_of[dps]
            if chosen.get(group, dps) != dps:
                return group in chosen and not chosen[group] and state.is_repelling(dps)
            usable = state.is_repelling(dps) and not self._reserved_by_others(journey, dps)
            settable = not (
                self._points.is_locked(group)
                or self._points.has_failed(dps, driveable=False)
                or any(self._reserved_by_others(journey, other.id) for other in self._railway.groups[group].dps)
            )
            if usable or settable:
                chosen[group] = dps
            return usable or settable

        for near, far, own in self._railway.allocation_sections.along(ahead):
            for section in (section for section in self._railway.opposing[own] if section in needed):
                found = self.flank.search(section, journey.id, track, will_repel)
                if journey.id in found.path.protectors(PROTECTION_PERMISSION):
                    # On a loop its own track ends the path, but the permission may stop short of that.
                    least = journey.stretch(journey.rear_mm, front_mm + far)
                    further = self.flank.search(section, journey.id, least, will_repel)
                    found = found if further.dangers else further
                reasons = [f"on its flank, {danger.reason}" for danger in found.dangers]
                way.unsecured += [
                    each.obstacle_id for each in found.dangers if each.code == PERMISSION_REJECT_CODE_MOB_NOT_INTEGER
                ]
                for danger in found.dangers:
                    if danger.code == PERMISSION_REJECT_CODE_RISK_PATH_OCCUPIED:
                        way.unknown_flank += self._to_inspect(danger.obstacle_id)
                for dps in found.path.protectors(PROTECTION_DPS):
                    if not state.is_repelling(dps):
                        self._points.want(dps, now_ms, driveable=False)
                        reasons.append(f"{self._railway.group_of[dps]} does not protect its flank yet")
                way.hindrances += [Hindrance(front_mm + near, reason) for reason in reasons[:1]]
                way.risk_paths.append(found.path)

    def _to_inspect(self, name: str) -> list[Span]:
        occupancy = self._state.occupancy
        obstacle = Obstacle(Kind.AREA if name in occupancy.unknown_areas else Kind.SECTION, name)
        if obstacle not in occupancy or occupancy.trains_of(obstacle):
            return []
        area = occupancy.area_of(obstacle)
        trains = [other for other in occupancy.on(area) if other.kind is Kind.TRAIN]
        return subtract(area, [span for train in trains for span in occupancy.area_of(train)])

    def _reserved_by_others(self, journey: Journey, dps: str) -> bool:
        area = self._railway.dps[dps]
        return any(
            other.stretch(other.rear_mm, other.reserved_mm).crossings(area)
            for other in self._reservations.held_by_others(journey, self._cells.on(area))
        )
