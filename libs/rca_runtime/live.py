"""The live system: a broker, one process for each service, and the clock."""

import asyncio
import os
from collections.abc import Callable, Coroutine, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

from google.protobuf.message import Message

from rca_api.subjects import SERVICES
from rca_core.run import Observer, Run
from rca_runtime.adapter import Server
from rca_runtime.broker import start_broker
from rca_runtime.calls import COPIES_SIGN, Peers, check_address, check_copies, check_service
from rca_runtime.children import LOOPBACK, Children
from rca_runtime.clock import Clock
from rca_runtime.clock_service import clock_calls
from rca_runtime.conductor import Conductor
from rca_runtime.connection import without_operator
from rca_runtime.credentials import credentials_for
from rca_runtime.errors import LiveError
from rca_runtime.journal import DEFAULT_AREA, Journal, check_area
from rca_runtime.link import Link, without_credentials
from rca_runtime.log import new_log
from rca_runtime.outages import refuse_outages
from rca_runtime.roles import CLOCK
from rca_runtime.waiting import Result, Started, cancel, first_of, run_until_signal
from rca_scenario.errors import InputError

PATIENCE_S = 30.0
_BROKER_PATIENCE_S = 3.0


@dataclass(frozen=True)
class Addresses:
    broker: str
    """Its URL, without any password."""
    area: str
    clock: str
    services: Mapping[str, str]
    metrics: Mapping[str, str] = field(default_factory=dict)
    """Process -> where it serves its metrics."""


