"""A point or a train detection system at the far end of an SCI connection, as the journal hears of it.

| On the connection                        | A point                            | A section          |
|------------------------------------------|------------------------------------|--------------------|
| not established: lost, garbled or closed | link down, which is DISTURBED      | occupied           |
| established                              | link up, then its position         | as it reported     |
| left, right                              | that end position                  |                    |
| trailed                                  | trailed, until it is reset         |                    |
| movement failed, or no answer in time    | timeout, then any end position     |                    |
| vacant                                   |                                    | free               |
| any other state                          | no end position                    | occupied           |

An outside element knows nothing of the simulator. Its *twin* is the simulated machine or axle counter in its place:
the machine follows the element, and an end position or a free section is reported only where both agree.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable

from google.protobuf.message import Message

from rca_api.object_controller.v1 import object_controller_pb2 as pb
from rca_api.safety_logic.v1.safety_logic_pb2 import MoveElement, ResetElement
from rca_api.topology.v1.topology_pb2 import LIE_LEFT, LIE_RIGHT, LIE_UNSPECIFIED
from rca_eulynx import telegrams as sci
from rca_eulynx.connection import Closed, Established, Event, Send
from rca_eulynx.interlocking import InterlockingEnd, State
from rca_eulynx.values import Ability, End, Position, SectionState
from rca_gateways.options import SciLink
from rca_gateways.wires.wire import Signal, Wire

LIES = {Position.LEFT: LIE_LEFT, Position.RIGHT: LIE_RIGHT}
ENDS = {LIE_LEFT: End.LEFT, LIE_RIGHT: End.RIGHT}
ANSWER_WITHIN_MS = 2000
"""How long after a machine's own timeout the gateway gives up on a move."""

Emit = Callable[[Message], None]


class Remote(ABC):
    def __init__(self, link: SciLink, wire: Wire, emit: Emit) -> None:
        self.wire = wire
        self._names = link.names
        self._emit = emit
        self._end = InterlockingEnd(link.terms)
        self._up = False
        wire.restart()

    def listen(self, now_ms: int) -> None:
        for item in self.wire.poll(now_ms):
            if isinstance(item, bytes):
                self._act(self._end.receive(item))
            elif item is Signal.OPENED:
                self._act(self._end.stream_opened(now_ms))
            elif self._end.state is State.NO_STREAM:
                self._lose()  # The gateway has just started, and the journal may still hold that the link is up.
            else:
                self._act(self._end.stream_ended())
        self._act(self._end.tick(now_ms))

    def _act(self, events: Iterable[Event]) -> None:
        for event in events:
            match event:
                case Send(data):
                    self.wire.send(data)
                case Established(statuses):
                    self.wire.witness.note("established")
                    self._up = True
                    self._begin(statuses)
                case Closed(why, fault):
                    self.wire.witness.note(why, fault=fault)
                    if self._up:
                        self._up = False
                        self._lose()
                case sci.Telegram():
                    self._hear(event)

    @abstractmethod
    def shown(self) -> list[Message]:
        """The last reports."""

    @abstractmethod
    def follow_twin(self, event: Message) -> None:
        """Takes what the object controller's own core reports."""

    @abstractmethod
    def _begin(self, statuses: Iterable[sci.Telegram]) -> None: ...

    @abstractmethod
    def _hear(self, telegram: sci.Telegram) -> None: ...

    @abstractmethod
    def _lose(self) -> None: ...


