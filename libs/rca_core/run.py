"""What a host needs to carry out a run, and what it tells about it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from google.protobuf.message import Message

from rca_api.handover.v1.handover_pb2 import Partition
from rca_api.journal.v1.journal_pb2 import Configuration


class Scripted(NamedTuple):
    """A command that is given once the first tick at or after its time has been handled.

    One whose time lies before the start is given between the configuration and the first tick.
    """

    time_ms: int
    command: Message


@dataclass(frozen=True)
class Run:
    configuration: Configuration
    script: Sequence[Scripted] = ()
    """In order of time."""
    areas: Mapping[str, Configuration] = field(default_factory=dict)
    """Of each area of control, if there is more than one."""
    partition: Partition | None = None
    """Set with `areas`. A host that ignores both runs the same railway as one area."""


class Observer(Protocol):
    """Sees a whole run from outside."""

    def observe(self, entry: Message) -> None:
        """Gets every journal entry after the configuration, in order, and each tick's GroundTruth before
        anything that a service wrote in answer to that tick's sensor readings."""

    def finished(self) -> bool:
        """Asked between ticks: whether the run should end."""
