"""The safety logic's core: keeps the operating state, decides requests, and supervises what it has granted."""

from collections.abc import Callable, Iterable

from google.protobuf.message import Message

from rca_api.dispatch.v1.dispatch_pb2 import ALARM_KIND_POINT_TRAILED, OUTCOME_DONE
from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.object_controller.v1 import object_controller_pb2 as field
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1 import plan_execution_pb2 as plan
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.track_status.v1.track_status_pb2 import TrackStatusUpdate
from rca_core import Core, handles
from rca_core.alarms import Alarms
from rca_safety_logic import dps_checks, permission_checks
from rca_safety_logic.authorities import Authorities
from rca_safety_logic.dispatcher import Dispatcher
from rca_safety_logic.field_elements import FieldElement, field_elements
from rca_safety_logic.leaves import LeaveBook
from rca_safety_logic.permission_case import PermissionCase
from rca_safety_logic.shunting import Shunting
from rca_safety_logic.stops import Stops
from rca_safety_logic.supervision import Supervision
from rca_topology import Span
from rca_topology.wire import read_spans
from rca_trackside.flank import FlankProtection
from rca_trackside.occupancy import Kind
from rca_trackside.state import OperatingState

LIFE_SIGN_EVERY_MS = 1000


class SafetyLogic(Core):
    def __init__(self, configuration: Configuration) -> None:
        super().__init__(configuration)
        self._state = OperatingState(configuration)
        self._flank = FlankProtection(self._state)
        self._authorities = Authorities(self._state, Supervision(self._state, self._flank), self.emit, self._now)
        self._alarms = Alarms(pb.AlarmUpdate, self.emit)
        self._dispatcher = Dispatcher(self._state, self.emit)
        self._stops = Stops(self._state, self._alarms, configuration.trains)
        self._leaves = LeaveBook(self._state, self._authorities, self.emit)
        self._shunting = Shunting(self._state, self._stops, configuration.trains, self.emit)
        self._by_group = {element.group.id: element for element in field_elements(configuration.layout)}
        self._by_element = {element.group.element_id: element for element in self._by_group.values()}
        self._track_status_heard_ms: int | None = None
        self._controller_heard_ms: int | None = None
        self._controller_alive = False
        self._life_sign_due_ms = self.now_ms

    def state(self) -> Message:
        return pb.GetStateResponse(
            groups=[element.update() for element in self._by_group.values()],
            permissions=[self._authorities.update(train) for train in sorted(self._state.permissions)],
            restrictions=self._state.restrictions.values(),
            active_zone_ids=sorted(self._state.active_zones),
            stopped_train_ids=sorted(self._state.stopped),
            leaves=self._state.leaves.given.values(),
            active_hole_ids=sorted(self._state.active_holes),
            active_shunting_area_ids=sorted(self._state.shunting),
            alarms=self._alarms.standing(),
        )

    @handles
    def tick(self, _: Tick) -> None:
        self._watch_controller()
        self._shunting.supervise(self.now_ms)
        if self.now_ms >= self._life_sign_due_ms and self._is_fresh(self._track_status_heard_ms):
            self._life_sign_due_ms = self.now_ms + LIFE_SIGN_EVERY_MS
            self.emit(pb.LifeSign())

    @handles
    def set_dps_group(self, request: pb.SetDpsGroupRequest) -> pb.SetDpsGroupResponse:
        response = pb.SetDpsGroupResponse(group_id=request.group_id)
        case = dps_checks.DpsCase(request, self._state, self._by_group, self._is_fresh(self._track_status_heard_ms))
        if found := dps_checks.CHECKLIST.first_objection(case):
            response.reject_code, (reason, response.obstacle_id) = found
            code = pb.DpsRejectCode.Name(response.reject_code).removeprefix("DPS_REJECT_CODE_")
            response.reason = f"Request {request.request_id} to set {request.group_id} is refused ({code}): {reason}."
        elif lie := case.element.lie_for(case.wanted):
            command = case.element.command(lie)
            self._publish(case.element)
            self.emit(command)
        return response

    @handles
    def set_permission(self, request: pb.SetPermissionRequest) -> pb.SetPermissionResponse:
        alive = self._is_fresh(self._track_status_heard_ms)
        case = PermissionCase(request, self._state, self._flank, alive, self._shunting.moves)
        response = pb.SetPermissionResponse(train_id=case.train_id)
        cancels = request.change == pb.CHANGE_CANCEL
        if found := (permission_checks.CANCELLATION if cancels else permission_checks.CHECKLIST).first_objection(case):
            response.reject_code, (reason, response.obstacle_id) = found
            code = pb.PermissionRejectCode.Name(response.reject_code).removeprefix("PERMISSION_REJECT_CODE_")
            response.reason = f"Request {request.request_id} for {case.train_id} is refused ({code}): {reason}."
        elif cancels or request.change == pb.CHANGE_SHORTEN:
            self._authorities.propose(case.train_id, None if cancels else case.granted())
        else:
            if case.train_id in self._state.leaves.given:
                self._leaves.use_up(case.train_id, case.added_mm)
            self._authorities.grant(case.granted())
        return response

    @handles
    def hear_answer(self, answer: onboard.ShorteningAnswer) -> None:
        self._authorities.hear_answer(answer.train_id, answer.authority_number, accepted=answer.accepted)
        self._supervise([answer.train_id, *self._state.risk_paths])

    @handles
    def hear_track_status(self, update: TrackStatusUpdate) -> None:
        state, occupancy = self._state, self._state.occupancy
        self._track_status_heard_ms = self.now_ms
        reports = update.trains[:]
        known = [occupancy.trains.get(report.train_id) for report in reports]
        affected = [train.report.train_id for train in known if train and not train.report.connected]
        if state.leaves.given:
            self._leaves.foresee(update)
        changed = state.apply_track_status(update)
        for train_id in update.removed_train_ids[:]:
            self._authorities.forget(train_id)
            self._stops.end_mission(train_id)
        for report, before in zip(reports, known, strict=True):
            self._leaves.follow(report)
            if not before:
                self._stops.begin_mission(report.train_id)
            newly_lost = report.integrity_lost and not (before and before.report.integrity_lost)
            if newly_lost and report.train_id in occupancy.trains:
                affected += self._stops.lose_integrity(report.train_id)
        releases = [release for report in reports if (release := self._authorities.follow(report.train_id))]
        if releases:
            self.emit(pb.Releases(releases=releases))
        for obstacle in changed:
            own = [obstacle.id] if obstacle.kind is Kind.TRAIN else occupancy.trains_of(obstacle)
            affected += [train for train in self._trains_near(occupancy.area_of(obstacle)) if train not in own]
        self._supervise([*affected, *state.risk_paths])

    @handles
    def hear_life_sign(self, _: field.LifeSign) -> None:
        self._controller_heard_ms = self.now_ms
        self._watch_controller()

    @handles
    def hear_status(self, status: field.ElementStatus) -> None:
        element = self._by_element.get(status.element_id)
        if element and status.trailed and not element.trailed and self._state.settings.close_trailed_points:
            self._dispatcher.close(element)
        self._tell(status.element_id, lambda element: element.hear_status(status))
        if element and status.trailed:
            self._alarms.sound(ALARM_KIND_POINT_TRAILED, element.group.id, f"{element.group.id} is trailed")
        elif element:
            self._alarms.end(element.group.id, ALARM_KIND_POINT_TRAILED)

    @handles
    def hear_timeout(self, timeout: field.MoveTimedOut) -> None:
        self._tell(timeout.element_id, FieldElement.hear_timeout)

    @handles
    def hear_link(self, link: field.ElementLink) -> None:
        self._tell(link.element_id, lambda element: element.hear_link(link))

    @handles
    def set_restriction(self, request: pb.SetRestrictionRequest) -> pb.SetRestrictionResponse:
        result = self._dispatcher.set_restriction(request, self.now_ms)
        if request.restriction.id in self._state.restricted:
            self._supervise(self._state.tracks.touching(self._state.restricted[request.restriction.id]))
        return pb.SetRestrictionResponse(result=result)

    @handles
    def set_prohibition_zone(self, request: pb.SetProhibitionZoneRequest) -> pb.SetProhibitionZoneResponse:
        return pb.SetProhibitionZoneResponse(result=self._dispatcher.set_zone(request, self.now_ms))

    @handles
    def reset_dps_group(self, request: pb.ResetDpsGroupRequest) -> pb.ResetDpsGroupResponse:
        result = self._dispatcher.reset(request, self._by_group.get(request.group_id), self.now_ms)
        return pb.ResetDpsGroupResponse(result=result)

    @handles
    def set_emergency_stop(self, request: pb.SetEmergencyStopRequest) -> pb.SetEmergencyStopResponse:
        result = self._stops.command(request, [move.train_id for move in self._shunting.moves.values()], self.now_ms)
        self._supervise(sorted(self._state.stopped) if request.all_trains else [request.train_id])
        return pb.SetEmergencyStopResponse(result=result)

    @handles
    def answer_on_sight(self, request: pb.AnswerOnSightRequest) -> pb.AnswerOnSightResponse:
        return pb.AnswerOnSightResponse(result=self._leaves.answer_on_sight(request, self.now_ms))

    @handles
    def waive_integrity(self, request: pb.WaiveIntegrityRequest) -> pb.WaiveIntegrityResponse:
        return pb.WaiveIntegrityResponse(result=self._leaves.waive_integrity(request, self.now_ms))

    @handles
    def allow_staff_responsible(self, request: pb.AllowStaffResponsibleRequest) -> pb.AllowStaffResponsibleResponse:
        return pb.AllowStaffResponsibleResponse(result=self._leaves.allow_staff_responsible(request, self.now_ms))

    @handles
    def set_radio_hole(self, request: pb.SetRadioHoleRequest) -> pb.SetRadioHoleResponse:
        result = self._dispatcher.set_hole(request, self.now_ms)
        if result.outcome == OUTCOME_DONE and request.active:
            for train_id in self._state.tracks.touching(self._state.railway.radio_holes[request.hole_id]):
                self._authorities.reissue(train_id, f"radio hole {request.hole_id} is active")
        return pb.SetRadioHoleResponse(result=result)

    @handles
    def set_shunting_area(self, request: pb.SetShuntingAreaRequest) -> pb.SetShuntingAreaResponse:
        result = self._shunting.set_area(request, self.now_ms)
        if result.outcome == OUTCOME_DONE:
            self._leaves.withdraw(list(self._state.railway.shunting_areas[request.shunting_area_id]))
        return pb.SetShuntingAreaResponse(result=result)

    @handles
    def set_shunting_move(self, request: pb.SetShuntingMoveRequest) -> pb.SetShuntingMoveResponse:
        alive = self._is_fresh(self._track_status_heard_ms) and not self._state.awaits_initialisation
        refusal = self._shunting.authorise(request, self.now_ms) if alive else "no track is known to be protected"
        return pb.SetShuntingMoveResponse(train_id=request.train_id, refusal=refusal)

    @handles
    def hear_of_train(self, added: plan.TrainAdded) -> None:
        self._shunting.plan(added.train)
        self._stops.plan(added.train)

    @handles
    def hear_progress(self, progress: onboard.JourneyProgress) -> None:
        if progress.milestone == onboard.MILESTONE_FINISHED:
            self._shunting.finish(progress.train_id)

    @handles
    def hear_request(self, update: plan.AlarmUpdate) -> None:
        self._leaves.hear_alarm(update.alarm)

    @handles
    def hear_driver(self, call: onboard.DriverCall) -> None:
        self._leaves.hear_driver(call)

    def _now(self) -> int:
        return self.now_ms

    def _is_fresh(self, heard_ms: int | None) -> bool:
        return heard_ms is not None and self.now_ms - heard_ms <= self._state.settings.input_timeout_ms

    def _watch_controller(self) -> None:
        if (alive := self._is_fresh(self._controller_heard_ms)) != self._controller_alive:
            self._controller_alive = alive
            for element in self._by_group.values():
                element.controller_alive = alive
                self._publish(element)

    def _tell(self, element_id: str, change: Callable[[FieldElement], None]) -> None:
        if element := self._by_element.get(element_id):
            change(element)
            self._publish(element)

    def _publish(self, element: FieldElement) -> None:
        state, update = self._state, element.update()
        before = state.groups.get(update.group_id)
        if update != before and (before or update.state != pb.GROUP_STATE_DISTURBED):
            state.set_group(update)
            self.emit(update)
            for dps in element.group.dps:
                users = state.tracks.touching(read_spans(dps.extent))
                self._supervise([*users, *state.protected_by(pb.PROTECTION_DPS, dps.id)])

    def _trains_near(self, area: Iterable[Span]) -> list[str]:
        """Those whose permission lies on an area, or fouls it."""
        return self._state.tracks.touching(self._state.with_fouled(area))

    def _supervise(self, train_ids: Iterable[str]) -> None:
        for train_id in dict.fromkeys(train_ids):
            if train_id in self._state.permissions:
                self._authorities.supervise(train_id)
