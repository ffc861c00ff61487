"""Takes a core's outputs to the journal, the ground truth and other services, leaving out what is there already.

Each destination gets a service's outputs in the order of their ids, so the last id that it holds, its mark, tells all
that it holds. An output at or below the mark is left out. One above it may be a repeat all the same, of what another
copy of the service has written since the mark was read. The broker drops those, but only within its duplicate
window, so the mark is read again whenever it is half a window old.
"""

import asyncio
import math
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Awaitable, Callable
from functools import partial
from typing import NamedTuple

import grpc
from google.protobuf.message import Message

from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.subjects import commands, truth_subject
from rca_runtime.calls import BATCHED, Peers
from rca_runtime.journal import COMMAND_PREFIX, Journal, OutputId, stored_at
from rca_runtime.link import MESSAGE_ID
from rca_runtime.log import Log, train_of
from rca_runtime.waiting import Changes, first_of

MOST_WAITING_COMMANDS = 10_000
LARGEST_BATCH = 200
_NOT_OFFERED = (grpc.StatusCode.UNIMPLEMENTED, grpc.StatusCode.PERMISSION_DENIED)


class Output(NamedTuple):
    id: OutputId
    entry: Message
    caused_at: float = math.inf
    """When the entry that it answers was stored."""
    payload: bytes = b""
    """The entry's, if it has been made already."""


class Lane(ABC):
    """The outputs for one destination."""

    id_prefix = ""

    def __init__(self, service: str, journal: Journal, changes: Changes) -> None:
        self.last_written = 0
        self.mark = OutputId(0, 0)
        self.marked_entry_at = 0.0
        """When the entry with the mark was stored."""
        self.before_sending: Callable[[Output], Awaitable[None]] | None = None
        self.unfinished: deque[OutputId] = deque()
        self._service = service
        self._journal = journal
        self._stream = journal.stream
        self._changes = changes
        self._queue: deque[Output] = deque()
        self._marked_at = 0.0

    def put(self, output: Output) -> bool:
        """Whether the output is new, as far as is known."""
        if output.id <= self.mark:
            return False
        self.unfinished.append(output.id)
        self._queue.append(output)
        if len(self._queue) == 1:
            self._changes.notify()
        return True

    async def read_mark(self) -> None:
        # The wall clock, since the monotonic one stands still while a machine sleeps.
        self._marked_at = time.time()
        for subject in await self._subjects():
            last = await self._journal.last(subject, self._stream)
            text = (last.headers or {}).get(MESSAGE_ID, "") if last else ""
            if last and (found := OutputId.parse(text, self.id_prefix + self._service)):
                self.mark = max(self.mark, found)
                self.marked_entry_at = max(self.marked_entry_at, stored_at(last))
                self.last_written = max(self.last_written, last.seq or 0)

    async def run(self) -> None:
        while True:
            await self._changes.until(lambda: self._queue)
            if time.time() - self._marked_at > self._journal.duplicate_window_s / 2:
                await self.read_mark()
            output = self._queue.popleft()
            if self.before_sending and output.id > self.mark:
                await self.before_sending(output)
            if output.id <= self.mark:
                self._finish(output.id, 0)
            else:
                await self._send(output)

    def _finish(self, output: OutputId, sequence: int) -> None:
        self.unfinished.remove(output)
        self.last_written = max(self.last_written, sequence)
        self._changes.notify()

    @abstractmethod
    async def _subjects(self) -> list[str]:
        """Where the service's earlier outputs are."""

    @abstractmethod
    async def _send(self, output: Output) -> None:
        """Sees to it that `_finish` is called."""


class EventLane(Lane):
    async def _subjects(self) -> list[str]:
        return await self._journal.subjects_in_use(f"rca.{self._journal.area}.{self._service.replace('-', '_')}.*")

    def _subject(self, entry: Message) -> str:
        return self._journal.subject(type(entry))

    async def _send(self, output: Output) -> None:
        await self._journal.link.write(
            self._subject(output.entry),
            output.payload or output.entry.SerializeToString(),
            self._journal.sealed(output.id.text(self._service)),
            partial(self._finish, output.id),
        )


