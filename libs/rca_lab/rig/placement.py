"""Puts a service on the rig: one that is running already, a program that the rig starts, or the built-in one."""

import asyncio
import os
import secrets
import shlex
import shutil
import signal
import sys
import tempfile
import time
from collections.abc import AsyncIterator, Iterator, Mapping
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass, replace
from uuid import uuid4

from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.subjects import event_name, grpc_service
from rca_lab.rig.remote import Remote
from rca_lab.rig.tap import Tap, open_tap
from rca_lab.rig.target import PLAN_EXECUTIONS_REQUESTS
from rca_lab.rig.wire import RIG_ID_PREFIX, WireTarget
from rca_runtime import keeper
from rca_runtime.accounts import GUEST
from rca_runtime.adapter import Server
from rca_runtime.broker import start_broker
from rca_runtime.calls import check_address, check_service
from rca_runtime.children import Children
from rca_runtime.connection import with_credentials, without_operator
from rca_runtime.credentials import VARIABLE, credentials_for, tls_is_wanted
from rca_runtime.errors import LiveError
from rca_runtime.journal import DEFAULT_AREA, check_area
from rca_runtime.roles import OPERATOR
from rca_runtime.waiting import first_of
from rca_scenario.errors import InputError

START_PATIENCE_S = 30.0
STOP_PATIENCE_S = 1.0
LONGEST_TICK_S = 1.0


@dataclass(frozen=True)
class Placement:
    """Where the service is. With neither `target` nor `start`, it is the built-in one."""

    target: str | None = None
    start: str | None = None
    """A command line. The program gets RCA_NATS_URL, RCA_AREA, RCA_LISTEN, RCA_PEERS and RCA_CREDENTIALS."""
    nats_url: str | None = None
    area: str | None = None
    listen: str | None = None
    """Where the rig answers plan execution in the safety logic's place."""
    timeout_s: float = 5.0

    @property
    def is_built_in(self) -> bool:
        return self.target is None and self.start is None

    def describe(self) -> str:
        return self.target or self.start or "built-in"


@asynccontextmanager
async def on_the_rig(service: str, placement: Placement) -> AsyncIterator[WireTarget]:
    """Raises `InputError` if the service cannot be reached. Leaving it stops all that it started."""
    check_service(service)
    if placement.target is not None and placement.start is not None:
        raise InputError("--target names a running service and --start starts one; expected one of the two")
    if not placement.timeout_s > 0:
        raise InputError("--timeout: expected a number of seconds above 0")
    running = placement.target is not None
    # On a broker that others may be using, a service that the rig starts gets an area of its own.
    area = check_area(placement.area or (DEFAULT_AREA if running else f"rig-{uuid4().hex[:12]}"))
    async with AsyncExitStack() as stack:
        stack.callback((children := Children()).stop)
        address = children.reserve_address() if placement.target is None else check_address(placement.target.strip())
        remote = Remote(service, address, placement.timeout_s, credentials_for(area, OPERATOR))
        stack.push_async_callback(remote.channel.close)
        if running:
            await remote.reach(placement.timeout_s)
            _require_meeting_places(service, placement)
        guest_password = secrets.token_hex(16)
        url = placement.nats_url or await start_broker(children, [area], guest_password=guest_password)
        tap = await stack.enter_async_context(open_tap(url, area, create=True))
        url = without_operator(url)
        if placement.nats_url and not placement.area and not running:
            stack.push_async_callback(tap.delete)
            stack.callback(children.stop)
            if tap.asks_for_credentials and "@" not in url:
                raise InputError(f"{url} has set areas; expected one of them in --area")
        await _require_no_run(tap)
        target = WireTarget(remote, tap)
        await target.start()
        addresses = {service: address}
        if service == "plan-execution":
            names = [kind.DESCRIPTOR.name.removesuffix("Request") for kind in PLAN_EXECUTIONS_REQUESTS]
            calls = {grpc_service("safety-logic"): dict.fromkeys(names, target.answer)}
            desk = Server(calls, credentials_for(area, "safety-logic") if tls_is_wanted() else None, for_anybody=True)
            await desk.set_health(True)
            addresses["safety-logic"] = await stack.enter_async_context(
                desk.listening(placement.listen or children.reserve_address())
            )
        if placement.start is not None:
            peers = ",".join(f"{peer}={at}" for peer, at in addresses.items() if peer != service)
            credentials = credentials_for(area, service)
            if not placement.nats_url:  # Its own broker lets the program do anything, so that the rig sees a breach.
                credentials = replace(credentials, user=GUEST, password=guest_password)
            if tap.asks_for_credentials and "@" not in url:
                url = with_credentials(url, credentials.user, credentials.password)
            variables = {"RCA_NATS_URL": url, "RCA_AREA": area, "RCA_LISTEN": address, "RCA_PEERS": peers}
            variables[VARIABLE] = credentials.as_text()
            stack.enter_context(_running(children, placement.start, variables))
        elif not running:
            children.start_service(service, url, area, addresses, restart=False)
        if not running:
            try:
                await first_of(remote.reach(max(START_PATIENCE_S, placement.timeout_s)), children.watch())
            except LiveError as error:
                raise InputError(f"{error}, before it answered on {address}") from error
        yield target


def _require_meeting_places(service: str, placement: Placement) -> None:
    if not placement.nats_url:
        raise InputError("the target's broker is not known; expected its URL in --nats-url or RCA_NATS_URL")
    if service == "plan-execution" and not placement.listen:
        raise InputError("plan-execution calls the safety logic; expected the address that it calls in --listen")


async def _require_no_run(tap: Tap) -> None:
    """A configuration would end a run that is under way."""
    if (last := await tap.last(event_name(Tick))) and not last.message_id.startswith(RIG_ID_PREFIX):
        await asyncio.sleep(1.2 * LONGEST_TICK_S)
        if await tap.last(event_name(Tick)) != last:
            raise InputError(f"a run is under way in {tap.name}; expected an area in which no clock ticks")


@contextmanager
def _running(children: Children, command: str, variables: Mapping[str, str]) -> Iterator[None]:
    """Afterwards it ends the program, and whatever that has started."""
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"--start: {error}") from error
    if not words or not shutil.which(words[0]):
        raise InputError(f"--start: there is no program {''.join(words[:1])!r}")
    with tempfile.TemporaryDirectory(prefix="rca-rig-") as folder:
        # The keeper ends the program even if this process is killed.
        children.start(words[0], [sys.executable, "-I", "-S", keeper.__file__, folder, *words], variables)
        leader = children.processes[words[0]]
        try:
            yield
        finally:
            with suppress(ProcessLookupError, PermissionError):
                deadline = time.monotonic() + STOP_PATIENCE_S
                os.killpg(leader.pid, signal.SIGTERM)
                leader.wait()
                while time.monotonic() < deadline:
                    os.killpg(leader.pid, 0)
                    time.sleep(0.05)
                os.killpg(leader.pid, signal.SIGKILL)
