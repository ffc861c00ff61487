"""Trains that are made from others: where each stock stands, and which part of it becomes which train."""

from collections.abc import Iterator, Sequence
from graphlib import CycleError, TopologicalSorter
from math import inf
from typing import NamedTuple

from rca_api.timetable.v1 import timetable_pb2 as pb
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_UNFITTED
from rca_core import Railway
from rca_core.journeys import find_path, part_of_stock
from rca_scenario.errors import Mistake, Place, suggestion
from rca_scenario.model.timetable import Train
from rca_topology import Extent, Pose, overlap, subtract
from rca_topology.wire import read_extent, write_pose, write_spans

END_ROOM_MM = 20_000
"""A stock stands at least this far from the end of the track."""
INSET_MM = 1_000

Names = tuple[str, ...]


class Stand(NamedTuple):
    """One way in which a stock can come to stand at a platform, and leave it."""

    cost_mm: int
    stock: Extent
    fronts: list[Pose]
    """Of the trains that it is made from."""
    turns: list[bool]
    """Of the trains that are made from it."""


def link_trains(railway: Railway, given: Sequence[Train], trains: Sequence[pb.Train]) -> None:
    """Completes `trains`, each of which has been built from its entry in `given` as if it ran on its own."""
    if any(train.formed_from or train.shunts_in for train in given):
        _Linker(railway, given, trains).link()


