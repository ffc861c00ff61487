"""Automatic train operation: the acceleration that the authority, the timetable and the view ahead allow."""

from dataclasses import dataclass

from rca_api.onboard.v1 import onboard_pb2 as pb
from rca_braking import BrakingModel, DrivingCurve
from rca_braking.driving import LEAST_MOVE_M, RESPONSE_S
from rca_onboard.authority import MovementAuthority
from rca_onboard.journey import Journey
from rca_onboard.position import Position

SHORT_OF_VEHICLE_M = 5.0
"""On sight, the train stops this far before what its driver sees."""
SHORT_OF_PARTNER_M = 1.5
"""It stops this far before a train to which it is to couple. The shunter closes the gap."""
AT_STOP_M = 0.25
"""A train that stands this close before its stopping point has arrived."""
NEAR_STOP_M = 10.0
"""So has one that is held this close."""
CREEP_MPS = 0.15
"""Below this speed, a train that is all but there applies its brakes in full."""
EASE_OFF = 0.6
"""A train that finds itself early slows down at this share of its normal deceleration."""
LEAST_START_MPS2 = 0.005


@dataclass(slots=True)
class Wish:
    """What the ATO wants. With no acceleration, it wants the full service brake."""

    acceleration_mps2: float | None
    activity: pb.Activity.ValueType
    emergency: bool = False
    """A driver on sight who cannot stop short of a vehicle otherwise wants the emergency brake too."""


DWELL = Wish(None, pb.ACTIVITY_DWELLING)
HOLD = Wish(None, pb.ACTIVITY_HELD)


class Ato:
    def __init__(self, model: BrakingModel, tick_s: float) -> None:
        self._ease_off_mps2 = EASE_OFF * model.normal_deceleration_mps2
        self._tick_s = tick_s
        self._seen_m: float | None = None
        """From the front to the vehicle in sight. It is counted down by speed, as a fix may jump."""
        self._sight_curve: DrivingCurve | None = None
        self._seen_id = ""

    def see(self, distance_m: float | None, vehicle_id: str = "") -> None:
        self._seen_m, self._seen_id, self._sight_curve = distance_m, vehicle_id, None

    def is_up_against(self, train_id: str) -> bool:
        near_m = SHORT_OF_PARTNER_M + LEAST_MOVE_M + AT_STOP_M
        return self._seen_id == train_id and self._seen_m is not None and self._seen_m <= near_m

    def advance(self, run_m: float) -> None:
        if self._seen_m is not None:
            self._seen_m -= run_m

    def wish(
        self, position: Position, authority: MovementAuthority, journey: Journey, now_ms: int, full_mps2: float
    ) -> Wish:
        """`full_mps2` is the acceleration that full traction would give."""
        speed_mps = position.speed_mps
        if speed_mps < 0:
            return HOLD
        doubted_mps = speed_mps + position.excess_mps
        creeping = speed_mps < CREEP_MPS
        activity = pb.ACTIVITY_RUNNING
        wanted = (authority.ceiling_mps - doubted_mps) / RESPONSE_S
        if not wanted < full_mps2:
            wanted = full_mps2

        paced = (journey.cruising_speed_mps(position, now_ms) - speed_mps) / RESPONSE_S
        if paced < wanted and -self._ease_off_mps2 < wanted:
            wanted, activity = max(paced, -self._ease_off_mps2), pb.ACTIVITY_PACING

        if journey.stop:
            stop_m, curve = journey.stop
            if (distance_m := stop_m - position.front_m) < curve.reach_m:
                if creeping and distance_m < AT_STOP_M / 2:
                    return Wish(None, pb.ACTIVITY_STOPPING)
                if (allowed := curve.acceleration_mps2(distance_m, speed_mps)) < wanted:
                    wanted, activity = allowed, pb.ACTIVITY_STOPPING

        ahead = []
        for target in authority.near:
            distance_m = target.location_m - position.max_front_m
            if creeping or not target.curve.leaves_free(distance_m, doubted_mps, wanted, self._tick_s):
                ahead.append((distance_m, target.curve))
        if authority.on_sight and (seen_m := self._in_the_way_m(position, authority)) is not None:
            self._sight_curve = self._sight_curve or position.track.stopping_curve(position.front_m + seen_m)
            if speed_mps and seen_m - 1 < self._sight_curve.distance_m(speed_mps):
                return Wish(None, pb.ACTIVITY_APPROACHING_TARGET, emergency=True)
            short_m = (
                SHORT_OF_PARTNER_M if journey.partner_id and journey.partner_id == self._seen_id else SHORT_OF_VEHICLE_M
            )
            ahead.append((seen_m - short_m, self._sight_curve))
        for distance_m, curve in ahead:
            if curve.speed_mps and doubted_mps + wanted * RESPONSE_S <= curve.speed_mps:
                continue
            if creeping and not curve.speed_mps and distance_m - curve.foot_m < LEAST_MOVE_M:
                return HOLD
            allowed = min(wanted, curve.acceleration_mps2(distance_m, doubted_mps))
            if allowed > 0:
                allowed = curve.clear_of_intervention(distance_m, doubted_mps, allowed, self._tick_s)
            if allowed < wanted:
                wanted, activity = allowed, pb.ACTIVITY_APPROACHING_TARGET

        if not speed_mps and wanted < LEAST_START_MPS2:
            return Wish(None, pb.ACTIVITY_STALLED) if full_mps2 < LEAST_START_MPS2 else HOLD
        return Wish(wanted, activity)

    def _in_the_way_m(self, position: Position, authority: MovementAuthority) -> float | None:
        """The distance to the vehicle in sight, if any of the track up to it is to be run on sight."""
        if self._seen_m is None:
            return None
        reached_m = position.max_front_m + self._seen_m + SHORT_OF_VEHICLE_M
        return self._seen_m if authority.is_on_sight(position.min_front_m, reached_m) else None


def has_arrived(position: Position, authority: MovementAuthority | None, stop_m: float, wish: Wish) -> bool:
    """Whether a standing train is at its stop, past it, or as close as an authority that covers it lets it get."""
    if stop_m - position.front_m <= (NEAR_STOP_M if wish == HOLD else AT_STOP_M):
        return True
    if not authority or wish != HOLD or not authority.end or authority.end_m < stop_m:
        return False
    return authority.end_m - position.max_front_m - authority.end.curve.foot_m < NEAR_STOP_M
