"""What the object controller has said: which TTDs are free, and how the points lie."""

from collections.abc import Iterable, Sequence

from rca_api.topology.v1 import topology_pb2 as topology
from rca_core import Railway
from rca_topology import Course, Span, subtract


class Field:
    def __init__(self, railway: Railway) -> None:
        self.network = railway.network
        self.ttds = railway.ttds
        self.silent = False
        """Whether the controller's life signs have stopped, so that its reports count for nothing."""
        self.reported_free: dict[str, bool] = {}
        self._lies: dict[str, tuple[topology.Lie.ValueType, int]] = {}
        self._legs: dict[Course, tuple[str, topology.Lie.ValueType]] = {}
        for blades in railway.layout.blades:
            for edge, lie in ((blades.left_edge_id, topology.LIE_LEFT), (blades.right_edge_id, topology.LIE_RIGHT)):
                self._legs[self.network.away_from(blades.node_id, edge)] = (blades.id, lie)

    def is_free(self, ttd: str) -> bool:
        return not self.silent and self.reported_free.get(ttd, False)

    def is_occupied(self, ttd: str) -> bool:
        """Whether the TTD has said so. One of which nothing is known is neither free nor occupied."""
        return not self.reported_free.get(ttd, True)

    def is_outside(self, track: Iterable[Span]) -> bool:
        return all(self.network.edges[span.edge].outside for span in track)

    def unproved(self, track: Iterable[Span]) -> list[Span]:
        """The part of some track that is in the area of control and on no free TTD."""
        inside = [span for span in track if not self.network.edges[span.edge].outside]
        return subtract(
            inside, (span for ttd in self.ttds.touching(inside) if self.is_free(ttd) for span in self.ttds[ttd])
        )

    def unproved_behind(self, track: Iterable[Span]) -> list[Span]:
        """The same for what a train has left, and with train detection on an outbound edge too: a part that has broken
        off may roll out after its train."""
        spans, edges = list(track), self.network.edges
        beyond = [span for span in spans if edges[span.edge].role == topology.EDGE_ROLE_OUTBOUND]
        return self.unproved(spans) + [s for s in beyond if not all(map(self.is_free, self.ttds.touching([s])))]

    def set_lie(self, element: str, lie: topology.Lie.ValueType, now_ms: int) -> None:
        if lie not in (topology.LIE_LEFT, topology.LIE_RIGHT):
            self._lies.pop(element, None)
        elif element not in self._lies or self._lies[element][0] != lie:
            self._lies[element] = (lie, now_ms)

    def ways_on(self, options: Sequence[Course], since_ms: int) -> Sequence[Course]:
        """Of the courses that leave a node, those that a vehicle can have taken since some time.

        That is both legs of a point whose position is unknown or has changed meanwhile (16E042 4.2.1.8).
        """
        if len(options) < 2 or self.silent:
            return options
        return [course for course in options if not self._cut_off(course, since_ms)] or options

    def _cut_off(self, course: Course, since_ms: int) -> bool:
        element, needed = self._legs.get(course, ("", topology.LIE_UNSPECIFIED))
        lie, lain_since_ms = self._lies.get(element, (needed, since_ms))
        return lie != needed and lain_since_ms <= since_ms
