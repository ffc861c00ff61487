"""One train, and its dealings with each area that it is in or has been announced to."""

from collections.abc import Callable
from dataclasses import dataclass, field

from rca_api.onboard.v1.onboard_pb2 import PositionReport
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.track_status.v1.track_status_pb2 import TrainLocation
from rca_handover.grants import Grant, Share
from rca_handover.territory import Area, Gate
from rca_topology import Extent, Span


@dataclass(eq=False)
class Leg:
    area: Area
    came_by: Gate | None
    entry: Gate | None
    """The same, while the train is being handed over from the leg before."""
    stand_off_mm: int
    """A risk buffer's length, or less where the area has already let the train come nearer to its exit."""
    trusted: bool = True
    """False while an authority from this area could still be one from the train's last visit."""
    track: Extent = field(default_factory=Extent)
    """The train's way in this area as far as it is known: from the entry if there is one, and else from its rear."""
    reported_ms: int | None = None
    """When the area was last given a report."""
    entered: bool = False
    """Whether the train has reported its min safe front end in this area, or beyond it."""
    location: TrainLocation | None = None
    located: Extent = field(default_factory=Extent)
    """The part of that location which is on the area's own track, on the network."""
    update: safety.PermissionUpdate | None = None
    permission: Grant | None = None
    """The same, less what has been released since."""
    held_back_mm: int | None = None
    """How far short of the permission's end supervision holds the authority."""
    authority: safety.Authority | None = None
    authorised: Grant | None = None
    leave: safety.LeaveUpdate | None = None
    numbers: list[tuple[int, int]] = field(default_factory=list)
    """(the number of a joint authority, that of this area's in it), from the last one that the train has reported."""

    @property
    def has_rear(self) -> bool:
        """Whether the area has found the whole train past its entry, so that earlier areas have no more to say."""
        if self.location and self.area.chart.is_real(self.location.extent[0].edge_id):
            return True
        return any(grant and not grant.entry for grant in (self.permission, self.authorised))

    def own_number(self, joint_number: int) -> int:
        """The number of this area's authority that the train holds, if it holds that joint one."""
        while len(self.numbers) > 1 and self.numbers[1][0] <= joint_number:
            del self.numbers[0]
        return self.numbers[0][1] if self.numbers and self.numbers[0][0] <= joint_number else 0


@dataclass
class Proposal:
    """A shortening that awaits the train's answer."""

    leg: Leg
    own: safety.Authority
    joint: safety.Authority


@dataclass
class Errand:
    """A permission request on its way from area to area."""

    request: safety.SetPermissionRequest
    asked: list[Leg] = field(default_factory=list)
    awaited: Leg | None = None
    granted: bool = False


@dataclass(eq=False)
class Passage:
    train_id: str
    report: PositionReport
    legs: list[Leg] = field(default_factory=list)
    front: Leg | None = None
    """The one in which its last report put its front."""
    visited: list[Area] = field(default_factory=list)
    leaving: list[Area] = field(default_factory=list)
    """Those that have been told to forget the train, and have not yet said that they did."""
    ending: bool = False
    """Whether an area has forgotten it unasked, since it has ended its mission or left the network."""
    errand: Errand | None = None
    requests: list[safety.SetPermissionRequest] = field(default_factory=list)
    """Those that came after it."""
    shown: Extent = field(default_factory=Extent)
    """The extent of its permission, as the network's journal has it."""
    last_number: int = 0
    in_force: safety.Authority | None = None
    sent_ms: int = 0
    proposal: Proposal | None = None
    leave: safety.LeaveUpdate | None = None
    asked_on_sight: list[Span] = field(default_factory=list)
    accepted_on_sight: list[Span] = field(default_factory=list)

    @property
    def front_index(self) -> int:
        """-1 if its front was last reported from an area that it has left."""
        return self.legs.index(self.front) if self.front and self.front in self.legs else -1

    def leg_in(self, area: Area) -> Leg | None:
        return next((leg for leg in self.legs if leg.area is area), None)

    def after(self, leg: Leg) -> Leg | None:
        index = self.legs.index(leg) + 1
        return self.legs[index] if index < len(self.legs) else None

    def current(self) -> list[Leg]:
        """The legs from the one in which the train's rear is."""
        first = next((index for index in range(len(self.legs) - 1, 0, -1) if self.legs[index].has_rear), 0)
        return self.legs[first:]

    def shares(self, grant_of: Callable[[Leg], Grant | None]) -> list[Share]:
        """None at all while an area in which the train already is has granted nothing."""
        legs = self.current()
        shares = [Share(grant_of(leg), leg.stand_off_mm) for leg in legs]
        return [] if any(leg.entered and not share.grant for leg, share in zip(legs, shares, strict=True)) else shares
