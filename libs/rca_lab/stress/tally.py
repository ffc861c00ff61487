"""Counts what a run has reached."""

from collections import Counter

from google.protobuf.message import Message

from rca_api.dispatch.v1.dispatch_pb2 import OUTCOME_DONE
from rca_api.onboard.v1.onboard_pb2 import TOPIC_POSITION_UNKNOWN, DriverCall
from rca_api.simulator.v1.simulator_pb2 import FaultKind, InjectFaultRequest, InjectFaultResponse, TrainAppeared
from rca_api.subjects import commands
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.track_status.v1.track_status_pb2 import TrackStatusUpdate
from rca_core.run import Run
from rca_lab.judge import Judge

SUB_CONDITIONS = (
    *("1A", "1B", "1C", "1D", "1E", "1F", "2A", "2B", "3A", "3B", "4A", "4B", "4C", "5A", "6A", "6B", "7A", "7B"),
    *("8A", "8B", "8C", "9A", "9B", "10A", "10B", "11A", "11B", "12A", "12B"),
)
"""Of Table 2 of 16E042."""

_BY_EFFECT = ("ghost-train", "shadow-train", "position-unknown")
"""These faults wait for their moment, so they count only when it has come."""


class Tally(Judge):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.faults: Counter[str] = Counter()
        self.rules: Counter[str] = Counter()
        self.operations: Counter[str] = Counter()
        """The trains that were made from others, and the dispatcher's commands that took effect."""
        self._asked: dict[str, str] = {}
        self._seen: set[tuple[str, str]] = set()
        self._answers = {
            call.response for request, call in commands().items() if "order" in request.DESCRIPTOR.fields_by_name
        }
        self._kinds = {TrackStatusUpdate, InjectFaultRequest, InjectFaultResponse, DriverCall, TrainAppeared}
        self._kinds |= self._answers

    def observe(self, entry: Message) -> None:
        super().observe(entry)
        if type(entry) in self._kinds:
            self._count(entry)

    def _count(self, entry: Message) -> None:
        if isinstance(entry, TrackStatusUpdate):
            if entry.sections:
                self.rules.update(status.rule for status in entry.sections if status.rule)
            for name in self.monitor.world.bodies if self._asked else ():
                if name not in self.ledger.records and name.startswith(("ghost on ", "shadow of ")):
                    self._once(f"{name.partition(' ')[0]}-train", name)
        elif isinstance(entry, InjectFaultRequest):
            self._asked[entry.request_id] = (
                FaultKind.Name(entry.kind).removeprefix("FAULT_KIND_").lower().replace("_", "-")
            )
        elif isinstance(entry, InjectFaultResponse):
            if not entry.refusal and self._asked[entry.request_id] not in _BY_EFFECT:
                self.faults[self._asked[entry.request_id]] += 1
        elif isinstance(entry, DriverCall):
            if entry.topic == TOPIC_POSITION_UNKNOWN:
                self._once("position-unknown", entry.train_id)
        elif isinstance(entry, TrainAppeared):
            if (record := self.ledger.records.get(entry.train_id)) and (made := self._operation(record.train)):
                self.operations[made] += 1
        elif type(entry) in self._answers and getattr(entry, "result").outcome == OUTCOME_DONE:  # noqa: B009
            self.operations[entry.DESCRIPTOR.name.removesuffix("Response")] += 1

    def _once(self, kind: str, name: str) -> None:
        if (kind, name) not in self._seen:
            self._seen.add((kind, name))
            self.faults[kind] += 1

    def _operation(self, train: Train) -> str:
        formation, records = train.formation, self.ledger.records
        if train.shunting_area_id or formation.rescue:
            return "rescued" if formation.rescue else "shunted"
        if len(formation.from_ids) != 1:
            return "joined" if formation.from_ids else ""
        if records[formation.from_ids[0]].train.type.length_mm > train.type.length_mm:
            return "split"
        return "turned back" if formation.turns else "ran on"
