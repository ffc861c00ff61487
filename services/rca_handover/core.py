"""The handover core. It reads the network's journal, on which each area's entries arrive in envelopes."""

from collections.abc import Mapping
from typing import Any

from google.protobuf import message_factory
from google.protobuf.message import Message

from rca_api.handover.v1 import handover_pb2 as pb
from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_api.plan_execution.v1 import plan_execution_pb2
from rca_api.safety_logic.v1.safety_logic_pb2 import SetPermissionRequest
from rca_api.simulator.v1 import simulator_pb2
from rca_api.subjects import commands, event_name
from rca_core import Core, Railway, handles
from rca_core.envelopes import AREA_SERVICES, opened
from rca_handover.leaves import note_request
from rca_handover.relay import Relay
from rca_handover.states import joint_state


class Handover(Core):
    """It answers a command only once the areas have, so a response follows from one of their entries."""

    def __init__(self, configuration: Configuration) -> None:
        super().__init__(configuration)
        self._railway = Railway(configuration)
        self._trains = list(configuration.trains)
        self._partition = pb.Partition()
        self._events: frozenset[str] = frozenset()
        self._relay: Relay | None = None

    def state(self) -> Message:
        return self._partition

    def joint_state(self, states: Mapping[str, Message]) -> Message:
        """The answer to a service's GetState call on the network, from each area's. It needs at least one."""
        assert self._relay
        return joint_state(self._relay, states)

    @handles
    def divide(self, partition: pb.Partition) -> None:
        if self._relay is None:
            self._partition, self._events = partition, frozenset(partition.events)
            self._relay = Relay(self._railway, partition, self.now_ms, self.emit)
            for train in self._trains:
                self._relay.plan(train)

    @handles
    def tick(self, tick: Tick) -> None:
        if self._relay:
            self._relay.tick(tick)

    @handles
    def hear_area(self, envelope: pb.FromArea) -> None:
        area = self._relay and self._relay.territory.areas.get(envelope.area_id)
        if self._relay and area and (entry := opened(envelope)) is not None:
            self._relay.hear_area(area, entry, envelope.time_ms)

    @handles
    def hear_reports(self, reports: onboard.PositionReports) -> None:
        if self._relay:
            self._relay.hear_reports(reports)

    @handles
    def hear_answer(self, answer: onboard.ShorteningAnswer) -> None:
        if self._relay and (passage := self._relay.sessions.passages.get(answer.train_id)):
            self._relay.authorities.hear_answer(passage, answer.authority_number, accepted=answer.accepted)

    @handles
    def hear_of_train(self, added: plan_execution_pb2.TrainAdded) -> None:
        if self._relay:
            self._relay.plan(added.train)
        self.pass_on(added)

    @handles
    def hear_alarm(self, update: plan_execution_pb2.AlarmUpdate) -> None:
        if self._relay and (passage := self._relay.sessions.passages.get(update.alarm.subject_id)):
            note_request(passage, update.alarm)
        self.pass_on(update)

    @handles
    def set_permission(self, request: SetPermissionRequest) -> None:
        if self._relay:
            self._relay.permissions.request(request)

    def give(self, request: Any) -> None:
        if self._relay:
            self._relay.orders.give(request)

    def pass_on(self, event: Message) -> None:
        if self._relay and event_name(type(event)) in self._events:
            self._relay.orders.pass_on(event)


def _relay_by_rule() -> None:
    """Every other command to an area's service, and every event of the trains, the field and the timetable."""
    calls = {kind for command in commands().values() for kind in (command.request, command.response)}
    for command in commands().values():
        if command.service in AREA_SERVICES:
            Handover.handlers.setdefault(command.request, Handover.give)
    for source in (onboard, plan_execution_pb2, simulator_pb2):
        for descriptor in source.DESCRIPTOR.message_types_by_name.values():
            kind = message_factory.GetMessageClass(descriptor)
            if kind not in calls and kind not in (simulator_pb2.GroundTruth, onboard.DriveOrders):
                Handover.handlers.setdefault(kind, Handover.pass_on)


_relay_by_rule()
