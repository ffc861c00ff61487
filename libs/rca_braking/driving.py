"""The curve on which the ATO approaches a target, and how it keeps to it.

The curve is the latest that needs no more than the train's normal deceleration and stays the ATO driving precision
behind every intervention (CLUG D2.1, Table 6-4).
"""

from math import sqrt

from rca_braking.curve import LEAST_DECELERATION_MPS2, Curve
from rca_braking.limits import TargetLimits
from rca_braking.model import BrakingModel
from rca_braking.performance import SERVICE_RESERVE
from rca_braking.steps import Steps

RESPONSE_S = 1.0
"""The ATO sets out to make good an error in this time. It is the longest tick."""
ACCELERATION_DOUBT_MPS2 = 0.1
"""How much more a train may accelerate than its traction and brakes account for (CLUG D2.1, Table 6-3)."""
STAND_OFF_M = 2.0
"""The ATO stops its max safe front end this far before an end of authority."""
LEAST_MOVE_M = 1.0
"""It does not start for less."""

_FINEST_MPS2 = 0.01
_BANDS_PER_MPS = 4
"""A band of speed is narrower than any arc of a curve, so it touches two at most."""
_BANDS_PER_MPS2 = 10


def driving_precision_s(model: BrakingModel) -> float:
    """How long the ATO stays behind the intervention (CLUG D2.1, Table 6-4)."""
    return max(2.0, 0.2 * model.performance.service_build_up_s)


