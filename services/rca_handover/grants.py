"""Joins what the areas have granted one train, be it permissions or authorities: never further than each has."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_handover.territory import Area, Gate
from rca_topology import Extent
from rca_topology.wire import add_spans, read_extent
from rca_trackside.permission import Steps, joined, window

Granted = safety.Permission | safety.Authority
Modes = Steps[safety.Responsibility.ValueType]

_FAR_MM = 2**62


@dataclass(frozen=True)
class Grant:
    """Distances count from where it first is on the area's own track. One on an inbound edge is negative."""

    track: Extent
    """On the network: the area's own part of the extent and of the risk buffer or overlap."""
    start_mm: int
    end_mm: int
    limit_mm: int
    """Where the risk buffer or overlap ends."""
    speeds_mps: Steps[float]
    modes: Modes
    entry: Gate | None
    """Where it comes in, if it begins on the neighbour's track."""
    exit: Gate | None

    @classmethod
    def read(cls, given: Granted, area: Area) -> "Grant | None":
        """None if it grants nothing."""
        if not (extent := read_extent(given.extent)):
            return None
        whole = extent + read_extent(given.overlap if isinstance(given, safety.Authority) else given.risk_buffer)
        first, last = whole.spans[0], whole.spans[-1]
        entry, exit_ = area.beyond.get(first.edge), area.beyond.get(last.edge)
        track = Extent(area.chart.on_network(whole))
        start_mm = 0
        if entry and first.edge == entry.inbound.edge:
            start_mm = first.low_mm - entry.inbound.high_mm
        elif entry:
            entry, start_mm = None, first.low_mm
        return cls(
            track,
            start_mm,
            start_mm + extent.length_mm,
            start_mm + whole.length_mm,
            window([(start_mm + step.end_mm, step.speed_mps) for step in given.speeds], 0, track.length_mm),
            window([(start_mm + step.end_mm, step.mode) for step in given.modes], 0, track.length_mm),
            entry,
            exit_ if exit_ and last.edge == exit_.outbound.edge else None,
        )

    @property
    def is_through(self) -> bool:
        """Whether the area sets the train no limit, and leaves that to its neighbour."""
        return self.exit is not None and self.end_mm >= self.track.length_mm + self.exit.outbound.high_mm

    def released(self, released_mm: int) -> "Grant":
        """Without the first part of its extent."""
        start_mm = self.start_mm + released_mm
        if start_mm < 0:
            return replace(self, start_mm=start_mm)
        own_mm = min(start_mm, self.track.length_mm)
        return Grant(
            self.track.part(own_mm) if own_mm < self.track.length_mm else Extent(),
            start_mm - own_mm,
            self.end_mm - own_mm,
            self.limit_mm - own_mm,
            window(self.speeds_mps, own_mm, self.track.length_mm),
            window(self.modes, own_mm, self.track.length_mm),
            None,
            self.exit,
        )


class Share(NamedTuple):
    """One area's part in a joint grant."""

    grant: Grant | None
    stand_off_mm: int
    """How far short of this area's exit the train must stop while the next area has granted nothing."""


class Joint(NamedTuple):
    extent: Extent
    beyond: Extent
    speeds_mps: Steps[float]
    modes: Modes

    def write(self, into: Granted) -> None:
        beyond = into.overlap if isinstance(into, safety.Authority) else into.risk_buffer
        del into.extent[:], beyond[:], into.speeds[:], into.modes[:]
        add_spans(into.extent, self.extent.spans if self.extent else ())
        add_spans(beyond, self.beyond.spans if self.beyond else ())
        for end_mm, speed_mps in self.speeds_mps:
            into.speeds.add(end_mm=end_mm, speed_mps=speed_mps)
        for end_mm, mode in self.modes:
            into.modes.add(end_mm=end_mm, mode=mode)


NOTHING = Joint(Extent(), Extent(), (), ())


def join(shares: Sequence[Share], margin_mm: int) -> Joint:
    """The shares are in the train's order. `margin_mm` is kept clear before a border that the train may not pass."""
    track, end_mm, limit_mm = Extent(), _FAR_MM, _FAR_MM
    speeds: list[tuple[int, float]] = []
    modes: list[tuple[int, safety.Responsibility.ValueType]] = []
    gate, stand_off_mm = None, 0
    for grant, next_stand_off_mm in (*shares, Share(None, 0)):
        border_mm = track.length_mm
        if grant and gate and grant.entry is not gate:
            grant = None
        if grant is None or (gate and grant.end_mm <= 0):
            # What the next area says of the track before the border is no limit: that is the last area's track.
            end_mm = min(end_mm, border_mm + max(grant.end_mm if grant else -_FAR_MM, -stand_off_mm))
            limit_mm = min(limit_mm, border_mm + max(grant.limit_mm if grant else -_FAR_MM, -margin_mm))
            track += grant.track if grant else Extent()
            break
        track += grant.track
        speeds += [(border_mm + end, speed) for end, speed in grant.speeds_mps]
        modes += [(border_mm + end, mode) for end, mode in grant.modes]
        if not grant.is_through:
            end_mm, limit_mm = min(end_mm, border_mm + grant.end_mm), min(limit_mm, border_mm + grant.limit_mm)
        if not (gate := grant.exit):
            break
        stand_off_mm = next_stand_off_mm
    if end_mm <= 0 or not track:
        return NOTHING
    return Joint(
        track.part(0, end_mm),
        track.part(end_mm, limit_mm),
        window(joined(speeds), 0, end_mm),
        window(joined(modes), 0, end_mm),
    )
