"""Gives each cell to one train at a time, in the order of asking, unless that could lead to a deadlock."""

from collections import Counter
from typing import NamedTuple

from rca_plan_execution.cells import Step
from rca_plan_execution.deadlock import Mover, stuck_trains
from rca_plan_execution.formations import Formations
from rca_plan_execution.holders import Holders
from rca_plan_execution.journey import Journey
from rca_topology import Course

SEARCH_BUDGETS = (100, 400, 1600, 6400)
"""A train that is refused searches harder the next time, until the state changes."""


class Hindrance(NamedTuple):
    """What ends a train's way at a distance along its path."""

    at_mm: int
    reason: str
    train_id: str = ""
    """The train that has the track there."""
    feared_ids: tuple[str, ...] = ()
    """Those with which going on could lock it."""

    @property
    def blocking_ids(self) -> tuple[str, ...]:
        return (self.train_id,) if self.train_id else self.feared_ids


class Reservations:
    def __init__(self, journeys: dict[str, Journey], formations: Formations, *, moving_block: bool) -> None:
        self._journeys = journeys
        self._formations = formations
        self._moving_block = moving_block
        self._refused: dict[str, tuple[object, int, frozenset[str]]] = {}
        self._holders = Holders()

    def enter(self, journey: Journey) -> None:
        """For one that gets under way, or takes the place of its train's present one."""
        self._journeys[journey.id], journey.holders = journey, self._holders
        self._holders.note(journey.id, journey.held)

    def withdraw(self, train_id: str) -> None:
        self._journeys.pop(train_id).holders = None
        self._holders.forget(train_id)

    def held_by_others(self, journey: Journey, cells: int) -> list[Journey]:
        """A train may run up to the one to which it couples."""
        return [
            other
            for other in map(self._journeys.__getitem__, self._holders.of(cells))
            if other.held & cells and other is not journey and not (other.receives and other.id == journey.partner_id)
        ]

    def stuck(self) -> frozenset[str]:
        """The trains that may never finish as things stand."""
        return stuck_trains(self._movers(list(self._journeys.values()), {}), SEARCH_BUDGETS[-1])

    def reserve(self, journey: Journey, up_to_mm: int) -> Hindrance | None:
        steps = journey.route.steps
        while journey.reserved_mm < up_to_mm and journey.reserved_step + 1 < len(steps):
            step = steps[journey.reserved_step + 1]
            if leader := self._leader_in_last_cell(journey):
                return Hindrance(step.start_mm, f"{leader.id} has the track ahead", leader.id)
            for other in () if self._meets_partner(journey, step) else self.held_by_others(journey, step.needs):
                if not self._may_follow(journey, other, step):
                    return Hindrance(step.start_mm, f"{other.id} has the track ahead", other.id)
            if self._is_contested(journey, step) and (stuck := self.endangered(journey, journey.reserved_step + 1)):
                feared = tuple(sorted(stuck - {journey.id})) or ((journey.partner_id,) if journey.partner_id else ())
                others = ", ".join(feared) or "another train"
                return Hindrance(step.start_mm, f"going on could lock it with {others}", "", feared)
            journey.hold(journey.rear_step, journey.reserved_step + 1)
        return None

    def endangered(self, journey: Journey, step: int) -> frozenset[str]:
        """The trains that might never finish with this journey at a step, beyond those that cannot anyway.

        The journey takes the place of the present one of its train, or is a new one.
        """
        present = list(self._journeys.values())
        others = [other for other in present if other.id != journey.id]
        situation = (
            step,
            journey.route.path,
            [(o.id, o.rear_step, o.reserved_step, o.route.path, o.parked) for o in others],
        )
        known, tries, stuck = self._refused.pop(journey.id, (None, 0, frozenset()))
        tries = tries if known == situation else 0
        if tries < len(SEARCH_BUDGETS):
            budget = SEARCH_BUDGETS[tries]
            stuck = stuck_trains(self._movers([*others, journey], {journey.id: step}), budget)
            if stuck and (already := stuck_trains(self._movers(present, {}), SEARCH_BUDGETS[0])):
                already = self.stuck()
                stuck = frozenset() if stuck <= already else stuck
        if stuck:
            self._refused[journey.id] = (situation, tries + 1, stuck)
        return stuck

    def _leader_in_last_cell(self, journey: Journey) -> Journey | None:
        """A follower reserves nothing beyond the cell that it shares, or it could get there before its leader."""
        last = journey.route.steps[journey.reserved_step]
        for other in self.held_by_others(journey, last.cell):
            for shared in other.route.steps[other.rear_step : other.reserved_step + 1]:
                same_way = (
                    shared.cell == last.cell and Course(shared.entry.edge, shared.entry.up) in journey.route.courses
                )
                if same_way and shared.end_mm - other.front_mm < last.end_mm - journey.front_mm:
                    return other
        return None

    def _meets_partner(self, journey: Journey, step: Step) -> bool:
        """Another train may wait on the partner's far side, in the same cell."""
        partner = self._journeys.get(journey.partner_id)
        return bool(partner and partner.receives and partner.held & step.cell)

    def _may_follow(self, journey: Journey, leader: Journey, step: Step) -> bool:
        """In moving block a train may share the cell in which the rear of the train ahead is."""
        rear = leader.route.steps[leader.rear_step]
        same_way = rear.cell == step.cell and (rear.entry.edge, rear.entry.up) == (step.entry.edge, step.entry.up)
        fitted = not (journey.unfitted or leader.unfitted)
        partner = self._formations.awaited_by(leader.id)
        cuts_in = partner is not None and partner.id != journey.id
        runs = leader.located is not None and not leader.parked
        return self._moving_block and same_way and fitted and runs and not cuts_in

    def _is_contested(self, journey: Journey, step: Step) -> bool:
        """On plain track that nobody runs the other way, trains cannot change their order."""
        against = Course(step.entry.edge, not step.entry.up)
        return (
            step.junction
            or journey.train.stays
            or not self._formations.made_from.keys().isdisjoint(self._journeys)
            or any(against in other.route.courses for other in self._journeys.values())
        )

    def _movers(self, journeys: list[Journey], steps: dict[str, int]) -> list[Mover]:
        """Trains whose reservations end in one cell are set back a step each to keep their order."""

        def room_ahead_mm(journey: Journey) -> int:
            return journey.route.steps[steps.get(journey.id, journey.reserved_step)].end_mm - journey.front_mm

        ahead: Counter[int] = Counter()
        movers = {}
        for journey in sorted(journeys, key=room_ahead_mm):
            step = steps.get(journey.id, journey.reserved_step)
            if journey.parked and not journey.abandoned:
                step = len(journey.route.steps) - 1
            cell = journey.route.steps[step].cell
            movers[journey.id] = Mover(
                journey.id, journey.route, journey.rear_step, max(0, step - ahead[cell]), journey.train.stays
            )
            ahead[cell] += 1
        return list(self._formations.movers({journey.id: journey for journey in journeys}, movers))
