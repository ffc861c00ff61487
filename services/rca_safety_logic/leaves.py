"""The dispatcher's commands that allow one train something (X2Rail-1 D5.2)."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from google.protobuf.message import Message

from rca_api.dispatch.v1 import dispatch_pb2 as dispatch
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.track_status.v1.track_status_pb2 import SECTION_STATE_UNKNOWN, TrackStatusUpdate, TrainLocation
from rca_core.confirmation import Confirmations, done, refused
from rca_safety_logic.authorities import Authorities
from rca_topology import Span, merged, subtract
from rca_topology.wire import read_spans, write_spans
from rca_trackside.leave import DISPATCHER, NEVER
from rca_trackside.occupancy import Kind, Obstacle
from rca_trackside.state import OperatingState

_REQUESTS = (dispatch.ALARM_KIND_ON_SIGHT_REQUEST, dispatch.ALARM_KIND_ENTRY_REQUEST)
_FROM_A_STAND = (onboard.TOPIC_NO_CONTACT, onboard.TOPIC_POSITION_UNKNOWN)


class LeaveBook:
    def __init__(self, state: OperatingState, authorities: Authorities, emit: Callable[[Message], None]) -> None:
        self._state = state
        self._leaves = state.leaves
        self._authorities = authorities
        self._emit = emit
        self._confirmations = Confirmations()
        self._requests: dict[str, dispatch.Alarm] = {}
        self._standing: set[str] = set()
        """The trains whose drivers have called from a stand since they were last heard or ordered on."""

    def hear_alarm(self, alarm: dispatch.Alarm) -> None:
        if alarm.kind in _REQUESTS and alarm.standing and self._state.railway.network.contains(read_spans(alarm.track)):
            self._requests[alarm.subject_id] = alarm
        elif (request := self._requests.get(alarm.subject_id)) and request.kind == alarm.kind:
            del self._requests[alarm.subject_id]

    def hear_driver(self, call: onboard.DriverCall) -> None:
        if call.topic in _FROM_A_STAND:
            self._standing.add(call.train_id)
        elif call.topic == onboard.TOPIC_UNDER_WAY:
            self._standing.discard(call.train_id)

    def follow(self, report: TrainLocation) -> None:
        """Ends the leaves that a train no longer needs."""
        if report.connected:
            self._standing.discard(report.train_id)
        if leave := self._leaves.given.get(report.train_id):
            if report.connected and leave.staff_responsible_mm:
                self._change(report.train_id, staff_responsible_mm=0)
            if report.integer and leave.without_integrity:
                self._change(report.train_id, without_integrity=False)
            if report.speed_mps and leave.secured:
                self._change(report.train_id, secured=False)

    def use_up(self, train_id: str, distance_mm: int) -> None:
        """A train's permission is about to grow."""
        leave = self._leaves.of(train_id)
        if distance_mm and (leave.staff_responsible_mm or leave.secured):
            self._change(train_id, staff_responsible_mm=max(0, leave.staff_responsible_mm - distance_mm), secured=False)

    def foresee(self, update: TrackStatusUpdate) -> None:
        """Before an update is applied: track that becomes unknown by it is a new danger."""
        occupancy, sections = self._state.occupancy, self._state.railway.sections
        for area in update.unknown_areas:
            if area.id not in occupancy.unknown_areas:
                self.withdraw(read_spans(area.area))
        for status in update.sections:
            was_free = status.section_id in sections and Obstacle(Kind.SECTION, status.section_id) not in occupancy
            if was_free and status.state == SECTION_STATE_UNKNOWN:
                self.withdraw(list(sections[status.section_id]))

    def withdraw(self, track: list[Span]) -> None:
        """What was accepted before a new danger arose there does not hold for it."""
        for train_id, leave in list(self._leaves.given.items()):
            if (left := subtract(accepted := read_spans(leave.on_sight), track)) != accepted:
                self._change(train_id, on_sight=write_spans(left))

    def answer_on_sight(self, request: pb.AnswerOnSightRequest, now_ms: int) -> dispatch.Result:
        """OPE-OS-5, OPE-SH-3."""
        name = request.train_id
        if not (asked := self._requests.get(name)) or name not in self._state.occupancy.trains:
            return refused(f"{name} does not ask to run on sight")
        if not request.accepted:
            self._change(name, on_sight=[], on_sight_refused=True)
            return done()
        if self._leaves.on_sight_policy == NEVER:
            return refused("on this line no train may run into unknown track")
        # Plan execution names the track. What is on it, the safety logic says.
        occupancy, track = self._state.occupancy, merged(read_spans(asked.track))
        unknown = [occupancy.describe(found) for found in occupancy.on(track, name) if not occupancy.trains_of(found)]
        effect = f"{name} may run on sight into {', '.join(unknown) or 'that track'}, and its driver is advised"
        if withheld := self._confirmations.withheld(request, now_ms, effect, track):
            return withheld
        accepted = merged(read_spans([*self._leaves.of(name).on_sight, *asked.track]))
        self._change(name, on_sight=write_spans(accepted), on_sight_refused=False)
        return done()

    def waive_integrity(self, request: pb.WaiveIntegrityRequest, now_ms: int) -> dispatch.Result:
        """OPE-LevelTrans-2, OPE-StartTrain-2."""
        name = request.train_id
        if not (train := self._state.occupancy.trains.get(name)):
            return refused(f"no train {name} is known")
        if request.secured:
            if train.report.speed_mps or not train.report.connected:
                return refused(f"{name} is not known to stand")
            if withheld := self._confirmations.withheld(request, now_ms, f"no vehicle of {name} can roll away"):
                return withheld
            self._change(name, secured=True)
            return done()
        if (policy := self._leaves.integrity_policy(train)) != DISPATCHER:
            return refused("on this line no such train may go on" if policy == NEVER else f"{name} needs no leave")
        if withheld := self._confirmations.withheld(request, now_ms, f"{name} may go on without integrity"):
            return withheld
        self._change(name, without_integrity=True)
        return done()

    def allow_staff_responsible(self, request: pb.AllowStaffResponsibleRequest, now_ms: int) -> dispatch.Result:
        """OPE-StartTrain-3, OPE-LossComms-1, ENG-MovSR-1."""
        name, state = request.train_id, self._state
        if not 0 < request.distance_mm <= (most_mm := state.settings.max_staff_responsible_mm):
            return refused(f"expected a distance above 0 and up to {most_mm / 1000:g} m")
        if not (train := state.occupancy.trains.get(name)):
            return refused(f"it is not known where {name} is: enter its position first")
        if train.report.connected:
            return refused(f"{name} is in contact, so it can have an authority")
        if name not in self._standing:
            return refused(f"the driver of {name} has not called from a stand")
        effect = f"{name} may run up to {request.distance_mm / 1000:g} m further on sight, without reporting"
        if withheld := self._confirmations.withheld(request, now_ms, effect):
            return withheld
        self._standing.remove(name)
        self._change(name, staff_responsible_mm=request.distance_mm)
        self._authorities.speak_to(name)
        if present := state.permissions.get(name):
            on_sight = replace(present, on_sight=[(present.extent.length_mm, True)])
            self._authorities.grant(on_sight, "it goes on under staff responsibility")
            self._authorities.supervise(name)
        return done()

    def _change(self, train_id: str, **changes: Any) -> None:
        before = self._leaves.of(train_id)
        fields = {field.name: value for field, value in before.ListFields()} | changes
        self._leaves.given[train_id] = leave = pb.LeaveUpdate(**fields)
        leave.train_id = train_id
        self._emit(leave)
