"""Speed, acceleration and the distance run in a tick, from the wheel, the GNSS Doppler speed and the accelerometer."""

from math import inf, isfinite

from rca_api.simulator.v1.sensors_pb2 import SensorReading
from rca_positioning.assumptions import (
    ACCELEROMETER_BIAS_MPS2,
    ACCELEROMETER_NOISE_MPS2,
    CREEP_RATE_PER_S,
    ROUNDING_M,
    TOP_SPEED_MPS,
    UNSEEN_SLIP,
    WHEEL_SPEED_NOISE_MPS,
)
from rca_positioning.wheel import Ratio, Wheel

Bounds = tuple[float, float]

BIAS_LEARNT_IN_S = 10.0
FASTEST_WHEEL_MPS = 2 * TOP_SPEED_MPS


def clamp(value: float, low: float, high: float) -> float:
    return low if value < low else high if value > high else value


def narrowed(measured: Bounds, expected: Bounds) -> Bounds:
    """What both allow. Where they contradict each other, as when a train hits something, the measurement stands."""
    low, high = max(measured[0], expected[0]), min(measured[1], expected[1])
    return (low, high) if low <= high else measured


class Motion:
    def __init__(self, wheel: Wheel | None, fused: bool, limit_mps2: float) -> None:
        self._wheel = wheel
        self._fused = fused
        self._limit_mps2 = limit_mps2
        self._gripping_mps: float | None = None
        """The wheel's speed in the last tick, if it gripped."""
        self._bias_mps2 = 0.0
        self._checked_mps2 = inf
        """The most by which the accelerometer was wrong in the last tick, if the wheel was right."""
        self.doppler: Bounds | None = None
        self.ratio: Ratio | None = None
        """How the wheel is to be read in this tick; None where it says nothing."""
        self.wheel_rejected = self.accelerometer_rejected = False
        self.speed_mps = self.run_m = self.acceleration_mps2 = 0.0
        self.speed_bounds: Bounds = (-TOP_SPEED_MPS, TOP_SPEED_MPS)
        self.run_bounds: Bounds = (0.0, 0.0)
        self.acceleration_bound_mps2 = limit_mps2

    def step(self, reading: SensorReading, turned_m: float, tick_s: float) -> None:
        """`turned_m` is what the odometer counted in the tick. The first reading has a `tick_s` of 0."""
        wheel_mps, slip = reading.wheel_speed_mps, reading.slip
        self.doppler = measured_mps2 = None
        if self._fused:
            speed_mps, within_mps = reading.gnss_speed_mps, reading.gnss_speed_within_mps
            if 0 < within_mps <= TOP_SPEED_MPS and -TOP_SPEED_MPS <= speed_mps <= TOP_SPEED_MPS:
                self.doppler = (speed_mps - within_mps, speed_mps + within_mps)
            if ((value := reading.acceleration_mps2) or reading.HasField("acceleration_mps2")) and isfinite(value):
                measured_mps2 = value
        if self._wheel and -FASTEST_WHEEL_MPS <= wheel_mps <= FASTEST_WHEEL_MPS:
            self.ratio = self._wheel.slipping(slip) if slip else self._wheel.gripping
        else:
            self.ratio = None
        bounds = self._measured_speed(wheel_mps)
        if slip or not (bounds and (ratio := self.ratio)):
            self._reckon(bounds, wheel_mps, turned_m, measured_mps2, tick_s)
            return
        before, self.speed_bounds = self.speed_bounds, bounds
        self.speed_mps = clamp(wheel_mps * ratio.likely, bounds[0], bounds[1])
        self.run_m, self.run_bounds = turned_m * ratio.likely, ratio.bounds(turned_m)
        if self._gripping_mps is not None and tick_s:
            self._accelerate_gripping(ratio, self._gripping_mps, wheel_mps, measured_mps2, tick_s)
        else:
            self._accelerate_unchecked(before, self.acceleration_mps2, tick_s)
        self.wheel_rejected, self._gripping_mps = False, wheel_mps

    def _measured_speed(self, wheel_mps: float) -> Bounds | None:
        if not self.ratio:
            return self.doppler
        low, high = self.ratio.bounds(wheel_mps, WHEEL_SPEED_NOISE_MPS if wheel_mps else 0.0)
        if not self.doppler:
            return low, high
        slowest, fastest = self.doppler
        if slowest <= high and low <= fastest:
            return low if low > slowest else slowest, high if high < fastest else fastest
        # No assumed fault explains this, so the bounds take in both, and the odometer is left out.
        self.ratio = None
        return min(low, slowest), max(high, fastest)

    def _accelerate_gripping(
        self, ratio: Ratio, before_mps: float, wheel_mps: float, measured_mps2: float | None, tick_s: float
    ) -> None:
        """The wheel checks the accelerometer. A step in unseen slip can spoil one check, but not two in a row."""
        if not wheel_mps and not before_mps:
            self.acceleration_mps2 = self.acceleration_bound_mps2 = 0.0
            return
        low, likely, high = ratio.low, ratio.likely, ratio.high
        change_mps = abs(wheel_mps - before_mps)
        fastest_mps = (abs(wheel_mps) + change_mps) * high
        error = (2 * WHEEL_SPEED_NOISE_MPS * high + change_mps * (high - low)) / tick_s
        self.acceleration_mps2 = by_wheel = (wheel_mps - before_mps) * likely / tick_s
        self.acceleration_bound_mps2 = error + 2 * UNSEEN_SLIP * fastest_mps / tick_s
        if measured_mps2 is None:
            return
        error += CREEP_RATE_PER_S * fastest_mps
        apart, last_checked = measured_mps2 - by_wheel, self._checked_mps2
        self.accelerometer_rejected = abs(apart) > error + ACCELEROMETER_BIAS_MPS2 + ACCELEROMETER_NOISE_MPS2
        if self.accelerometer_rejected:
            self._checked_mps2 = inf
            return
        self._checked_mps2 = checked = abs(apart) + error
        last_checked += 2 * ACCELEROMETER_NOISE_MPS2
        bound = checked if checked > last_checked else last_checked
        if bound < self.acceleration_bound_mps2:
            self.acceleration_mps2, self.acceleration_bound_mps2 = measured_mps2, bound
        self._bias_mps2 += (apart - self._bias_mps2) * tick_s / (tick_s + BIAS_LEARNT_IN_S)

    def _accelerate_unchecked(self, before: Bounds, likely_mps2: float, tick_s: float) -> None:
        """Nothing vouches for the accelerometer, so the bounds come from those of the speed."""
        self._checked_mps2 = inf
        bounds = (-self._limit_mps2, self._limit_mps2)
        if tick_s:
            low, high = self.speed_bounds
            bounds = narrowed(((low - before[1]) / tick_s, (high - before[0]) / tick_s), bounds)
        self.acceleration_mps2 = likely_mps2 = clamp(likely_mps2, *bounds)
        self.acceleration_bound_mps2 = max(bounds[1] - likely_mps2, likely_mps2 - bounds[0])

    def _reckon(
        self, measured: Bounds | None, wheel_mps: float, turned_m: float, measured_mps2: float | None, tick_s: float
    ) -> None:
        """Without a gripping wheel: the bounds are what the other sensors and the train's dynamics allow."""
        self.wheel_rejected, self._gripping_mps = self._wheel is not None, None
        before, before_mps, change_mps = self.speed_bounds, self.speed_mps, self._limit_mps2 * tick_s
        possible = (max(before[0] - change_mps, -TOP_SPEED_MPS), min(before[1] + change_mps, TOP_SPEED_MPS))
        self.speed_bounds = low, high = narrowed(measured, possible) if measured else possible

        inertial = None if measured_mps2 is None or self.accelerometer_rejected else measured_mps2 - self._bias_mps2
        if self.doppler:
            likely_mps = sum(self.doppler) / 2
        elif inertial is not None and tick_s:
            likely_mps = before_mps + inertial * tick_s
        else:
            likely_mps = wheel_mps * self.ratio.likely if self.ratio else before_mps
        self.speed_mps = clamp(likely_mps, low, high)
        if inertial is None:
            inertial = (self.speed_mps - before_mps) / tick_s if tick_s else 0.0
        self._accelerate_unchecked(before, inertial, tick_s)

        # Between two known speeds, a train strays furthest from the mean by full traction and then full braking.
        stray_m = change_mps * tick_s / 4
        self.run_bounds = ((before[0] + low) / 2 * tick_s - stray_m, (before[1] + high) / 2 * tick_s + stray_m)
        if self.ratio:
            self.run_bounds = narrowed(self.ratio.bounds(turned_m, ROUNDING_M), self.run_bounds)
        self.run_m = clamp((before_mps + self.speed_mps) / 2 * tick_s, *self.run_bounds)
