"""What a mode of separation is told of trains and train detection, and what it is asked."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_topology import Extent, Span
from rca_track_status.timers import Timer
from rca_track_status.trains.locator import Move
from rca_track_status.trains.train import Train


@dataclass(slots=True)
class Progress:
    """What one position report changed. The train already shows its new state."""

    move: Move
    before: Extent
    """The location before it."""
    rear_before_mm: int
    reconnected: bool
    length_changed: bool
    parted: bool
    """Whether it is a start event of the integrity loss propagation timer (16E042 3.4.2.4.1)."""


class Shift(NamedTuple):
    """What a TTD's change did to a train near it."""

    train: Train
    rear_before_mm: int
    jumped: bool


class Separation(ABC):
    """Turns train locations and train detection into the state of the track.

    The methods that are not abstract have no meaning in some mode.
    """

    @abstractmethod
    def started(self, train: Train) -> None:
        """Start of Mission."""

    @abstractmethod
    def reported(self, train: Train, progress: Progress) -> None: ...

    @abstractmethod
    def authorised(self, train: Train) -> None:
        """The authorities that it may hold have changed, and with them perhaps its location."""

    @abstractmethod
    def disconnected(self, train: Train) -> None:
        """Its mute timer has expired, or it has ended its mission."""

    @abstractmethod
    def handed_over(self, train: Train, *, whole: bool) -> None:
        """It is off the track, perhaps after its End of Mission. `whole`: no part of it can have stayed behind."""

    @abstractmethod
    def detected(self, ttd: str, shifts: Sequence[Shift], *, entered: bool) -> None:
        """What is known of a TTD has changed. `entered`: it was free and has become occupied."""

    @abstractmethod
    def unexplained(self, ttd: str) -> None:
        """No train accounts for an occupied TTD."""

    @abstractmethod
    def areas_changed(self, track: Sequence[Span]) -> None:
        """Track has joined or left an unknown area."""

    @abstractmethod
    def restart(self) -> None:
        """Nothing that is stored is trusted. Every train with ETCS has just been taken as silent."""

    def accounted_for(self, train: Train) -> None:  # noqa: B027
        """All the vehicles of a train that had ended its mission report again, as other trains."""

    def shunted(self, name: str, track: Sequence[Span]) -> None:  # noqa: B027
        """A shunting area is about to be deactivated, and vehicles may be anywhere in it."""

    def expired(self, timer: Timer) -> None:  # noqa: B027
        """A propagation timer that this mode started has expired."""

    def assumed_rear_limit_mm(self, train: Train) -> int:
        """How far the rear of an integer train may follow a report that does not confirm its integrity."""
        return train.rear_mm

    def initialise(self) -> None:  # noqa: B027
        """The dispatcher declares clear what has been unknown since the start."""

    def clearable(self, track: Sequence[Span]) -> list[str]:
        """The unknown sections wholly on some track that the dispatcher may declare clear."""
        return []

    def clear(self, sections: Sequence[str]) -> None:  # noqa: B027
        """The dispatcher declares them clear."""

    def sections(self) -> Iterable[pb.SectionStatus]:
        return ()

    def rules(self) -> Iterable[pb.Rule]:
        return ()
