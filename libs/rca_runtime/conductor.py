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
from rca_runtime.waiting import Changes, first_of


class Conductor:
    def __init__(
        self, run: Run, observe: Callable[[Message], None], journal: Journal, peers: Peers, log: Log, patience_s: float
    ) -> None:
        changes = Changes()
        self._agenda = Agenda(run)
        self.feed = Feed(self._agenda.watching(observe), changes, log, with_truth="simulator" in peers.addresses)
        self.lockstep = Lockstep(peers, self.feed, changes, patience_s)
        self._run = run
        self._journal = journal
        self._peers = peers
        self._patience_s = patience_s
        self._unsent: deque[Message] = deque()
        self._unsent_changes = Changes()

    async def begin(self) -> None:
        """Writes the configuration, and gives the commands that come before the first tick."""
        sequence = await self._journal.append(self._run.configuration)
        await self.feed.follow(self._journal, sequence)
        await self.lockstep.follow(self._journal, sequence)
        await self.lockstep.settle(sequence)
        for command in self._agenda.due(self._run.configuration.start_ms - 1):
            await self.give(command)

    async def play(self, clock: Clock, finished: Callable[[], bool]) -> None:
        await first_of(clock.run(self._tick, finished), self._send_unsent())

    async def give(self, command: Message) -> Message:
        """Returns the response, once all that follows from it has been handled."""
        try:
            async with asyncio.timeout(self._patience_s):
                response = await self._send(command)
        except TimeoutError as error:
            raise LiveError(f"{self._describe(command)} had no answer in {self._patience_s:g} s") from error
        await self.lockstep.settle(await self._journal.end())
        return response

    async def _tick(self, time_ms: int, lockstep: bool) -> None:
        sequence = await self._journal.append(Tick(time_ms=time_ms))
        if lockstep:
            if self._unsent:
                await self._unsent_changes.until(lambda: not self._unsent)
                sequence = await self._journal.end()
            await self.lockstep.settle(sequence)
        self.lockstep.check()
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
