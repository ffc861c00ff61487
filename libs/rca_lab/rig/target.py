"""What the rig can do to a service."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from google.protobuf.message import Message

from rca_api.safety_logic.v1.safety_logic_pb2 import SetDpsGroupRequest, SetPermissionRequest, SetShuntingMoveRequest
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.subjects import commands, event_name

PLAN_EXECUTIONS_REQUESTS = (SetDpsGroupRequest, SetPermissionRequest, SetShuntingMoveRequest)


class Garbled(NamedTuple):
    """Bytes that are no protobuf message, under an event's name."""

    event: str
    payload: bytes = b"\x0a\xff\xff\xff"


class Reply(NamedTuple):
    response: Message | None
    rejection: str
    """The gRPC status, where the call got no response."""
    written: list[Message]


Desk = Callable[[Message], tuple[Message, Sequence[Message]]]
"""Stands in for the safety logic: from a request to its response, and the entries to write before that is returned."""


class ServiceFailed(Exception):
    """The service answered with an error. A new configuration may mend it."""


class TargetLost(Exception):
    """The service is down or hangs, so nothing more can be asked of it."""


class Target(Protocol):
    """Each method returns once the service has caught up, with what it wrote meanwhile."""

    desk: Desk | None

    async def write(self, entries: Sequence[Message | Garbled]) -> list[Message]: ...

    async def call(self, request: Message, *, garbled: bool = False) -> Reply: ...

    async def state(self) -> Message: ...


def author(kind: type[Message]) -> str | None:
    """The service that writes a kind of entry; None for the clock's entries and the dispatcher's commands."""
    if kind in PLAN_EXECUTIONS_REQUESTS:
        return "plan-execution"
    if kind is GroundTruth:
        return "simulator"
    source = event_name(kind).partition(".")[0]
    return None if kind in commands() or source == "journal" else source.replace("_", "-")
