"""Where a train's front may be: one candidate for each leg that it may have taken.

One candidate always lies on the path that the train really takes, with the true front inside its interval.
"""

from dataclasses import dataclass

from rca_positioning.track_map import TrackMap
from rca_topology import Course

SAME_PLACE_M = 0.25
FEW = 16
"""Above this number, all candidates on one course become one with a longer interval."""
MOST = 256
"""Above this number, the position is given up as unknown."""


@dataclass(slots=True)
class Candidate:
    course: Course
    at_m: float
    """The estimate. It is off the course only where the track ends."""
    low_m: float
    high_m: float
    """The min and max safe front end. They may lie beyond the course's ends, on any leg."""

    def moved_to(self, course: Course, shift_m: float) -> "Candidate":
        return Candidate(course, self.at_m + shift_m, self.low_m + shift_m, self.high_m + shift_m)


def settle(track: TrackMap, candidates: list[Candidate]) -> tuple[list[Candidate], float]:
    """Carries each estimate that has left its course onto every course that follows.

    Returns the candidates, and the furthest that an estimate was moved to merge it with another.
    """
    settled: list[Candidate] = []
    pending = list(candidates)
    for candidate in pending:
        if len(pending) > MOST * FEW:
            return [], 0.0
        course, length_m = candidate.course, track.lengths_m[candidate.course.edge]
        if candidate.at_m > length_m and (onward := track.network.after(course)):
            pending += [candidate.moved_to(leg, -length_m) for leg in onward]
        elif candidate.at_m < 0 and (back := track.network.before(course)):
            pending += [candidate.moved_to(leg, track.lengths_m[leg.edge]) for leg in back]
        elif not _off_the_end(track, candidate):
            settled.append(candidate)
    settled, moved_m = _merged(settled, SAME_PLACE_M)
    if len(settled) > FEW:
        settled, further_m = _merged(settled, float("inf"))
        moved_m += further_m
    return (settled, moved_m) if len(settled) <= MOST else ([], 0.0)


def _off_the_end(track: TrackMap, candidate: Candidate) -> bool:
    length_m = track.lengths_m[candidate.course.edge]
    return min(candidate.at_m, candidate.low_m) > length_m or max(candidate.at_m, candidate.high_m) < 0


def _merged(candidates: list[Candidate], within_m: float) -> tuple[list[Candidate], float]:
    by_course: dict[Course, list[Candidate]] = {}
    moved_m = 0.0
    for candidate in candidates:
        kept = by_course.setdefault(candidate.course, [])
        for other in kept:
            if (apart_m := abs(other.at_m - candidate.at_m)) <= within_m:
                other.low_m, other.high_m = min(other.low_m, candidate.low_m), max(other.high_m, candidate.high_m)
                moved_m = max(moved_m, apart_m)
                break
        else:
            kept.append(candidate)
    return [candidate for kept in by_course.values() for candidate in kept], moved_m
