"""A movement permission, and its profiles."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_core.lazy import lazy
from rca_topology import Extent, Span
from rca_topology.wire import add_spans, read_extent, read_spans

Value = TypeVar("Value")
Other = TypeVar("Other")
Steps = Sequence[tuple[int, Value]]
"""A profile: (where the step ends, its value), from the extent's start."""


def ranges(steps: Steps[Value]) -> Iterator[tuple[int, int, Value]]:
    start = 0
    for end, value in steps:
        yield start, end, value
        start = end


def joined(steps: Iterable[tuple[int, Value]]) -> list[tuple[int, Value]]:
    """The same profile in the fewest steps."""
    result: list[tuple[int, Value]] = []
    for end, value in steps:
        if result and result[-1][1] == value:
            result[-1] = (end, value)
        elif end > (result[-1][0] if result else 0):
            result.append((end, value))
    return result


def window(steps: Steps[Value], from_mm: int, to_mm: int) -> list[tuple[int, Value]]:
    """The profile of the part of the extent between two distances."""
    if len(steps) == 1 and 0 <= from_mm < to_mm <= steps[0][0]:
        return [(to_mm - from_mm, steps[0][1])]
    return joined(
        (min(end, to_mm) - from_mm, value) for start, end, value in ranges(steps) if start < to_mm and end > from_mm
    )


def side_by_side(one: Steps[Value], other: Steps[Other]) -> Iterator[tuple[int, int, Value, Other]]:
    """(from, to, value, value) for as far as both profiles go."""
    start = first = second = 0
    while first < len(one) and second < len(other):
        end = min(one[first][0], other[second][0])
        yield start, end, one[first][1], other[second][1]
        first, second, start = first + (one[first][0] == end), second + (other[second][0] == end), end


class End(NamedTuple):
    protection: pb.Protection.ValueType
    id: str = ""


class RiskPath(NamedTuple):
    allocation_section: str
    area: Sequence[Span]
    ends: Sequence[End]

    def protectors(self, protection: pb.Protection.ValueType) -> list[str]:
        return [end.id for end in self.ends if end.protection == protection]


@dataclass(frozen=True)
class Permission:
    train_id: str
    extent: Extent
    risk_buffer: Extent
    speeds_mps: Steps[float]
    on_sight: Steps[bool]
    risk_paths: Sequence[RiskPath] = ()
    held_at_mm: int | None = None
    """Where supervision has cut the authority short."""

    @lazy
    def track(self) -> Extent:
        """The extent and the risk buffer."""
        return self.extent + self.risk_buffer

    @property
    def authorised_mm(self) -> int:
        return self.extent.length_mm if self.held_at_mm is None else self.held_at_mm

    @property
    def ends_on_sight(self) -> bool:
        return self.on_sight[-1][1]

    def after(self, released_mm: int) -> "Permission":
        """Without the first part of its extent."""
        if not released_mm:
            return self
        return Permission(
            self.train_id,
            self.extent.part(released_mm),
            self.risk_buffer,
            window(self.speeds_mps, released_mm, self.extent.length_mm),
            window(self.on_sight, released_mm, self.extent.length_mm),
            self.risk_paths,
            None if self.held_at_mm is None else max(0, self.held_at_mm - released_mm),
        )

    def until(self, end_mm: int, buffer_end_mm: int) -> "Permission":
        """With an earlier end, and the track up to another distance as its risk buffer."""
        return replace(
            self,
            extent=self.extent.part(0, end_mm),
            risk_buffer=self.track.part(end_mm, buffer_end_mm),
            speeds_mps=window(self.speeds_mps, 0, end_mm),
            on_sight=window(self.on_sight, 0, end_mm),
            held_at_mm=None,
        )


def read_permission(given: pb.Permission) -> Permission:
    return Permission(
        given.train_id,
        read_extent(given.extent),
        read_extent(given.risk_buffer),
        joined([(step.end_mm, step.speed_mps) for step in given.speeds[:]]),
        joined([(step.end_mm, step.mode == pb.RESPONSIBILITY_ON_SIGHT) for step in given.modes[:]]),
        [
            RiskPath(path.allocation_section_id, read_spans(path.area), [End(e.protection, e.id) for e in path.ends])
            for path in given.risk_paths[:]
        ],
    )


def write_permission(permission: Permission, into: pb.Permission | None = None) -> pb.Permission:
    written = pb.Permission() if into is None else into
    written.train_id = permission.train_id
    add_spans(written.risk_buffer, permission.risk_buffer.spans if permission.risk_buffer else ())
    write_way(permission, permission.extent.length_mm, written)
    for path in permission.risk_paths:
        risk_path = written.risk_paths.add(allocation_section_id=path.allocation_section)
        add_spans(risk_path.area, path.area)
        for end in path.ends:
            risk_path.ends.add(protection=end.protection, id=end.id)
    return written


def write_way(permission: Permission, end_mm: int, into: pb.Permission | pb.Authority) -> None:
    """The extent up to a distance, with its profiles."""
    add_spans(into.extent, permission.extent.part(0, end_mm).spans)
    for end, speed in window(permission.speeds_mps, 0, end_mm):
        step = into.speeds.add()
        step.end_mm, step.speed_mps = end, speed
    for end, on_sight in window(permission.on_sight, 0, end_mm):
        mode = into.modes.add()
        mode.end_mm, mode.mode = end, pb.RESPONSIBILITY_ON_SIGHT if on_sight else pb.RESPONSIBILITY_FULL_SUPERVISION
