"""State that is too old is not trusted (X2Rail D5.2, ENG-TrackInit-1).

The host of track status writes a RestartTrackRequest before anything that follows from such state. The host of the
safety logic keeps plan execution's requests from its core from that entry until track status has answered it. Both
are on the journal, so every copy and every replay holds back the same requests.
"""

import time
from typing import Any

from google.protobuf.message import Message

from rca_api.dispatch.v1.dispatch_pb2 import Order
from rca_api.subjects import commands
from rca_api.track_status.v1.track_status_pb2 import RestartTrackRequest, RestartTrackResponse
from rca_runtime import limits
from rca_runtime.journal import COMMAND_PREFIX, Journal, OutputId
from rca_runtime.log import Log
from rca_runtime.outbox import Lane, Output


def is_plan_executions(entry: Message) -> bool:
    """A dispatcher's order is never held back: it may be an emergency stop."""
    command = commands().get(type(entry))
    return bool(command and command.service == "safety-logic" and "order" not in entry.DESCRIPTOR.fields_by_name)


class TrackRestart:
    """The age of track status is the time since any copy of it last wrote, or since an entry that none has answered."""

    def __init__(self, journal: Journal, events: Lane, log: Log) -> None:
        self._journal = journal
        self._events = events
        self._log = log
        self._limit_s = limits.max_state_age_s()
        self._ordered = 0

    async def at_start(self, configuration: int) -> None:
        if self._events.mark.cause >= configuration > 0:
            await self._order_if_old(self._events.marked_entry_at)

    async def before(self, output: Output) -> None:
        """For a service that was not started again, but stood still."""
        if output.id.cause > self._ordered and time.time() - output.caused_at > self._limit_s:
            await self._events.read_mark()
            if output.id > self._events.mark:
                await self._order_if_old(output.caused_at)

    async def _order_if_old(self, since: float) -> None:
        if (age_s := time.time() - since) > self._limit_s:
            self._log.warning("the stored state is too old, so all track becomes unknown", age_s=round(age_s))
            last = self._events.mark.cause
            request = RestartTrackRequest(request_id=f"old-state-{last}", order=Order(dispatcher="track-status host"))
            message_id = self._journal.sealed(COMMAND_PREFIX + OutputId(last, 0).text("track-status"))
            self._ordered = await self._journal.append(request, message_id)


class Hold:
    READS = (RestartTrackRequest, RestartTrackResponse)

    def __init__(self) -> None:
        self.restarts: set[str] = set()
        """Those that await their answer."""
        self._held: list[Message] = []

    def let_through(self, entry: Any) -> list[Message]:
        """What the core gets for this entry."""
        if type(entry) is RestartTrackRequest:
            self.restarts.add(entry.request_id)
        elif type(entry) is RestartTrackResponse:
            self.restarts.discard(entry.request_id)
            if not self.restarts:
                held, self._held = self._held, []
                return [entry, *held]
        elif self.restarts and is_plan_executions(entry):
            self._held.append(entry)
            return []
        return [entry]
