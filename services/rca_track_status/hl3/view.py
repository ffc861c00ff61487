"""What the rules of Table 2 look at: each VSS, the trains on it, and the event in hand."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_track_status.context import Context
from rca_track_status.hl3.line import Line
from rca_track_status.timers import Timer
from rca_track_status.trains.train import Train

State: TypeAlias = pb.SectionState.ValueType
FREE = pb.SECTION_STATE_FREE
OCCUPIED = pb.SECTION_STATE_OCCUPIED
AMBIGUOUS = pb.SECTION_STATE_AMBIGUOUS
UNKNOWN = pb.SECTION_STATE_UNKNOWN


class Cause(NamedTuple):
    """The one thing that has made a VSS unknown, so that undoing it may free the VSS."""

    what: str
    train_id: str = ""


START_UP = Cause("start-up")
DISPATCHERS_AREA = Cause("area")


def silence_of(train_id: str) -> Cause:
    return Cause("silence", train_id)


def passage_of(train_id: str) -> Cause:
    return Cause("passage", train_id)


@dataclass(slots=True, eq=False)
class Vss:
    id: str
    ttd: str
    state: State = UNKNOWN
    rule: str = ""
    trains: list["Located"] = field(default_factory=list)
    """The connected trains located on it. A silent train is only remembered."""
    unfitted: list[Train] = field(default_factory=list)
    """The trains without ETCS that are followed onto its TTD."""
    silent: list[Train] = field(default_factory=list)
    """The silent trains that have it in their authority, in advance of where they last reported."""
    cause: Cause | None = START_UP
    unswept: bool = False
    """Whether it has been unknown since it was last free, so that a vehicle may stand ahead of a train on it."""
    published: list[str] = field(default_factory=list)
    """The train ids that were last sent with it."""


@dataclass(slots=True, eq=False)
class Located:
    """A train with ETCS, to the granularity of a VSS (3.3.1.1)."""

    train: Train
    integer: bool
    """As the train's, but a report changes it only with its rear end (3.3.1.2)."""
    on: list[Vss] = field(default_factory=list)
    """From rear to front."""
    behind: list[Vss] = field(default_factory=list)
    """Directly in rear of the train: one VSS, or one on each leg that it may have come from."""
    from_occupied: bool = False
    """Whether the VSS of its front was occupied before the event in hand."""
    remembered: list[Vss] = field(default_factory=list)
    """Where it was when it fell silent."""
    ahead: list[Vss] = field(default_factory=list)
    """While it is silent, the rest of its authority."""
    was_clear: bool = False
    """Whether no other vehicle can have been with it when it fell silent."""

    def in_rear_of(self, vss: Vss) -> list[Vss]:
        place = self.on.index(vss)
        return self.on[place - 1 : place] if place else self.behind


@dataclass(slots=True)
class Event:
    """What has just happened. It counts in the first pass over the table, and the later ones follow from that."""

    train: Located | None = None
    ghost_ttd: str | None = None
    """Has become occupied with no full-supervision authority onto it and no train located on it."""
    unexplained_ttd: str | None = None
    timer: Timer | None = None
    """The propagation timer that has expired."""
    timer_ttds: Collection[str] = ()
    """The TTDs of its place. All of one train's disconnect propagation timers expire as one."""
    reached: Collection[Vss] = ()
    """Those with only free or unknown VSS, or none, between them and the timer's place."""
    left: Collection[Vss] = ()
    """The train has reported that it has left these."""
    lost: Collection[Vss] = ()
    """The train was on these when its mute timer expired or it ended its mission."""
    margin: Collection[Vss] = ()
    """These lie within the margin round the train that has ended its mission."""
    reconnected: bool = False
    free_in_rear: bool = False
    """Whether a free VSS on an occupied TTD lies in rear of all that the reconnected train's silence made unknown."""
    authorised: Collection[Vss] = ()
    """In the reconnected train's authority, in advance of where it now is."""
    passed_by_a: bool = False
    passed_by_b: bool = False
    """Whether the train has passed the shadow train check, by that timer."""
    turned: bool = False
    restarted: bool = False
    lifted: Collection[Vss] = ()
    """The train stood on these, and is off the track."""
    declared_clear: Collection[Vss] = ()


class View:
    def __init__(self, context: Context, line: Line) -> None:
        self._context = context
        self._field = context.field
        self.line = line
        self.event = Event()
        self.entered: Collection[Vss] = ()
        """The VSS onto which a train's front has moved in the event in hand, unless by reconnecting or jumping."""
        self.jumped: Collection[Vss] = ()

    def ttd_is_free(self, vss: Vss) -> bool:
        return self._field.is_free(vss.ttd)

    def ttd_is_occupied(self, vss: Vss) -> bool:
        """A TTD that is not proved free counts as occupied."""
        return not self._field.is_free(vss.ttd)

    def ttd_is_unheard(self, vss: Vss) -> bool:
        return not self._field.is_free(vss.ttd) and not self._field.is_occupied(vss.ttd)

    def is_under_area(self, vss: Vss) -> bool:
        return bool(self._context.areas.on(self.line.track[vss.id]))

    def is_in_authority(self, vss: Vss) -> bool:
        track = self.line.track[vss.id]
        return any(train.is_authorised_onto(track) for train in self._context.trains.sent_onto(track))

    def is_reached_by(self, kind: pb.TimerKind.ValueType, vss: Vss) -> bool:
        return self.event.timer is not None and self.event.timer.kind == kind and vss in self.event.reached

    def is_alone_on(self, vss: Vss) -> bool:
        """Whether the event's train is located on the VSS, and no other is."""
        return vss.trains == [self.event.train] and not vss.unfitted

    def has_unswept_branch(self, vss: Vss) -> bool:
        """Whether a vehicle may be on a leg that the sweeping train has not taken (X2Rail-1 D5.2, OPE-OS-2)."""
        return vss.unswept and self.line.has_branches(vss.id)

    def train_is_integer(self) -> bool:
        return self.event.train is not None and self.event.train.integer

    def integer_train_reconnects(self) -> bool:
        return self.event.reconnected and self.train_is_integer()

    def is_unknown_by_silence(self, vss: Vss) -> bool:
        """Whether the silence of the event's train, and nothing else, has made the VSS unknown."""
        return self.event.train is not None and vss.cause == silence_of(self.event.train.train.id)
