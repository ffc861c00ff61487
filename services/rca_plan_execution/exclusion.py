"""Where on its route a train's authority should not end (X2Rail-1 D5.2, ENG-Generic-2 and OPE-LossComms-2)."""

from rca_plan_execution.journey import STANDING_ROOM_MM, Route
from rca_trackside.state import OperatingState


def mark_exclusions(route: Route, length_mm: int, state: OperatingState) -> None:
    """No part of the train may come to a stand in an exclusion area or an active radio hole. One that it cannot
    leave before its journey ends does not count."""
    railway = state.railway
    route.holes_mm = [
        (near, far) for near, far, hole in railway.radio_holes.along(route.path) if hole in state.active_holes
    ]
    barred: list[tuple[int, int]] = []
    for near, far in sorted([*route.holes_mm, *(hit[:2] for hit in railway.exclusion_areas.along(route.path))]):
        far += length_mm + STANDING_ROOM_MM
        if barred and near < barred[-1][1]:
            barred[-1] = (barred[-1][0], max(far, barred[-1][1]))
        else:
            barred.append((near, far))
    route.barred_ends_mm = [ends for ends in barred if ends[1] + state.settings.risk_buffer_mm <= route.path.length_mm]
