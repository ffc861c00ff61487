"""How far ahead a train needs its authority, and its points, so that it never has to brake for them."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from math import ceil, floor, inf

from rca_api.journal.v1.journal_pb2 import Settings
from rca_api.onboard.v1.onboard_pb2 import OnboardSettings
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


@dataclass(slots=True)
class Horizon:
    """Ends of authority, along the path."""

    needed_mm: int
    wanted_mm: int
    points_mm: int
    """Points are set for an authority that ends here."""


class Horizons:
    def __init__(self, settings: Settings) -> None:
        self._onboard = settings.onboard
        self._buffer_mm = settings.safety_logic.risk_buffer_mm
        self._min_extension_mm = settings.plan_execution.min_extension_mm
        reaction_ms = settings.onboard.report_interval_ms + 2 * settings.tick_ms + MARGIN_MS
        self._points_ms = reaction_ms + AHEAD_OF_NEED_MS + settings.object_controller.point_move_ms
        self._leads_s = (reaction_ms / 1000, (reaction_ms + AHEAD_OF_NEED_MS) / 1000, self._points_ms / 1000)

    def of(
        self, journey: Journey, speed_mps: float | None, now_ms: int, present_mm: int, ordered_mm: int | None
    ) -> Horizon | None:
        """None while it is too early for the train to start. A train that reports no speed may have any.

        `present_mm` is where its authority ends now, and `ordered_mm` where a staff-responsible move ends.
        """
        train, route, due_ms = journey.train, journey.route, now_ms + self._points_ms
        if due_ms < train.departure_ms and not train.start_speed_mps:
            return None
        while (
            journey.arrived_ms is not None
            and journey.next_stop < journey.stop_count
            and due_ms >= _departure_ms(journey, journey.arrived_ms)
        ):
            journey.next_stop, journey.arrived_ms = journey.next_stop + 1, None
        most_mm = self._past_stop_mm(journey) if journey.next_stop < journey.stop_count else None
        ends_mm: list[int] = []
        for lead_s in self._leads_s:
            end_mm = _reach_mm(journey, speed_mps, lead_s, self._onboard) if ordered_mm is None else ordered_mm
            if ends_mm and ends_mm[0] > present_mm and ordered_mm is None:
                end_mm = max(end_mm, present_mm + self._min_extension_mm)
            if most_mm is not None and most_mm < end_mm:
                end_mm = most_mm
            if route.barred_ends_mm and ordered_mm is None and (barred := route.barred_around(end_mm)):
                end_mm = barred[1]
            ends_mm.append(end_mm)
        return Horizon(*ends_mm)

    def _past_stop_mm(self, journey: Journey) -> int:
        """The furthest that an authority runs until the train may leave its next stop."""
        route, buffer_mm = journey.route, self._buffer_mm
        if journey.next_stop not in route.past_stops_mm:
            least_mm = route.stops_mm[journey.next_stop] + BEYOND_STOP_MM
            most_mm = least_mm + PAST_PLATFORM_MM
            for step in route.steps[route.step_after(least_mm) : route.step_before(most_mm + buffer_mm) + 1]:
                if step.junction or (route.exit_mm is not None and step.end_mm > route.exit_mm):
                    most_mm = max(least_mm, min(most_mm, step.start_mm - buffer_mm))
            route.past_stops_mm[journey.next_stop] = most_mm
        return route.past_stops_mm[journey.next_stop]


def _departure_ms(journey: Journey, arrived_ms: int) -> float:
    if journey.is_done:
        return inf
    stop = journey.train.stops[journey.next_stop]
    earliest_ms = arrived_ms + stop.dwell_ms
    return max(earliest_ms, stop.departure_ms) if stop.HasField("departure_ms") else earliest_ms


def _reach_mm(journey: Journey, speed_mps: float | None, lead_s: float, settings: OnboardSettings) -> int:
    """The end of authority that the train needs after running as fast as it can for a time."""
    (top_mps, acceleration_mps2, length_mm), route, front_mm = journey.running, journey.route, journey.front_mm
    now_mps = top_mps if speed_mps is None else speed_mps
    if speed_mps is None and journey.train.start_speed_mps:
        # A train without ETCS is heard of no more until it has passed its border.
        front_mm = max(front_mm, route.steps[0].end_mm)
    for near, far in route.holes_mm:
        # What it takes into a radio hole must last until it is heard again.
        if near - BEFORE_HOLE_MM - round(2 * now_mps * lead_s * 1000) < front_mm < far:
            front_mm, now_mps = far, top_mps
    then_mps = now_mps + acceleration_mps2 * lead_s
    if not then_mps < top_mps:
        then_mps = top_mps
    then_mm = front_mm + round(then_mps * lead_s * 1000)
    if (line_mps := _extreme(max, route.speeds_mps, front_mm - length_mm, then_mm)) < then_mps:
        then_mps, then_mm = line_mps, front_mm + round(line_mps * lead_s * 1000)
    level_mm = _approach_mm(journey, then_mps, 0, settings)
    slope = _extreme(min, route.gradients_permille, front_mm - length_mm, then_mm + 2 * level_mm)
    return then_mm + (_approach_mm(journey, then_mps, floor(slope), settings) if slope < 0 else level_mm)


def _approach_mm(journey: Journey, speed_mps: float, gradient_permille: int, settings: OnboardSettings) -> int:
    key = (ceil(speed_mps * SPEED_STEPS_PER_MPS), gradient_permille)
    if (approach_mm := journey.approaches_mm.get(key)) is None:
        approach_mm = approach_distance_mm(journey.train.type, key[0] / SPEED_STEPS_PER_MPS, key[1], settings)
        journey.approaches_mm[key] = approach_mm
    return approach_mm


def _extreme(pick: Callable[[list[float]], float], profile: Profile, from_mm: int, to_mm: int) -> float:
    first = bisect_right(profile, (from_mm + 1,), 1) - 1
    if to_mm <= profile[first][1]:
        return profile[first][2]
    return pick([value for _, _, value in profile[first : bisect_right(profile, (to_mm,), first + 1)]])
