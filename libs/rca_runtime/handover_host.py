"""The live host of the handover core. That reads the network's journal alone, so it recovers like any other core."""

import asyncio
import time
from collections import OrderedDict
from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import grpc
from google.protobuf.message import DecodeError, Message

from rca_api.handover.v1 import handover_pb2 as pb
from rca_api.journal.v1.journal_pb2 import Configuration, Progress
from rca_api.subjects import commands
from rca_core.confirmation import refused
from rca_core.core import REMEMBERED_COMMANDS
from rca_runtime.areas_in_process import handover_class
from rca_runtime.calls import Peers
from rca_runtime.credentials import Credentials
from rca_runtime.errors import LiveError
from rca_runtime.handover_links import AreaLink, Bookmark, Outlet
from rca_runtime.host import NoDecision
from rca_runtime.journal import COMMAND_PREFIX, Journal, OutputId, decode
from rca_runtime.link import Stored
from rca_runtime.log import Log, refusal_of
from rca_runtime.roles import HANDOVER
from rca_runtime.shelf import Place, Shelf
from rca_runtime.waiting import Changes, first_of

if TYPE_CHECKING:
    from rca_runtime.metrics import Metrics

_RESPONSES = {command.response for command in commands().values()}
_STATE_PATIENCE_S = 1.0


class HandoverHost:
    def __init__(
        self,
        journal: Journal,
        areas: Mapping[str, tuple[Journal, Peers]],
        partition: pb.Partition,
        log: Log,
        metrics: "Metrics | None",
    ) -> None:
        self.kind = handover_class()
        self.position = 0
        self._changes = changes = Changes()
        self._journal = journal
        self._partition = partition
        self._log = log
        self._metrics = metrics
        self._set_aside = 0
        self._network = Outlet(journal, changes)
        self._links = {
            area.id: AreaLink(area, *areas[area.id], self._network, changes, log) for area in partition.areas
        }
        self._outlets = [self._network, *(link.outlet for link in self._links.values())]
        kinds: list[type[Message]] = [Configuration, *self.kind.handlers]
        self._reads = {journal.subject(kind): kind for kind in kinds}
        self._core: Any = None
        self._failure = ""
        self._answers: OrderedDict[tuple[type[Message], str], Message] = OrderedDict()
        self._shelf = Shelf(HANDOVER, self.kind, journal, log)
        self._configuration, self._configured_at = 0, 0.0
        self._follows_areas = False

    async def replay(self, after: int) -> None:
        """From its snapshot, or else from the entry after which this run began. The network's journal tells how far
        each area's has been copied, too."""
        journal, bookmarks = self._journal, {}
        self.position, end = after, await journal.end()
        if end > after and (restored := await self._shelf.load()) and after < restored[0].position <= end:
            place, self._core = restored
            self.position, self._configuration = place.position, place.configuration
            self._configured_at, self._set_aside = place.configured_at, place.set_aside
            bookmarks = {area: Bookmark(*fields) for area, fields in place.areas.items()}
            self._log.info("restored from a snapshot")
        if await journal.beginning() > self.position + 1 and end > after:
            raise LiveError(f"there is no snapshot that it can use, and the run's start is cut from {journal.area}")
        for outlet in self._outlets if end > after else ():
            await outlet.read_mark()
        await journal.link.follow(journal.stream, [f"rca.{journal.area}.>"], self.position, self._take)
        await self._changes.until(lambda: self.position >= end)
        for area, link in self._links.items():
            await link.follow(bookmarks.get(area))
        self._follows_areas = True

    async def run(self) -> None:
        await first_of(self._take_snapshots(), *(outlet.run() for outlet in self._outlets))

    def progress(self) -> Progress:
        """On the network's journal."""
        return Progress(
            service=HANDOVER,
            handled_sequence=self.position,
            snapshot_sequence=self._shelf.position,
            set_aside=self._set_aside,
            failure=self._failure,
        )

    def set_aside(self, what: str, reason: str) -> None:
        self._set_aside += 1
        self._log.warning("set aside", subject=what, reason=reason, count=self._set_aside)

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

        await self._changes.until(
            lambda: self.position >= sequence and (key in self._answers or self._failure or self._is_held())
        )
        if key not in self._answers:
            await self.sync(sequence)
        if answer := self._answers.get(key) or await self._journal.answer_to(request, sequence):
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

        async def own(link: AreaLink) -> Message | None:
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

    async def _take_snapshots(self) -> None:
        """Not during an area's outage, since what waits for its end is no part of the core."""
        shelf = self._shelf
        while True:
            await self._changes.until(
                lambda: shelf.is_due() and self._core and self._follows_areas and not self._is_held()
            )
            areas = {area: link.bookmark() for area, link in self._links.items()}
            place = Place(self.position, 0.0, self._configuration, self._configured_at, self._set_aside, [], areas)
            if data := shelf.make(self._core, place):
                # What came before a snapshot is never made or copied again.
                await self._changes.until(partial(_have_finished, {outlet: outlet.given for outlet in self._outlets}))
                await shelf.store(data, place)
            if shelf.position == place.position:
                await self._announce(self._journal, place.position)
                for area, link in self._links.items():
                    await self._announce(link.outlet.journal, areas[area].position)

    async def _announce(self, journal: Journal, needless: int) -> None:
        progress = Progress(service=HANDOVER, snapshot_sequence=needless)
        await journal.link.announce(journal.progress_subject(HANDOVER), progress.SerializeToString())

    def _is_held(self) -> bool:
        return any(link.held for link in self._links.values())

    def _has_handled(self, sequence: int) -> bool:
        idle = all(outlet.finished == outlet.given for outlet in self._outlets)
        return idle and self.position >= max(sequence, self._network.last_written)

    def _take(self, stored: Stored) -> None:
        self.position = stored.sequence
        if kind := self._reads.get(stored.subject):
            try:
                entry = decode(kind, stored.payload)
            except DecodeError as error:
                self.set_aside(stored.subject, str(error))
            else:
                if kind is Configuration:
                    self._configuration, self._configured_at = stored.sequence, stored.stored_at
                began, outputs = time.perf_counter(), self._handle(entry)
                self._shelf.note_work(work_s := time.perf_counter() - began)
                if self._metrics:
                    self._metrics.handled(entry.DESCRIPTOR.name, work_s, time.time() - stored.stored_at, stored.pending)
                for number, output in enumerate(outputs):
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
        new = self._network.put_output(output, self._journal.subject(type(entry)), entry.SerializeToString())
        if type(entry) in _RESPONSES:
            self._answers[type(entry), entry.request_id] = entry
            if len(self._answers) > REMEMBERED_COMMANDS:
                self._answers.popitem(last=False)
            if new and self._metrics and (refusal := refusal_of(entry)):
                self._metrics.refused(entry.DESCRIPTOR.name, refusal.get("code", "REFUSED"))


def _have_finished(writes: Mapping[Outlet, int]) -> bool:
    return all(outlet.finished >= count for outlet, count in writes.items())


class Front:
    """What the gRPC adapter needs of a host, for one of the services that the handover service answers for."""

    def __init__(self, host: HandoverHost, service: str, credentials: Credentials) -> None:
        self.service = service
        self.credentials = credentials
        self.kind = host.kind
        self.sync = host.sync
        self.decide = host.decide
        self.state = partial(host.state, service)