class RemotePoint(Remote):
    def __init__(self, link: SciLink, wire: Wire, emit: Emit, work_twin: Emit | None, timeout_ms: int) -> None:
        super().__init__(link, wire, emit)
        (self._id,) = link.names
        self._work_twin = work_twin
        self._timeout_ms = timeout_ms + ANSWER_WITHIN_MS
        self._twin = pb.ElementStatus()
        self._shown: pb.ElementStatus | None = None
        self._position = Position.NO_END_POSITION
        self._able = True
        self._trailed = False
        """Whether it has reported so since the last reset."""
        self._commanded = LIE_UNSPECIFIED
        self._deadline_ms = 0

    def shown(self) -> list[Message]:
        return [self._shown] if self._shown else []

    def command(self, command: MoveElement | ResetElement, now_ms: int) -> None:
        if isinstance(command, ResetElement):
            self._trailed = False
            self._show()
        elif self._up and command.lie in ENDS and not self._status().trailed:
            if command.lie != self._commanded:
                self._commanded, self._deadline_ms = command.lie, now_ms + self._timeout_ms
            if self._able:
                self._act(self._end.command(sci.MovePoint(ENDS[command.lie])))
                self._move_twin()

    def listen(self, now_ms: int) -> None:
        super().listen(now_ms)
        if self._commanded and now_ms >= self._deadline_ms:
            self._give_up()

    def follow_twin(self, event: Message) -> None:
        if self._work_twin and isinstance(event, pb.ElementStatus | pb.ElementLink):
            self._twin = event if isinstance(event, pb.ElementStatus) else pb.ElementStatus()
            self._show()

    def _begin(self, statuses: Iterable[sci.Telegram]) -> None:
        self._emit(pb.ElementLink(element_id=self._id, connected=True))
        self._position, self._able = Position.NO_END_POSITION, True
        for status in statuses:
            self._note(status.body)
        self._show(again=True)
        self._move_twin()

    def _hear(self, telegram: sci.Telegram) -> None:
        self._note(telegram.body)
        if isinstance(telegram.body, sci.MovementFailed):
            self._give_up()
        elif isinstance(telegram.body, sci.PointPosition):
            self._show(again=True)
            self._move_twin()

    def _lose(self) -> None:
        self._commanded, self._shown = LIE_UNSPECIFIED, pb.ElementStatus(element_id=self._id, trailed=self._trailed)
        self._emit(pb.ElementLink(element_id=self._id, connected=False))

    def _note(self, body: sci.Body) -> None:
        if isinstance(body, sci.PointPosition):
            self._position = body.position
            self._trailed |= body.position is Position.TRAILED
        elif isinstance(body, sci.AbilityToMove):
            self._able = body.ability is Ability.ABLE

    def _give_up(self) -> None:
        """A point that was asked for the position it had need not have answered."""
        if self._status().lie != self._commanded or not self._commanded:
            self._emit(pb.MoveTimedOut(element_id=self._id))
        self._commanded = LIE_UNSPECIFIED
        self._show(again=bool(self._status().lie))
        self._move_twin()

    def _move_twin(self) -> None:
        if self._work_twin and (lie := (self._able and self._commanded) or LIES.get(self._position)):
            self._work_twin(MoveElement(element_id=self._id, lie=lie))

    def _status(self) -> pb.ElementStatus:
        lie = LIES.get(self._position, LIE_UNSPECIFIED)
        trailed = self._trailed or self._position is Position.TRAILED or self._twin.trailed
        if trailed or (self._work_twin and self._twin.lie != lie):
            lie = LIE_UNSPECIFIED
        return pb.ElementStatus(element_id=self._id, lie=lie, trailed=trailed)

    def _show(self, *, again: bool = False) -> None:
        status = self._status()
        if self._up and (again or status != self._shown):
            self._shown = status
            self._emit(status)
            if status.trailed or status.lie == self._commanded:
                self._commanded = LIE_UNSPECIFIED


class RemoteSections(Remote):
    def __init__(self, link: SciLink, wire: Wire, emit: Emit, *, twin: bool) -> None:
        super().__init__(link, wire, emit)
        self._ttds = {name: ttd for ttd, name in link.names.items()}
        self._has_twin = twin
        self._twin_free = dict.fromkeys(link.names, not twin)
        self._vacant = dict.fromkeys(link.names, False)
        self._shown: dict[str, bool] = {}

    def shown(self) -> list[Message]:
        return [pb.TtdStatus(ttd_id=ttd, free=free) for ttd, free in self._shown.items()]

    def follow_twin(self, event: Message) -> None:
        if self._has_twin and isinstance(event, pb.TtdStatus):
            self._twin_free[event.ttd_id] = event.free
            self._show(event.ttd_id)

    def _begin(self, statuses: Iterable[sci.Telegram]) -> None:
        reported = {status.sender: status for status in statuses if isinstance(status.body, sci.Occupancy)}
        for name in self._ttds:
            if name in reported:
                self._hear(reported[name])
            else:
                others = ", ".join(map(repr, reported)) or "none"
                self.wire.witness.note(f"section {name!r} is not among those reported: {others}", fault=True)

    def _hear(self, telegram: sci.Telegram) -> None:
        if isinstance(telegram.body, sci.Occupancy) and (ttd := self._ttds.get(telegram.sender)):
            self._vacant[ttd] = telegram.body.state is SectionState.VACANT
            self._show(ttd)

    def _lose(self) -> None:
        self._shown.clear()
        for ttd in self._vacant:
            self._vacant[ttd] = False
            self._show(ttd)

    def _show(self, ttd: str) -> None:
        if (free := self._vacant[ttd] and self._twin_free[ttd]) != self._shown.get(ttd):
            self._shown[ttd] = free
            self._emit(pb.TtdStatus(ttd_id=ttd, free=free))
