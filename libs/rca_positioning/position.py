"""The front end on the track: carried on by the distance run, and narrowed by balises and GNSS."""

from math import inf

from rca_positioning.assumptions import ROUNDING_M
from rca_positioning.candidates import Candidate, settle
from rca_positioning.motion import Bounds, clamp
from rca_positioning.track_map import TrackMap
from rca_topology import Course, Pose
from rca_topology.geometry import Point

LOST_M = 1e7
"""Added to the path doubt when the way that the train has come is no longer known."""
LIKELY_SHARE_OF_BALISE = 0.1
LIKELY_SHARE_OF_RUN = 0.2
LIKELY_SHARE_OF_GNSS = 0.25
"""The error that each source is likely to have, as a share of its bound. These weigh the estimate only."""


class Position:
    def __init__(self, track: TrackMap, balise_accuracy_m: float) -> None:
        self._track = track
        self._accuracy_m = balise_accuracy_m + ROUNDING_M
        self._likely_error_m = 0.0
        self._unrolled = (0.0, inf)
        """The unrolled position less `travelled_m`, and the doubt in that less the path doubt when it was found."""
        self._adrift_m = (0.0, 0.0)
        """How far `travelled_m` may have run ahead of the truth, and behind it, while the position has been unknown."""
        self.candidates: list[Candidate] = []
        self.travelled_m = 0.0
        self.path_doubt_m = 0.0
        """How much of `travelled_m` may be owed to taking one way for another of a different length."""

    def safe_distances_m(self) -> tuple[float, float]:
        """From the estimate back to the min safe front end, and on to the max safe one, over all candidates.

        Where the position is unknown, they bound the distance travelled since it has been.
        """
        behind_m, ahead_m = (0.0, 0.0) if self.candidates else self._adrift_m
        for candidate in self.candidates:
            if candidate.at_m - candidate.low_m > behind_m:
                behind_m = candidate.at_m - candidate.low_m
            if candidate.high_m - candidate.at_m > ahead_m:
                ahead_m = candidate.high_m - candidate.at_m
        return behind_m + ROUNDING_M, ahead_m + ROUNDING_M

    def doubt_m(self) -> float:
        behind_m, ahead_m = self.safe_distances_m()
        return ahead_m if ahead_m > behind_m else behind_m

    def start(self, front: Pose) -> None:
        at_m, within_m = self._track.along_m(front), self._accuracy_m
        self.candidates = [Candidate(Course(front.edge, front.up), at_m, at_m - within_m, at_m + within_m)]
        self._likely_error_m = within_m * LIKELY_SHARE_OF_BALISE
        self._unrolled = (0.0, within_m)

    def run(self, run_m: float, bounds: Bounds) -> None:
        self.travelled_m += run_m
        self._likely_error_m += (bounds[1] - bounds[0]) / 2 * LIKELY_SHARE_OF_RUN
        if not self.candidates:
            self._adrift_m = (self._adrift_m[0] + run_m - bounds[0], self._adrift_m[1] + bounds[1] - run_m)
        left_its_course = False
        for candidate in self.candidates:
            candidate.at_m += run_m
            candidate.low_m += bounds[0]
            candidate.high_m += bounds[1]
            if not 0 <= candidate.at_m <= self._track.lengths_m[candidate.course.edge]:
                left_its_course = True
        if left_its_course:
            self._settle()

    def pass_balise(self, balise: Pose, since_m: float, since: Bounds) -> None:
        """The front has come a distance since it passed a balise. That ends any doubt about the way so far."""
        balise_m = self._track.along_m(balise)
        at_m = balise_m + since_m
        low_m, high_m = balise_m + since[0] - self._accuracy_m, balise_m + since[1] + self._accuracy_m
        likely_m = self._accuracy_m * LIKELY_SHARE_OF_BALISE + (since[1] - since[0]) / 2 * LIKELY_SHARE_OF_RUN
        expected = [
            seen
            for candidate in self.candidates
            if (seen := self._seen_from(balise, candidate, since)) and seen.low_m <= high_m and low_m <= seen.high_m
        ]
        if expected:
            nearest_m = min((seen.at_m for seen in expected), key=lambda place_m: abs(place_m - at_m))
            self.path_doubt_m += max(abs(seen.at_m - nearest_m) for seen in expected)
            low_m = max(low_m, min(seen.low_m for seen in expected))
            high_m = min(high_m, max(seen.high_m for seen in expected))
            gain = self._likely_error_m**2 / (self._likely_error_m**2 + likely_m**2)
            at_m = clamp(nearest_m + gain * (at_m - nearest_m), low_m, high_m)
            likely_m *= gain**0.5
        else:
            nearest_m = at_m
            self.path_doubt_m += LOST_M
        if since_m >= 0 or since[1] >= -self._accuracy_m:
            at_m = max(at_m, 0.0)
        self.travelled_m += at_m - nearest_m
        self._likely_error_m, self._adrift_m = likely_m, (0.0, 0.0)
        self.candidates = [Candidate(Course(balise.edge, balise.up), at_m, low_m, high_m)]
        self._settle()

    def confine_on_map(self, centre: Point, radius_m: float) -> bool:
        """The front is within a circle. If that contradicts what is known, nothing changes and it returns False."""
        found = [(candidate, self._within(candidate, centre, radius_m)) for candidate in self.candidates]
        return self._confine([(candidate, inside) for candidate, inside in found if inside], radius_m)

    def confine_unrolled(self, east_m: float, radius_m: float) -> bool:
        """The same, for a place on the straight line that stands for the train's way where there is no geometry."""
        origin_m, doubt_m = self._unrolled[0], self._unrolled[1] + self.path_doubt_m
        if radius_m < doubt_m and (fresh_doubt_m := self.doubt_m() + radius_m) < doubt_m:
            self._unrolled = (east_m - self.travelled_m, fresh_doubt_m - self.path_doubt_m)
            return True
        off_m, within_m = east_m - origin_m - self.travelled_m, radius_m + doubt_m
        found = []
        for candidate in self.candidates:
            at_m = candidate.at_m + off_m
            low_m = at_m - within_m if at_m - within_m > candidate.low_m else candidate.low_m
            high_m = at_m + within_m if at_m + within_m < candidate.high_m else candidate.high_m
            if low_m <= high_m:
                found.append((candidate, Candidate(candidate.course, at_m, low_m, high_m)))
        return self._confine(found, within_m)

    def _confine(self, found: list[tuple[Candidate, Candidate]], radius_m: float) -> bool:
        if not found:
            return False
        self.candidates = []
        for candidate, inside in found:
            self.candidates.append(candidate)
            candidate.low_m, candidate.high_m = inside.low_m, inside.high_m
        if len(found) == 1:
            # GNSS errors change slowly, so many positions are no better than one: it pulls only a worse estimate.
            candidate, inside = found[0]
            likely_m = min(self._likely_error_m, radius_m * LIKELY_SHARE_OF_GNSS)
            gain = 1 - likely_m / self._likely_error_m
            at_m = clamp(candidate.at_m + gain * (inside.at_m - candidate.at_m), inside.low_m, inside.high_m)
            if at_m < 0:
                at_m = max(at_m, min(candidate.at_m, 0.0))
            self.travelled_m += at_m - candidate.at_m
            candidate.at_m, self._likely_error_m = at_m, likely_m
            if at_m > self._track.lengths_m[candidate.course.edge]:
                self._settle()
        return True

    def _within(self, candidate: Candidate, centre: Point, radius_m: float) -> Candidate | None:
        """The part of a candidate's interval that may lie in a circle, with the place nearest to the centre."""
        track, course, low_m, high_m = self._track, candidate.course, candidate.low_m, candidate.high_m
        if course.edge not in track.lines:
            return candidate
        length_m = track.lengths_m[course.edge]
        before = low_m < 0 and track.may_reach(course.turned(), -low_m, centre, radius_m)
        beyond = high_m > length_m and track.may_reach(course, high_m - length_m, centre, radius_m)
        if passage := track.passage(course, low_m, high_m, centre, radius_m):
            first_m, nearest_m, last_m = passage
        elif before or beyond:
            first_m, nearest_m, last_m = max(low_m, length_m), candidate.at_m, min(high_m, 0.0)
        else:
            return None
        at_m = candidate.at_m if before or beyond else nearest_m
        return Candidate(course, at_m, low_m if before else first_m, high_m if beyond else last_m)

    def _seen_from(self, balise: Pose, candidate: Candidate, since: Bounds) -> Candidate | None:
        """A candidate measured along the balise's course, if the track joins them closely enough."""
        track, course = self._track, Course(balise.edge, balise.up)
        if candidate.course == course:
            return candidate
        front = Pose(candidate.course.edge, track.offset_mm(candidate.course, candidate.at_m), candidate.course.up)
        spread_m = max(candidate.high_m, candidate.at_m) - min(candidate.low_m, candidate.at_m)
        within_mm = int(1000 * (spread_m + max(-since[0], since[1]) + self._accuracy_m)) + 1
        shift_m = track.along_m(balise) - track.along_m(front)
        if (past_mm := track.network.distance(balise, front, within_mm)) is not None:
            return candidate.moved_to(course, shift_m + past_mm / 1000)
        if (short_mm := track.network.distance(front, balise, within_mm)) is None:
            return None
        # The train may have come by a longer way than the shortest, which would leave it further back.
        seen = candidate.moved_to(course, shift_m - short_mm / 1000)
        seen.low_m -= spread_m
        self.path_doubt_m += spread_m
        return seen

    def _settle(self) -> None:
        self.candidates, moved_m = settle(self._track, self.candidates)
        self.path_doubt_m += moved_m
