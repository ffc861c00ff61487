"""Brings on the trains that do not come from a border: at a platform, or out of the vehicles of other trains."""

from bisect import insort
from collections.abc import Callable

from google.protobuf.message import Message

from rca_api.plan_execution.v1 import plan_execution_pb2 as pb
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_plan_execution.controller import Controller
from rca_topology.wire import write_spans


class Starts:
    def __init__(self, controller: Controller, emit: Callable[[Message], None]) -> None:
        self._controller = controller
        self._journeys = controller.journeys
        self._emit = emit
        self._to_call: list[Train] = []
        """In order of time."""
        self.waiting: dict[str, str] = {}
        """Why each train that is due cannot be called."""

    def add(self, train: Train) -> None:
        insort(self._to_call, train, key=lambda waiting: waiting.appear_ms)

    def call_due(self, now_ms: int, by_ms: int) -> None:
        for train in [train for train in self._to_call if train.appear_ms <= by_ms]:
            formed = train.HasField("formation")
            reason = self._form(train, now_ms) if formed else self._place(train, now_ms)
            if reason != self.waiting.pop(train.id, ""):
                self._emit(pb.TrainWaiting(train_id=train.id, reason=reason))
            if reason:
                self.waiting[train.id] = reason
            else:
                self._to_call.remove(train)
                start = self._journeys[train.id].stretch(0, train.type.length_mm) if formed else ()
                self._emit(pb.TrainCalled(train_id=train.id, start=write_spans(start)))

    def _place(self, train: Train, now_ms: int) -> str:
        journey = self._journeys.get(train.id) or self._controller.plan(train)
        return self._controller.make_room(journey, now_ms) if journey else "it has no path"

    def _form(self, train: Train, now_ms: int) -> str:
        """All the trains of one stock take its place at once."""
        controller, sources = self._controller, train.formation.from_ids
        if train.id in self._journeys:
            return ""
        for name in sources:
            if name not in self._journeys or not self._journeys[name].parked:
                return f"{name} has not ended its mission"
        planned = [controller.plan(made) for made in controller.formations.made_from[sources[0]]]
        if not all(planned):
            return f"no path leads on from where {sources[0]} stands"
        for name in sources:
            controller.end(name)
        for journey in filter(None, planned):
            controller.begin(journey, now_ms)
        return ""
