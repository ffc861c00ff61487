"""The journal's authorities, which name track, as distances from a balise group."""

from typing import NamedTuple

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_etcs_radio import units
from rca_etcs_radio.authority import Limits
from rca_etcs_radio.codec import Values
from rca_etcs_radio.position import Position
from rca_etcs_radio.route import Route
from rca_etcs_radio.variables import SCALES_MM
from rca_topology import Pose
from rca_topology.network import Profile
from rca_topology.wire import read_extent, write_spans


class Placed(NamedTuple):
    """A reported position on the layout."""

    position: Position
    group: Pose
    """The LRBG, facing as the train does."""
    front: Pose
    beyond_mm: int
    """Where the leg is not known, `front` is the last place that is, and the estimate lies this much further."""


def where_it_stands(route: Route, placed: Placed, length_mm: int) -> pb.Authority:
    """ETCS has no empty authority. Its equal is one that ends at the train's front."""
    return pb.Authority(
        extent=write_spans(route.run(placed.front, -length_mm - placed.position.behind_mm)),
        overlap=write_spans(route.run(placed.front, placed.position.ahead_mm)),
    )


def measure(authority: pb.Authority, route: Route, placed: Placed, on_sight_mps: float) -> tuple[int, Limits] | None:
    """Where it starts and what it says, from the LRBG. None if it is no run of track that the LRBG lies on a way to."""
    extent, network = read_extent(authority.extent), route.network
    whole = extent + read_extent(authority.overlap)
    if not extent or not network.is_contiguous(whole):
        return None
    if (start_mm := route.distance(placed.group, extent.start)) is None:
        return None
    speeds = network.speeds_along(whole)
    end_speed_mps = network.speeds_along(extent)[-1][2] if authority.open_end else 0.0
    near_mm = 0
    for step in authority.speeds:
        speeds.append((near_mm, step.end_mm, min(step.speed_mps, 1000) if step.speed_mps > 0 else 0.0))
        near_mm, end_speed_mps = step.end_mm, authority.open_end * speeds[-1][2]
    near_mm, on_sight = 0, []
    for mode in authority.modes:
        if mode.mode != pb.RESPONSIBILITY_FULL_SUPERVISION:
            on_sight.append((near_mm, mode.end_mm, on_sight_mps))
        near_mm = mode.end_mm
    limits = Limits(extent.length_mm, whole.length_mm, end_speed_mps, speeds, network.gradients_along(whole), on_sight)
    return start_mm, moved(limits, start_mm, from_mm=0)


def moved(limits: Limits, by_mm: int, from_mm: int) -> Limits:
    """The steps that begin at `from_mm` are drawn back to the reference, as a profile may have no gap before it."""

    def move(profile: Profile) -> Profile:
        return [
            (min(near + by_mm, 0) if near <= from_mm else near + by_mm, far + by_mm, value)
            for near, far, value in profile
        ]

    return Limits(
        limits.end_mm + by_mm,
        limits.danger_point_mm + by_mm,
        limits.end_speed_mps,
        *map(move, (limits.speeds_mps, limits.gradients_permille, limits.on_sight_mps)),
    )


def needs_shift(start_mm: int, limits: Limits, position: Position) -> bool:
    """Whether something that the train must know lies in rear of the LRBG, where plain distances cannot reach."""
    profiles = (limits.speeds_mps, limits.gradients_permille, limits.on_sight_mps)
    ends_in_rear = any(far <= 0 for profile in profiles for _, far, _ in profile)
    return start_mm < 0 and (ends_in_rear or limits.end_mm <= 0 or position.front_mm < 0)


def shifted_reference(place_mm: int, nominal: bool, *also_mm: int) -> tuple[int, Values]:
    """A reference at or just before a place: where it is, and Q_SCALE and D_REF for it. The scale holds `also_mm`."""
    scale = units.finest_scale(place_mm, *also_mm)
    count = place_mm // SCALES_MM[scale]
    return count * SCALES_MM[scale], {"Q_SCALE": scale, "D_REF": units.unsigned(count if nominal else -count)}
