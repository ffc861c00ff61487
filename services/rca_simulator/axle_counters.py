"""Counts axles into and out of each TTD."""

from collections.abc import Iterable

from rca_api.simulator.v1 import simulator_pb2 as pb
from rca_core import Railway
from rca_topology import Span

AXLES = 4
"""Every body counts as one vehicle: all its axles go in with its first, and out with its last."""


class AxleCounters:
    def __init__(self, railway: Railway) -> None:
        self._ttds = railway.ttds
        self._counts = {ttd: [0, 0] for ttd in self._ttds}
        self._under: dict[str, list[str]] = {}
        self._changed = dict.fromkeys(self._ttds)

    def follow(self, body_id: str, track: Iterable[Span]) -> None:
        """Notes the track that a body now covers; none once it is gone."""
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
