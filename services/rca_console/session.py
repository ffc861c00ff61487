"""One run as the console shows it, and its way to the services while they run."""

import asyncio
import time
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager
from typing import Any
from uuid import uuid4

from google.protobuf import message_factory
from google.protobuf.message import Message

from rca_api.journal.v1 import journal_pb2 as journal
from rca_api.journal.v1.journal_pb2_grpc import ClockServiceStub
from rca_api.timetable.v1.rolling_stock_pb2 import TrainType
from rca_console.forms import forms
from rca_console.health import health_of
from rca_console.orders import BadOrder, Orders, parsed
from rca_panel.answers import answer
from rca_panel.board import Json
from rca_panel.logbook import Violation
from rca_panel.scenery import scenery
from rca_panel.view import View
from rca_runtime.calls import CALL_TIMEOUT_S, Peers
from rca_runtime.credentials import credentials_for
from rca_runtime.live import LiveSystem
from rca_runtime.log import new_log
from rca_runtime.roles import CLOCK, CONSOLE
from rca_runtime.waiting import cancel

LOG_LENGTH = 20_000
ASK_HEALTH_EVERY_S = 1.0
PATIENCE_S = 2 * CALL_TIMEOUT_S


class NotRunning(Exception):
    def __str__(self) -> str:
        return "the services are not running just now"


class Session:
    """It adds two tables to the view's: `system`, with the clock's state while the services run, and `health`."""

    def __init__(
        self,
        configuration: journal.Configuration,
        violations: Sequence[Violation],
        types: Sequence[TrainType],
        examples: Sequence[str],
    ) -> None:
        self.id = uuid4().hex
        self.view = View(configuration, violations, LOG_LENGTH)
        self.orders = Orders(configuration, types)
        self._configuration = configuration
        self._examples = examples
        self._opening: asyncio.Task[Json] | None = None
        self._system: LiveSystem | None = None
        self._peers: Peers | None = None
        self._clock: Any = None
        self._seen_at = 0.0

    def observe(self, entry: Message) -> None:
        self.view.observe(entry)

    def finished(self) -> bool:
        return False

    @property
    def system(self) -> LiveSystem:
        if not self._system:
            raise NotRunning
        return self._system

    @asynccontextmanager
    async def attached(self, system: LiveSystem) -> AsyncIterator[None]:
        area, addresses = system.addresses.area, {**system.addresses.services, CLOCK: system.addresses.clock}
        log = new_log(area, CONSOLE, lambda: system.conductor.feed.position)
        self._peers = peers = Peers(addresses, log, credentials_for(area, CONSOLE))
        self._system, self._clock = system, ClockServiceStub(peers.channel(CLOCK))
        watchers = [asyncio.create_task(self._watch(service)) for service in (None, *system.peers.addresses)]
        try:
            yield
        finally:
            self._system = self._peers = None
            await cancel(*watchers)
            await peers.close()
            self.view.board.put("system", "clock", None)

    async def opening(self) -> Json:
        """What a page needs first. A large layout takes seconds to lay out, so that waits for the first page."""

        def made() -> Json:
            offered = forms(self.orders.type_names)
            return {"scenery": scenery(self._configuration), "forms": offered, "examples": self._examples}

        self._opening = self._opening or asyncio.create_task(asyncio.to_thread(made))
        return await asyncio.shield(self._opening)

    def note_viewer(self) -> None:
        self._seen_at = time.monotonic()

    async def give(self, name: str, given: Json) -> Json:
        request = self.orders.request(name, given, self.view.now_ms)
        request.request_id = f"console-{uuid4().hex[:12]}"
        if not self._peers:
            raise NotRunning
        try:
            async with asyncio.timeout(PATIENCE_S):
                outcome, reason = answer(await self._peers.command(request))
        except TimeoutError:
            outcome, reason = "no answer", f"none came in {PATIENCE_S:g} s; the command may still take effect"
        return {"outcome": outcome, "reason": reason, "request_id": request.request_id}

    async def control_clock(self, call: str, given: Json) -> Json:
        if not (method := journal.DESCRIPTOR.services_by_name["ClockService"].methods_by_name.get(call)):
            raise BadOrder(f"the clock has no call {call!r}")
        if not self._system:
            raise NotRunning
        request = parsed(given, message_factory.GetMessageClass(method.input_type)())
        state = (await getattr(self._clock, call)(request, timeout=PATIENCE_S)).clock
        self._put_clock(state)
        return {"outcome": "done", "reason": "", "time": state.time_ms / 1000}

    def _put_clock(self, state: journal.ClockState) -> None:
        speed = state.speed if state.HasField("speed") else None
        self.view.board.put("system", "clock", {"paused": state.paused, "speed": speed})

    async def _watch(self, service: str | None) -> None:
        """A service, or the clock. Nothing is asked while nobody looks."""
        while True:
            if time.monotonic() - self._seen_at > ASK_HEALTH_EVERY_S:
                await asyncio.sleep(ASK_HEALTH_EVERY_S / 5)
                continue
            if service:
                self.view.board.put("health", service, await health_of(self.system, service))
            else:
                self._put_clock((await self._clock.GetClock(journal.GetClockRequest(), wait_for_ready=True)).clock)
            await asyncio.sleep(ASK_HEALTH_EVERY_S)