class _Linker:
    def __init__(self, railway: Railway, given: Sequence[Train], trains: Sequence[pb.Train]) -> None:
        self._railway = railway
        self._given = {train.id: train for train in given}
        self._trains = {train.id: train for train in trains}
        self._places: dict[str, Place] = {train.id: ("trains", index) for index, train in enumerate(given)}
        self._stocks: dict[Names, list[pb.Train]] = {}
        """For the trains that become one stock, those that are made from it."""

    def link(self) -> None:
        for given in self._given.values():
            self._enter(given)
        stock_of = {name: names for names in self._stocks for name in names}
        try:
            sources = {
                names: {stock_of[source] for name in names for source in self._given[name].formed_from}
                for names in self._stocks
            }
            order = list(TopologicalSorter(sources).static_order())
        except CycleError as error:
            name = error.args[1][0][0]
            raise Mistake((*self._places[name], "formed_from"), f"{name!r} is in the end made from itself") from None
        stands = {names: self._choose(names) for names in order}
        for names in reversed(order):
            usable = [stand for stand in stands[names] if self._lets_all_leave(names, stand)] or stands[names][:1]
            self._set_fronts(names, usable if len(names) == 1 else usable[:1])
        for train in self._trains.values():
            if train.shunting_area_id:
                self._confine(train, ends_freely=train.id not in stock_of)

    def _enter(self, given: Train) -> None:
        train, place = self._trains[given.id], (*self._places[given.id], "formed_from")
        if area := given.shunts_in:
            known = self._railway.shunting_areas
            if area not in known:
                raise Mistake(
                    (*place[:-1], "shunts_in"), f"there is no shunting area {area!r}{suggestion(area, known)}"
                )
            if train.exit_node_id or given.stops or self._railway.network.edges[train.start[0].edge_id].outside:
                raise Mistake((*place[:-1], "shunts_in"), "expected a move from one platform to another, with no stops")
            train.shunting_area_id = area
        names = tuple(given.formed_from)
        if len(set(names)) < len(names):
            raise Mistake(place, "expected two different trains")
        for name in names:
            if name not in self._trains:
                raise Mistake(place, f"there is no train {name!r}{suggestion(name, self._trains)}")
            if self._trains[name].exit_node_id:
                raise Mistake(
                    place, f"{name!r} leaves the network at {self._given[name].end!r}; expected it to end at a platform"
                )
            if not self._platforms(self._trains[name], [train]):
                raise Mistake(place, f"{name!r} ends at {self._given[name].end!r}; expected it at {given.start!r}")
            if any(name in other for other in self._stocks if other != names):
                raise Mistake(place, f"other trains are made from {name!r}; expected them all to name the same")
        if names:
            self._stocks.setdefault(names, []).append(train)

    def _platforms(self, arriving: pb.Train, made: Sequence[pb.Train]) -> list[str]:
        stations = {platform.id: platform.station for platform in self._railway.layout.platforms}
        starts = [self._given[train.id].start for train in made]
        return [name for name in arriving.stops[-1].platform_ids if all(at in (name, stations[name]) for at in starts)]

    def _choose(self, names: Names) -> list[Stand]:
        """Fixes how the stock is divided, and returns the places where that can be done, the best first."""
        sources, made = [self._trains[name] for name in names], self._stocks[names]
        place = (*self._places[made[0].id], "formed_from")
        arrive_mm, leave_mm = (sum(train.type.length_mm for train in trains) for trains in (sources, made))
        if arrive_mm != leave_mm:
            lengths = f"{arrive_mm / 1000:g} m arrive as {' and '.join(names)}, and {leave_mm / 1000:g} m leave"
            raise Mistake(place, f"{lengths} as {' and '.join(train.id for train in made)}; expected the same")
        if len(sources + made) > 2 and any(train.type.kind == TRAIN_KIND_UNFITTED for train in sources + made):
            raise Mistake(place, "a train without ETCS can turn back, but not split or join")
        if len(sources) > 1 and sources[1].shunting_area_id:
            raise Mistake(
                place, f"{names[1]!r} is a shunting move; expected the second train to couple under supervision"
            )
        first, last = (self._given[name] for name in (names[0], names[-1]))
        if first.start == last.start and last.departure < first.departure and not first.formed_from:
            raise Mistake(place, f"{last.id!r} comes before {first.id!r}; expected them in order of arrival")
        stands = sorted(self._stands(sources, made), key=lambda stand: stand.cost_mm)
        if not stands:
            what = "has room for both, and can be" if len(sources) > 1 else "can be"
            message = f"no platform at {self._given[made[0].id].start!r} {what} reached by {' and '.join(names)}"
            message += f" and left by {' and '.join(train.id for train in made)}"
            raise Mistake(place, message + ", outside a permanent radio hole" * bool(self._railway.permanent_holes))
        best, offset_mm = stands[0], 0
        # Whichever is to leave first stands nearest to the end by which it leaves.
        for turns, train in sorted(
            zip(best.turns, made, strict=True),
            key=lambda pair: (not pair[0], self._leaves_ms(pair[1]) * (2 * pair[0] - 1)),
        ):
            train.formation.CopyFrom(pb.Formation(from_ids=names, offset_mm=offset_mm, turns=turns))
            offset_mm += train.type.length_mm
            del train.start[:]
            train.start.extend(write_spans(part_of_stock(best.stock, train)))
        for source in sources:
            source.stays = True
        return stands if len(names) == 1 else [best]

    def _leaves_ms(self, train: pb.Train) -> float:
        """A portion that ends where it starts is left standing."""
        given = self._given[train.id]
        return inf if given.end == given.start and not given.stops else train.departure_ms

    def _stands(self, sources: list[pb.Train], made: list[pb.Train]) -> Iterator[Stand]:
        first, length_mm = sources[0], sum(train.type.length_mm for train in sources)
        names = [name for name in self._platforms(first, made) if name in sources[-1].stops[-1].platform_ids]
        holes, lasting = self._railway.radio_holes, set(self._railway.permanent_holes)
        names = [name for name in names if lasting.isdisjoint(holes.touching(self._railway.platforms[name]))]
        roomy = [name for name in names if self._railway.platforms[name].length_mm >= length_mm]
        for name in roomy or (names if len(sources) == 1 else []):
            for platform in (self._railway.platforms[name], self._railway.platforms[name].turned()):
                front_mm = self._front_mm(platform, length_mm)
                for cost_mm, stock, fronts in self._arrivals(sources, platform, front_mm):
                    leaving = [self._way_out(train, stock) for train in made]
                    if all(leaving):
                        ways = [way for way in leaving if way]
                        yield Stand(cost_mm + sum(mm for mm, _ in ways), stock, fronts, [turns for _, turns in ways])

    def _front_mm(self, platform: Extent, length_mm: int) -> int:
        """In the middle of a platform, which keeps both ends clear of the junctions."""
        beyond_mm = self._railway.network.ahead(platform.end, END_ROOM_MM, lambda _, options: options[0]).length_mm
        most_mm = platform.length_mm - max(INSET_MM, END_ROOM_MM - beyond_mm)
        return max(1, min(most_mm, (platform.length_mm + length_mm) // 2))

    def _arrivals(
        self, sources: list[pb.Train], platform: Extent, front_mm: int
    ) -> Iterator[tuple[int, Extent, list[Pose]]]:
        first, *others = sources
        own_mm, other_mm = first.type.length_mm, sum(train.type.length_mm for train in others)
        for nose_to_nose in (False, True) if others else (False,):
            front = platform.pose_at(front_mm - other_mm * nose_to_nose)
            if not (way := self._way_in(first, front)):
                continue
            own = way.part(way.length_mm - own_mm)
            if not others:
                yield way.length_mm, own, [front]
                continue
            meeting = own.end.turned() if nose_to_nose else own.start
            if (second := self._way_in(others[0], meeting)) and not overlap(second, own):
                other = second.part(second.length_mm - other_mm)
                stock = own + other.turned() if nose_to_nose else other + own
                yield way.length_mm + second.length_mm, stock, [front, meeting]

    def _way_in(self, train: pb.Train, front: Pose) -> Extent | None:
        start = read_extent(train.start)
        path = find_path(self._railway, train, [start.end], [*train.stops[:-1], pb.Stop(fronts=[write_pose(front)])])
        return start + path.extent if path else None

    def _way_out(self, train: pb.Train, stock: Extent) -> tuple[int, bool] | None:
        """The length of the shorter way on, and whether that is back."""
        ends = ((False, stock.end), (True, stock.start.turned()))
        paths = [(find_path(self._railway, train, [end], train.stops), turns) for turns, end in ends]
        return min(((path.extent.length_mm, turns) for path, turns in paths if path), default=None)

    def _lets_all_leave(self, names: Names, stand: Stand) -> bool:
        made = self._stocks[names]
        return all(
            find_path(self._railway, train, [part_of_stock(stand.stock, train).end], train.stops) for train in made
        )

    def _set_fronts(self, names: Names, stands: list[Stand]) -> None:
        for index, name in enumerate(names):
            stop = self._trains[name].stops[-1]
            stop.fronts.extend(write_pose(stand.fronts[index]) for stand in stands)
            stop.couples_to_id = names[0] if index else ""

    def _confine(self, train: pb.Train, *, ends_freely: bool) -> None:
        """A shunting move must lie within its area."""
        railway, stop, area = self._railway, train.stops[-1], train.shunting_area_id
        if ends_freely:
            platforms = [railway.platforms[name] for name in stop.platform_ids]
            ways = [way for platform in platforms for way in (platform, platform.turned())]
            stop.fronts.extend(write_pose(way.pose_at(self._front_mm(way, train.type.length_mm))) for way in ways)
        start = read_extent(train.start)
        path = find_path(railway, train, [start.end], train.stops)
        if not path or subtract(start + path.extent, railway.shunting_areas[area]):
            message = (
                f"no way from {self._given[train.id].start!r} to {self._given[train.id].end!r} lies within {area!r}"
            )
            raise Mistake((*self._places[train.id], "shunts_in"), message)
