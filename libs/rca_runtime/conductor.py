"""One run on a live system: its configuration, its ticks and its script."""

import asyncio
from collections import deque
from collections.abc import Callable

import grpc
from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.subjects import commands
from rca_core.run import Run
from rca_runtime.agenda import Agenda
from rca_runtime.calls import Peers
from rca_runtime.clock import Clock
from rca_runtime.errors import LiveError
from rca_runtime.feed import Feed
from rca_runtime.journal import Journal
from rca_runtime.lockstep import Lockstep
from rca_runtime.log import Log
from rca_runtime.train_side import TrainSide
from rca_runtime.trimming import Trimmer
from rca_runtime.waiting import Changes, first_of

STANDING_MS = 10_000
LONGEST_RUN_DOWN_MS = 900_000


class Conductor:
    def __init__(
        self, run: Run, observe: Callable[[Message], None], journal: Journal, peers: Peers, log: Log, patience_s: float
    ) -> None:
        changes = Changes()
        self._agenda = Agenda(run)
        self.feed = Feed(self._agenda.watching(observe), changes, log, with_truth="simulator" in peers.addresses)
        self.lockstep = Lockstep(peers, self.feed, changes, patience_s)
        self.trimmer = Trimmer(journal, self.lockstep.progress)
        self._train_side = TrainSide(self.lockstep, log)
        self._configuration = 0
        self._log = log
        self._run = run
        self._journal = journal
        self._peers = peers
        self._patience_s = patience_s
        self._unsent: deque[Message] = deque()
        self._unsent_changes = Changes()

    async def begin(self) -> None:
        """Writes the configuration, and gives the commands that come before the first tick."""
        self._configuration = sequence = await self._journal.append(self._run.configuration)
        await self.feed.follow(self._journal, sequence)
        await self.lockstep.follow(self._journal, sequence)
        await self.lockstep.settle(sequence)
        for command in self._agenda.due(self._run.configuration.start_ms - 1):
            await self.give(command)

    async def play(self, clock: Clock, finished: Callable[[], bool]) -> None:
        """If a core fails, it raises once the trains have come to a stand without that core."""
        try:
            await first_of(clock.run(self._tick, finished), self._send_unsent(), self.trim())
        except LiveError as error:
            failed = await self.lockstep.overlook_failures() if self.feed.truth else []
            if not failed or "simulator" in failed:
                raise
            outcome = await self._run_down(clock)
            raise LiveError(f"{self.lockstep.progress[failed[0]].failure}; {outcome}") from error

    async def trim(self) -> None:
        """`play` does this, and calls `note_time`. They are for a journal whose ticks come from elsewhere."""
        await self.trimmer.run(self._configuration)

    def note_time(self, time_ms: int) -> None:
        self.trimmer.note(time_ms, self.feed.position, self.feed.truth_position)

    async def give(self, command: Message) -> Message:
        """Returns the response, once all that follows from it has been handled."""
        try:
            async with asyncio.timeout(self._patience_s):
                response = await self._send(command)
        except TimeoutError as error:
            raise LiveError(f"{self._describe(command)} had no answer in {self._patience_s:g} s") from error
        await self.lockstep.settle(await self._journal.end())
        return response

    async def _run_down(self, clock: Clock) -> str:
        """The clock goes on, with no more commands."""
        self._log.error("a core has failed; the run ends once the trains stand")
        began_ms = moved_ms = clock.now_ms

        def moving() -> int:
            return sum(bool(each.speed_mps) for each in self.feed.truth.vehicles) if self.feed.truth else 0

        def is_over() -> bool:
            nonlocal moved_ms
            truth_ms = self.feed.truth.time_ms if self.feed.truth else moved_ms
            moved_ms = truth_ms if moving() else moved_ms
            return truth_ms - moved_ms >= STANDING_MS or clock.now_ms - began_ms >= LONGEST_RUN_DOWN_MS

        async def tick(time_ms: int, lockstep: bool) -> None:
            sequence = await self._journal.append(Tick(time_ms=time_ms))
            if lockstep:
                await self.lockstep.settle(sequence)
            else:
                await self._train_side.wait_if_away(time_ms)

        await clock.run(tick, is_over)
        return f"{moving()} trains were still moving" if moving() else "every train came to a stand"

    async def _tick(self, time_ms: int, lockstep: bool) -> None:
        sequence = await self._journal.append(Tick(time_ms=time_ms))
        if lockstep:
            if self._unsent:
                await self._unsent_changes.until(lambda: not self._unsent)
                sequence = await self._journal.end()
            await self.lockstep.settle(sequence)
        else:
            await self._train_side.wait_if_away(time_ms)
        self.lockstep.check()
        self.note_time(time_ms)
        for command in self._agenda.due(time_ms):
            if lockstep:
                await self.give(command)
            else:
                self._unsent.append(command)
                self._unsent_changes.notify()

    async def _send_unsent(self) -> None:
        """A paced clock does not wait for its commands."""
        while True:
            await self._unsent_changes.until(lambda: self._unsent)
            await self._send(self._unsent[0])
            self._unsent.popleft()
            self._unsent_changes.notify()

    async def _send(self, command: Message) -> Message:
        try:
            return await self._peers.command(command)
        except grpc.aio.AioRpcError as error:
            raise LiveError(f"{self._describe(command)} was rejected: {error.details()}") from error

    def _describe(self, command: Message) -> str:
        return f"the {command.DESCRIPTOR.name} to {self._peers.name(commands()[type(command)].service)}"
