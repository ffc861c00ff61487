"""Everything that is on the track."""

from collections.abc import Iterable, Iterator

from rca_core import Railway
from rca_simulator.axle_counters import AxleCounters
from rca_simulator.body import Body
from rca_topology import Span, overlap


class Bodies:
    def __init__(self, railway: Railway) -> None:
        self.counters = AxleCounters(railway)
        self._bodies: dict[str, Body] = {}

    def __iter__(self) -> Iterator[Body]:
        return iter(self._bodies.values())

    def __contains__(self, name: str) -> bool:
        return name in self._bodies

    def __getitem__(self, name: str) -> Body:
        return self._bodies[name]

    def on(self, track: Iterable[Span]) -> list[Body]:
        spans = list(track)
        return [body for body in self if overlap(spans, body.extent)]

    def place(self, body: Body) -> None:
        """Also after its extent has been changed by hand."""
        self._bodies[body.id] = body
        self.counters.follow(body.id, body.extent.spans)

    def remove(self, name: str) -> None:
        if body := self._bodies.pop(name, None):
            body.gone = True
        self.counters.follow(name, ())
