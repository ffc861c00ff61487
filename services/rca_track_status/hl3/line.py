"""The VSS as a graph: which follows which, in either direction and over points."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from rca_core import Railway
from rca_topology import Course, Extent, Pose
from rca_topology.wire import read_spans
from rca_track_status.field import Field

ALWAYS_MS = -(2**63)
"""No point has lain still since then, so a walk takes every leg."""


class _Step(NamedTuple):
    """One VSS's piece of an edge, run in one direction."""

    edge: str
    place: int
    up: bool


class Line:
    def __init__(self, railway: Railway, field: Field) -> None:
        self._network = railway.network
        self._field = field
        self.track = railway.vss
        self.ttd_of = {vss.id: vss.ttd_id for vss in railway.layout.vss}
        self.in_ttd: dict[str, list[str]] = {ttd: [] for ttd in railway.ttds}
        self._pieces: dict[str, list[tuple[int, int, str]]] = {edge: [] for edge in self._network.edges}
        for vss in railway.layout.vss:
            self.in_ttd.setdefault(vss.ttd_id, []).append(vss.id)
            for edge, low, high, _ in read_spans(vss.area):
                self._pieces[edge].append((low, high, vss.id))
        self._steps: dict[str, list[_Step]] = {vss: [] for vss in self.ttd_of}
        self._ends_mm: dict[str, list[int]] = {}
        for edge, pieces in self._pieces.items():
            pieces.sort()
            self._ends_mm[edge] = [high for _, high, _ in pieces]
            for place, (_, _, name) in enumerate(pieces):
                self._steps[name] += [_Step(edge, place, True), _Step(edge, place, False)]
        self._neighbours: dict[str, list[str]] = {}

    def is_outside(self, vss: str) -> bool:
        return self._field.is_outside(self.track[vss])

    def has_branches(self, vss: str) -> bool:
        """Whether it holds a point or a crossing, so that no one train runs over all of it."""
        edges = self._network.edges
        nodes = Counter(edges[span.edge].start_node for span in self.track[vss] if span.low_mm == 0)
        nodes.update(edges[edge].end_node for edge, _, high, _ in self.track[vss] if high == edges[edge].length_mm)
        return any(count > 2 for count in nodes.values())

    def under(self, extent: Extent) -> list[str]:
        """The VSS of an extent, in order and each once."""
        found: list[str] = []
        for edge, low, high, up in extent.spans:
            if low < high:
                ends = self._ends_mm[edge]
                pieces = self._pieces[edge][bisect_right(ends, low) : bisect_right(ends, high - 1) + 1]
                found += [vss for start, _, vss in (pieces if up else reversed(pieces)) if start < high]
        return found if len(found) < 2 else list(dict.fromkeys(found))

    def neighbours(self, vss: str) -> list[str]:
        if vss not in self._neighbours:
            self._neighbours[vss] = [other for other in self.around([vss], ALWAYS_MS, lambda _: False) if other != vss]
        return self._neighbours[vss]

    def around(self, origins: list[str], since_ms: int, passable: Callable[[str], bool]) -> list[str]:
        """The VSS that a vehicle can reach from some, up to and including the first that it cannot pass."""
        return self._walk((step for vss in origins for step in self._steps[vss]), since_ms, passable)

    def behind(self, rear: Pose, now_ms: int, passable: Callable[[str], bool]) -> list[str]:
        """The first VSS in rear of a pose, on each way there, that is not passable."""
        place = bisect_right(self._ends_mm[rear.edge], rear.offset_mm if rear.up else rear.offset_mm - 1)
        if place == len(self._pieces[rear.edge]):
            return []
        return [
            vss for vss in self._walk([_Step(rear.edge, place, not rear.up)], now_ms, passable) if not passable(vss)
        ]

    def _walk(self, starts: Iterable[_Step], since_ms: int, passable: Callable[[str], bool]) -> list[str]:
        queue = list(starts)
        seen = set(queue)
        reached = dict.fromkeys(self._pieces[step.edge][step.place][2] for step in queue)
        for step in queue:
            for onward in self._after(step, since_ms):
                if onward not in seen:
                    seen.add(onward)
                    reached[vss := self._pieces[onward.edge][onward.place][2]] = None
                    if passable(vss):
                        queue.append(onward)
        return list(reached)

    def _after(self, step: _Step, since_ms: int) -> Iterator[_Step]:
        place = step.place + (1 if step.up else -1)
        if 0 <= place < len(self._pieces[step.edge]):
            yield _Step(step.edge, place, step.up)
            return
        for edge, up in self._field.ways_on(self._network.after(Course(step.edge, step.up)), since_ms):
            if self._pieces[edge]:
                yield _Step(edge, 0 if up else len(self._pieces[edge]) - 1, up)
