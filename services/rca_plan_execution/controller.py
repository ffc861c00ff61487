"""Moves each train on: reserves, sets points, asks for permissions, and finds another way when one is shut."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf
from typing import Any

from google.protobuf.message import Message

from rca_api.dispatch.v1 import dispatch_pb2 as dispatch
from rca_api.journal.v1.journal_pb2 import SEPARATION_MODE_MOVING_BLOCK, Configuration
from rca_api.plan_execution.v1 import plan_execution_pb2 as pb
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_core.alarms import Alarms
from rca_plan_execution.blockages import Blockages
from rca_plan_execution.cells import Cells
from rca_plan_execution.formations import Formations
from rca_plan_execution.horizon import Horizon, Horizons
from rca_plan_execution.journey import STANDING_ROOM_MM, Journey
from rca_plan_execution.points import Points
from rca_plan_execution.reckless import overreaches, throws
from rca_plan_execution.relief import relief
from rca_plan_execution.requests import furthest_end_mm, permission_request
from rca_plan_execution.reservations import Hindrance, Reservations
from rca_plan_execution.routing import Router
from rca_plan_execution.shunting import Shunter
from rca_plan_execution.standoffs import standoffs
from rca_plan_execution.survey import Surveyor, Way
from rca_topology import merged
from rca_trackside.leave import AUTOMATIC, DISPATCHER
from rca_trackside.occupancy import Located
from rca_trackside.permission import Permission, window
from rca_trackside.state import OperatingState

ANSWER_WITHIN_MS = 5_000
AFTER_REFUSAL_MS = 1_000
DETOUR_AFTER_MS = 90_000
"""A train that has been held at one place for this long looks for another way, and again after each such time."""
DETOUR_EVERY_MS = 10_000
"""So often a train looks for a way round an element that has failed, or track that is closed."""
STANDOFF_AFTER_MS = 2 * DETOUR_AFTER_MS
RELIEF_AFTER_MS = 20_000
"""A train that has been held for this long gives up flank protection by an element that another train needs."""

_REQUESTS = (dispatch.ALARM_KIND_ON_SIGHT_REQUEST, dispatch.ALARM_KIND_ENTRY_REQUEST)


@dataclass
class Progress:
    """Where the dealings with the safety logic stand for one train."""

    quiet_until_ms: int
    request_id: str = ""
    refusal: str = ""
    hindrance: Hindrance | None = None
    detour_due_ms: int | None = None
    held_since_ms: int = 0
    extend_from_ms: float = -inf


class Controller:
    def __init__(self, configuration: Configuration, state: OperatingState, emit: Callable[[Message], None]) -> None:
        self._settings = configuration.settings
        self._state = state
        self._emit = emit
        self._asked = 0
        self.reckless = False
        self._moving_block = self._settings.mode == SEPARATION_MODE_MOVING_BLOCK
        self.journeys: dict[str, Journey] = {}
        self.progress: dict[str, Progress] = {}
        self._parked: dict[str, None] = {}
        self.alarms = Alarms(pb.AlarmUpdate, emit)
        self.blockages = Blockages(state.occupancy, self.alarms)
        self.points = Points(state, self._settings, self.blockages, self._ask)
        self._horizons = Horizons(self._settings)
        self._cells = Cells(state)
        self._router = Router(state, self._cells)
        self.formations = Formations(state, self._router, self._cells)
        self.reservations = Reservations(self.journeys, self.formations, moving_block=self._moving_block)
        self._surveyor = Surveyor(state, self._settings, self._cells, self.points, self.reservations, self.journeys)
        self.shunter = Shunter(state, self._cells, self.reservations, self._surveyor, self.alarms, emit, self._ask)

    def plan(self, train: Train) -> Journey | None:
        """A journey that holds no more than the track on which the train appears. It is not under way yet."""
        start = self.formations.start_of(train, self.journeys)
        route = self.formations.planned_route(train, self.journeys)
        route = route or self._router.route(train, start, [], self.journeys.values(), self._barred_edges())
        if not (route := route or self._router.route(train, start, [], self.journeys.values())):
            return None
        journey = Journey(train, route, front_mm=start.length_mm)
        journey.hold(0, route.step_before(start.length_mm))
        return journey

    def begin(self, journey: Journey, now_ms: int) -> None:
        self.reservations.enter(journey)
        self.progress[journey.id] = Progress(now_ms)

    def end(self, train_id: str) -> None:
        self._report(train_id, None, 0)
        self.reservations.withdraw(train_id)
        del self.progress[train_id]
        self._parked.pop(train_id, None)
        self.formations.forget(train_id)
        self._surveyor.forget(train_id)

    def park(self, journey: Journey) -> None:
        journey.parked = journey.receives = True
        self._parked[journey.id] = None
        if journey.abandoned:
            journey.hold(journey.rear_step, journey.route.step_before(journey.front_mm))
        self._report(journey.id, None, 0)

    def throw_recklessly(self) -> None:
        for request in throws(self._state, self.points) if self.reckless else ():
            self._ask(request)

    def relieve_flanks(self, now_ms: int) -> None:
        state, flank = self._state, self._surveyor.flank
        for dps in self.points.locked_out:
            for name in state.protected_by(safety.PROTECTION_DPS, dps):
                progress, present = self.progress.get(name), state.permissions[name]
                waits = progress and progress.hindrance and now_ms - progress.held_since_ms >= RELIEF_AFTER_MS
                if waits and present.held_at_mm is None and (request := relief(state, flank, present, dps)):
                    self._ask(request)
        self.points.locked_out.clear()

    def look_for_standoffs(self, now_ms: int) -> None:
        waiting_for = {
            name: progress.hindrance.blocking_ids
            for name, progress in self.progress.items()
            if progress.hindrance and now_ms - progress.held_since_ms >= STANDOFF_AFTER_MS
        }
        staying = [
            name for name, journey in self.journeys.items() if journey.parked and not self.formations.goes_on(name)
        ]
        waiting = list(waiting_for)
        for name, journey in self.journeys.items() if waiting else ():
            if journey.receives and (partner := self.formations.awaited_by(name)):
                border = partner.start[0].edge_id
                queue = [o.id for o in self.journeys.values() if o.route.path.pose_at(o.rear_mm).edge == border]
                waiting_for[name] = (partner.id,)
                if partner.id not in self.journeys:
                    waiting_for[partner.id] = tuple(queue)
        found = standoffs(waiting_for, staying)
        for name in waiting:
            if name in found:
                self.alarms.sound(dispatch.ALARM_KIND_DEADLOCK, name, found[name])
            else:
                self.alarms.end(name, dispatch.ALARM_KIND_DEADLOCK)

    def make_room(self, journey: Journey, now_ms: int) -> str:
        """Prepares a platform for a train to be put there, and says what is still in the way."""
        state = self._state
        area = self._cells.room_to_appear(journey.route.path, journey.front_mm, STANDING_ROOM_MM)
        if journey.id not in self.journeys:
            cells = self._cells.on(area)
            for step in journey.route.steps[: journey.reserved_step + 1]:
                cells |= step.needs
            if others := self.reservations.held_by_others(journey, cells):
                return f"{others[0].id} has its platform"
            if obstacles := state.occupancy.on(area):
                text = f"{journey.id} cannot start while there is unknown track at its platform"
                self.blockages.note_unknown(dispatch.ALARM_KIND_START_BLOCKED, journey.id, text, now_ms, area)
                return f"{state.occupancy.describe(obstacles[0])} is on or near its platform"
            if trains := state.risk_paths.touching(area):
                return f"a risk path of {trains[0]} is on its platform"
            if stuck := self.reservations.endangered(journey, journey.reserved_step):
                return f"starting could lock it with {', '.join(sorted(stuck - {journey.id})) or 'another train'}"
            journey.held |= self._cells.on(area)
            self.begin(journey, now_ms)
        locked_mm = self._surveyor.section_end_mm(journey, journey.front_mm)
        return next((unset.reason for unset in self._surveyor.set_points(journey, locked_mm, now_ms)), "")

    def hear_response(self, response: safety.SetPermissionResponse, now_ms: int) -> None:
        progress = self.progress.get(response.train_id)
        if progress and progress.request_id == response.request_id:
            progress.refusal = response.reason.partition("refused ")[2] or response.reason
            progress.quiet_until_ms = now_ms + (AFTER_REFUSAL_MS if response.reject_code else 0)

    def follows(self, train_id: str) -> bool:
        """Whether it is under way and waits for another train's track, so that its own report can gain it nothing."""
        journey, progress = self.journeys.get(train_id), self.progress.get(train_id)
        held = progress and progress.hindrance and progress.hindrance.train_id
        return bool(held and journey and journey.located and journey.located.report.speed_mps)

    def advance(self, journey: Journey, now_ms: int) -> None:
        located, progress = journey.located, self.progress[journey.id]
        if journey.parked or journey.abandoned or now_ms < progress.quiet_until_ms:
            return
        if journey.train.shunting_area_id:
            self._report(journey.id, self.shunter.advance(journey, now_ms), now_ms)
        if not located:
            return
        if journey.is_done and self.formations.awaited_by(journey.id):
            self._make_way_for_partner(journey, now_ms)
            return
        if bar := self._bar(journey, located):
            self._report(journey.id, Hindrance(journey.front_mm, bar), now_ms)
            return
        connected = located.report.connected
        if progress.hindrance and connected and self._consider_detour(journey, progress.hindrance, now_ms):
            return
        present = self._state.permissions.get(journey.id)
        end_mm = self._end_mm(journey, present) if present else journey.rear_mm
        ordered_mm = None
        if not connected:
            left_mm = self._state.leaves.of(journey.id).staff_responsible_mm
            ordered_mm = ((end_mm or 0) if present else journey.front_mm) + left_mm
        speed_mps = None if located.unfitted else located.report.speed_mps
        if not (reach := self._horizons.of(journey, speed_mps, now_ms, end_mm or 0, ordered_mm)):
            return
        if end_mm is None or (present and present.held_at_mm is None and self._has_enough(journey, end_mm, reach)):
            self._report(journey.id, None, now_ms)
            return
        hindrance = self._extend(journey, present, end_mm, reach, now_ms)
        if not hindrance and progress.refusal:
            hindrance = Hindrance(end_mm, f"its request was refused {progress.refusal}")
        self._report(journey.id, hindrance, now_ms)

    def _make_way_for_partner(self, journey: Journey, now_ms: int) -> None:
        """Once it has no permission, its partner may run up to it on sight (16E042 4.4.1.1)."""
        self._report(journey.id, None, now_ms)
        if journey.id not in self._state.permissions:
            journey.receives = True
        elif journey.located and journey.located.report.connected:
            self._cancel(journey, now_ms)

    def _cancel(self, journey: Journey, now_ms: int) -> None:
        cancelled = safety.Permission(train_id=journey.id)
        self._request(safety.SetPermissionRequest(change=safety.CHANGE_CANCEL, permission=cancelled), now_ms)

    def _bar(self, journey: Journey, located: Located) -> str:
        """What keeps a train from getting any track at all."""
        state, name = self._state, journey.id
        policy = state.leaves.integrity_policy(located)
        if policy == DISPATCHER:
            self.alarms.sound(dispatch.ALARM_KIND_INTEGRITY_REQUEST, name, f"{name} is not integer, and asks to go on")
            return "it is not integer, and awaits the dispatcher's leave"
        self.alarms.end(name, dispatch.ALARM_KIND_INTEGRITY_REQUEST)
        if policy != AUTOMATIC:
            return "it is not integer, and may not go on"
        if not located.report.connected and not state.leaves.of(name).staff_responsible_mm:
            return "it is silent"
        return "the trackside has not been initialised" if state.awaits_initialisation else ""

    def _ask_dispatcher(self, journey: Journey, way: Way) -> None:
        """For the first unknown track that needs leave, and all of its kind."""
        if not way.unaccepted:
            self.alarms.end(journey.id, *_REQUESTS)
            return
        obstacles = [obstacle for _, obstacle in sorted(way.unaccepted, key=lambda found: found[0])]
        occupancy, sweepable = self._state.occupancy, self._surveyor.is_sweepable(obstacles[0])
        alike = [each for each in obstacles if self._surveyor.is_sweepable(each) == sweepable]
        text = f"{journey.id} asks to run on sight into {occupancy.describe(obstacles[0])}"
        track = merged(span for each in alike for span in occupancy.area_of(each))
        self.alarms.sound(_REQUESTS[not sweepable], journey.id, text, track)
        self.alarms.end(journey.id, _REQUESTS[sweepable])

    def _has_enough(self, journey: Journey, end_mm: int, reach: Horizon) -> bool:
        """Whether its authority will do for now, and no junction has to be prepared yet."""
        route, points_mm = journey.route, self._most_mm(journey, reach.points_mm)
        if end_mm >= points_mm:
            return True
        if end_mm < self._most_mm(journey, reach.needed_mm):
            return False
        last = route.step_before(points_mm + self._state.settings.risk_buffer_mm)
        return not any(step.junction for step in route.steps[route.step_after(end_mm) : last + 1])

    def _extend(
        self, journey: Journey, present: Permission | None, end_mm: int, reach: Horizon, now_ms: int
    ) -> Hindrance | None:
        """Asks for what can be had, and returns what keeps the train from what it needs."""
        assert journey.located
        state, buffer_mm = self._state, self._state.settings.risk_buffer_mm
        min_front_mm = journey.rear_mm + journey.located.min_front_mm
        held_back_mm = present.extent.length_mm - present.authorised_mm if present else 0
        prepared_mm = self._most_mm(journey, reach.points_mm) + buffer_mm
        if journey.unfitted:
            prepared_mm = self._surveyor.section_end_mm(journey, prepared_mm)
        unreserved = self.reservations.reserve(journey, prepared_mm)
        usable_mm = journey.reserved_mm
        if self._moving_block:
            usable_mm = min(usable_mm, max(prepared_mm, end_mm + buffer_mm))
        way = self._surveyor.survey(journey, max(min_front_mm, end_mm - held_back_mm), usable_mm, now_ms)
        self._ask_dispatcher(journey, way)
        for name in way.unsecured:
            text = f"{name} is not integer, and its rear keeps another train from a junction"
            self.blockages.note(dispatch.ALARM_KIND_FLANK_BLOCKED, name, text, now_ms)
        if way.unknown_flank:
            text = f"{journey.id} is kept from a junction by unknown track on its flank"
            self.blockages.note_unknown(dispatch.ALARM_KIND_FLANK_UNKNOWN, journey.id, text, now_ms, way.unknown_flank)
        for request in overreaches(journey, state, way, end_mm) if self.reckless else ():
            self._ask(request)
        hindrance = min([*way.hindrances, *([unreserved] if unreserved else [])], default=None)
        usable_mm = min(usable_mm, hindrance.at_mm) if hindrance else usable_mm
        needed_mm = self._most_mm(journey, reach.needed_mm)
        wanted_mm = self._most_mm(journey, reach.wanted_mm)
        connected, progress = journey.located.report.connected, self.progress[journey.id]
        if connected and not self._moving_block and wanted_mm < journey.route.path.length_mm - buffer_mm:
            # The section in which the risk buffer ends is taken anyway.
            wanted_mm = journey.route.steps[journey.route.step_before(wanted_mm + buffer_mm)].end_mm - buffer_mm
        committed_mm = max(end_mm, journey.front_mm) if connected else None
        new_end_mm = furthest_end_mm(journey, state, way, usable_mm, wanted_mm, committed_mm)
        if not connected and wanted_mm < journey.route.path.length_mm:
            new_end_mm = min(new_end_mm, wanted_mm)
        if present and present.held_at_mm is not None:
            on_sight = all(
                mode for _, mode in window(present.on_sight, present.authorised_mm - 1, present.extent.length_mm)
            )
            if (on_sight or not way.on_sight) and usable_mm >= end_mm + present.risk_buffer.length_mm:
                self._request(permission_request(journey, state, way, end_mm, end_mm), now_ms)
        elif end_mm < needed_mm and new_end_mm > max(end_mm, min_front_mm):
            worthwhile = new_end_mm - end_mm >= self._settings.plan_execution.min_extension_mm
            # A shorter one is asked for only if no longer one is in prospect.
            settled = not hindrance or new_end_mm >= wanted_mm or not journey.located.report.speed_mps
            # A first authority must not be shorter than the neighbour's, which ends at the border.
            entered = present or not state.railway.network.edges[journey.route.path.pose_at(new_end_mm).edge].outside
            due = now_ms >= progress.extend_from_ms
            if due and (worthwhile or settled) and (entered or new_end_mm > journey.route.steps[0].end_mm):
                progress.extend_from_ms = now_ms + self._settings.plan_execution.min_extension_interval_ms
                self._request(permission_request(journey, state, way, end_mm, new_end_mm), now_ms)
        return hindrance if max(end_mm, new_end_mm) < needed_mm or held_back_mm else None

    def _most_mm(self, journey: Journey, end_mm: int) -> int:
        """An authority that passes the exit border runs to the end of the neighbour's track."""
        route = journey.route
        leaves = route.exit_mm is not None and end_mm > route.exit_mm
        return route.path.length_mm if leaves or end_mm > route.path.length_mm else end_mm

    def _end_mm(self, journey: Journey, permission: Permission) -> int | None:
        return journey.route.path.distance_to(permission.extent.end, max(0, journey.rear_mm))

    def _consider_detour(self, journey: Journey, hindrance: Hindrance, now_ms: int) -> bool:
        """Says whether the train now has another path, or is giving back its permission for one."""
        progress = self.progress[journey.id]
        barred = self._barred_edges()
        blocker = self.journeys.get(hindrance.train_id)
        shut = bool(barred and _edge_after(journey, hindrance.at_mm) in barred) or bool(
            blocker and blocker.is_done and blocker.train.stays
        )
        if progress.detour_due_ms is None:
            progress.detour_due_ms = now_ms + (0 if shut else DETOUR_AFTER_MS)
        if now_ms < progress.detour_due_ms and not (shut and progress.detour_due_ms > now_ms + DETOUR_EVERY_MS):
            return False
        progress.detour_due_ms = now_ms + (DETOUR_EVERY_MS if shut else DETOUR_AFTER_MS)
        barred.append(_edge_after(journey, hindrance.at_mm))
        present = self._state.permissions.get(journey.id)
        end_mm = self._end_mm(journey, present) if present else None
        held_mm = end_mm + present.risk_buffer.length_mm if present and end_mm is not None else journey.front_mm
        stands = journey.located is not None and not journey.located.report.speed_mps
        if detour := self._detour(journey, max(held_mm, journey.front_mm), barred):
            self.reservations.enter(detour)
            self._emit(detour.profile())
            return True
        if present and stands and self._detour(journey, journey.front_mm, barred):
            # The other way parts from this one under its own permission.
            self._cancel(journey, now_ms)
            progress.detour_due_ms = now_ms
            return True
        return False

    def _detour(self, journey: Journey, kept_mm: int, barred: list[str]) -> Journey | None:
        route = journey.route
        kept_stops = [at for index, at in enumerate(route.stops_mm) if at <= kept_mm or index < journey.next_stop]
        others = [other for other in self.journeys.values() if other is not journey]
        found = self._router.route(journey.train, route.path.part(0, kept_mm), kept_stops, others, barred)
        if not found or found.path == route.path:
            return None
        detour = replace(journey, route=found, held=0, holders=None)
        detour.hold(found.step_after(journey.rear_mm), found.step_before(kept_mm))
        return None if self.reservations.endangered(detour, detour.reserved_step) else detour

    def _barred_edges(self) -> list[str]:
        state = self._state
        closed = [name for name, restriction in state.restrictions.items() if not restriction.speed_mps]
        parked = [
            span
            for other in map(self.journeys.__getitem__, self._parked)
            if not self.formations.goes_on(other.id)
            for span in other.stretch(other.rear_mm, other.front_mm)
        ]
        # A train that waits to be joined stays until its partner has come, which may be behind this one.
        joining = [
            span
            for name in self.formations.made_from
            if (other := self.journeys.get(name)) and self.formations.awaited_by(name)
            for end_mm in [other.front_mm if other.abandoned else other.route.stops_mm[-1]]
            for span in other.stretch(end_mm - other.train.type.length_mm, end_mm)
        ]
        blocked = [*parked, *joining, *(span for name in closed for span in state.restricted[name])]
        return [*self.points.failed_edges(), *(span.edge for span in blocked)]

    def _report(self, train_id: str, hindrance: Hindrance | None, now_ms: int) -> None:
        progress = self.progress[train_id]
        before, progress.hindrance = progress.hindrance, hindrance
        if not hindrance or not before or before.at_mm != hindrance.at_mm:
            progress.detour_due_ms, progress.held_since_ms = None, now_ms
            self.alarms.end(train_id, dispatch.ALARM_KIND_DEADLOCK)
        if not hindrance:
            self.alarms.end(train_id, *_REQUESTS, dispatch.ALARM_KIND_INTEGRITY_REQUEST)
        if (reason := hindrance.reason if hindrance else "") != (before.reason if before else ""):
            blocking_ids = hindrance.blocking_ids if hindrance else ()
            self._emit(pb.TrainWaiting(train_id=train_id, reason=reason, blocking_ids=blocking_ids))

    def _request(self, request: safety.SetPermissionRequest, now_ms: int) -> None:
        self._ask(request)
        progress = self.progress[request.permission.train_id]
        progress.request_id, progress.quiet_until_ms = request.request_id, now_ms + ANSWER_WITHIN_MS

    def _ask(self, request: Any) -> None:
        self._asked += 1
        request.request_id = f"pe-{self._asked}"
        self._emit(request)


def _edge_after(journey: Journey, at_mm: int) -> str:
    return journey.stretch(at_mm, at_mm + 1).start.edge
