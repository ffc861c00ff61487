"""Which leg one train takes at each point.

ETCS gives every place as a distance from a balise group. That names a place on the layout only together with the
legs in between, which the trackside knows from the authorities that it has given.
"""

from collections.abc import Sequence
from itertools import pairwise

from rca_etcs_radio.units import FURTHEST_MM
from rca_topology import Course, Extent, Network, Pose

_SEARCHES_MM = (2_000_000, 20_000_000, FURTHEST_MM)
"""Most searches end at the first."""


class Route:
    def __init__(self, network: Network) -> None:
        self.network = network
        self._after: dict[Course, Course] = {}
        self._before: dict[Course, Course] = {}

    def learn(self, extent: Extent) -> None:
        """Where the extent passes a point twice, its first passage counts."""
        courses = [Course(span.edge, span.up) for span in extent]
        for one, following in reversed(list(pairwise(courses))):
            self._after[one], self._before[following] = following, one

    def run(self, start: Pose, distance_mm: int) -> Extent:
        """The track from a pose on, or up to it for a negative distance. It stops short at a leg that is not known."""
        if distance_mm >= 0:
            return self.network.ahead(start, distance_mm, self._onwards)
        return self.network.behind(start, -distance_mm, self._backwards)

    def reach(self, start: Pose, distance_mm: int) -> tuple[Pose, int]:
        """The pose at a distance from another or the last that is known on the way, and how much distance is left."""
        run = self.run(start, distance_mm)
        return (run.end, distance_mm - run.length_mm) if distance_mm >= 0 else (run.start, distance_mm + run.length_mm)

    def distance(self, start: Pose, end: Pose) -> int | None:
        """How far ahead of one pose another lies; negative if it is behind. On a ring, the shorter way counts."""
        for within_mm in _SEARCHES_MM:
            ahead_mm = self.run(start, within_mm).distance_to(end)
            behind_mm = self.run(start, -within_mm).turned().distance_to(end.turned())
            if found := [mm for mm in (ahead_mm, behind_mm and -behind_mm) if mm is not None]:
                return min(found, key=abs)
        return None

    def _onwards(self, course: Course, options: Sequence[Course]) -> Course | None:
        return options[0] if len(options) == 1 else self._after.get(course)

    def _backwards(self, course: Course, options: Sequence[Course]) -> Course | None:
        return options[0] if len(options) == 1 else self._before.get(course)
