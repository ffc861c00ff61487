"""A line for the tests of degraded operation, and a run that can be asked what happened."""

from tests.railways import play, scenario

from rca_api.dispatch.v1 import dispatch_pb2 as dispatch
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.safety_logic.v1.safety_logic_pb2 import RESPONSIBILITY_ON_SIGHT, Authority
from rca_api.subjects import commands

LINE = """
settings: {tick_s: 1, dispatcher: {reaction_s: 10}}
layout:
  defaults: {speed_kmh: 80, ttd_length_m: 1000}
  nodes: [{id: W, kind: border}, {id: E, kind: border}]
  edges: [{id: line, from: W, to: E, length_m: 3000}]
  platforms:
    - {id: Mill, track: {edge: line, from_m: 400, to_m: 600}}
    - {id: Moor, track: {edge: line, from_m: 2400, to_m: 2600}}
train_types:
  - {id: emu, length_m: 80, acceleration_mps2: 1, deceleration_mps2: 1}
  - {id: goods, kind: no-integrity, length_m: 80, acceleration_mps2: 1, deceleration_mps2: 1}
trains: [{id: A, type: emu, from: W, to: E}]
"""
BY_HAND = "settings: {dispatcher: {simulated: false}}"
NO_TTD = "{settings: {mode: moving-block}, layout: {defaults: {train_detection: false}}}"
MODES = {
    "hl3": "",
    "ttd": "settings: {mode: ttd}",
    "moving-block": "settings: {mode: moving-block}",
    "no detection": NO_TTD,
}


def on_line(from_m, to_m):
    return {"edge": "line", "from_m": from_m, "to_m": to_m}


class Played:
    def __init__(self, *texts, given=None):
        self.result, self._entries = play(given or scenario(*texts), object)

    def all(self, kind):
        return [(time_s, entry) for time_s, entry in self._entries if isinstance(entry, kind)]

    def alarms(self):
        """(time, kind, subject) of each that was raised."""
        return [
            (time_s, dispatch.AlarmKind.Name(entry.alarm.kind).removeprefix("ALARM_KIND_"), entry.alarm.subject_id)
            for time_s, entry in self._entries
            if entry.DESCRIPTOR.name == "AlarmUpdate" and entry.alarm.standing
        ]

    def alarm_s(self, kind, subject="A"):
        return next((time_s for time_s, *alarm in self.alarms() if alarm == [kind, subject]), None)

    def calls(self):
        return [onboard.Topic.Name(call.topic).removeprefix("TOPIC_") for _, call in self.all(onboard.DriverCall)]

    def answers(self):
        """(command, outcome or refusal) of each of the dispatcher's commands, but for first steps."""
        kinds = tuple(call.response for kind, call in commands().items() if "order" in kind.DESCRIPTOR.fields_by_name)
        return [
            (entry.DESCRIPTOR.name.removesuffix("Response"), entry.result.reason or "done")
            for _, entry in self.all(kinds)
            if entry.result.outcome != dispatch.OUTCOME_NEEDS_CONFIRMATION
        ]

    def reports(self, train="A"):
        return [
            (time_s, report)
            for time_s, entry in self.all(onboard.PositionReports)
            for report in entry.reports
            if report.train_id == train
        ]

    def authorities(self, train="A"):
        return [(time_s, entry) for time_s, entry in self.all(Authority) if entry.train_id == train]

    def on_sight(self, train="A"):
        """The times at which it was sent an authority with a part on sight."""
        return [t for t, sent in self.authorities(train) if any(m.mode == RESPONSIBILITY_ON_SIGHT for m in sent.modes)]

    def stands_m(self, train="A"):
        """Where on the line its front was reported at a stand."""
        fronts = [report.front for _, report in self.reports(train) if not report.speed_mps]
        return sorted({front.offset_mm // 1000 for front in fronts if front.edge_id == "line"})

    def record(self, train="A"):
        return next(record for record in self.result.trains if record.train.id == train)
