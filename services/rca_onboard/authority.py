"""A movement authority as supervision and the ATO use it: a speed profile and targets, by location."""

from collections.abc import Sequence
from math import inf

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_onboard.position import Position
from rca_onboard.track import Restriction, Target, Track
from rca_topology.wire import read_extent, read_spans

FORESIGHT_M = 300.0
"""A lower speed this close beyond the danger point counts already. A lambda train brakes earlier for it than for a
stop, so it must not come as a surprise with the next extension."""


class MovementAuthority:
    def __init__(
        self,
        track: Track,
        position: Position,
        max_speed_mps: float,
        *,
        end_m: float,
        overlap_m: float,
        speeds: list[Restriction],
        on_sight: list[Restriction],
        radio_holes: Sequence[tuple[float, float]] = (),
    ) -> None:
        self.track = track
        self.end_m = end_m
        """The end of authority; infinite where a neighbour's authority continues it."""
        self.danger_point_m = end_m + overlap_m
        self.on_sight = on_sight
        self.radio_holes = radio_holes
        self.end: Target | None = track.end_of_authority(end_m, overlap_m) if end_m < inf else None
        profiles = (track.line_speeds, speeds, on_sight)
        lower = {
            (target.location_m, target.curve.speed_mps): target
            for profile in profiles
            for target in track.speed_targets(profile, position.min_front_m, self.danger_point_m + FORESIGHT_M)
        }
        self._targets = [*lower.values(), *([self.end] if self.end else [])]
        self._restrictions = [restriction for profile in profiles for restriction in profile]
        self._max_speed_mps = max_speed_mps
        self.ceiling_mps = max_speed_mps
        """The most restrictive speed where the train is."""
        self.near: list[Target] = []
        """The targets for which the train may have to brake from where it is."""
        self._max_front_range_m = self._min_front_range_m = (inf, -inf)
        self.follow(position)

    @classmethod
    def read(
        cls, message: pb.Authority, position: Position, max_speed_mps: float, length_m: float, on_sight_mps: float
    ) -> "MovementAuthority | None":
        """None if it gives the train nothing to run on."""
        extent = read_extent(message.extent)
        if not extent:
            return None
        whole = extent + read_extent(message.overlap)
        if not (placed := position.place(whole)):
            return None
        track, start_mm = placed
        speeds, on_sight = [], []
        from_m = start_mm / 1000
        for step in message.speeds[:]:
            to_m = (start_mm + step.end_mm) / 1000
            speeds.append(Restriction(from_m, to_m + length_m, step.speed_mps if step.speed_mps > 0 else 0.0))
            from_m = to_m
        from_m = start_mm / 1000
        for mode in message.modes[:]:
            to_m = (start_mm + mode.end_mm) / 1000
            if mode.mode != pb.RESPONSIBILITY_FULL_SUPERVISION:
                on_sight.append(Restriction(from_m, to_m, on_sight_mps))
            from_m = to_m
        return cls(
            track,
            position,
            max_speed_mps,
            end_m=inf if message.open_end else (start_mm + extent.length_mm) / 1000,
            overlap_m=(whole.length_mm - extent.length_mm) / 1000,
            speeds=speeds,
            on_sight=on_sight,
            radio_holes=[
                ((start_mm + near) / 1000, (start_mm + far) / 1000)
                for near, far in extent.crossings(read_spans(message.radio_holes))
            ],
        )

    def follow(self, position: Position) -> None:
        """Brings `ceiling_mps` and `near` up to date. They change only where a safe front end passes a mark."""
        max_front_m, min_front_m = position.max_front_m, position.min_front_m
        (max_from, max_to), (min_from, min_to) = self._max_front_range_m, self._min_front_range_m
        if max_from <= max_front_m < max_to and min_from <= min_front_m < min_to:
            return
        self.ceiling_mps = self.ceiling_between(min_front_m, max_front_m)
        self.near = [
            target for target in self.ahead_of(max_front_m) if target.location_m - target.curve.reach_m <= max_front_m
        ]
        marks = [start_m for start_m, _, _ in self._restrictions]
        marks += [target.location_m - target.curve.reach_m for target in self._targets]
        self._max_front_range_m = _range_around(max_front_m, marks)
        self._min_front_range_m = _range_around(min_front_m, [end_m for _, end_m, _ in self._restrictions])

    def ahead_of(self, max_front_m: float) -> list[Target]:
        """The targets that still count. A lower speed that has been reached is the ceiling instead."""
        return [target for target in self._targets if target is self.end or target.location_m > max_front_m]

    def ceiling_between(self, min_front_m: float, max_front_m: float) -> float:
        """The most restrictive speed profile (SUBSET-026 3.13.7) for a front that may be anywhere in a range."""
        speeds = [
            speed for start_m, end_m, speed in self._restrictions if start_m <= max_front_m and min_front_m < end_m
        ]
        return min([self._max_speed_mps, *speeds])

    def is_in_radio_hole(self, position: Position) -> bool:
        return any(near <= position.max_front_m and position.min_front_m <= far for near, far in self.radio_holes)

    def is_on_sight(self, from_m: float, to_m: float) -> bool:
        """Whether any track between two locations is to be run on sight."""
        return bool(self.on_sight) and any(start_m <= to_m and from_m < end_m for start_m, end_m, _ in self.on_sight)


def _range_around(location_m: float, marks: list[float]) -> tuple[float, float]:
    return (
        max((mark for mark in marks if mark <= location_m), default=-inf),
        min((mark for mark in marks if mark > location_m), default=inf),
    )
