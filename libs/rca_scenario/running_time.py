"""A planner's estimate of when a train passes each place on its path."""

from bisect import bisect_left
from collections.abc import Sequence
from itertools import pairwise
from math import sqrt

from rca_api.timetable.v1.rolling_stock_pb2 import TrainType
from rca_topology import Extent, Network

STEP_MM = 25_000
USED_SHARE = 0.6
"""The share of its acceleration and braking that a train is planned to use."""
SUPPLEMENT = 1.07
"""Recovery time, on top of the technical running time."""


class RunningTimes:
    """Without dwell times and without other trains. Distances are those of the train's front."""

    def __init__(
        self, network: Network, kind: TrainType, path: Extent, start_mps: float, stops_mm: Sequence[int]
    ) -> None:
        marks = sorted({0, *stops_mm, path.length_mm})
        halfway = [(near + far) // 2 for near, far in pairwise(marks)]
        self._places = places = sorted({*range(0, path.length_mm, STEP_MM), *marks, *halfway})
        speeds = [kind.max_speed_mps] * len(places)
        for near, far, limit in network.speeds_along(path):
            for index in range(bisect_left(places, near), bisect_left(places, far + kind.length_mm)):
                speeds[index] = min(speeds[index], limit)
        speeds[0] = min(speeds[0], start_mps)
        for stop in stops_mm:
            speeds[bisect_left(places, stop)] = 0
        forwards = list(pairwise(range(len(places))))
        backwards = [(after, before) for before, after in reversed(forwards)]
        for steps, rate in ((forwards, kind.acceleration_mps2), (backwards, kind.deceleration_mps2)):
            for known, next_to_it in steps:
                gain = 2 * USED_SHARE * rate * abs(places[next_to_it] - places[known]) / 1000
                speeds[next_to_it] = min(speeds[next_to_it], sqrt(speeds[known] ** 2 + gain))
        self._times = [0.0]
        for before, after in forwards:
            mean_mps = max((speeds[before] + speeds[after]) / 2, 0.1)
            self._times.append(self._times[-1] + SUPPLEMENT * (places[after] - places[before]) / 1000 / mean_mps)

    def seconds_to(self, distance_mm: int) -> float:
        return self._times[min(bisect_left(self._places, distance_mm), len(self._times) - 1)]
