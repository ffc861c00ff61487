"""What the dispatcher is told: the services' alarms, the drivers' calls, and the word of someone on site.

A row has its `matter`, by which a page finds the commands that answer it, and its `track` to the millimetre. A service
ends its own alarms. A call has no end in the contract, so it stands until what it tells of is over or answered.
"""

from collections.abc import Iterable
from typing import Any

from rca_api.dispatch.v1 import dispatch_pb2 as dispatch
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1.plan_execution_pb2 import TrainAdded
from rca_api.simulator.v1.simulator_pb2 import InspectionReport
from rca_api.topology.v1 import topology_pb2 as topology
from rca_api.track_status.v1.track_status_pb2 import TrainLocation
from rca_core.alarms import is_genuine
from rca_panel.alarms import Alarms, Level, Subject, SubjectKind
from rca_panel.notation import Edges, word
from rca_topology import overlap
from rca_topology.wire import read_spans

INSPECTION_HOLDS_MS = 120_000
"""After this, what was seen on site is no longer offered as a reason to clear track."""

_ALARMS: dict[int, tuple[Level, SubjectKind | None]] = {
    dispatch.ALARM_KIND_NOT_INITIALISED: ("alarm", None),
    dispatch.ALARM_KIND_TRAIN_SILENT: ("alarm", "train"),
    dispatch.ALARM_KIND_POSITION_UNKNOWN: ("alarm", "train"),
    dispatch.ALARM_KIND_INTEGRITY_LOST: ("alarm", "train"),
    dispatch.ALARM_KIND_OVERDUE: ("alarm", "train"),
    dispatch.ALARM_KIND_UNEXPLAINED_OCCUPATION: ("alarm", "ttd"),
    dispatch.ALARM_KIND_BRANCH_SEEN: ("request", None),
    dispatch.ALARM_KIND_POINT_TRAILED: ("alarm", "point"),
    dispatch.ALARM_KIND_STOPPED_FOR_INTEGRITY: ("alarm", "train"),
    dispatch.ALARM_KIND_ON_SIGHT_REQUEST: ("request", "train"),
    dispatch.ALARM_KIND_ENTRY_REQUEST: ("request", "train"),
    dispatch.ALARM_KIND_INTEGRITY_REQUEST: ("request", "train"),
    dispatch.ALARM_KIND_SHUNTING_REQUEST: ("request", "shunting"),
    dispatch.ALARM_KIND_SHUNTING_OVER: ("request", "shunting"),
    dispatch.ALARM_KIND_POINT_BLOCKED: ("alarm", "point"),
    dispatch.ALARM_KIND_DEADLOCK: ("alarm", "train"),
    dispatch.ALARM_KIND_START_BLOCKED: ("alarm", "train"),
    dispatch.ALARM_KIND_FLANK_BLOCKED: ("request", "train"),
    dispatch.ALARM_KIND_FLANK_UNKNOWN: ("alarm", "train"),
}
_CALLS: dict[int, tuple[str, bool, str]] = {
    onboard.TOPIC_POSITION: ("whereabouts", True, "says where it is"),
    onboard.TOPIC_NO_CONTACT: ("whereabouts", True, "stands, and hears nothing of the trackside"),
    onboard.TOPIC_POSITION_UNKNOWN: ("whereabouts", True, "stands, and its locator does not know where"),
    onboard.TOPIC_MONITOR_FAILED: ("integrity", True, "has an integrity monitor that does not work"),
    onboard.TOPIC_INTEGRITY_LOST: ("integrity", True, "is shown incomplete by its integrity monitor"),
    onboard.TOPIC_WHOLE: ("integrity", False, "has been checked on foot, and is whole"),
    onboard.TOPIC_PARTED: ("integrity", True, "has been checked on foot, and has parted"),
    onboard.TOPIC_FAILED: ("failure", True, "has failed"),
    onboard.TOPIC_REPAIRED: ("failure", False, "can go on by itself"),
    onboard.TOPIC_UNDER_WAY: ("whereabouts", False, "is under way again"),
}
"""Topic -> its theme, whether it stands, and its words. A call takes the place of the last one of its theme."""
_THEMES = ("whereabouts", "integrity", "failure")


class Matters:
    def __init__(self, alarms: Alarms, edges: Edges) -> None:
        self._alarms = alarms
        self._edges = edges
        self._inspected: dict[str, tuple[int, InspectionReport]] = {}

    def alarm(self, update: Any) -> None:
        """Takes any service's AlarmUpdate."""
        if not is_genuine(update):
            return
        alarm: dispatch.Alarm = update.alarm
        key, (level, kind) = f"{alarm.kind} {alarm.subject_id}", _ALARMS.get(alarm.kind, ("alarm", None))
        if alarm.standing:
            about = (kind, alarm.subject_id) if kind else None
            text = alarm.text or f"{word(alarm, 'kind')} {alarm.subject_id}"
            self._state(key, level, about, text, word(alarm, "kind"), alarm.track)
        else:
            self._alarms.end(key)

    def call(self, call: onboard.DriverCall) -> None:
        name, topic = call.train_id, word(call, "topic")
        theme, stands, words = _CALLS.get(call.topic, ("", False, f"calls ({topic})"))
        text = f"Driver: {name} {words}{self._where(call.track[-1:])}"
        if stands:
            self._state(f"{theme} {name}", "call", ("train", name), text, f"call: {topic}", call.track)
        else:
            self._alarms.clear(f"{theme} {name}")
            self._alarms.note("alarms", ("train", name), text)

    def location(self, train: TrainLocation) -> None:
        if train.connected:
            self.settle_whereabouts(train.train_id)
        if train.connected and train.integer:
            self._alarms.clear(f"integrity {train.train_id}")

    def settle_whereabouts(self, train_id: str) -> None:
        self._alarms.clear(f"whereabouts {train_id}")

    def added(self, added: TrainAdded) -> None:
        if added.train.formation.rescue:
            for name in added.train.formation.from_ids:
                self._alarms.clear(f"failure {name}")

    def forget(self, train_id: str) -> None:
        for theme in _THEMES:
            self._alarms.clear(f"{theme} {train_id}")

    def inspection(self, report: InspectionReport) -> None:
        self.outdate(report.track)
        text = f"On site: the track is {'clear' if report.clear else 'not clear'}{self._where(report.track)}"
        if report.clear:
            self._inspected[key := f"inspection {report.inspection_id}"] = (self._alarms.now_ms, report)
            self._state(key, "request", None, text, "seen clear", report.track)
        else:
            self._alarms.note("alarms", None, text)

    def outdate(self, track: Iterable[topology.Span] = ()) -> None:
        """Drops the inspections that are too old, and those of some track on which there is later word."""
        spans = read_spans(track)
        for key, (seen_ms, report) in list(self._inspected.items()):
            if self._alarms.now_ms - seen_ms > INSPECTION_HOLDS_MS or overlap(spans, read_spans(report.track)):
                del self._inspected[key]
                self._alarms.clear(key)

    def _state(
        self, key: str, level: Level, about: Subject | None, text: str, matter: str, track: Iterable[topology.Span]
    ) -> None:
        self._alarms.restate(key, level, about, text, matter=matter, track=self._edges.exactly(track))

    def _where(self, track: Iterable[topology.Span]) -> str:
        places = [f"{span.edge_id} {span.low_mm / 1000:.0f}-{span.high_mm / 1000:.0f} m" for span in track]
        return f" ({', '.join(places)})" if places else ""
