"""Tells when every service has caught up, so that nothing more will be written until the next tick or command.

That is so when the feed has seen all that any service says it wrote, and each service has handled the last entry
that the feed has seen on the subjects which it reads. A service that answers GetHost reports this by itself, in
Progress messages. Any other is asked through Sync, until a round of calls brings nothing new.
"""

import asyncio
import time
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import grpc
from google.protobuf.message import DecodeError

from rca_api.journal.v1 import journal_pb2 as pb
from rca_api.journal.v1.journal_pb2_grpc import HostServiceStub, SyncServiceStub
from rca_runtime.calls import CALL_TIMEOUT_S, RETRY_S, Peers, worth_retrying
from rca_runtime.errors import LiveError
from rca_runtime.feed import Feed
from rca_runtime.journal import Journal
from rca_runtime.waiting import Changes

_ASK_AFTER_S = 0.5
"""A Progress message is lost in a break, so a service that seems to lag is asked."""


class Lockstep:
    def __init__(self, peers: Peers, feed: Feed, changes: Changes, patience_s: float) -> None:
        self.progress = {service: pb.Progress(service=service) for service in peers.addresses}
        self._peers = peers
        self._feed = feed
        self._changes = changes
        self._patience_s = patience_s
        self._reads: dict[str, list[str]] = {}
        self._configuration = 0
        self._written = 0
        self._failure = ""
        self._overlooked: list[str] = []
        self._stranded: dict[str, str] = {}

    async def follow(self, journal: Journal, configuration: int) -> None:
        self._configuration = configuration
        for service in self.progress:
            await journal.link.listen(journal.progress_subject(service), partial(self._take, service))
        await asyncio.gather(*map(self._ask_host, self.progress))

    def check(self) -> None:
        """Raises if a core has failed in this run."""
        if self._failure:
            raise LiveError(self._failure)

    async def overlook_failures(self) -> list[str]:
        """Returns the services whose cores have failed. Their hosts keep up with the journal, so the run can go on."""
        await asyncio.gather(*map(self._ask_host, self._reads))
        self._overlooked = [service for service, progress in self.progress.items() if self._has_failed(progress)]
        if self._overlooked:
            self._failure = ""
        return self._overlooked

    def _has_failed(self, progress: pb.Progress) -> bool:
        return bool(progress.failure) and progress.configuration_sequence >= self._configuration

    async def settle(self, sequence: int = 0) -> None:
        """Returns once an entry, and all that follows from it, has been handled by every service."""
        self._written = max(self._written, sequence)
        deadline = time.monotonic() + self._patience_s
        while True:
            last_chance = time.monotonic() > deadline  # This process may itself have been the one that was stopped.
            in_time = await self._changes.within(_ASK_AFTER_S, lambda: self._failure or self._quiet())
            self.check()
            if in_time and not (late := self._to_sync()):
                return
            if last_chance:
                raise LiveError(self._complaint())
            await asyncio.gather(*(map(self._sync, late) if in_time else map(self._ask_host, self._lagging())))

    def is_behind(self, service: str) -> bool:
        """As far as its Progress messages tell. One that sends none never is."""
        return service in self._reads and self._lags(service)

    async def until_caught_up(self, services: Sequence[str]) -> None:
        """However long it takes."""
        while not await self._changes.within(_ASK_AFTER_S, lambda: not any(map(self.is_behind, services))):
            await asyncio.gather(*map(self._ask_host, filter(self.is_behind, services)))

    def _quiet(self) -> bool:
        feed = self._feed
        return feed.position >= self._written and feed.truth_due_ms is None and not any(map(self._lags, self._reads))

    def _lags(self, service: str) -> bool:
        last_input = max(map(self._feed.last_on.__getitem__, self._reads[service]), default=0)
        return self.progress[service].handled_sequence < last_input

    def _lagging(self) -> list[str]:
        return list(filter(self._lags, self._reads))

    def _to_sync(self) -> list[str]:
        return [
            service
            for service, progress in self.progress.items()
            if service not in self._reads and progress.handled_sequence < self._feed.position
        ]

    def _complaint(self) -> str:
        waited = f"after {self._patience_s:g} s"
        if self._feed.truth_due_ms is not None and "simulator" not in self._lagging():
            return f"{self._peers.name('simulator')} has written no ground truth for the last tick {waited}"
        if late := self._lagging() or self._to_sync():
            if reasons := [self._stranded[service] for service in late if service in self._stranded]:
                return reasons[0]
            names = ", ".join(map(self._peers.name, late))
            return f"still waiting {waited} for {names} to reach entry {self._feed.position} of the journal"
        return f"entry {self._written} of the journal has not come from the broker {waited}"

    def _take(self, service: str, payload: bytes) -> None:
        with suppress(DecodeError):
            if (progress := pb.Progress.FromString(payload)).service == service:  # None speaks for another.
                self._note(progress)

    def _note(self, progress: pb.Progress) -> None:
        """Of two copies of a service, the one that is ahead counts."""
        known = self.progress.get(progress.service)
        if progress.failure and not progress.handled_sequence:
            self._stranded[progress.service] = progress.failure
        elif progress.handled_sequence:
            self._stranded.pop(progress.service, None)
        if known and progress.handled_sequence >= known.handled_sequence:
            self.progress[progress.service] = progress
            self._written = max(self._written, progress.last_written_sequence)
            if self._has_failed(progress) and progress.service not in self._overlooked:
                self._failure = progress.failure
            self._changes.notify()

    async def _ask_host(self, service: str) -> None:
        stub: Any = HostServiceStub(channel := self._peers.channel(service))
        try:
            host = await stub.GetHost(pb.GetHostRequest(), timeout=min(CALL_TIMEOUT_S, self._patience_s))
        except grpc.aio.AioRpcError as error:
            if error.code() == grpc.StatusCode.UNAUTHENTICATED:
                raise LiveError(
                    f"{self._peers.name(service)} does not know the clock's token: it is another service, or has "
                    "the credentials of another area or key"
                ) from error
            self._peers.pass_over(service, channel)
        else:
            if host.progress.service != service:
                raise LiveError(f"{self._peers.addresses[service]} is {host.progress.service!r}; expected {service}")
            self._reads[service] = list(host.subjects)
            self._note(host.progress)

    async def _sync(self, service: str) -> None:
        stub: Any = SyncServiceStub(channel := self._peers.channel(service))
        sequence = self._feed.position
        try:
            answer = await stub.Sync(pb.SyncRequest(sequence=sequence), timeout=min(CALL_TIMEOUT_S, self._patience_s))
        except grpc.aio.AioRpcError as error:
            if not worth_retrying(error):
                raise LiveError(f"{self._peers.name(service)} rejected Sync: {error.details()}") from error
            self._peers.pass_over(service, channel)
            await asyncio.sleep(RETRY_S)
        else:
            written = answer.last_written_sequence
            self._note(pb.Progress(service=service, handled_sequence=sequence, last_written_sequence=written))
