"""The live host of the handover core, and of the links between the network's journal and each area's.

The core reads the network's journal alone, so it recovers by replay like any other. What it sends to an area goes
straight onto that area's journal, and what an area's services write is copied onto the network's in an envelope.
"""

import asyncio
from collections import OrderedDict, deque
from collections.abc import Mapping
from functools import partial
from typing import Any, NamedTuple

import grpc
from google.protobuf.message import DecodeError, Message

from rca_api.handover.v1 import handover_pb2 as pb
from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.subjects import commands
from rca_core.confirmation import refused
from rca_core.core import REMEMBERED_COMMANDS
from rca_core.envelopes import from_area, is_down
from rca_runtime.areas_in_process import handover_class
from rca_runtime.calls import Peers
from rca_runtime.credentials import Credentials
from rca_runtime.errors import LiveError
from rca_runtime.feed import Feed
from rca_runtime.host import NoDecision
from rca_runtime.journal import COMMAND_PREFIX, Journal, OutputId, decode
from rca_runtime.link import MESSAGE_ID, Stored
from rca_runtime.live import PATIENCE_S
from rca_runtime.lockstep import Lockstep
from rca_runtime.log import Log
from rca_runtime.roles import HANDOVER
from rca_runtime.waiting import Changes, first_of

_RESPONSES = {command.response for command in commands().values()}
_STATE_PATIENCE_S = 1.0


class _Write(NamedTuple):
    subject: str
    payload: bytes
    message_id: str


class _Outlet:
    """The writes to one journal, in order. Outputs that it holds already are left out."""

    def __init__(self, journal: Journal, changes: Changes) -> None:
        self.journal = journal
        self.last_written = 0
        self.unfinished = 0
        self._changes = changes
        self._mark = OutputId(0, 0)
        self._queue: asyncio.Queue[_Write] = asyncio.Queue()

    async def read_mark(self) -> None:
        for subject in await self.journal.subjects_in_use(f"rca.{self.journal.area}.>"):
            last = await self.journal.last(subject)
            if last and (found := OutputId.parse((last.headers or {}).get(MESSAGE_ID, ""), HANDOVER)):
                self._mark = max(self._mark, found)
                self.last_written = max(self.last_written, last.seq or 0)

    def put_output(self, output: OutputId, subject: str, payload: bytes) -> None:
        if output > self._mark:
            self.put(_Write(subject, payload, output.text(HANDOVER)))

    def put(self, write: _Write) -> None:
        self.unfinished += 1
        self._queue.put_nowait(write)

    async def run(self) -> None:
        while True:
            subject, payload, message_id = await self._queue.get()
            await self.journal.link.write(subject, payload, self.journal.sealed(message_id), self._finish)

    def _finish(self, sequence: int) -> None:
        self.unfinished -= 1
        self.last_written = max(self.last_written, sequence)
        self._changes.notify()


class _AreaLink:
    def __init__(
        self, area: pb.Area, journal: Journal, peers: Peers, network: _Outlet, changes: Changes, log: Log
    ) -> None:
        self.area = area
        self.peers = peers
        self.outlet = _Outlet(journal, changes)
        self.copied = 0
        """The sequence number of its last entry that is on the network's journal, or on its way there."""
        self.held: deque[tuple[OutputId, pb.ToArea]] = deque()
        """What waits for the end of an outage."""
        self.feed = Feed(self._copy, changes, log, with_truth=False)
        self.lockstep = Lockstep(peers, self.feed, changes, PATIENCE_S)
        self._network = network
        self._time_ms = 0

    async def follow(self) -> None:
        journal = self.outlet.journal
        if not (last := await journal.last(journal.subject(Configuration))) or not last.seq:
            raise LiveError(f"the journal of area {self.area.id} has no configuration")
        self._time_ms = Configuration.FromString(last.data or b"").start_ms
        await self.feed.follow(journal, last.seq)
        await self.lockstep.follow(journal, last.seq)

    def send(self, output: OutputId, envelope: pb.ToArea, now_ms: int) -> None:
        self.held.append((output, envelope))
        while self.held and not is_down(self.area, now_ms):
            output, envelope = self.held.popleft()
            self.outlet.put_output(output, f"rca.{self.outlet.journal.area}.{envelope.event}", envelope.payload)

    def _copy(self, entry: Message) -> None:
        if isinstance(entry, Tick):
            self._time_ms = entry.time_ms
        sequence = self.feed.position
        if sequence > self.copied and (envelope := from_area(self.area.id, entry, self._time_ms, sequence)):
            self.copied = sequence
            subject = self._network.journal.subject(pb.FromArea)
            self._network.put(_Write(subject, envelope.SerializeToString(), f"{self.outlet.journal.area}:{sequence}"))


