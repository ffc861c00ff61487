"""Which arms of a junction lie on the same side of it, and in what order."""

import cmath
from collections.abc import Sequence

from rca_importers.builder.cutting import Graph
from rca_importers.survey import Arm, Junction, Survey

BEARING_OVER_MM = 30_000
"""Two legs leave a point almost together, so their bearings are taken some way along."""

Sides = tuple[list[Arm], list[Arm]]


def groups(junction: Junction) -> list[Sides]:
    """Each set of arms that moves connect, in two sides such that moves lead from one to the other."""
    onward: dict[Arm, list[Arm]] = {arm: [] for arm in junction.arms}
    for one, other in junction.moves:
        onward[one].append(other)
        onward[other].append(one)
    side: dict[Arm, bool] = {}
    found = []
    for first in junction.arms:
        if first not in side:
            side[first], members = False, [first]
            for member in members:
                for arm in onward[member]:
                    if arm not in side:
                        side[arm] = not side[member]
                        members.append(arm)
            members.sort(key=junction.arms.index)
            found.append(([arm for arm in members if not side[arm]], [arm for arm in members if side[arm]]))
    return found


class Compass:
    """Tells directions from the map or the drawing, and else from how the tracks join."""

    def __init__(self, survey: Survey, graph: Graph) -> None:
        self._survey = survey
        self._graph = graph

    def left_to_right(self, arms: list[Arm]) -> list[Arm] | None:
        if not (headings := self._headings(arms)):
            return None
        turn = {arm: cmath.phase(heading / headings[0]) for arm, heading in zip(arms, headings, strict=True)}
        return sorted(arms, key=lambda arm: -turn[arm])

    def same_side(self, one: Arm, other: Arm) -> bool:
        """For two arms of a junction that no move relates."""
        if headings := self._headings([one, other]):
            return (headings[0] / headings[1]).real >= 0
        # Walk the tracks nearby, noting which arms face as `one` does, until the crossing track is met.
        crossing = self._graph.junction_at[one]
        alike = {one: True}
        queue = [one]
        for arm in queue:
            if arm == other or len(queue) > 500:
                break
            junction = self._graph.junction_at[arm]
            moves = junction.moves if junction is not crossing else [move for move in junction.moves if arm in move]
            opposite = [self._graph.far_arm(arm), *(a if b == arm else b for a, b in moves if arm in (a, b))]
            for new in opposite:
                if new not in alike:
                    alike[new] = not alike[arm]
                    queue.append(new)
        return alike.get(other, True)

    def _headings(self, arms: Sequence[Arm]) -> list[complex]:
        """With y pointing north or up. Empty unless one kind of picture shows all the arms."""
        tracks = [self._survey.tracks[arm.edge] for arm in arms]
        reach = min(BEARING_OVER_MM, *(self._graph.pieces[arm].length_mm for arm in arms))
        for lines, up in (([track.drawing for track in tracks], -1), ([track.geometry for track in tracks], 1)):
            headings = []
            for arm, line in zip(arms, lines, strict=True):
                if line:
                    (x0, y0), (x1, y1) = line.at(arm.offset_mm), line.at(arm.offset_mm + (reach if arm.up else -reach))
                    headings.append(complex(x1 - x0, up * (y1 - y0)))
            if len(headings) == len(arms) and all(headings):
                return headings
        return []
