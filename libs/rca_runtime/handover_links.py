"""The handover service's ways to the journals.

What its core sends to an area goes straight onto that area's journal, and what an area's services write is copied
onto the network's in an envelope.
"""

import asyncio
from collections import deque
from collections.abc import Mapping
from typing import NamedTuple

from google.protobuf.message import Message

from rca_api.handover.v1 import handover_pb2 as pb
from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_core.envelopes import from_area, is_down
from rca_runtime.calls import Peers
from rca_runtime.errors import LiveError
from rca_runtime.feed import Feed
from rca_runtime.journal import Journal, OutputId
from rca_runtime.link import MESSAGE_ID
from rca_runtime.live import PATIENCE_S
from rca_runtime.lockstep import Lockstep
from rca_runtime.log import Log
from rca_runtime.roles import HANDOVER
from rca_runtime.waiting import Changes


class Bookmark(NamedTuple):
    """How far an area's journal has been read."""

    configuration: int
    position: int
    copied: int
    """After a restart, this is further than it has read."""
    time_ms: int
    last_on: Mapping[str, int]


class Outlet:
    """The writes to one journal, in order. Outputs that it holds already are left out."""

    def __init__(self, journal: Journal, changes: Changes) -> None:
        self.journal = journal
        self.last_written = 0
        self.given = self.finished = 0
        """Counts of writes."""
        self._changes = changes
        self._mark = OutputId(0, 0)
        self._queue: asyncio.Queue[tuple[str, bytes, str]] = asyncio.Queue()

    async def read_mark(self) -> None:
        for subject in await self.journal.subjects_in_use(f"rca.{self.journal.area}.>"):
            last = await self.journal.last(subject)
            if last and (found := OutputId.parse((last.headers or {}).get(MESSAGE_ID, ""), HANDOVER)):
                self._mark = max(self._mark, found)
                self.last_written = max(self.last_written, last.seq or 0)

    def put_output(self, output: OutputId, subject: str, payload: bytes) -> bool:
        """Tells whether it is new."""
        if new := output > self._mark:
            self.put(subject, payload, output.text(HANDOVER))
        return new

    def put(self, subject: str, payload: bytes, message_id: str) -> None:
        self.given += 1
        self._queue.put_nowait((subject, payload, message_id))

    async def run(self) -> None:
        while True:
            subject, payload, message_id = await self._queue.get()
            await self.journal.link.write(subject, payload, self.journal.sealed(message_id), self._finish)

    def _finish(self, sequence: int) -> None:
        self.finished += 1
        self.last_written = max(self.last_written, sequence)
        self._changes.notify()


class AreaLink:
    def __init__(
        self, area: pb.Area, journal: Journal, peers: Peers, network: Outlet, changes: Changes, log: Log
    ) -> None:
        self.area = area
        self.peers = peers
        self.outlet = Outlet(journal, changes)
        self.copied = 0
        """The sequence number of its last entry that is on the network's journal, or on its way there."""
        self.held: deque[tuple[OutputId, pb.ToArea]] = deque()
        """What waits for the end of an outage."""
        self.feed = Feed(self._copy, changes, log, with_truth=False)
        self.lockstep = Lockstep(peers, self.feed, changes, PATIENCE_S)
        self._network = network
        self._configuration = self._time_ms = 0

    async def follow(self, bookmark: Bookmark | None) -> None:
        """Without a bookmark, from the start of the run."""
        journal = self.outlet.journal
        if not bookmark:
            if not (last := await journal.last_configuration()):
                raise LiveError(f"the journal of area {self.area.id} has no configuration")
            start_ms = Configuration.FromString(last.payload).start_ms
            bookmark = Bookmark(last.sequence, last.sequence, 0, start_ms, {})
        self._configuration, self._time_ms = bookmark.configuration, bookmark.time_ms
        self.copied = max(self.copied, bookmark.copied)
        self.feed.last_on.update(bookmark.last_on)
        await self.feed.follow(journal, bookmark.configuration, bookmark.position)
        await self.lockstep.follow(journal, bookmark.configuration)

    def bookmark(self) -> Bookmark:
        return Bookmark(self._configuration, self.feed.position, self.copied, self._time_ms, dict(self.feed.last_on))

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
            self._network.put(subject, envelope.SerializeToString(), f"{self.outlet.journal.area}:{sequence}")
