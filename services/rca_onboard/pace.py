"""How slowly a train may run to the next place that has a time, and still be there on time."""

from bisect import bisect_right
from math import inf, sqrt

from rca_braking import BrakingModel
from rca_onboard.track import Track

EARLY_S = 2.5
"""The ATO aims to be this early."""
RESERVE = 0.03
"""It holds back this share of the time that is left, against what it cannot foresee."""
SLOWEST_MPS = 15 / 3.6
"""A train that is earlier still arrives early, and does not crawl."""
USUAL_END_BEYOND_STOP_M = 10.0
USUAL_OVERLAP_M = 20.0
"""With these two, the approach to a stop allows for an end of authority just beyond it."""

_CRAWL_MPS = 0.5
_HALVINGS = 9


class Leg:
    """The highest speed that the line and the driving curves allow, at marks along the way to a timing point."""

    def __init__(self, track: Track, model: BrakingModel, from_m: float, to_m: float, *, stops: bool) -> None:
        self._performance = model.performance
        limits = [limit for limit in track.line_speeds if limit.start_m < to_m and from_m < limit.end_m]
        marks = {to_m, *(mark for start_m, end_m, _ in limits for mark in (start_m, end_m) if from_m < mark < to_m)}
        before_m, longest_m = 2.0, max(50.0, (to_m - from_m) / 40)
        while before_m < to_m - from_m:
            marks.add(to_m - before_m)
            before_m += min(before_m, longest_m)
        curves = [(target.location_m, target.curve) for target in track.speed_targets(track.line_speeds, from_m, to_m)]
        if stops:
            end = track.end_of_authority(to_m + USUAL_END_BEYOND_STOP_M, USUAL_OVERLAP_M)
            curves += [(to_m, track.stopping_curve(to_m)), (end.location_m, end.curve)]
        self._marks_m = sorted(marks)
        self._gradients = [track.mean_gradient_permille(mark) for mark in self._marks_m]
        self._highest_mps = [
            min(
                [
                    model.max_speed_mps,
                    *(speed for start_m, end_m, speed in limits if start_m <= mark <= end_m),
                    *(curve.speed_at_mps(at_m - mark) for at_m, curve in curves if 0 <= at_m - mark < curve.reach_m),
                ]
            )
            for mark in self._marks_m
        ]

    def cruising_speed_mps(self, front_m: float, speed_mps: float, left_s: float) -> float:
        """Infinite if there is no time to spare."""
        run = self._flat_out(front_m, max(speed_mps, 0))
        allowed_s = (1 - RESERVE) * left_s - EARLY_S
        if not run or _running_time_s(run, inf) >= allowed_s:
            return inf
        low, high = SLOWEST_MPS, max(SLOWEST_MPS, *(max(entry, leaving) for _, entry, leaving in run))
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            low, high = (low, middle) if _running_time_s(run, middle) <= allowed_s else (middle, high)
        return high

    def _flat_out(self, front_m: float, speed_mps: float) -> list[tuple[float, float, float]]:
        """From mark to mark: the length, and the speeds at both ends."""
        train, run = self._performance, []
        for index in range(bisect_right(self._marks_m, front_m), len(self._marks_m)):
            length_m, highest_mps = self._marks_m[index] - front_m, self._highest_mps[index]
            leaving_mps = speed_mps
            for _ in range(2):
                mean_mps = (speed_mps + leaving_mps) / 2
                acceleration = train.traction_mps2(mean_mps) - train.drag_mps2(mean_mps, self._gradients[index])
                leaving_mps = min(sqrt(max(speed_mps**2 + 2 * acceleration * length_m, 0)), highest_mps)
            leaving_mps = max(leaving_mps, _CRAWL_MPS)
            run.append((length_m, speed_mps, leaving_mps))
            front_m, speed_mps = self._marks_m[index], leaving_mps
        return run


def _running_time_s(run: list[tuple[float, float, float]], cap_mps: float) -> float:
    return 2 * sum(
        [
            length_m / ((entry if entry < cap_mps else cap_mps) + (leaving if leaving < cap_mps else cap_mps))
            for length_m, entry, leaving in run
        ]
    )
