"""Whether every train can still finish its journey: a banker's algorithm with waiting places.

Each train is taken to stand at the end of what it has reserved. The state is safe if the trains can be moved one at
a time until all are done. A train that can run to its end does so, and one that can reach a place where it is in
nobody's way goes there: neither move can do harm. Only when there is no such move are the others searched, which are
the moves up to a junction or up to another train. A search that runs out of its budget counts as unsafe.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from operator import or_

from rca_plan_execution.cells import NEVER_FREE
from rca_plan_execution.journey import Route


@dataclass
class Mover:
    id: str
    route: Route
    rear_step: int
    step: int
    stays: bool
    """Whether it is still there when it is done."""
    bodies: dict[int, int] = field(default_factory=dict)

    @property
    def last(self) -> int:
        return len(self.route.steps) - 1

    def body(self, step: int) -> int:
        """The cells that it takes when it waits at the end of a step."""
        if step not in self.bodies:
            rear = self.route.step_after(self.route.waiting_rear_mm(step))
            self.bodies[step] = self.route.takes(min(max(rear, self.rear_step), step), step)
        return self.bodies[step]

    def reachable(self, step: int, taken: int) -> Iterator[int]:
        while step < self.last and not self.route.steps[step + 1].needs & taken:
            step += 1
            yield step


State = tuple[tuple[int, int], ...]
"""(mover, step) for each train that is still there."""


def stuck_trains(movers: Sequence[Mover], budget: int) -> frozenset[str]:
    """The fewest trains that the search found to be left unable to finish; none if the state is safe."""
    pending: list[State] = [tuple((index, mover.step) for index, mover in enumerate(movers))]
    seen: set[State] = set()
    fewest = [mover.id for mover in movers]
    while pending and fewest and len(seen) < budget:
        state = _settle(movers, pending.pop())
        if state not in seen:
            seen.add(state)
            fewest = min(fewest, [movers[index].id for index, step in state if step < movers[index].last], key=len)
            pending += _moves(movers, state)
    return frozenset(fewest)


def _without_each(masks: list[int]) -> list[int]:
    """For each mask, the union of all the others."""
    before = [0, *accumulate(masks, or_)]
    after = [*reversed([0, *accumulate(reversed(masks), or_)])]
    return [NEVER_FREE | before[index] | after[index + 1] for index in range(len(masks))]


def _settle(movers: Sequence[Mover], state: State) -> State:
    while True:
        taken = _without_each([movers[index].body(step) for index, step in state])
        left = tuple(
            (index, step)
            for (index, step), others in zip(state, taken, strict=True)
            if movers[index].stays or movers[index].route.needs_after[step] & others
        )
        if len(left) == len(state) and (left := _step_aside(movers, state, taken)) == state:
            return state
        state = left


def _step_aside(movers: Sequence[Mover], state: State, taken: list[int]) -> State:
    wanted = _without_each([movers[index].route.needs_after[step] for index, step in state])
    for place, (index, step) in enumerate(state):
        mover = movers[index]
        in_the_way = mover.body(step) & wanted[place]
        for onward in mover.reachable(step, taken[place]):
            if (in_the_way or onward == mover.last) and not mover.body(onward) & wanted[place]:
                return (*state[:place], (index, onward), *state[place + 1 :])
    return state


def _moves(movers: Sequence[Mover], state: State) -> list[State]:
    """The most promising last: those that leave a train clear of junctions."""
    taken = _without_each([movers[index].body(step) for index, step in state])
    clear, fouling = [], []
    for place, (index, step) in enumerate(state):
        steps = movers[index].route.steps
        onwards = list(movers[index].reachable(step, taken[place]))
        for onward in onwards:
            moved = (*state[:place], (index, onward), *state[place + 1 :])
            if not steps[onward].junction and (onward == onwards[-1] or steps[onward + 1].junction):
                clear.append(moved)
            elif onward == onwards[-1] or steps[onward + 1].junction:
                fouling.append(moved)
    return [*fouling, *reversed(clear)]
