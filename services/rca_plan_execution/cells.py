"""The units in which plan execution hands out track: the VSS, or in ttd mode the TTDs.

A set of cells is an integer with one bit for each, because the deadlock check compares very many sets.
"""

from collections.abc import Iterable
from typing import NamedTuple

from rca_api.journal.v1.journal_pb2 import SEPARATION_MODE_TTD
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_NO_INTEGRITY, TRAIN_KIND_UNFITTED, TrainKind
from rca_topology import Extent, Pose, Span
from rca_trackside.state import OperatingState

NEVER_FREE = 1
"""A cell that is no track, and that a step needs if it can never be taken."""


class Step(NamedTuple):
    """The passage of a path through one cell."""

    start_mm: int
    end_mm: int
    entry: Pose
    cell: int
    takes: int
    """The cells that a train here keeps from others."""
    needs: int
    """The cells that no other train may have when it enters: those that it will be on, any that foul them, and any in
    which a train would lock a point that it passes."""
    junction: bool


class Cells:
    def __init__(self, state: OperatingState) -> None:
        self._state = state
        railway = state.railway
        self._cells = railway.ttds if railway.mode == SEPARATION_MODE_TTD else railway.vss
        self._numbers = {name: number for number, name in enumerate(self._cells, start=1)}

    def on(self, area: Iterable[Span]) -> int:
        return sum(1 << self._numbers[name] for name in self._cells.touching(area))

    def whole_ttds(self, area: Iterable[Span]) -> list[Span]:
        ttds = self._state.railway.ttds
        return [span for name in ttds.touching(area) for span in ttds[name]] or list(area)

    def room_to_appear(self, path: Extent, length_mm: int, margin_mm: int) -> list[Span]:
        """A train that is put on the start of a path shows as an unexpected occupation, so whole TTDs must be free."""
        behind = self._state.railway.network.behind(path.start, margin_mm)
        return self.whole_ttds([*behind, *path.part(0, length_mm + margin_mm)])

    def is_junction(self, area: Iterable[Span]) -> bool:
        railway = self._state.railway
        return bool(railway.allocation_sections.touching(area) or railway.dps.touching(area))

    def steps(self, path: Extent, kind: TrainKind.ValueType) -> list[Step]:
        """A train without ETCS takes whole TTDs. One without integrity keeps what it has passed in its TTD."""
        railway = self._state.railway
        steps: list[Step] = []
        last_ttds = None
        for start, end, name in self._cells.along(path):
            own = self._cells[name]
            area = self.whole_ttds(own) if kind == TRAIN_KIND_UNFITTED else own
            fouled = [span for section in self._state.fouled_by(area) for span in railway.allocation_sections[section]]
            takes, ttds = self.on(area), railway.ttds.touching(own)
            trail = steps[-1].takes if kind == TRAIN_KIND_NO_INTEGRITY and ttds == last_ttds else 0
            part, cell = path.part(start, end), 1 << self._numbers[name]
            needs = takes | self.on([*fouled, *self._locking(part)])
            steps.append(Step(start, end, part.start, cell, takes | trail, needs, self.is_junction(area)))
            last_ttds = ttds
        return steps

    def _locking(self, track: Extent) -> list[Span]:
        """Every DPS of the elements on some track. That of another leg may reach beyond the fouling point."""
        railway = self._state.railway
        groups = [railway.groups[railway.group_of[dps]] for dps in railway.dps.touching(track)]
        return [span for group in groups for dps in group.dps for span in railway.dps[dps.id]]