class DrivingCurve:
    """Before a target that supervision does not know, such as a stopping point, there are no `limits`."""

    def __init__(
        self, model: BrakingModel, gradients: Steps, location_m: float, limits: TargetLimits | None = None
    ) -> None:
        self.limits = limits
        speed = limits.speed_mps if limits else 0.0
        self.speed_mps: float = speed
        self._model = model
        self._service_mps2 = model.performance.service_mps2
        self._build_up_s = max(model.performance.service_build_up_s, 0.1)
        self._precision_s = driving_precision_s(model)
        self.foot_m = 0.0
        """How far before the target the curve reaches its speed."""
        if limits:
            # From half the first step up, the first arc then lies behind the limits all the way.
            self.foot_m = max(0 if speed else STAND_OFF_M, self._clear_m(limits, speed + 0.5, 0, RESPONSE_S))
        self._curve = curve = Curve(self.foot_m, speed)
        top_mps, flattened = max(model.top_mps, speed + 1), False
        while speed < top_mps:
            higher = speed + max(1, speed / 4)
            length_m = _braking_distance_m(model, gradients, location_m - curve.top_m, speed, higher)
            if limits and (clear_m := self._clear_m(limits, higher, 0, RESPONSE_S) - curve.top_m) > length_m:
                length_m, flattened = clear_m, True
            curve.extend((higher * higher - speed * speed) / (2 * length_m), higher * higher)
            speed = higher
        self._unflattened: DrivingCurve | None = None
        """A curve that the limits have flattened may steepen again near its foot, and faster than a brake builds up.
        Keeping to the plain curve as well brings the brake on in time."""
        if flattened and not self.speed_mps:
            self._unflattened = DrivingCurve(model, gradients, location_m - self.foot_m)
        self.reach_m: float = self.decision_m(model.top_mps, model.performance.traction_mps2(0))
        """Further from the target than this, it is of no concern."""
        self._free_beyond_m: dict[tuple[int, int, float], float] = {}

    def distance_m(self, speed_mps: float) -> float:
        """How far before the target the curve has a speed."""
        return self._curve.at(speed_mps)[0]

    def speed_at_mps(self, distance_m: float) -> float:
        """The curve's speed so far before the target."""
        return self._curve.speed_mps(distance_m)

    def decision_m(self, speed_mps: float, acceleration_mps2: float = 0.0) -> float:
        """How far before the target a train begins to brake, or to give up its acceleration."""
        distance_m, deceleration = self._curve.at(speed_mps)
        distance_m += speed_mps * (RESPONSE_S + deceleration / (2 * self._jerk_mps3(speed_mps)))
        if self._unflattened:
            distance_m = max(distance_m, self.foot_m + self._unflattened.decision_m(speed_mps))
        if self.limits and acceleration_mps2 > 0:
            return max(distance_m, self._clear_m(self.limits, speed_mps, acceleration_mps2, RESPONSE_S))
        return distance_m

    def leaves_free(self, distance_m: float, speed_mps: float, wanted_mps2: float, tick_s: float) -> bool:
        """A quick test. If true, neither `acceleration_mps2` nor `clear_of_intervention` allows less than is wanted.

        The distance from which that holds is worked out once for each band of speed and of acceleration.
        """
        bands = (int(speed_mps * _BANDS_PER_MPS), int(wanted_mps2 * _BANDS_PER_MPS2) if wanted_mps2 > 0 else 0, tick_s)
        if (beyond_m := self._free_beyond_m.get(bands)) is None:
            high_mps, most_mps2 = (bands[0] + 1) / _BANDS_PER_MPS, (bands[1] + 1) / _BANDS_PER_MPS2
            beyond_m = self._room_to_accelerate_m(bands[0] / _BANDS_PER_MPS, high_mps, most_mps2)
            if self.limits:
                after_mps = high_mps + most_mps2 * tick_s
                beyond_m = max(beyond_m, after_mps * tick_s + self._clear_m(self.limits, after_mps, most_mps2, tick_s))
            self._free_beyond_m[bands] = beyond_m
        return distance_m > beyond_m

    def acceleration_mps2(self, distance_m: float, speed_mps: float) -> float:
        """The most that a train so far before the target may accelerate, and still join the curve and keep to it."""
        on_curve_m, braking = self._curve.at(speed_mps)
        gap_m = distance_m - on_curve_m
        jerk = self._jerk_mps3(speed_mps)
        build_up_s = braking / (2 * jerk)
        if (spare_m := gap_m - speed_mps * (RESPONSE_S + build_up_s)) >= 0:
            # What uses up the spare distance within the response time.
            lead_s = RESPONSE_S / 2 + speed_mps / braking + build_up_s
            allowed = braking * (sqrt(lead_s * lead_s + 2 * spare_m / braking) - lead_s) / RESPONSE_S
        elif gap_m > 0:
            # The brake comes on just as fast as it can build up, and is at the curve's rate when the gap is closed.
            allowed = jerk * (sqrt(RESPONSE_S**2 + 2 * gap_m * braking / (speed_mps * jerk)) - RESPONSE_S) - braking
            if not self.speed_mps:
                # Braking any harder would end in a crawl.
                allowed = max(allowed, -braking * (on_curve_m - self.foot_m) / (distance_m - self.foot_m))
        else:
            allowed = braking * (gap_m / (max(speed_mps, 0.5) * RESPONSE_S) - 1)
        if self._unflattened:
            plain = self._unflattened.acceleration_mps2(distance_m - self.foot_m, speed_mps)
            return plain if plain < allowed else allowed
        return max(allowed, (self.speed_mps - speed_mps) / RESPONSE_S) if self.speed_mps else allowed

    def clear_of_intervention(self, distance_m: float, speed_mps: float, wanted_mps2: float, tick_s: float) -> float:
        """As much of an acceleration as does not bring the intervention too near: that moves out with it."""
        if not (limits := self.limits) or speed_mps + wanted_mps2 * tick_s <= self.speed_mps:
            return wanted_mps2

        def is_clear(acceleration_mps2: float) -> bool:
            after_mps = speed_mps + acceleration_mps2 * tick_s
            left_m = distance_m - (speed_mps + after_mps) / 2 * tick_s
            return left_m >= self._clear_m(limits, after_mps, acceleration_mps2, tick_s)

        if is_clear(wanted_mps2):
            return wanted_mps2
        low, high = 0.0, wanted_mps2
        while high - low > _FINEST_MPS2:
            middle = (low + high) / 2
            low, high = (middle, high) if is_clear(middle) else (low, middle)
        return max(low, (self.speed_mps - speed_mps) / RESPONSE_S)

    def _room_to_accelerate_m(self, low_mps: float, high_mps: float, wanted_mps2: float) -> float:
        """The first case of `acceleration_mps2` solved for the distance, with each term at its worst in a band."""
        on_curve_m, at_high = self._curve.at(high_mps)
        gentlest, hardest = sorted((self._curve.at(low_mps)[1], at_high))
        build_up_s = hardest * self._build_up_s / (2 * self._service_mps2.lowest(low_mps, high_mps))
        lead_s, gain_mps = RESPONSE_S / 2 + high_mps / gentlest + build_up_s, wanted_mps2 * RESPONSE_S
        room_m = on_curve_m + high_mps * (RESPONSE_S + build_up_s) + gain_mps * (lead_s + gain_mps / (2 * gentlest))
        if self._unflattened:
            return max(room_m, self.foot_m + self._unflattened._room_to_accelerate_m(low_mps, high_mps, wanted_mps2))
        return room_m

    def _clear_m(self, limits: TargetLimits, speed_mps: float, acceleration_mps2: float, tick_s: float) -> float:
        """How far before the target a train is still the driving precision behind every intervention."""
        safe_mps = speed_mps + self._model.ordinary_inaccuracy_mps(speed_mps)
        ebi_m = limits.ebi_m(safe_mps, acceleration_mps2 + ACCELERATION_DOUBT_MPS2, tick_s)
        sbi2_m = ebi_m + speed_mps * (limits.t_bs_s + self._precision_s - tick_s)
        return max(sbi2_m, limits.sbi1_m(speed_mps) + STAND_OFF_M + speed_mps * limits.t_bs_s / 5)

    def _jerk_mps3(self, speed_mps: float) -> float:
        return self._service_mps2.at(speed_mps) / self._build_up_s


def _braking_distance_m(model: BrakingModel, gradients: Steps, end_m: float, to_mps: float, from_mps: float) -> float:
    """At the normal deceleration, or at what the service brake gives without its reserve on the steepest fall."""
    brake_mps2 = model.performance.service_mps2.lowest(to_mps, from_mps) / (1 + SERVICE_RESERVE)
    length_m = 0.0
    # A longer distance may reach back onto a steeper fall, which makes it longer again.
    while True:
        available_mps2 = brake_mps2 + model.gravity_mps2(gradients.lowest(end_m - length_m, end_m))
        deceleration = max(min(available_mps2, model.normal_deceleration_mps2), LEAST_DECELERATION_MPS2)
        if (needed_m := (from_mps**2 - to_mps**2) / (2 * deceleration)) <= length_m:
            return length_m
        length_m = needed_m
