"""Train detection on the edges beyond a cut, which no axle counter watches.

The outbound edge is occupied from when the train is seen beyond the border until it is handed over. The inbound edge is
occupied from the announcement until the handing-over area shows its own track at the border clear. So the accepting
area's shadow train check (16E042 4.5.1.4) passes only if that area vouches that nothing follows the train.
"""

from collections.abc import Iterable

from rca_api.object_controller.v1.object_controller_pb2 import TtdStatus
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_handover.territory import Area, Gate, Territory
from rca_topology import overlap
from rca_topology.wire import read_spans


class Watch:
    def __init__(self, gate: Gate, territory: Territory) -> None:
        self.gate = gate
        self.last_sections = territory.railway.sections.touching(gate.last_track)
        self.doubts = dict.fromkeys(self.last_sections)
        """The section and unknown areas that keep the track before the border from being clear."""
        self.detected = False
        self.reported = False
        self.outbound_free: bool | None = None
        self.inbound_free: bool | None = None


class Detection:
    def __init__(self, territory: Territory) -> None:
        self._territory = territory
        ttds = territory.railway.ttds
        self._watches = {gate: Watch(gate, territory) for gate in territory.gates} if ttds else {}
        self._before: dict[str, list[Watch]] = {}
        self._leaving: dict[str, list[Watch]] = {}
        for gate, watch in self._watches.items():
            self._before.setdefault(ttds.touching(gate.first_track)[0], []).append(watch)
            self._leaving.setdefault(gate.source.id, []).append(watch)
            self._show(watch)

    def take(self, gate: Gate, train_id: str) -> None:
        """Notes which train is being handed over at a gate; none with an empty id."""
        gate.train_id = train_id
        if watch := self._watches.get(gate):
            watch.detected = watch.reported = False
            self._show(watch)

    def cancel(self, gate: Gate) -> None:
        """The train that was announced is not coming, so nothing can have followed it."""
        self.take(gate, "")
        if (watch := self._watches.get(gate)) and not watch.inbound_free:
            self._tell(gate.target, gate.inbound.edge, free=True)
            watch.inbound_free = True

    def front_passed(self, gate: Gate) -> None:
        if (watch := self._watches.get(gate)) and not watch.reported:
            watch.reported = True
            self._show(watch)

    def hear_ttd(self, ttd: TtdStatus) -> None:
        for watch in self._before.get(ttd.ttd_id, ()):
            watch.detected = bool(watch.gate.train_id) and not ttd.free
            self._show(watch)

    def hear_track_status(self, area: Area, update: status.TrackStatusUpdate) -> None:
        for watch in self._leaving.get(area.id, ()) if update.sections or update.unknown_areas else ():
            for name, doubtful in self._changes(watch, update):
                if doubtful:
                    watch.doubts[name] = None
                else:
                    watch.doubts.pop(name, None)
            self._show(watch)

    def _changes(self, watch: Watch, update: status.TrackStatusUpdate) -> Iterable[tuple[str, bool]]:
        for section in update.sections:
            if section.section_id in watch.last_sections:
                yield section.section_id, section.state != status.SECTION_STATE_FREE
        last = watch.gate.source.chart.local(watch.gate.last_track)
        for unknown in update.unknown_areas:
            yield f"area {unknown.id}", bool(overlap(read_spans(unknown.area), last))

    def _show(self, watch: Watch) -> None:
        gate = watch.gate
        if (free := not (watch.detected or watch.reported)) != watch.outbound_free:
            watch.outbound_free = free
            self._tell(gate.source, gate.outbound.edge, free=free)
        free = not gate.train_id and (watch.inbound_free is not False or not watch.doubts)
        if free != watch.inbound_free:
            watch.inbound_free = free
            self._tell(gate.target, gate.inbound.edge, free=free)

    def _tell(self, area: Area, ttd: str, *, free: bool) -> None:
        self._territory.send(area, TtdStatus(ttd_id=ttd, free=free))