class TruthLane(EventLane):
    def __init__(self, service: str, journal: Journal, changes: Changes) -> None:
        super().__init__(service, journal, changes)
        self._stream = journal.truth_stream

    async def _subjects(self) -> list[str]:
        return [truth_subject(self._journal.area)] if self._service == "simulator" else []

    def _subject(self, entry: Message) -> str:
        return truth_subject(self._journal.area)


class CommandLane(Lane):
    """One call at a time, which keeps the order. The core reads the responses on the journal.

    A call costs far more than a decision, so the requests that are ready share one, if the safety logic takes that.
    """

    id_prefix = COMMAND_PREFIX

    def __init__(self, service: str, journal: Journal, changes: Changes, peers: Peers, log: Log) -> None:
        super().__init__(service, journal, changes)
        self._peers = peers
        self._log = log
        self._call: asyncio.Task[int] | None = None
        self._takes_batches = True

    def put(self, output: Output) -> bool:
        """A service that stays away must not fill this one's memory. To the core, a command that is left out is one
        that had no answer."""
        if len(self.unfinished) < MOST_WAITING_COMMANDS:
            return super().put(output)
        self._log.warning("too many commands wait; one is left out", **train_of(output.entry))
        return False

    def abandon_before(self, sequence: int) -> None:
        """A command of an earlier run must not be decided in the new one."""
        self.mark = max(self.mark, OutputId(sequence, -1))
        self._takes_batches = True
        if self._call:
            self._call.cancel()

    async def _subjects(self) -> list[str]:
        return [
            self._journal.subject(kind) for kind, call in commands().items() if call.service in self._peers.addresses
        ]

    async def _send(self, output: Output) -> None:
        outputs = [output]
        if self._takes_batches and type(output.entry) in BATCHED:
            while self._queue and type(self._queue[0].entry) in BATCHED and len(outputs) < LARGEST_BATCH:
                outputs.append(self._queue.popleft())
        self._call = call = asyncio.create_task(self._give(outputs))
        try:
            await asyncio.wait([call])
        finally:
            call.cancel()
        sequence = 0 if call.cancelled() else call.result()
        for each in outputs:
            self._finish(each.id, sequence)

    async def _give(self, outputs: list[Output]) -> int:
        """Returns a sequence number that no response lies beyond."""
        requests = [(output.entry, output.id.text(self._service)) for output in outputs]
        if self._takes_batches and type(outputs[0].entry) in BATCHED:
            try:
                return await self._peers.batch(requests)
            except grpc.aio.AioRpcError as error:
                self._takes_batches = error.code() not in _NOT_OFFERED
        return max([await self._give_alone(*request) for request in requests])

    async def _give_alone(self, request: Message, message_id: str) -> int:
        try:
            answer = await self._peers.command(request, message_id)
        except grpc.aio.AioRpcError as error:
            name = request.DESCRIPTOR.name
            self._log.error("call rejected", entry=name, reason=error.details(), **train_of(request))
            return 0
        response = await self._journal.last(self._journal.subject(type(answer)))
        return (response and response.seq) or 0


class Outbox:
    def __init__(self, service: str, journal: Journal, changes: Changes, peers: Peers, log: Log) -> None:
        self.events = EventLane(service, journal, changes)
        self.truth = TruthLane(service, journal, changes)
        self.commands = CommandLane(service, journal, changes, peers, log)
        self._lanes = (self.events, self.truth, self.commands)

    @property
    def last_written(self) -> int:
        return max(self.events.last_written, self.commands.last_written)

    def finished_up_to(self, handled: int) -> int:
        """The last entry whose outputs have all arrived."""
        for lane in self._lanes:
            if lane.unfinished:
                handled = min(handled, lane.unfinished[0].cause - 1)
        return handled

    def has_stored(self, cause: int) -> bool:
        """Whether the events that answer the entries up to this one are on the journal."""
        return not self.events.unfinished or self.events.unfinished[0].cause > cause

    def put(self, output: Output) -> bool:
        kind = type(output.entry)
        return (self.truth if kind is GroundTruth else self.commands if kind in commands() else self.events).put(output)

    async def read_marks(self) -> None:
        for lane in self._lanes:
            await lane.read_mark()

    async def run(self) -> None:
        await first_of(*(lane.run() for lane in self._lanes))
