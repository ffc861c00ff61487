"""Counts axles into and out of each TTD."""

from collections.abc import Iterable

from rca_api.simulator.v1 import simulator_pb2 as pb
from rca_core import Railway
from rca_simulator.body import Body
from rca_topology import Extent, Span

AXLES = 4
"""Every body counts as one vehicle: all its axles go in with its first, and out with its last."""


class AxleCounters:
    def __init__(self, railway: Railway) -> None:
        self._ttds = railway.ttds
        self._counts = {ttd: [0, 0] for ttd in self._ttds}
        self._under: dict[str, list[str]] = {}
        self._changed = dict.fromkeys(self._ttds)
        self._network = railway.network
        self._quiet_mm: dict[str, range] = {}
        """For each body, the distances travelled at which neither of its ends has reached a border."""

    def follow_move(self, body: Body) -> None:
        if self._ttds and body.travelled_mm not in self._quiet_mm.get(body.id, ()):
            self.follow(body.id, body.extent.spans)
            ahead = (Extent([self._network.rest_of_edge(end)]) for end in (body.extent.start, body.extent.end))
            front = body.extent.spans[-1]
            on_border = self._ttds.touching([front.part(front.length_mm - 1, front.length_mm + 1)])[1:]
            room_mm = 0 if on_border else min(hits[0][1] if (hits := self._ttds.along(run)) else 0 for run in ahead)
            self._quiet_mm[body.id] = range(body.travelled_mm, body.travelled_mm + room_mm)

    def follow(self, body_id: str, track: Iterable[Span]) -> None:
        """Notes the track that a body now covers; none once it is gone."""
        self._quiet_mm.pop(body_id, None)
        before, now = self._under.get(body_id, []), self._ttds.touching(track)
        if now != before:
            self._under[body_id] = now
            for side, ttds, others in ((0, now, before), (1, before, now)):
                for ttd in ttds:
                    if ttd not in others:
                        self._counts[ttd][side] += AXLES
                        self.stir(ttd)
        if not now:
            self._under.pop(body_id, None)

    def stir(self, ttd: str) -> None:
        self._changed[ttd] = None

    def changes(self) -> list[pb.AxleCounts]:
        changed, self._changed = self._changed, {}
        return [
            pb.AxleCounts(ttd_id=ttd, axles_in=self._counts[ttd][0], axles_out=self._counts[ttd][1]) for ttd in changed
        ]
