"""The controller of one point machine or derailer (RCA.Doc.62 4.3.4 and 4.3.6).

| Event                              | Motor | Report                                        |
|------------------------------------|-------|-----------------------------------------------|
| command, already in position       |       | none (4.3.6.1)                                |
| command, back to a position that   | stop  | the position                                  |
| it has not left, or failed to      |       |                                               |
| command, other position            | run   | none yet                                      |
| command, trailed or link down      |       | none                                          |
| contacts change                    |       | the position (4.3.4, 4.3.6.7 and 8)           |
| contacts show the commanded end    | stop  | the position                                  |
| not there in time                  | stop  | timeout (4.3.6.3 and 4), and any end position |
| link down                          | stop  | link (4.3.6.5), then nothing                  |
| link up                            |       | link, then the position                       |
"""

from collections.abc import Callable

from google.protobuf.message import Message

from rca_api.object_controller.v1 import object_controller_pb2 as pb
from rca_api.simulator.v1.simulator_pb2 import BladeContacts
from rca_api.topology.v1.topology_pb2 import LIE_UNSPECIFIED, Lie


class Element:
    def __init__(
        self, name: str, ends: tuple[Lie.ValueType, Lie.ValueType], timeout_ms: int, emit: Callable[[Message], None]
    ) -> None:
        self.id = name
        self.status: pb.ElementStatus | None = None
        self._ends = ends
        self._timeout_ms = timeout_ms
        self._emit = emit
        self._connected = True
        self._driven_to = LIE_UNSPECIFIED
        self._deadline_ms = 0
        self._timed_out = False

    def move(self, lie: Lie.ValueType, now_ms: int) -> None:
        if not self._connected or lie not in self._ends or (self.status and self.status.trailed):
            return
        if self.status and self.status.lie == lie:
            if self._driven_to or self._timed_out:
                self._timed_out = False
                self._drive(LIE_UNSPECIFIED)
                self._emit(self.status)
        elif lie != self._driven_to:
            self._deadline_ms = now_ms + self._timeout_ms
            self._drive(lie)

    def read_contacts(self, contacts: BladeContacts) -> None:
        lie = contacts.lie if contacts.lie in self._ends and not contacts.trailed else LIE_UNSPECIFIED
        status = pb.ElementStatus(element_id=self.id, lie=lie, trailed=contacts.trailed)
        self._timed_out &= status == self.status
        if status != self.status and self._connected:
            self._emit(status)
        self.status = status
        if contacts.trailed or lie == self._driven_to:
            self._drive(LIE_UNSPECIFIED)

    def set_link(self, *, connected: bool) -> None:
        if connected != self._connected:
            self._connected = connected
            self._drive(LIE_UNSPECIFIED)
            self._emit(pb.ElementLink(element_id=self.id, connected=connected))
            if connected and self.status:
                self._emit(self.status)

    def supervise(self, now_ms: int) -> bool:
        """Stops a move that takes too long. Says whether the motor still runs."""
        if self._driven_to and now_ms >= self._deadline_ms:
            self._drive(LIE_UNSPECIFIED)
            self._timed_out = True
            self._emit(pb.MoveTimedOut(element_id=self.id))
            if self.status and self.status.lie:
                self._emit(self.status)
        return bool(self._driven_to)

    def _drive(self, lie: Lie.ValueType) -> None:
        if lie != self._driven_to:
            self._driven_to = lie
            self._emit(pb.MotorOrder(element_id=self.id, lie=lie))
