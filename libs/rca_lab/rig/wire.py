"""A service in another process as the target: the rig writes to its journal, and waits for it through Sync."""

from collections.abc import Callable, Sequence
from itertools import count
from uuid import uuid4

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.subjects import commands, event_name, grpc_service
from rca_lab.rig.conduct import Conduct, Duty
from rca_lab.rig.remote import SYNC_SERVICE, Rejected, Remote
from rca_lab.rig.tap import Seen, Tap
from rca_lab.rig.target import Desk, Garbled, Reply, ServiceFailed, TargetLost
from rca_runtime.adapter import Context
from rca_runtime.errors import LiveError
from rca_runtime.waiting import Changes

RIG_ID_PREFIX = "rig-"
MOST_ROUNDS = 200
"""Of requests and answers, with no tick between them."""


class WireTarget:
    def __init__(self, remote: Remote, tap: Tap) -> None:
        self.desk: Desk | None = None
        self.conduct = Conduct(remote.service)
        self._remote = remote
        self._tap = tap
        self._changes = Changes()
        self._prefix = f"{RIG_ID_PREFIX}{uuid4().hex[:12]}:"
        self._numbers = count(1)
        self._stored = 0
        """How many of the rig's own entries are on the journal."""
        self._position = self._truth_position = self._last_input = 0
        self._written: list[Message] = []
        self._has_answered = False

    async def start(self) -> None:
        tap = self._tap
        self._position, self._truth_position = await tap.end(tap.stream), await tap.end(tap.truth_stream)
        await tap.follow(tap.stream, self._position, self._take)
        await tap.follow(tap.truth_stream, self._truth_position, self._take_truth)

    async def write(self, entries: Sequence[Message | Garbled]) -> list[Message]:
        await self._store(entries)
        return await self._settle()

    async def call(self, request: Message, *, garbled: bool = False) -> Reply:
        command, before = commands()[type(request)], self._last_input
        payload = Garbled("").payload if garbled else request.SerializeToString()
        try:
            response = await self._remote.call(command.path, payload, command.response)
        except Rejected as error:
            return Reply(None, error.status, await self._settle())
        end = await self._tap.end(self._tap.stream)
        await self._until(lambda: self._position >= end, f"entry {end}")
        if self._last_input == before or response not in self._written:
            missing = "request" if self._last_input == before else "response"
            name = command.path.rpartition("/")[2]
            self.conduct.breach(Duty.COMMANDS_ON_JOURNAL, f"{name} returned, and its {missing} was not on the journal")
        return Reply(response, "", await self._settle())

    async def state(self) -> Message:
        return await self._remote.state()

    async def answer(self, request: Message, context: Context) -> Message:
        """Takes a call in the safety logic's place."""
        if self.desk is None:
            raise LiveError("no run has begun")
        response, entries = self.desk(request)
        self._written.append(request)
        await self._store([request, *entries])
        return response

    async def probe(self) -> None:
        """Checks the duties that no case touches."""
        if (health := await self._remote.health()) != "SERVING":
            self.conduct.breach(Duty.HEALTH, health)
        listed = await self._remote.reflected_services()
        if not {SYNC_SERVICE, grpc_service(self._remote.service).full_name} <= set(listed):
            self.conduct.breach(Duty.REFLECTION, f"it lists {', '.join(listed) or 'nothing'}")

    async def _store(self, entries: Sequence[Message | Garbled]) -> None:
        number = 0
        for entry in entries:
            number = next(self._numbers)
            if isinstance(entry, Message):
                entry = Garbled(event_name(type(entry)), entry.SerializeToString())
            await self._tap.publish(entry.event, entry.payload, f"{self._prefix}{number}")
        await self._until(lambda: self._stored >= number, "what the rig wrote")

    async def _settle(self) -> list[Message]:
        for _ in range(MOST_ROUNDS):
            asked = self._last_input
            await self._sync(asked)
            if self._last_input == asked:
                break
        else:
            raise ServiceFailed(f"it sent {MOST_ROUNDS} requests in a row with no time passing")
        if self._remote.service == "simulator":
            end = await self._tap.end(self._tap.truth_stream)
            await self._until(lambda: self._truth_position >= end, "the ground truth")
        written, self._written = self._written, []
        return written

    async def _sync(self, sequence: int) -> None:
        try:
            last_written = await self._remote.sync(sequence)
        except TargetLost as error:
            if self._has_answered:
                raise
            raise TargetLost(f"{error}; is it reading {self._tap.name}?") from error
        self._has_answered = True
        await self._until(lambda: self._position >= last_written, f"entry {last_written}, which Sync named,")
        self.conduct.synced(sequence, last_written)

    async def _until(self, condition: Callable[[], bool], what: str) -> None:
        if not await self._changes.within(self._remote.timeout_s, condition):
            raise TargetLost(f"{what} has not come from {self._tap.name} in {self._remote.timeout_s:g} s")

    def _take(self, seen: Seen) -> None:
        self._position = seen.sequence
        if seen.message_id.startswith(self._prefix):
            self._stored += 1
            self._last_input = seen.sequence
            if seen.subject.endswith(event_name(Configuration)):
                self._written.clear()
        elif self._stored and (entry := self.conduct.read(seen.subject, seen.payload)) is not None:
            if type(entry) in commands():
                self._last_input = seen.sequence
            else:
                self.conduct.check_id(seen.subject, seen.sequence, seen.message_id)
                self._written.append(entry)
        self._changes.notify()

    def _take_truth(self, seen: Seen) -> None:
        self._truth_position = seen.sequence
        if self._remote.service != "simulator":
            self.conduct.breach(Duty.OWN_SUBJECTS, f"an entry on {seen.subject}")
        elif (truth := self.conduct.decode(GroundTruth, seen.payload)) is not None:
            self._written.append(truth)
        self._changes.notify()
