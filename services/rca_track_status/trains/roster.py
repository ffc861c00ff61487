"""The trains that have a mission, found by id or by track."""

from collections.abc import Iterable, Iterator

from rca_topology import AreaIndex, Span
from rca_track_status.trains.train import Train


class Roster:
    def __init__(self) -> None:
        self._trains: dict[str, Train] = {}
        self._whereabouts: AreaIndex[str] = AreaIndex()
        self._authorities: AreaIndex[str] = AreaIndex()

    def __iter__(self) -> Iterator[Train]:
        return iter(self._trains.values())

    def get(self, train_id: str) -> Train | None:
        return self._trains.get(train_id)

    def put(self, train: Train) -> None:
        self._trains[train.id] = train
        clipped = train.max_front_mm > train.front_mm
        self._whereabouts.put(
            train.id, train.way.part(train.rear_mm, train.max_front_mm) if clipped else train.location
        )

    def put_authorities(self, train: Train) -> None:
        self._authorities.put(train.id, [span for authority in train.authorities for span in authority.reach.spans])

    def remove(self, train: Train) -> None:
        del self._trains[train.id]
        self._whereabouts.discard(train.id)
        self._authorities.discard(train.id)

    def on(self, track: Iterable[Span]) -> list[Train]:
        """The trains that may be on some track, by their locations or their max safe front ends."""
        return [self._trains[train_id] for train_id in self._whereabouts.touching(track)]

    def sent_onto(self, track: Iterable[Span]) -> list[Train]:
        """The trains with an authority or overlap that touches some track, though they may have passed it."""
        return [self._trains[train_id] for train_id in self._authorities.touching(track)]
