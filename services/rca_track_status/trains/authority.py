"""The movement authorities that a train may be running on."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_topology import Course, Extent, Network, Pose
from rca_topology.wire import read_extent

NOWHERE = Pose("", 0, True)


class Authority(NamedTuple):
    number: int
    reach: Extent
    """From its start to the danger point."""
    end_mm: int
    """The end of authority, as a distance along `reach`."""
    end: Pose
    """A place that the train does not pass. It may overrun an emergency authority, which has none of its own."""
    on_sight: tuple[tuple[int, int], ...]
    """The ranges of distance that are not under full supervision."""

    @classmethod
    def read(cls, given: safety.Authority, network: Network) -> "Authority | None":
        """None if it is not a run of track."""
        extent = read_extent(given.extent)
        reach = extent + read_extent(given.overlap) if extent and given.overlap else extent
        if not network.is_contiguous(reach):
            return None
        on_sight, start = [], 0
        for step in given.modes[:]:
            if step.mode != safety.RESPONSIBILITY_FULL_SUPERVISION:
                on_sight.append((start, step.end_mm))
            start = step.end_mm
        return cls(
            given.number,
            reach,
            extent.length_mm,
            extent.end if extent and not given.emergency else NOWHERE,
            tuple(on_sight),
        )

    def used_mm(self, location: Extent) -> int:
        """How much of it lies behind a train: all, if the train is not on it."""
        crossings = self.reach.crossings(location)
        return crossings[0][0] if crossings else self.reach.length_mm

    def is_full_supervision(self, from_mm: int, to_mm: int) -> bool:
        """Whether it is so anywhere in a range."""
        on_sight_mm = sum(max(0, min(to_mm, far) - max(from_mm, near)) for near, far in self.on_sight)
        return on_sight_mm < to_mm - from_mm


class Authorities:
    """The last one sent, and any longer one that the train keeps until it says that it has taken a later one."""

    def __init__(self) -> None:
        self._held: list[Authority] = []
        self._last_number = 0

    def __iter__(self) -> Iterator[Authority]:
        """The last one sent comes first."""
        return iter(self._held)

    def add(self, new: Authority) -> None:
        if new.end == NOWHERE and self._held:
            new = new._replace(end=self._held[-1].end)
        kept = [old for old in self if old.number < new.number and new.reach.distance_to(old.reach.end) is None]
        self._held = [new, *kept] if new.reach else kept
        self._last_number = new.number

    def acknowledge(self, number: int) -> bool:
        """Forgets those before one that the train has taken, and says whether there were any."""
        number = min(number, self._last_number)
        if not self._held or self._held[-1].number >= number:
            return False
        self._held = [authority for authority in self._held if authority.number >= number]
        return True

    def leg_after(self, course: Course, options: Sequence[Course]) -> Course | None:
        for authority in self:
            for span, onward in pairwise(authority.reach):
                if (span.edge, span.up) == course and (leg := Course(onward.edge, onward.up)) in options:
                    return leg
        return None
