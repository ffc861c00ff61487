"""The simulated dispatcher's core: keeps the matters that stand, and takes each up when its time has come."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from google.protobuf.message import Message

from rca_api.dispatch.v1.dispatch_pb2 import Alarm
from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1 import plan_execution_pb2 as plan
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1.simulator_pb2 import InspectionReport, InspectTrackRequest
from rca_api.subjects import commands
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_core import Core, Railway, handles
from rca_core.alarms import is_genuine
from rca_dispatcher.desk import Desk
from rca_dispatcher.procedures import FOR_ALARMS, FOR_CALLS, Knowledge, Procedure, check_integrity, clear_inspected
from rca_topology import Span
from rca_topology.wire import read_pose, read_spans

WELL_INSIDE_MM = 50_000
"""A report from this far inside a radio hole shows that it has coverage again."""


class Matter(NamedTuple):
    due_ms: int
    procedure: Procedure
    about: Alarm | onboard.DriverCall


class Dispatcher(Core):
    def __init__(self, configuration: Configuration) -> None:
        super().__init__(configuration)
        self._reaction_ms = configuration.settings.dispatcher.reaction_ms
        self._known = Knowledge(Railway(configuration))
        self._desk = Desk(self.emit)
        self._matters: dict[tuple[str, int, str], Matter] = {}
        self._inspections: set[str] = set()
        self._own_holes: set[str] = set()
        self._rescued: set[str] = set()

    def state(self) -> Message:
        return status.GetStateResponse(alarms=self._known.alarms.values())

    @handles
    def tick(self, _: Tick) -> None:
        for key, matter in list(self._matters.items()):
            if self.now_ms >= matter.due_ms:
                del self._matters[key]
                self._give(matter.procedure.act(matter.about, self._known))
                # A driver who is still held up calls again, but declares a failure only once.
                if isinstance(matter.about, Alarm) or matter.about.topic == onboard.TOPIC_FAILED:
                    self._note(key, matter.procedure, matter.about)

    @handles
    def hear_track_status_alarm(self, update: status.AlarmUpdate) -> None:
        self._hear_alarm(update)

    @handles
    def hear_safety_logic_alarm(self, update: safety.AlarmUpdate) -> None:
        self._hear_alarm(update)

    @handles
    def hear_plan_execution_alarm(self, update: plan.AlarmUpdate) -> None:
        self._hear_alarm(update)

    @handles
    def hear_driver(self, call: onboard.DriverCall) -> None:
        if procedure := FOR_CALLS.get(call.topic):
            self._note(("call", call.topic, call.train_id), procedure, call)
        elif call.topic == onboard.TOPIC_REPAIRED:
            self._drop_calls(call.train_id, [onboard.TOPIC_FAILED])
        elif call.topic == onboard.TOPIC_UNDER_WAY:
            self._drop_calls(call.train_id, [onboard.TOPIC_NO_CONTACT])

    @handles
    def hear_track_status(self, update: status.TrackStatusUpdate) -> None:
        for train in update.trains:
            self._known.located.add(train.train_id)
        for area in update.unknown_areas:
            if "/" not in area.id:
                self._known.made_by_people.put(area.id, read_spans(area.area))
        for name in update.removed_train_ids:
            self._known.located.discard(name)
            self._known.checked.discard(name)
            self._drop_calls(name, FOR_CALLS)

    @handles
    def hear_reports(self, reports: onboard.PositionReports) -> None:
        for report in reports.reports if self._matters or self._own_holes else ():
            if report.HasField("front"):
                self._drop_calls(report.train_id, (onboard.TOPIC_NO_CONTACT, onboard.TOPIC_POSITION_UNKNOWN))
                self._notice_coverage(report)

    @handles
    def hear_hole(self, update: safety.RadioHoleUpdate) -> None:
        (self._known.active_holes.add if update.active else self._known.active_holes.discard)(update.hole_id)

    @handles
    def hear_of_train(self, added: plan.TrainAdded) -> None:
        if added.train.formation.rescue and added.train.formation.from_ids:
            self._drop_calls(added.train.formation.from_ids[0], FOR_CALLS)
            self._rescued.add(added.train.id)

    @handles
    def hear_progress(self, progress: onboard.JourneyProgress) -> None:
        """OPE-REC-1."""
        if progress.train_id in self._rescued and progress.milestone == onboard.MILESTONE_ARRIVED:
            self._rescued.remove(progress.train_id)
            self._give(check_integrity(progress.train_id, self._known))

    @handles
    def hear_inspection(self, report: InspectionReport) -> None:
        if report.inspection_id in self._inspections:
            self._inspections.remove(report.inspection_id)
            self._give(clear_inspected(report, self._known) if report.clear else ())

    def hear_response(self, response: Any) -> None:
        self._desk.hear(response)

    def _hear_alarm(self, update: Any) -> None:
        if not is_genuine(update):
            return
        alarm: Alarm = update.alarm
        key = ("alarm", alarm.kind, alarm.subject_id)
        if not alarm.standing:
            self._known.alarms.pop(key[1:], None)
            self._matters.pop(key, None)
            return
        self._known.alarms[key[1:]] = alarm
        if procedure := FOR_ALARMS.get(alarm.kind):
            self._note(key, procedure, alarm)

    def _note(self, key: tuple[str, int, str], procedure: Procedure, about: Alarm | onboard.DriverCall) -> None:
        """More news of a matter does not put it off."""
        earlier = self._matters.get(key)
        due_ms = earlier.due_ms if earlier else self.now_ms + procedure.reactions * self._reaction_ms
        self._matters[key] = Matter(due_ms, procedure, about)

    def _drop_calls(self, train_id: str, topics: Iterable[int]) -> None:
        for topic in topics:
            self._matters.pop(("call", topic, train_id), None)

    def _notice_coverage(self, report: onboard.PositionReport) -> None:
        """OPE-LossComms-3. It deactivates only the holes that it has activated."""
        holes, (edge, at_mm, _) = self._known.railway.radio_holes, read_pose(report.front)
        doubt_mm = WELL_INSIDE_MM + max(report.ahead_mm, report.behind_mm)
        sides = [holes.touching([Span(edge, at, at + 1)]) for at in (at_mm - doubt_mm, at_mm + doubt_mm)]
        for hole in sides[0]:
            if hole in sides[1] and hole in self._own_holes:
                self._own_holes.remove(hole)
                self._desk.give(safety.SetRadioHoleRequest(hole_id=hole))

    def _give(self, requests: Iterable[Message]) -> None:
        for request in requests:
            name = self._desk.give(request)
            if isinstance(request, safety.SetRadioHoleRequest):
                self._own_holes.add(request.hole_id)
            elif isinstance(request, InspectTrackRequest):
                self._inspections.add(name)


Dispatcher.handlers |= {
    command.response: Dispatcher.hear_response
    for request, command in commands().items()
    if "order" in request.DESCRIPTOR.fields_by_name
}
