"""A run of track as one train sees it.

A *location* is in metres along the train's journey, from the rear of its start extent.
"""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

from rca_braking import BrakingModel, DrivingCurve, TargetLimits, under_train, uniform
from rca_topology import Extent, Network, Pose


class Restriction(NamedTuple):
    """A speed limit that holds while the front is between two locations."""

    start_m: float
    end_m: float
    speed_mps: float


@dataclass(slots=True)
class Target:
    location_m: float
    curve: DrivingCurve
    limits: TargetLimits


class Track:
    def __init__(self, network: Network, model: BrakingModel, extent: Extent, start_mm: int) -> None:
        self.extent = extent
        self.start_mm = start_mm
        self.end_mm = start_mm + extent.length_mm
        self._model = model
        self._spans: dict[str, list[tuple[int, int, int, bool]]] = {}
        for distance_mm, (edge, low, high, up) in extent.measured():
            self._spans.setdefault(edge, []).append((start_mm + distance_mm, low, high, up))
        self.line_speeds = [
            Restriction((start_mm + near) / 1000, (start_mm + far) / 1000 + model.length_m, speed)
            for near, far, speed in network.speeds_along(extent)
        ]
        """Each holds until the rear has left it."""
        slopes = network.gradients_along(extent) or [(0, 0, 0.0)]
        self._slope_starts_m = [(start_mm + near) / 1000 for near, _, _ in slopes]
        self._slopes = [permille for _, _, permille in slopes]
        self._heights_mm = [0.0, *accumulate((far - near) / 1000 * permille for near, far, permille in slopes)]
        self.gradients = under_train(list(zip(self._slope_starts_m, self._slopes, strict=True)), model.length_m)
        self._speed_targets: dict[tuple[float, float], Target] = {}

    def find_mm(self, pose: Pose, near_mm: int) -> int | None:
        """The location of a pose, in mm. Where the track passes it twice, the one nearer to `near_mm`."""
        found = None
        edge, offset, facing_up = pose
        for start_mm, low, high, up in self._spans.get(edge, ()):
            if up == facing_up and low <= offset <= high:
                at_mm = start_mm + (offset - low if up else high - offset)
                if found is None or abs(at_mm - near_mm) < abs(found - near_mm):
                    found = at_mm
        return found

    def between(self, from_mm: int, to_mm: int) -> Extent:
        return self.extent.part(from_mm - self.start_mm, to_mm - self.start_mm)

    def mean_gradient_permille(self, front_m: float) -> float:
        if len(self._slopes) == 1:
            return self._slopes[0]
        length_m = self._model.length_m
        return (self._height_mm(front_m) - self._height_mm(front_m - length_m)) / length_m

    def speed_targets(self, restrictions: Sequence[Restriction], from_m: float, to_m: float) -> Iterator[Target]:
        """Where a restriction begins between two locations, unless the one before is as low already."""
        before: Restriction | None = None
        for restriction in restrictions:
            start_m, _, speed_mps = restriction
            covered = before and before.end_m >= start_m and before.speed_mps <= speed_mps
            if from_m < start_m < to_m and speed_mps < self._model.max_speed_mps and not covered:
                if (start_m, speed_mps) not in self._speed_targets:
                    self._speed_targets[start_m, speed_mps] = self._target(start_m, speed_mps, None)
                yield self._speed_targets[start_m, speed_mps]
            before = restriction

    def end_of_authority(self, location_m: float, overlap_m: float) -> Target:
        return self._target(location_m, 0.0, overlap_m)

    def stopping_curve(self, location_m: float) -> DrivingCurve:
        """The curve to a place at which the ATO stops of its own accord."""
        return DrivingCurve(self._model, self.gradients, location_m)

    def _target(self, location_m: float, speed_mps: float, overlap_m: float | None) -> Target:
        """On an even gradient the curves are the same wherever they lie, and an end of authority moves each second."""
        gradients = self.gradients
        even = _on_even_gradient(self._model, gradients.at(location_m), speed_mps, overlap_m)
        curve, limits = even.curve, even.limits
        if not gradients.is_even(location_m - curve.reach_m, location_m + (overlap_m or 0)):
            limits = TargetLimits(self._model, gradients, location_m, speed_mps, overlap_m)
            curve = DrivingCurve(self._model, gradients, location_m, limits)
        return Target(location_m, curve, limits)

    def _height_mm(self, location_m: float) -> float:
        index = bisect_right(self._slope_starts_m, location_m, 1) - 1
        return self._heights_mm[index] + self._slopes[index] * (location_m - self._slope_starts_m[index])


@lru_cache(maxsize=1024)
def _on_even_gradient(model: BrakingModel, permille: float, speed_mps: float, overlap_m: float | None) -> Target:
    limits = TargetLimits(model, uniform(permille), 0, speed_mps, overlap_m)
    return Target(0, DrivingCurve(model, uniform(permille), 0, limits), limits)
