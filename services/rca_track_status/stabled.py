"""The trains that have ended their mission and are still on the track."""

from collections.abc import Iterable

from rca_topology import Span, overlap
from rca_track_status.trains.train import Train


class Stabled:
    def __init__(self, shortest_vehicle_mm: int) -> None:
        self._tolerance_mm = max(1, shortest_vehicle_mm)
        self.trains: dict[str, Train] = {}
        self._parts_mm: dict[tuple[str, ...], dict[str, int]] = {}
        """For each stock, the lengths of the trains that have been made from it so far."""

    def on(self, track: Iterable[Span]) -> bool:
        spans = list(track)
        return any(overlap(train.location, spans) for train in self.trains.values())

    def account(self, new: Train) -> list[Train]:
        """Takes out the trains of which no vehicle is left over, now that one more is made from them."""
        names = tuple(dict.fromkeys(new.report.formed_from_ids))
        stock = [self.trains[name] for name in names if name in self.trains]
        if len(stock) < len(names) or not any(overlap(train.location, new.location) for train in stock):
            return []
        parts_mm = self._parts_mm.setdefault(names, {})
        parts_mm[new.id] = new.report.length_mm
        if abs(sum(train.report.length_mm for train in stock) - sum(parts_mm.values())) >= self._tolerance_mm:
            return []
        del self._parts_mm[names]
        return [self.trains.pop(name) for name in names]
