"""How far ahead a train needs its authority, and its points, so that it never has to brake for them."""

from bisect import bisect_right
from math import ceil, floor
from typing import NamedTuple

from rca_api.journal.v1.journal_pb2 import Settings
from rca_braking import approach_distance_mm
from rca_plan_execution.journey import Journey
from rca_plan_execution.routing import BEYOND_STOP_MM
from rca_topology.network import Profile

MARGIN_MS = 2_000
"""For a request to be decided and an authority to reach the train, beside the report interval and two ticks."""
AHEAD_OF_NEED_MS = 3_000
"""A request asks for this much running beyond the need, so that not every report makes one."""
SPEED_STEPS_PER_MPS = 4
BEFORE_HOLE_MM = 50_000
PAST_PLATFORM_MM = 150_000
"""Where plain track is free, an authority runs this far past a stop, so that its end does not slow the approach."""


class Horizon(NamedTuple):
    """Ends of authority, along the path."""

    needed_mm: int
    wanted_mm: int
    points_mm: int
    """Points are set for an authority that ends here."""


def horizon(
    journey: Journey, speed_mps: float | None, settings: Settings, now_ms: int, ordered_mm: int | None = None
) -> Horizon | None:
    """None while it is too early for the train to start. A train that reports no speed may have any.

    `ordered_mm` is where a staff-responsible move ends.
    """
    reaction_ms = settings.onboard.report_interval_ms + 2 * settings.tick_ms + MARGIN_MS
    points_ms = reaction_ms + AHEAD_OF_NEED_MS + settings.object_controller.point_move_ms
    train, route = journey.train, journey.route
    if not train.start_speed_mps and now_ms < train.departure_ms - points_ms:
        return None
    while journey.next_stop < len(train.stops) and now_ms >= _departure_ms(journey) - points_ms:
        journey.next_stop, journey.arrived_ms = journey.next_stop + 1, None
    needed, wanted, points = (
        _reach_mm(journey, speed_mps, lead_ms / 1000, settings) if ordered_mm is None else ordered_mm
        for lead_ms in (reaction_ms, reaction_ms + AHEAD_OF_NEED_MS, points_ms)
    )
    if journey.next_stop < len(train.stops):
        least_mm = route.stops_mm[journey.next_stop] + BEYOND_STOP_MM
        most_mm, buffer_mm = least_mm + PAST_PLATFORM_MM, settings.safety_logic.risk_buffer_mm
        for step in route.steps[route.step_after(least_mm) : route.step_before(most_mm + buffer_mm) + 1]:
            if step.junction or (route.exit_mm is not None and step.end_mm > route.exit_mm):
                most_mm = max(least_mm, min(most_mm, step.start_mm - buffer_mm))
        needed, wanted, points = min(needed, most_mm), min(wanted, most_mm), min(points, most_mm)
    if route.barred_ends_mm and ordered_mm is None:
        needed, wanted, points = ((route.barred_around(end) or (end, end))[1] for end in (needed, wanted, points))
    return Horizon(needed, wanted, points)


def _departure_ms(journey: Journey) -> float:
    stop = journey.train.stops[journey.next_stop]
    last = journey.next_stop == len(journey.train.stops) - 1 and not journey.train.exit_node_id
    if journey.arrived_ms is None or last:
        return float("inf")
    earliest_ms = journey.arrived_ms + stop.dwell_ms
    return max(earliest_ms, stop.departure_ms) if stop.HasField("departure_ms") else earliest_ms


def _reach_mm(journey: Journey, speed_mps: float | None, lead_s: float, settings: Settings) -> int:
    """The end of authority that the train needs after running as fast as it can for a time."""
    kind, route, front_mm = journey.train.type, journey.route, journey.front_mm
    now_mps = kind.max_speed_mps if speed_mps is None else speed_mps
    for near, far in route.holes_mm:
        # What it takes into a radio hole must last until it is heard again.
        if near - BEFORE_HOLE_MM - round(2 * now_mps * lead_s * 1000) < front_mm < far:
            front_mm, now_mps = far, kind.max_speed_mps
    then_mps = min(kind.max_speed_mps, now_mps + kind.acceleration_mps2 * lead_s)
    line_mps = max(_values(route.speeds_mps, front_mm - kind.length_mm, front_mm + round(then_mps * lead_s * 1000)))
    then_mps = min(then_mps, line_mps)
    then_mm = front_mm + round(then_mps * lead_s * 1000)
    level_mm = _approach_mm(journey, then_mps, 0, settings)
    slope = min(_values(route.gradients_permille, front_mm - kind.length_mm, then_mm + 2 * level_mm))
    return then_mm + (_approach_mm(journey, then_mps, floor(slope), settings) if slope < 0 else level_mm)


def _approach_mm(journey: Journey, speed_mps: float, gradient_permille: int, settings: Settings) -> int:
    key = (ceil(speed_mps * SPEED_STEPS_PER_MPS), gradient_permille)
    if key not in journey.approaches_mm:
        rounded_mps = key[0] / SPEED_STEPS_PER_MPS
        journey.approaches_mm[key] = approach_distance_mm(journey.train.type, rounded_mps, key[1], settings.onboard)
    return journey.approaches_mm[key]


def _values(profile: Profile, from_mm: int, to_mm: int) -> list[float]:
    first = max(0, bisect_right(profile, (from_mm + 1,)) - 1)
    return [value for _, _, value in profile[first : max(first + 1, bisect_right(profile, (to_mm,)))]]
