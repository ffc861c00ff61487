"""Makes trains out of the vehicles of others: turning back, splitting and joining."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from rca_api.timetable.v1.timetable_pb2 import Train
from rca_simulator.bodies import Bodies
from rca_simulator.body import Body
from rca_simulator.field import Field
from rca_topology import Extent, Network

COUPLING_GAP_MM = 5_000
"""The widest gap that the shunter closes."""


class Reform(NamedTuple):
    old_ids: tuple[str, ...]
    bodies: list[Body]


class Stock:
    def __init__(self, network: Network, field: Field, bodies: Bodies) -> None:
        self._network = network
        self._field = field
        self._bodies = bodies
        self._made_from: dict[tuple[str, ...], list[Train]] = defaultdict(list)
        self._waiting: dict[str, Train] = {}
        self._called: list[Train] = []
        self._finished: set[str] = set()

    def add(self, train: Train) -> None:
        self._made_from[tuple(train.formation.from_ids)].append(train)
        self._waiting[train.id] = train

    def call(self, train_id: str) -> None:
        if train := self._waiting.pop(train_id, None):
            self._called.append(train)

    def finish(self, train_id: str) -> None:
        self._finished.add(train_id)

    def awaits(self, train_id: str) -> bool:
        return any(train_id in names for names in self._made_from)

    def reforms(self) -> Iterator[Reform]:
        """All the trains of one stock are made at once, when the first of them is called."""
        for old_ids in dict.fromkeys(tuple(train.formation.from_ids) for train in self._called):
            if old_ids in self._made_from and (stock := self._coupled(old_ids)):
                yield Reform(old_ids, self._divided(stock, self._made_from.pop(old_ids)))

    def due(self, now_ms: int) -> list[Train]:
        """The trains that have been made, and whose drivers now open their desks."""
        due = [train for train in self._called if train.id in self._bodies and train.appear_ms <= now_ms]
        if due:
            self._called = [train for train in self._called if train not in due]
        return due

    def _coupled(self, names: tuple[str, ...]) -> Extent | None:
        if not all(name in self._finished and name in self._bodies for name in names):
            return None
        first, *others = (self._bodies[name] for name in names)
        stock: Extent | None = first.extent
        for other in others:
            stock = stock and self._with(stock, other.extent)
        return None if first.speed_mps or any(other.speed_mps for other in others) else stock

    def _with(self, stock: Extent, other: Extent) -> Extent | None:
        for ahead, end in ((True, stock.end), (False, stock.start.turned())):
            way = self._network.ahead(end, COUPLING_GAP_MM + other.length_mm, self._field.way_on)
            if (met := way.crossings(other)) and met[0][0] <= COUPLING_GAP_MM:
                closed_up = way.part(0, other.length_mm)
                return stock + closed_up if ahead else closed_up.turned() + stock
        return None

    def _divided(self, stock: Extent, trains: list[Train]) -> list[Body]:
        """A stock that has lost vehicles on the way is shared out in proportion."""
        planned_mm, bodies = sum(train.type.length_mm for train in trains), []
        for train in trains:
            ends_mm = (train.formation.offset_mm, train.formation.offset_mm + train.type.length_mm)
            if part := stock.part(*(at_mm * stock.length_mm // planned_mm for at_mm in ends_mm)):
                bodies.append(Body(train.id, part.turned() if train.formation.turns else part, self._network))
        return bodies