class HandoverHost:
    def __init__(
        self, journal: Journal, areas: Mapping[str, tuple[Journal, Peers]], partition: pb.Partition, log: Log
    ) -> None:
        self.kind = handover_class()
        self.position = 0
        self._changes = changes = Changes()
        self._journal = journal
        self._partition = partition
        self._log = log
        self._network = _Outlet(journal, changes)
        self._links = {
            area.id: _AreaLink(area, *areas[area.id], self._network, changes, log) for area in partition.areas
        }
        self._outlets = [self._network, *(link.outlet for link in self._links.values())]
        kinds: list[type[Message]] = [Configuration, *self.kind.handlers]
        self._reads = {journal.subject(kind): kind for kind in kinds}
        self._core: Any = None
        self._failure = ""
        self._answers: OrderedDict[tuple[type[Message], str], Message] = OrderedDict()

    async def replay(self, after: int) -> None:
        """From the entry after which this run began. That tells how far each area's journal has been copied, too."""
        journal = self._journal
        self.position, end = after, await journal.end()
        if await journal.beginning() > after + 1 and end > after:
            raise LiveError(f"the journal {journal.area} no longer holds the start of the run")
        for outlet in self._outlets if end > after else ():
            await outlet.read_mark()
        await journal.link.follow(journal.stream, [f"rca.{journal.area}.>"], self.position, self._take)
        await self._changes.until(lambda: self.position >= end)
        for link in self._links.values():
            await link.follow()

    async def run(self) -> None:
        await first_of(*(outlet.run() for outlet in self._outlets))

    async def sync(self, sequence: int) -> int:
        """Returns once an entry, and all that follows from it in the areas, has been handled."""
        while True:
            await self._changes.until(partial(self._has_handled, sequence))
            written = [outlet.last_written for outlet in self._outlets]
            try:
                for link in self._links.values():
                    await link.lockstep.settle(link.outlet.last_written)
            except LiveError as error:
                raise NoDecision(f"in area {link.area.id}, {error}") from error
            if self._failure:
                raise NoDecision(self._failure)
            if self._has_handled(sequence) and written == [outlet.last_written for outlet in self._outlets]:
                return self._network.last_written

    async def decide(self, request: Any, message_id: str | None) -> Message:
        kind: Any = commands()[type(request)].response
        key = (kind, request.request_id)
        sequence = await self._journal.append(request, message_id and self._journal.sealed(COMMAND_PREFIX + message_id))

        def is_held() -> bool:
            return any(link.held for link in self._links.values())

        await self._changes.until(
            lambda: self.position >= sequence and (key in self._answers or self._failure or is_held())
        )
        if key not in self._answers:
            await self.sync(sequence)
        if answer := self._answers.get(key):
            return answer
        # The decision comes only as time passes, and a lockstep clock waits for this call.
        result = refused("an area is down, and the decision will be on the journal")
        response: Message = kind(request_id=request.request_id)
        if "result" in kind.DESCRIPTOR.fields_by_name:
            response.MergeFrom(kind(result=result))
            return response
        raise NoDecision(result.reason)

    async def state(self, service: str) -> Message:
        """Of the areas that answer."""

        async def own(link: _AreaLink) -> Message | None:
            try:
                async with asyncio.timeout(_STATE_PATIENCE_S):
                    return await link.peers.state(service)
            except (grpc.aio.AioRpcError, TimeoutError):
                return None

        answers = zip(self._links, await asyncio.gather(*map(own, self._links.values())), strict=True)
        if not (states := {area: state for area, state in answers if state}) or not self._core:
            raise NoDecision(self._failure or f"no area's {service} answers")
        joint: Message = self._core.joint_state(states)
        return joint

    def _has_handled(self, sequence: int) -> bool:
        idle = not any(outlet.unfinished for outlet in self._outlets)
        return idle and self.position >= max(sequence, self._network.last_written)

    def _take(self, stored: Stored) -> None:
        self.position = stored.sequence
        if kind := self._reads.get(stored.subject):
            try:
                entry = decode(kind, stored.payload)
            except DecodeError as error:
                self._log.warning("set aside", subject=stored.subject, reason=str(error))
            else:
                for number, output in enumerate(self._handle(entry)):
                    self._put(OutputId(stored.sequence, number), output)
        self._changes.notify()

    def _handle(self, entry: Message) -> list[Message]:
        if isinstance(entry, pb.FromArea) and (link := self._links.get(entry.area_id)):
            link.copied = max(link.copied, entry.sequence)
        try:
            if isinstance(entry, Configuration):
                self._core = self.kind(entry)
                return [self._partition]
            outputs: list[Message] = self._core.handle(entry) if self._core else []
        except Exception as error:
            # Silence is the safe state: no life sign reaches a train, so all of them stop.
            self._core, name = None, entry.DESCRIPTOR.name
            self._failure = f"{HANDOVER} failed on entry {self.position} ({name}): {type(error).__name__}: {error}"
            self._log.error("the core failed", entry=name, reason=repr(error))
            return []
        return outputs

    def _put(self, output: OutputId, entry: Any) -> None:
        if isinstance(entry, pb.ToArea):
            self._links[entry.area_id].send(output, entry, self._core.now_ms)
            return
        self._network.put_output(output, self._journal.subject(type(entry)), entry.SerializeToString())
        if type(entry) in _RESPONSES:
            self._answers[type(entry), entry.request_id] = entry
            if len(self._answers) > REMEMBERED_COMMANDS:
                self._answers.popitem(last=False)


class Front:
    """What the gRPC adapter needs of a host, for one of the services that the handover service answers for."""

    def __init__(self, host: HandoverHost, service: str, credentials: Credentials) -> None:
        self.service = service
        self.credentials = credentials
        self.kind = host.kind
        self.sync = host.sync
        self.decide = host.decide
        self.state = partial(host.state, service)
