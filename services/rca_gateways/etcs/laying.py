"""An authority from the radio, which gives distances, laid along a train's route as its own core needs it."""

from itertools import pairwise

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_etcs_radio.authority import Limits
from rca_etcs_radio.route import Route
from rca_topology import Extent, Pose
from rca_topology.network import Profile
from rca_topology.wire import read_extent, write_spans


def is_described(limits: Limits) -> bool:
    """Whether speeds and gradients are known up to the danger point (SUBSET-026 3.7.2.3)."""
    profiles = (limits.speeds_mps, limits.gradients_permille)
    return all(profile and profile[0][0] <= 0 and profile[-1][1] >= limits.danger_point_mm for profile in profiles)


def lay(route: Route, group: Pose, reference_mm: int, limits: Limits, on_sight_mps: float) -> pb.Authority:
    """`on_sight_mps` is the speed that the core keeps on sight by itself."""
    start, missing_mm = route.reach(group, reference_mm)
    extent = route.run(start, max(limits.end_mm + missing_mm, 0))
    whole = extent.length_mm == limits.end_mm + missing_mm
    authority = _with_overlap(route, extent, limits.danger_point_mm - limits.end_mm if whole else 0)
    authority.open_end = whole and limits.end_speed_mps > 0
    speeds = [*limits.speeds_mps, *(area for area in limits.on_sight_mps if area[2] < on_sight_mps - 1e-6)]
    for end_mm, found in _pieces(speeds, missing_mm, extent.length_mm):
        authority.speeds.add(end_mm=end_mm, speed_mps=min(found, default=0))
    for end_mm, found in _pieces(limits.on_sight_mps, missing_mm, extent.length_mm):
        mode = pb.RESPONSIBILITY_ON_SIGHT if found else pb.RESPONSIBILITY_FULL_SUPERVISION
        authority.modes.add(end_mm=end_mm, mode=mode)
    return authority


def cut(route: Route, held: pb.Authority, group: Pose, end_mm: int, danger_point_mm: int) -> pb.Authority:
    """The authority, with its profiles, ending no later than at these distances from a group."""
    extent = read_extent(held.extent)
    if not extent or (group_mm := route.distance(extent.start, group)) is None:
        return pb.Authority()
    reach_mm = min(group_mm + danger_point_mm, extent.length_mm + read_extent(held.overlap).length_mm)
    extent = extent.part(0, group_mm + end_mm)
    shorter = _with_overlap(route, extent, reach_mm - extent.length_mm)
    for step in held.speeds:
        shorter.speeds.add(end_mm=min(step.end_mm, extent.length_mm), speed_mps=step.speed_mps)
    for mode in held.modes:
        shorter.modes.add(end_mm=min(mode.end_mm, extent.length_mm), mode=mode.mode)
        if mode.end_mm >= extent.length_mm:
            break
    return shorter


def _with_overlap(route: Route, extent: Extent, overlap_mm: int) -> pb.Authority:
    """The overlap may run past the end of the journey. Only its length counts there, so any leg will do."""
    if not extent:
        return pb.Authority()
    overlap = route.run(extent.end, max(overlap_mm, 0))
    overlap += route.network.ahead(overlap.end, max(overlap_mm - overlap.length_mm, 0), lambda _, legs: legs[0])
    return pb.Authority(extent=write_spans(extent), overlap=write_spans(overlap) if overlap else [])


def _pieces(profile: Profile, by_mm: int, length_mm: int) -> list[tuple[int, list[float]]]:
    """The end of each piece of the extent, with the values that hold on it."""
    steps = [(near + by_mm, far + by_mm, value) for near, far, value in profile]
    marks = sorted({0, length_mm, *(mark for step in steps for mark in step[:2] if 0 < mark < length_mm)})
    return [(high, [value for near, far, value in steps if near < high and low < far]) for low, high in pairwise(marks)]