class LiveSystem(Started):
    """Entering it starts everything and configures the run. Leaving it stops all that it started.

    `services` are those that take part, and `external` gives the addresses of those among them that are running
    already. `patience_s` is how long any of them may take to start or, in lockstep, to catch up. Without `nats_url`
    and `area`, the variables RCA_NATS_URL and RCA_AREA count. It runs `copies` of each service of its own, and
    starts again any process that stops.
    """

    addresses: Addresses
    journal: Journal
    peers: Peers
    conductor: Conductor

    def __init__(
        self,
        run: Run,
        observe: Callable[[Message], None],
        *,
        speed: float | None = None,
        nats_url: str | None = None,
        area: str | None = None,
        services: Sequence[str] = SERVICES,
        external: Mapping[str, str] = {},
        listen: str = f"{LOOPBACK}:0",
        patience_s: float = PATIENCE_S,
        copies: int = 1,
        metrics: bool = False,
    ) -> None:
        refuse_outages(run)
        self.clock = Clock(run.configuration, speed)
        self.children = Children()
        self._run = run
        self._observe = observe
        self._nats_url = nats_url or os.environ.get("RCA_NATS_URL")
        self._external = {check_service(service): check_copies(address) for service, address in external.items()}
        self._own = [service for service in services if service not in external]
        if external and not self._nats_url:
            raise InputError("an external service must share a broker; expected its URL in --nats-url or RCA_NATS_URL")
        self._listen = check_address(listen)
        self._patience_s = patience_s
        self._copies = copies
        self._metrics = metrics
        area = area or os.environ.get("RCA_AREA")
        # Others may be using a named server, so a run that needs no agreed area takes one of its own.
        self._private = bool(self._nats_url and not area and not external)
        self._area = check_area(area or (f"run-{uuid4().hex[:12]}" if self._private else DEFAULT_AREA))
        self._position: Callable[[], int] = lambda: 0
        self._log = new_log(self._area, "clock", lambda: self._position())
        self.children.on_restart = lambda name, how: self._log.warning("starting it again", process=name, ended=how)
        super().__init__()
        self._watchers: list[asyncio.Task[None]] = []

    async def play(self, finished: Callable[[], bool] = lambda: False) -> None:
        """Runs the clock and the script. `finished` is asked between ticks."""
        await self.watched(self.conductor.play(self.clock, finished))

    async def watched(self, work: Coroutine[Any, Any, Result]) -> Result:
        """Does some work on the system, and raises at once if a process or the link to the broker ends meanwhile."""

        async def failure() -> Result:
            done, _ = await asyncio.wait(self._watchers, return_when=asyncio.FIRST_COMPLETED)
            raise done.pop().exception() or LiveError("the live system has stopped")

        return await first_of(work, failure())

    async def _start(self) -> None:
        self._stack.callback(self.children.stop)
        url = self._nats_url or await start_broker(self.children, [self._area])
        credentials = credentials_for(self._area, CLOCK)
        link = Link(url, self._log, credentials)
        self._stack.push_async_callback(link.close)
        try:
            await link.open(_BROKER_PATIENCE_S if self._nats_url and not self._external else self._patience_s)
        except InputError as error:
            if self._private and link.connection.asks_for_credentials and "@" not in without_operator(url):
                raise InputError(f"{without_credentials(url)} has set areas; expected one of them in --area") from error
            raise
        self._watchers = [asyncio.create_task(self.children.watch()), asyncio.create_task(link.run())]
        self._stack.push_async_callback(cancel, *self._watchers)

        self.journal = Journal(link, self._area)
        await self.watched(self.journal.create())
        if self._private:
            self._stack.push_async_callback(self._delete_journal)
        services, metrics = self._start_services(url)
        self.peers = Peers(services, self._log, credentials)
        self._stack.push_async_callback(self.peers.close)
        server = Server(clock_calls(self.clock), credentials)
        clock = await self._stack.enter_async_context(server.listening(self._listen))
        self.addresses = Addresses(without_credentials(url), self._area, clock, services, metrics)

        self.conductor = Conductor(self._run, self._observe, self.journal, self.peers, self._log, self._patience_s)
        self._position = lambda: self.conductor.feed.position
        await self.watched(self._until_answering())
        await self.watched(self.conductor.begin())

    def _start_services(self, url: str) -> tuple[dict[str, str], dict[str, str]]:
        """Returns the addresses of all services, and of the metrics of those that it has started."""
        own = {service: [self.children.reserve_address() for _ in range(self._copies)] for service in self._own}
        services = {service: COPIES_SIGN.join(copies) for service, copies in own.items()} | self._external
        metrics = {}
        for service, copies in own.items():
            for number, address in enumerate(copies, 1):
                name = service if number == 1 else f"{service} #{number}"
                if self._metrics:
                    metrics[name] = self.children.reserve_address()
                addresses = services | {service: address}
                self.children.start_service(
                    service, url, self._area, addresses, name=name, metrics=metrics.get(name, "")
                )
        return services, metrics

    async def _until_answering(self) -> None:
        deadline = asyncio.get_running_loop().time() + self._patience_s
        for service in self.peers.addresses:
            try:
                async with asyncio.timeout_at(deadline):
                    await self.peers.until_answering(service)
            except TimeoutError as error:
                raise LiveError(f"{self.peers.name(service)} has not answered in {self._patience_s:g} s") from error

    async def _delete_journal(self) -> None:
        self.children.stop()
        with suppress(TimeoutError, LiveError):
            async with asyncio.timeout(_BROKER_PATIENCE_S):
                await self.journal.delete()


def run_live(
    run: Run,
    observer: Observer,
    *,
    speed: float | None = None,
    nats_url: str | None = None,
    area: str | None = None,
    external: Mapping[str, str] = {},
    on_ready: Callable[[Addresses], None] | None = None,
) -> None:
    """Carries out a run as `run_in_process` does, in lockstep unless it is given a speed.

    Raises `LiveError` if a service or the broker fails, KeyboardInterrupt after Ctrl-C and SystemExit after SIGTERM.
    """

    async def play() -> None:
        async with LiveSystem(
            run, observer.observe, speed=speed, nats_url=nats_url, area=area, external=external
        ) as system:
            if on_ready:
                on_ready(system.addresses)
            await system.play(observer.finished)

    run_until_signal(play())
