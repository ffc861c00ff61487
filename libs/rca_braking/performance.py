"""What a train's traction and brakes nominally do, with defaults for all that its type leaves out."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

from rca_api.timetable.v1.rolling_stock_pb2 import DecelerationStep, TrainType
from rca_braking import conversion
from rca_braking.steps import Steps, uniform

GRAVITY_MPS2 = 9.81
ROTATING_MASS_PERCENT = 6.0
"""Of a train whose type does not say. It lies between the two that the braking curves then assume."""

SERVICE_RESERVE = 0.15
"""The full service brake exceeds the deceleration in normal service by this share, and by at least as many m/s2."""
EMERGENCY_RESERVE = 0.3
"""The same for the emergency brake."""
EMERGENCY_BUILD_UP_S = 1.0
SERVICE_BUILD_UP_S = 1.5
TRACTION_CUT_OFF_S = 0.5


class Performance:
    """Every force is given as the acceleration that it causes."""

    def __init__(self, train: TrainType) -> None:
        brakes, length_m = train.brakes, train.length_mm / 1000
        self.emergency_mps2: Steps
        self.service_mps2: Steps
        if brakes.HasField("braked_weight_percent"):
            percent = brakes.braked_weight_percent
            self.emergency_mps2 = conversion.deceleration(percent)
            self.service_mps2 = conversion.deceleration(min(percent, conversion.SERVICE_BRAKE_MAX_PERCENT))
            self.emergency_build_up_s = conversion.emergency_build_up_s(brakes.position, length_m)
            self.service_build_up_s = conversion.service_build_up_s(brakes.position, length_m)
        else:
            self.emergency_mps2 = _gamma(brakes.emergency, train.deceleration_mps2, EMERGENCY_RESERVE)
            self.service_mps2 = _gamma(brakes.service, train.deceleration_mps2, SERVICE_RESERVE)
            given = brakes.HasField("emergency_build_up_ms")
            self.emergency_build_up_s = brakes.emergency_build_up_ms / 1000 if given else EMERGENCY_BUILD_UP_S
            given = brakes.HasField("service_build_up_ms")
            self.service_build_up_s = brakes.service_build_up_ms / 1000 if given else SERVICE_BUILD_UP_S
        given = brakes.HasField("traction_cut_off_ms")
        self.traction_cut_off_s = brakes.traction_cut_off_ms / 1000 if given else TRACTION_CUT_OFF_S

        given = train.HasField("rotating_mass_percent")
        inertia = 1 + (train.rotating_mass_percent if given else ROTATING_MASS_PERCENT) / 100
        per_newton = 1 / (1000 * train.mass_t * inertia) if train.mass_t > 0 else 0.0
        effort = train.tractive_effort if per_newton else []
        self._highest_mps2 = train.acceleration_mps2
        self._per_permille_mps2 = GRAVITY_MPS2 / 1000 / inertia
        self._davis = [factor * per_newton for factor in (train.resistance.a, train.resistance.b, train.resistance.c)]
        self._speeds_mps = [point.speed_mps for point in effort]
        self._efforts_mps2 = [1000 * point.force_kn * per_newton for point in effort]

    def traction_mps2(self, speed_mps: float) -> float:
        """Full traction. On level track it never gives more than the type's highest acceleration."""
        a, b, c = self._davis
        limit = self._highest_mps2 + (a + (b + c * speed_mps) * speed_mps)
        speeds, efforts = self._speeds_mps, self._efforts_mps2
        if not speeds:
            return limit
        above = bisect_right(speeds, speed_mps)
        if not 0 < above < len(speeds):
            return min(limit, efforts[-1 if above else 0])
        share = (speed_mps - speeds[above - 1]) / (speeds[above] - speeds[above - 1])
        return min(limit, efforts[above - 1] + share * (efforts[above] - efforts[above - 1]))

    def drag_mps2(self, speed_mps: float, gradient_permille: float) -> float:
        """What running resistance and gravity take from a train that moves forwards."""
        a, b, c = self._davis
        return a + (b + c * speed_mps) * speed_mps + self._per_permille_mps2 * gradient_permille


def is_usable(train: TrainType) -> bool:
    """Whether curves can be computed for a type. One that a scenario's checks have passed always is."""
    brakes, davis = train.brakes, train.resistance
    steps = (*brakes.emergency, *brakes.service)
    positive = [train.length_mm, train.max_speed_mps, train.acceleration_mps2, train.deceleration_mps2]
    positive += [step.deceleration_mps2 for step in steps]
    others = [train.mass_t, train.rotating_mass_percent, davis.a, davis.b, davis.c, brakes.k_dry, brakes.k_wet]
    others += [brakes.emergency_build_up_ms, brakes.service_build_up_ms, brakes.traction_cut_off_ms]
    others += [point.force_kn for point in train.tractive_effort]
    speeds = (
        [point.speed_mps for point in train.tractive_effort],
        [step.from_mps for step in brakes.emergency],
        [step.from_mps for step in brakes.service],
    )
    return (
        all(1e-3 <= value < 1e9 for value in positive)
        and all(0 <= value < 1e9 for value in others)
        and all(lower < higher for rising in speeds for lower, higher in pairwise([-1e-9, *rising, 1e9]))
        and (not brakes.HasField("braked_weight_percent") or 30 <= brakes.braked_weight_percent <= 250)
    )


def build_up(share: float, ordered: float, build_up_s: float, tick_s: float) -> tuple[float, float]:
    """A brake's mean share of its full force during a tick, and its share after it.

    It rises evenly from nothing to full in the build-up time, which loses half the distance that the braking curves
    allow for, and it releases at once.
    """
    if ordered <= share:
        return ordered, ordered
    rising_s = (ordered - share) * build_up_s
    if rising_s <= tick_s:
        return ordered - (ordered - share) * rising_s / (2 * tick_s), ordered
    return share + tick_s / (2 * build_up_s), share + tick_s / build_up_s


def _gamma(steps: Sequence[DecelerationStep], normal_mps2: float, reserve: float) -> Steps:
    if steps:
        return Steps((step.from_mps, step.deceleration_mps2) for step in steps)
    return uniform(normal_mps2 + reserve * max(normal_mps2, 1))
