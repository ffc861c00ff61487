"""Our own point or train detection, as a field element on an SCI connection."""

from collections.abc import Callable, Iterable

from google.protobuf.message import Message

from rca_api.object_controller.v1 import object_controller_pb2 as pb
from rca_api.safety_logic.v1.safety_logic_pb2 import MoveElement
from rca_api.topology.v1.topology_pb2 import LIE_LEFT, LIE_RIGHT
from rca_eulynx import telegrams as sci
from rca_eulynx import values
from rca_eulynx.connection import Closed, Established, Event, Send
from rca_eulynx.field import FieldEnd
from rca_eulynx.values import End, Position, SectionState, Trigger
from rca_gateways.options import SciLink
from rca_gateways.wires.wire import Signal, Wire

POSITIONS = {LIE_LEFT: Position.LEFT, LIE_RIGHT: Position.RIGHT}
LIES = {End.LEFT: LIE_LEFT, End.RIGHT: LIE_RIGHT}
NO_FILLING_LEVEL = sci.Word(0xFFFF)
"""It reads the same in either byte order."""


class Served:
    """It is available once the object controller has reported on all of it, and while its cable is whole."""

    def __init__(self, link: SciLink, wire: Wire, work: Callable[[Message], None]) -> None:
        self.wire = wire
        self.status = pb.ElementStatus(element_id=next(iter(link.names)))
        """A point's last."""
        self._names = link.names
        self._work = work
        self._statuses: dict[str, sci.Body] = {}
        self._end = FieldEnd(link.terms, self._statuses)
        self._end.set_available(False)
        self._cable_whole = True
        wire.restart()

    def listen(self, now_ms: int) -> None:
        for item in self.wire.poll(now_ms):
            if isinstance(item, bytes):
                self._act(self._end.receive(item))
            else:
                self._act(self._end.stream_opened() if item is Signal.OPENED else self._end.stream_ended())

    def report(self, event: Message) -> None:
        match event:
            case pb.ElementStatus():
                self.status = event
                position = Position.TRAILED if event.trailed else POSITIONS.get(event.lie, Position.NO_END_POSITION)
                self._update(event.element_id, sci.PointPosition(position, values.Degraded.NOT_APPLICABLE))
            case pb.MoveTimedOut():
                self._act(self._end.report(sci.MovementFailed()))
            case pb.ElementLink():
                self._cable_whole = event.connected
                self._statuses.clear()
            case pb.TtdStatus():
                trigger = Trigger.PASSING if self._names[event.ttd_id] in self._statuses else Trigger.INITIAL_STATE
                self._update(event.ttd_id, _occupancy(event.free, trigger))
        self._act(self._end.set_available(self._cable_whole and len(self._statuses) == len(self._names)))

    def _update(self, target: str, status: sci.Body) -> None:
        self._statuses[self._names[target]] = status
        self._act(self._end.report(status, self._names[target]))

    def _act(self, events: Iterable[Event]) -> None:
        for event in events:
            match event:
                case Send(data):
                    self.wire.send(data)
                case Established():
                    self.wire.witness.note("established")
                case Closed(why, fault):
                    self.wire.witness.note(why, fault=fault)
                case sci.Telegram(receiver=name, body=command):
                    self._obey(name, command)

    def _obey(self, name: str, command: sci.Body) -> None:
        """The simulated axle counters cannot be forced clear."""
        if isinstance(command, sci.MovePoint):
            if self.status.trailed or self.status.lie == LIES[command.to]:
                self._act(self._end.report(self._statuses[name]))
            self._work(MoveElement(element_id=self.status.element_id, lie=LIES[command.to]))
        elif isinstance(command, sci.UpdateFillingLevel):
            self._act(self._end.report(self._statuses[name], name))
        else:
            self._act(self._end.report(sci.CommandRejected(values.Rejection.OPERATIONAL), name))


def _occupancy(free: bool, trigger: Trigger) -> sci.Occupancy:
    return sci.Occupancy(
        SectionState.VACANT if free else SectionState.OCCUPIED,
        values.Forceable.NO,
        NO_FILLING_LEVEL,
        values.Power.NOT_APPLICABLE,
        values.Disturbance.NOT_APPLICABLE,
        trigger,
    )
