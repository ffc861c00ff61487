"""A deceleration curve: a chain of parabolic arcs, from its foot backwards."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from math import inf, sqrt

from rca_braking.steps import Steps

LEAST_DECELERATION_MPS2 = 0.01
"""Assumed where a gradient is too steep for the brakes, so that the curve exists and is all but flat."""


class Curve:
    """Distances are in m before a target. Below its foot and above its top, the nearest arc goes on."""

    __slots__ = ("_decelerations", "_distances", "_squares", "foot_m", "top_m")

    def __init__(self, foot_m: float, foot_mps: float) -> None:
        self.foot_m = self.top_m = foot_m
        self._distances = [foot_m]
        self._squares = [foot_mps * foot_mps]
        self._decelerations: list[float] = []

    def extend(self, deceleration_mps2: float, square: float) -> None:
        """Adds an arc that leads up to the speed with this square."""
        self.top_m += (square - self._squares[-1]) / (2 * deceleration_mps2)
        self._distances.append(self.top_m)
        self._squares.append(square)
        self._decelerations.append(deceleration_mps2)

    def at(self, speed_mps: float) -> tuple[float, float]:
        """The distance at which the curve has a speed, and its deceleration there."""
        square = speed_mps * speed_mps
        arc = bisect_right(self._squares, square, 1, len(self._decelerations)) - 1
        deceleration = self._decelerations[arc]
        return self._distances[arc] + (square - self._squares[arc]) / (2 * deceleration), deceleration

    def speed_mps(self, distance_m: float) -> float:
        """The speed at a distance; from the foot onwards, that at the foot."""
        distance_m = max(distance_m, self.foot_m)
        arc = bisect_right(self._distances, distance_m, 1, len(self._decelerations)) - 1
        return sqrt(self._squares[arc] + 2 * self._decelerations[arc] * (distance_m - self._distances[arc]))


def integrate(
    brake_mps2: Steps,
    gradients: Steps,
    gravity_mps2: Callable[[float], float],
    target_m: float,
    *,
    foot_m: float,
    foot_mps: float,
    top_mps: float,
) -> Curve:
    """The curve of a brake, with an arc for each step of speed and of gradient (SUBSET-026 3.13.8.1)."""
    curve = Curve(foot_m, foot_mps)
    square, top = foot_mps**2, max(top_mps, foot_mps + 1) ** 2
    band = bisect_right(brake_mps2.starts, foot_mps) - 1
    slope = bisect_left(gradients.starts, target_m - foot_m) - 1
    while square < top:
        deceleration = max(brake_mps2.values[band] + gravity_mps2(gradients.values[slope]), LEAST_DECELERATION_MPS2)
        band_ends = brake_mps2.starts[band + 1] ** 2 if band + 1 < len(brake_mps2.starts) else inf
        slope_ends = square + 2 * deceleration * (target_m - curve.top_m - gradients.starts[slope])
        square = max(square, min(band_ends, slope_ends, top))
        curve.extend(deceleration, square)
        band += band_ends <= square
        slope -= slope_ends <= square
    return curve
