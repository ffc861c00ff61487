"""What a console needs to draw a train's speed against its braking curves."""

from bisect import bisect_right
from math import inf, sqrt

from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_braking.values import dv_ebi_mps, dv_sbi_mps, dv_warning_mps
from rca_onboard.authority import MovementAuthority
from rca_onboard.driving import Driving
from rca_onboard.track import Target
from rca_onboard.unit import Unit

SAMPLES = 32
LOOK_AHEAD_M = 4000.0
_SPEED_STEPS = 24


def train_state(unit: Unit) -> pb.TrainState:
    driving = unit.driving
    position, authority, command = driving.position, driving.authority, driving.supervision.command
    state = pb.TrainState(
        train_id=unit.train.id,
        mode=driving.mode,
        speed_mps=position.speed_mps,
        activity=driving.activity,
        intervention=command.cause if command else pb.INTERVENTION_CAUSE_UNSPECIFIED,
        order=driving.controls.order(unit.train.id),
        authority_number=driving.authority_number,
        connected=unit.radio.connected,
    )
    if stop := driving.journey.stop:
        state.stop_ahead_mm = round(1000 * (stop[0] - position.front_m))
    if authority:
        _add_limits(state, driving, authority)
    return state


class _Curves:
    """One target's indication, permitted, warning, SBI and EBI speeds, by the location of the estimated front."""

    def __init__(self, target: Target, driving: Driving) -> None:
        position, limits = driving.position, target.limits
        self.target = target
        lowest_mps = limits.speed_mps
        self.release_mps = limits.release_speed_mps(
            position.max_front_m - position.min_front_m, position.inaccuracy_mps
        )
        self._floors = _ceilings(lowest_mps) if limits.overlap_m is None else [0, 0, *[self.release_mps] * 3]
        span_mps = driving.model.top_mps - lowest_mps
        self._speeds = [lowest_mps + span_mps * (step / _SPEED_STEPS) ** 2 for step in range(_SPEED_STEPS + 1)]
        ahead_m = position.max_front_m - position.front_m
        rows = [
            limits.at(speed, position.inaccuracy_mps, driving.acceleration_mps2, ahead_m=ahead_m)
            for speed in self._speeds
        ]
        self._distances = list(
            zip(
                *((row.indication_m, row.permitted_m, row.warning_m, row.sbi_m, row.ebi_m) for row in rows), strict=True
            )
        )

    def speeds_at(self, front_m: float) -> list[float]:
        distance_m = self.target.location_m - front_m
        return [
            max(floor, self._interpolate(distances, distance_m))
            for floor, distances in zip(self._floors, self._distances, strict=True)
        ]

    def _interpolate(self, distances: tuple[float, ...], distance_m: float) -> float:
        above = bisect_right(distances, distance_m)
        if not 0 < above < len(distances):
            return inf if above else 0.0
        share = (distance_m - distances[above - 1]) / (distances[above] - distances[above - 1])
        return sqrt((1 - share) * self._speeds[above - 1] ** 2 + share * self._speeds[above] ** 2)


def _add_limits(state: pb.TrainState, driving: Driving, authority: MovementAuthority) -> None:
    position = driving.position
    front_m, ahead_m = position.front_m, position.max_front_m - position.front_m
    end_m = max(min(authority.end_m, authority.track.end_mm / 1000, front_m + LOOK_AHEAD_M), front_m)
    curves = [
        _Curves(target, driving)
        for target in authority.ahead_of(position.max_front_m)
        if target is authority.end or target.location_m - target.curve.reach_m < end_m
    ]
    places = {front_m + (end_m - front_m) * sample / SAMPLES for sample in range(SAMPLES + 1)}
    places.update(curve.target.location_m for curve in curves if front_m < curve.target.location_m < end_m)
    for place_m in sorted(places):
        ceiling_mps = authority.ceiling_between(place_m - (front_m - position.min_front_m), place_m + ahead_m)
        limits = [
            curve.speeds_at(place_m)
            for curve in curves
            if place_m <= curve.target.location_m or not curve.target.limits.speed_mps
        ]
        indication, permitted, warning, sbi, ebi = map(min, zip(_ceilings(ceiling_mps), *limits, strict=True))
        state.limits_ahead.add(
            ahead_mm=round(1000 * (place_m - front_m)),
            ceiling_mps=ceiling_mps,
            indication_mps=indication,
            permitted_mps=permitted,
            warning_mps=warning,
            service_intervention_mps=sbi,
            emergency_intervention_mps=ebi,
        )
    state.limits.CopyFrom(state.limits_ahead[0])
    for curve in curves:
        if curve.target is authority.end:
            state.authority_ahead_mm = round(1000 * (authority.end_m - front_m))
            state.release_speed_mps = curve.release_mps
    if lower := [curve.target for curve in curves if curve.target.limits.speed_mps < authority.ceiling_mps]:
        first = min(
            lower,
            key=lambda target: (
                target.location_m - target.curve.distance_m(max(position.speed_mps, target.limits.speed_mps))
            ),
        )
        state.target.ahead_mm = round(1000 * (first.location_m - front_m))
        state.target.speed_mps = first.limits.speed_mps


def _ceilings(limit_mps: float) -> list[float]:
    """The five speeds under ceiling speed monitoring (SUBSET-026 3.13.9.2)."""
    return [
        limit_mps,
        limit_mps,
        *(limit_mps + margin(limit_mps) for margin in (dv_warning_mps, dv_sbi_mps, dv_ebi_mps)),
    ]
