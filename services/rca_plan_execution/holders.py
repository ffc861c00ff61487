"""Which trains hold each cell, so that finding a train's neighbours does not cost as much as all trains."""

from collections.abc import Iterator


class Holders:
    def __init__(self) -> None:
        self._held: dict[str, int] = {}
        self._ranks: dict[str, int] = {}
        self._next_rank = 0
        self._on: dict[int, set[str]] = {}

    def note(self, train_id: str, cells: int) -> None:
        if train_id not in self._ranks:
            self._ranks[train_id], self._next_rank = self._next_rank, self._next_rank + 1
        for number in _numbers(self._held.get(train_id, 0) ^ cells):
            self._on.setdefault(number, set()).symmetric_difference_update((train_id,))
        self._held[train_id] = cells

    def forget(self, train_id: str) -> None:
        self.note(train_id, 0)
        del self._held[train_id], self._ranks[train_id]

    def of(self, cells: int) -> list[str]:
        """The trains that hold any of the cells, in the order in which they were first noted."""
        found: set[str] = set()
        for number in _numbers(cells):
            found.update(self._on.get(number, ()))
        return sorted(found, key=self._ranks.__getitem__)


def _numbers(cells: int) -> Iterator[int]:
    while cells:
        yield (number := cells.bit_length() - 1)
        cells ^= 1 << number
