"""The track onto which trains may run, as far as staff who put a vehicle on the track must respect it."""

from collections.abc import Iterable

from rca_api.safety_logic.v1.safety_logic_pb2 import Authority
from rca_simulator.bodies import Bodies
from rca_topology import Span
from rca_topology.wire import read_extent


class Granted:
    def __init__(self, bodies: Bodies) -> None:
        self._bodies = bodies
        self._authorities: dict[str, Authority] = {}

    def hear(self, authority: Authority) -> None:
        """A train may overrun an authority that was cut short without asking."""
        if not authority.emergency:
            self._authorities[authority.train_id] = authority

    def forget(self, train_id: str) -> None:
        self._authorities.pop(train_id, None)

    def touches(self, track: Iterable[Span]) -> bool:
        spans = list(track)
        for name, authority in self._authorities.items():
            way = read_extent([*authority.extent, *authority.overlap])
            passed_mm = way.distance_to(self._bodies[name].extent.start) if way and name in self._bodies else 0
            if way and way.part(passed_mm or 0).crossings(spans):
                return True
        return False
