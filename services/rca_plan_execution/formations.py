"""Trains that are made from the vehicles of others, and what that means for the deadlock check.

A train that turns back is not done when it arrives: its vehicles must get out again. So the check takes a train, the
trains that are made from it next and any that couple to it as one mover, which makes their journeys one after another.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import reduce
from operator import or_

from rca_api.timetable.v1.timetable_pb2 import Train
from rca_core.journeys import part_of_stock
from rca_plan_execution.cells import NEVER_FREE, Cells, Step
from rca_plan_execution.deadlock import Mover
from rca_plan_execution.journey import STANDING_ROOM_MM, Journey, Route, partner_of
from rca_plan_execution.rescue import as_approached
from rca_plan_execution.routing import Router
from rca_topology import Extent
from rca_topology.wire import read_extent
from rca_trackside.state import OperatingState


class Formations:
    def __init__(self, state: OperatingState, router: Router, cells: Cells) -> None:
        self._state = state
        self._router = router
        self._cells = cells
        self._trains: dict[str, Train] = {}
        """Those that are made from others, or from which others are made, until they are over."""
        self.made_from: dict[str, list[Train]] = defaultdict(list)
        self._planned: dict[str, tuple[Extent, Route | None]] = {}

    def add(self, train: Train, timetable: Mapping[str, Train]) -> None:
        for name in train.formation.from_ids:
            self._trains |= {name: timetable[name], train.id: train}
            self.made_from[name].append(train)
            self.made_from[name].sort(key=lambda made: made.departure_ms)

    def withdraw(self, train: Train) -> None:
        """Undoes `add`, for a train that is the only one to be made from its stock."""
        for name in (*train.formation.from_ids, train.id):
            self.forget(name)

    def forget(self, train_id: str) -> None:
        self._trains.pop(train_id, None)
        self._planned.pop(train_id, None)
        self.made_from.pop(train_id, None)

    def goes_on(self, train_id: str) -> bool:
        return train_id in self.made_from

    def awaited_by(self, train_id: str) -> Train | None:
        """The train that is to couple to one."""
        names = self.made_from[train_id][0].formation.from_ids if train_id in self.made_from else []
        return self._trains.get(names[1]) if len(names) == 2 and names[0] == train_id else None

    def start_of(self, train: Train, journeys: Mapping[str, Journey]) -> Extent:
        """A single train may stop at one of several places. Where trains couple, there is only one, but a rescue
        locomotive may come to it by one of several ways."""
        names = train.formation.from_ids
        if len(names) == 1 and (before := self._trains.get(names[0])) and (route := self.route_of(before, journeys)):
            return part_of_stock(route.path.part(route.stops_mm[-1] - before.type.length_mm, route.stops_mm[-1]), train)
        if train.formation.rescue and (loco := self._trains.get(names[1])) and (route := self.route_of(loco, journeys)):
            return as_approached(read_extent(train.start), loco, route.path)
        return read_extent(train.start)

    def route_of(self, train: Train, journeys: Mapping[str, Journey]) -> Route | None:
        """That of a train which is not under way yet is kept, since the deadlock check has relied on it."""
        if journey := journeys.get(train.id):
            return journey.route
        start = self.start_of(train, journeys)
        if train.id not in self._planned or self._planned[train.id][0] != start:
            self._planned[train.id] = (start, self._router.route(train, start, [], journeys.values()))
        return self._planned[train.id][1]

    def planned_route(self, train: Train, journeys: Mapping[str, Journey]) -> Route | None:
        return self.route_of(train, journeys) if train.id in self._planned or train.formation.from_ids else None

    def movers(self, journeys: Mapping[str, Journey], singles: Mapping[str, Mover]) -> Iterator[Mover]:
        """`singles` has a mover for each journey."""
        groups: list[dict[str, Train]] = []
        for name, mover in singles.items():
            if not self.goes_on(name):
                yield mover
                continue
            group = {train.id: train for train in self._outlook(name, journeys)}
            for other in [other for other in groups if other.keys() & group.keys()]:
                groups.remove(other)
                group = other | group
            groups.append(group)
        for group in groups:
            yield self._chain(list(group.values()), journeys, singles)

    def _outlook(self, name: str, journeys: Mapping[str, Journey]) -> Iterator[Train]:
        """The next trains to be made from one, each after all that it is made from. Shunting moves do not end it."""
        for made in self.made_from.get(name, ()):
            yield from self._with_sources(made, journeys)
            if made.shunting_area_id:
                yield from self._outlook(made.id, journeys)

    def _with_sources(self, train: Train, journeys: Mapping[str, Journey]) -> Iterator[Train]:
        for name in () if train.id in journeys else train.formation.from_ids:
            if name in self._trains:
                yield from self._with_sources(self._trains[name], journeys)
        yield train

    def _chain(self, trains: list[Train], journeys: Mapping[str, Journey], singles: Mapping[str, Mover]) -> Mover:
        names = [train.id for train in trains]
        standing = {name: _cells_of(journeys[name], singles[name]) for name in names if name in journeys}
        stages = [(0, False, _union(standing.values()))]
        for train in trains:
            if (journey := journeys.get(train.id)) and (journey.parked or journey.abandoned):
                continue
            if not journey and _union(standing.pop(name, 0) for name in train.formation.from_ids):
                for made in self.made_from[train.formation.from_ids[0]]:
                    standing[made.id] = self._cells.on(self.start_of(made, journeys))
            if not (route := self.route_of(train, journeys)):
                stages.append((NEVER_FREE, False, stages[-1][2]))
                break
            mover = singles.get(train.id) or Mover(train.id, route, 0, route.step_before(train.type.length_mm), True)
            stages += self._stages(train, mover, standing)
            # Beyond the outlook, the vehicles are taken to get away.
            if train.stays and all(made.id in names for made in self.made_from.get(train.id, ())):
                standing[train.id] = mover.body(mover.last)
        stages.append((0, False, _union(standing.values())))
        any_step = singles[next(name for name in names if name in singles)].route.steps[0]
        steps = [Step(0, 0, any_step.entry, 0, body, needs, junction) for needs, junction, body in stages]
        route = Route(Extent(), (), None, steps, [], [], 0)
        bodies = {index: step.takes for index, step in enumerate(steps)}
        return Mover(next(name for name in names if name in singles), route, 0, 0, bool(standing), bodies)

    def _stages(self, train: Train, mover: Mover, standing: dict[str, int]) -> Iterator[tuple[int, bool, int]]:
        """What each step of one journey needs, whether it is a junction, and what the whole group takes there."""
        own = standing.pop(train.id, None)
        others = _union(standing.values())
        in_the_way = _union(cells for name, cells in standing.items() if name != partner_of(train)) & ~(own or 0)
        area = self._state.railway.shunting_areas[train.shunting_area_id] if train.shunting_area_id else ()
        whole_area = self._cells.on(area) & ~others
        at_border = self._state.railway.network.edges[mover.route.path.start.edge].outside
        partner = standing.get(partner_of(train), 0)
        for index in range(0 if own is None else mover.step, mover.last + 1):
            step = mover.route.steps[index]
            if step.cell & partner:
                # It stops at its partner, and needs nothing of whoever waits on the other side.
                return
            needs = whole_area | (0 if own is not None and index == mover.step else step.needs)
            if own is None and not index and not train.formation.from_ids and not at_border:
                needs |= self._cells.on(
                    self._cells.room_to_appear(mover.route.path, train.type.length_mm, STANDING_ROOM_MM)
                )
            yield needs | (NEVER_FREE if needs & in_the_way else 0), step.junction, mover.body(index) | others


def _cells_of(journey: Journey, mover: Mover) -> int:
    if journey.abandoned:
        return journey.route.takes(journey.rear_step, journey.route.step_before(journey.front_mm))
    return mover.body(mover.step)


def _union(cells: Iterable[int]) -> int:
    return reduce(or_, cells, 0)
