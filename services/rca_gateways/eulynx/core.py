"""The object controller, with some of its points and sections behind SCI connections.

The object controller's own core still works the simulated machines and axle counters. What it reports of a chosen
element goes to that element's connection, and what the journal hears depends on the far end:

| Far end                 | Commands the point      | The journal hears                                   |
|-------------------------|-------------------------|-----------------------------------------------------|
| reference equipment     | our telegrams           | its telegrams alone                                 |
| an outside element      | our telegrams           | its telegrams, where the simulated twin agrees      |
| the same, `coupled=yes` | our telegrams           | its telegrams alone                                 |
| an outside interlocking | its telegrams alone     | the core's own reports                              |
"""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.object_controller.v1 import object_controller_pb2 as pb
from rca_api.safety_logic.v1.safety_logic_pb2 import MoveElement, ResetElement
from rca_eulynx.telegrams import Role
from rca_eulynx.values import Protocol
from rca_gateways.eulynx.remote import Remote, RemotePoint, RemoteSections
from rca_gateways.eulynx.served import Served
from rca_gateways.options import SciLink, check_sci_links
from rca_gateways.stand_in import StandIn
from rca_gateways.wires.wire import Wire, settle


class SciWires(NamedTuple):
    link: SciLink
    near: Wire
    reference: Wire | None = None
    """The far end, if that is ours too."""


class EulynxGateway(StandIn):
    service = "object-controller"
    also_reads = (MoveElement, ResetElement)
    links: ClassVar[Sequence[SciWires]]

    def __init__(self, configuration: Configuration) -> None:
        check_sci_links([wires.link for wires in self.links], configuration)
        super().__init__(configuration)
        self._timeout_ms = configuration.settings.object_controller.point_timeout_ms
        self._ends: list[Remote | Served] = []
        self._remote: dict[tuple[Protocol, str], Remote] = {}
        self._served: dict[tuple[Protocol, str], Served] = {}
        self._refused_ms: dict[str, int] = {}
        """For a point of an outside interlocking: when our own command for it counts as timed out."""
        for link, near, reference in self.links:
            keys = [(link.terms.protocol, name) for name in link.names]
            if link.role is Role.INTERLOCKING:
                twin = link.outside and not link.coupled
                remote = (
                    RemotePoint(link, near, self.emit, self._work if twin else None, self._timeout_ms)
                    if link.terms.protocol is Protocol.POINT
                    else RemoteSections(link, near, self.emit, twin=twin)
                )
                self._ends.append(remote)
                self._remote |= dict.fromkeys(keys, remote)
            if wire := near if link.role is Role.FIELD else reference:
                self._ends.append(served := Served(link, wire, self._work))
                self._served |= dict.fromkeys(keys, served)

    def state(self) -> Message:
        own = pb.GetStateResponse.FromString(self.core.state().SerializeToString())
        shown = [status for end in self._ends if isinstance(end, Remote) for status in end.shown()]
        statuses = [*(status for status in (*own.elements, *own.ttds) if _key(status) not in self._remote), *shown]
        return pb.GetStateResponse(
            elements=[status for status in statuses if isinstance(status, pb.ElementStatus)],
            ttds=[status for status in statuses if isinstance(status, pb.TtdStatus)],
        )

    def take(self, entry: Message) -> None:
        if isinstance(entry, MoveElement | ResetElement) and isinstance(
            point := self._remote.get(_key(entry)), RemotePoint
        ):
            point.command(entry, self.now_ms)
        elif isinstance(entry, MoveElement) and _key(entry) in self._served:
            if self._served[_key(entry)].status.lie != entry.lie:
                self._refused_ms.setdefault(entry.element_id, self.now_ms + self._timeout_ms)
        else:
            self._work(entry)
        settle([end.wire for end in self._ends], self._listen)
        if isinstance(entry, Tick):
            self._time_out_refused()

    def _listen(self) -> None:
        for end in self._ends:
            end.listen(self.now_ms)

    def _work(self, entry: Message) -> None:
        """Gives an entry to the object controller's own core, and hands out what that answers."""
        for output in self.core.handle(entry):
            if not isinstance(output, pb.ElementStatus | pb.ElementLink | pb.MoveTimedOut | pb.TtdStatus):
                self.emit(output)
                continue
            remote, served = self._remote.get(_key(output)), self._served.get(_key(output))
            if served:
                served.report(output)
            elif remote:
                remote.follow_twin(output)
            if not remote:
                self.emit(output)

    def _time_out_refused(self) -> None:
        for name in [name for name, due_ms in self._refused_ms.items() if due_ms <= self.now_ms]:
            del self._refused_ms[name]
            self.emit(pb.MoveTimedOut(element_id=name))
            self.emit(self._served[Protocol.POINT, name].status)


def _key(entry: Message) -> tuple[Protocol, str]:
    if isinstance(entry, pb.TtdStatus):
        return Protocol.TDS, entry.ttd_id
    return Protocol.POINT, getattr(entry, "element_id", "")
