"""What a driver tells the dispatcher, and does when told (X2Rail-1 D5.2, the operational rules)."""

from math import inf

from google.protobuf.message import Message

from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_api.simulator.v1.simulator_pb2 import TrainCondition
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_onboard.driving import Driving
from rca_topology.wire import write_spans

CALL_AGAIN_MS = 30_000
WALKING_MPS = 1.4


class Driver:
    def __init__(self, train: Train, driving: Driving) -> None:
        self._id = train.id
        self._walk_ms = round(2 * train.type.length_mm / WALKING_MPS)
        self._driving = driving
        self._condition = TrainCondition()
        self.declared_failed = False
        self._to_check = False
        self._back_ms: int | None = None
        self._call_ms = -inf
        self._said_it_stands = False
        self.confirms_integrity = False
        """From a walk along the whole train until it moves again."""

    def call(self, topic: pb.Topic.ValueType) -> pb.DriverCall:
        return pb.DriverCall(train_id=self._id, topic=topic, track=write_spans(self._driving.position.whereabouts()))

    def check_integrity(self) -> None:
        self._to_check = True

    def notice(self, condition: TrainCondition, out: list[Message]) -> None:
        self._condition = condition
        if self.declared_failed and not condition.failed:
            self.declared_failed = False
            out.append(self.call(pb.TOPIC_REPAIRED))
        self._hold()

    def move(self, out: list[Message]) -> None:
        """The dispatcher must not take it to stand still, or an order to go slowly could reach it at speed."""
        self.confirms_integrity = False
        if self._said_it_stands and not self._driving.spoken_mode:
            out.append(self.call(pb.TOPIC_UNDER_WAY))
        self._said_it_stands = False

    def stand(self, now_ms: int, out: list[Message], *, out_of_contact: bool) -> bool:
        """What there is to do at a stand. Says whether the driver has just confirmed the train's integrity."""
        driving = self._driving
        if self._condition.failed:
            if not self.declared_failed:
                self.declared_failed = True
                out.append(self.call(pb.TOPIC_FAILED))
        elif now_ms >= self._call_ms and driving.controls.holding and not driving.held:
            lost = driving.position.reckoning
            if lost or (out_of_contact and now_ms >= driving.journey.leave_ms):
                self._call_ms, self._said_it_stands = now_ms + CALL_AGAIN_MS, True
                out.append(self.call(pb.TOPIC_POSITION_UNKNOWN if lost else pb.TOPIC_NO_CONTACT))
        if self._to_check and self._back_ms is None:
            self._back_ms = now_ms + self._walk_ms
            self._hold()
        if self._back_ms is None or now_ms < self._back_ms:
            return False
        self._to_check, self._back_ms, self.confirms_integrity = False, None, not self._condition.parted
        self._hold()
        out.append(self.call(pb.TOPIC_WHOLE if self.confirms_integrity else pb.TOPIC_PARTED))
        return self.confirms_integrity

    def _hold(self) -> None:
        self._driving.held = self._condition.failed or self._back_ms is not None
        self._driving.wake()
