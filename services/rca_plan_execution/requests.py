"""Builds the permission request that takes a train as far as its way allows."""

from collections.abc import Sequence
from itertools import pairwise

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_plan_execution.journey import Journey
from rca_plan_execution.survey import Way
from rca_topology import Course, Extent
from rca_trackside.permission import Permission, joined, write_permission
from rca_trackside.state import OperatingState

BUFFER_STOP_GAP_MM = 5_000
ON_SIGHT_ENTRY_MM = 1_000


def furthest_end_mm(
    journey: Journey, state: OperatingState, way: Way, usable_mm: int, wanted_mm: int, committed_mm: int | None
) -> int:
    """Where an authority can end, if its risk buffer must lie within the usable track.

    It keeps out of the exclusion areas that begin beyond `committed_mm`, and with None out of none.
    """
    route, buffer_mm = journey.route, state.settings.risk_buffer_mm
    end = route.path.end
    network = state.railway.network
    dead_end = not network.rest_of_edge(end).length_mm and not network.after(Course(end.edge, end.up))
    most_mm = usable_mm - buffer_mm
    if usable_mm >= route.path.length_mm and dead_end:
        most_mm = usable_mm - (0 if route.exit_mm is not None else BUFFER_STOP_GAP_MM)
    if way.latest_end_mm is not None:
        most_mm = min(most_mm, way.latest_end_mm)
    end_mm = min(wanted_mm, most_mm)
    # Under full supervision the risk buffer must be clear, so the end lies well before on-sight track, or on it.
    for near, far in sorted(way.on_sight, reverse=True):
        if end_mm <= near < end_mm + buffer_mm and not any(a < end_mm <= b for a, b in way.on_sight):
            inside_mm = min(near + ON_SIGHT_ENTRY_MM, far)
            if committed_mm is not None and route.barred_around(inside_mm) and not route.barred_around(end_mm):
                inside_mm = most_mm + 1
            end_mm = inside_mm if inside_mm <= most_mm else near - buffer_mm
    if committed_mm is not None and (barred := route.barred_around(end_mm)) and barred[0] >= committed_mm:
        return furthest_end_mm(journey, state, way, usable_mm, barred[0], committed_mm)
    return end_mm


def permission_request(
    journey: Journey, state: OperatingState, way: Way, from_mm: int, to_mm: int
) -> pb.SetPermissionRequest:
    """The present permission, if there is one, and the path from its end at `from_mm` to `to_mm`."""
    present = state.permissions.get(journey.id) or Permission(journey.id, Extent(), Extent(), (), ())
    added, offset_mm = journey.stretch(from_mm, to_mm), present.extent.length_mm
    speeds = [(offset_mm + end, speed) for end, speed in _speeds(state, added)]
    sight = [(near - from_mm, far - from_mm) for near, far in way.on_sight]
    modes = [
        (offset_mm + end, any(near < end and start < far for near, far in sight))
        for start, end in _parts(added.length_mm, sight)
    ]
    permission = Permission(
        journey.id,
        present.extent + added if added else present.extent,
        journey.stretch(to_mm, to_mm + state.settings.risk_buffer_mm) if added else present.risk_buffer,
        joined([*present.speeds_mps, *speeds]),
        joined([*present.on_sight, *modes]),
        way.risk_paths,
    )
    change = pb.CHANGE_CREATE if not offset_mm else pb.CHANGE_EXTEND if added else pb.CHANGE_UPGRADE
    return pb.SetPermissionRequest(change=change, permission=write_permission(permission))


def _speeds(state: OperatingState, track: Extent) -> list[tuple[int, float]]:
    limits = state.railway.network.speeds_along(track)
    for near, far, name in state.restricted.along(track):
        if speed := state.restrictions[name].speed_mps:
            limits.append((near, far, speed))
    return [
        (end, min(speed for near, far, speed in limits if near < end and start < far))
        for start, end in _parts(track.length_mm, [limit[:2] for limit in limits])
    ]


def _parts(length_mm: int, stretches: Sequence[tuple[int, int]]) -> list[tuple[int, int]]:
    borders = {0, length_mm, *(at for stretch in stretches for at in stretch if 0 < at < length_mm)}
    return list(pairwise(sorted(borders)))
