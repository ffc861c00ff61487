"""Whether shunting accounts for a TTD that has become occupied. A move reports nothing, so its authority must do."""

from typing import NamedTuple

from rca_api.safety_logic.v1.safety_logic_pb2 import Authority
from rca_topology import Span, overlap, subtract
from rca_topology.wire import read_spans
from rca_track_status.areas import Areas, Origin
from rca_track_status.field import Field


class _Move(NamedTuple):
    track: list[Span]
    left: set[str]
    """The TTDs that have become free since it began. A move runs one way, so it does not come back to them."""


class ShuntingMoves:
    def __init__(self, field: Field, areas: Areas) -> None:
        self._field = field
        self._areas = areas
        self._moves: dict[str, _Move] = {}

    def authorise(self, authority: Authority) -> None:
        if track := read_spans([*authority.extent, *authority.overlap]):
            before = self._moves.get(authority.train_id)
            self._moves[authority.train_id] = _Move(track, before.left if before else set())

    def finish(self, train_id: str) -> None:
        self._moves.pop(train_id, None)

    def finish_on(self, track: tuple[Span, ...]) -> None:
        self._moves = {name: move for name, move in self._moves.items() if not overlap(move.track, track)}

    def freed(self, ttd: str) -> None:
        for move in self._moves.values():
            move.left.add(ttd)

    def meets(self, ttd: str) -> bool:
        return bool(self._active_on(ttd))

    def accounts_for(self, ttd: str) -> bool:
        """On a TTD that reaches beyond the active shunting areas, the vehicle could otherwise be outside them."""
        if not (active := self._active_on(ttd)):
            return False
        track = self._field.ttds[ttd]
        return not subtract(track, active) or any(
            ttd not in move.left and overlap(move.track, track) for move in self._moves.values()
        )

    def _active_on(self, ttd: str) -> list[Span]:
        areas = self._areas.on(self._field.ttds[ttd])
        return [span for area in areas if area.origin is Origin.SHUNTING for span in area.track]
