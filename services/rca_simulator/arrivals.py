"""Decides when each train of the timetable may appear."""

from bisect import insort
from collections.abc import Iterable, Iterator

from rca_api.timetable.v1.timetable_pb2 import Train
from rca_api.topology.v1.topology_pb2 import EDGE_ROLE_INBOUND
from rca_core import Railway
from rca_simulator.body import Body
from rca_simulator.field import Field
from rca_simulator.granted import Granted
from rca_topology import overlap
from rca_topology.wire import read_extent


class Arrivals:
    """A train appears at a border once the inbound edge has been empty for a while, and at a platform once plan
    execution has called it and there really is room, where no other train may run."""

    def __init__(self, railway: Railway, field: Field, granted: Granted, empty_for_ms: int) -> None:
        self._railway = railway
        self._network = network = railway.network
        self._granted = granted
        self._field = field
        self._empty_for_ms = empty_for_ms
        self._waiting: list[Train] = []
        self._called: set[str] = set()
        self._inbound = {edge.id for edge in network.edges.values() if edge.role == EDGE_ROLE_INBOUND}
        self._last_seen_ms: dict[str, int] = {}
        """When each inbound edge last had any vehicle on it."""

    def add(self, train: Train) -> None:
        insort(self._waiting, train, key=lambda waiting: waiting.appear_ms)

    def call(self, train_id: str) -> None:
        self._called.add(train_id)

    def due(self, now_ms: int, present: Iterable[Body]) -> Iterator[tuple[Train, Body]]:
        for body in present:
            if (edge := body.extent.spans[0].edge) in self._inbound:
                self._last_seen_ms[edge] = now_ms
        index = 0
        while index < len(self._waiting) and (train := self._waiting[index]).appear_ms <= now_ms:
            edge = train.start[0].edge_id
            at_border = self._network.edges[edge].outside
            empty = edge not in self._last_seen_ms or now_ms - self._last_seen_ms[edge] > self._empty_for_ms
            if empty if at_border else self._has_room(train, present):
                body = Body(train.id, read_extent(train.start), self._network, train.start_speed_mps)
                if at_border:
                    self._last_seen_ms[edge] = now_ms
                del self._waiting[index]
                yield train, body
            else:
                index += 1

    def _has_room(self, train: Train, present: Iterable[Body]) -> bool:
        if train.id not in self._called:
            return False
        extent, sections = read_extent(train.start), self._railway.allocation_sections
        fouled = (other for own in sections.touching(extent) for other in self._railway.opposing[own])
        track = [*extent, *(span for other in fouled for span in sections[other])]
        taken = self._granted.touches(track) or any(overlap(track, body.extent) for body in present)
        return self._field.is_set_for(extent) and not taken
