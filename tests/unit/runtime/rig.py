"""A real broker, and the toy cores behind real gRPC servers in the test's own event loop."""

import asyncio
from collections import defaultdict
from contextlib import AsyncExitStack

import grpc
import pytest
from tests.unit.runtime.toy_railway import CORES, configuration

from rca_api.journal.v1.journal_pb2 import GetHostRequest, SyncRequest, Tick
from rca_api.journal.v1.journal_pb2_grpc import HostServiceStub, SyncServiceStub
from rca_api.subjects import event_type
from rca_core.run import Run
from rca_runtime.accounts import access_settings, settings_text
from rca_runtime.broker import server_program
from rca_runtime.calls import Peers
from rca_runtime.children import Children
from rca_runtime.credentials import credentials_for, own_key
from rca_runtime.journal import Journal
from rca_runtime.link import Link
from rca_runtime.live import LiveSystem
from rca_runtime.log import new_log
from rca_runtime.service import serve
from rca_runtime.waiting import cancel, first_of

AREA, OTHER_AREA = "toy", "other"


async def eventually(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.01)


async def rejection(call):
    with pytest.raises(grpc.aio.AioRpcError) as raised:
        await call
    return raised.value.code().name, raised.value.details()


class Recorder:
    """An observer that ends the run after some ticks."""

    def __init__(self, ticks):
        self.entries = []
        self.ticks = 0
        self._limit = ticks

    def observe(self, entry):
        self.entries.append(entry)
        self.ticks += isinstance(entry, Tick)

    def finished(self):
        return self.ticks >= self._limit

    def by_tick(self):
        """For each tick, the entries of each type in order. Services that work at once may interleave any way."""
        ticks = [defaultdict(list)]
        for entry in self.entries:
            if isinstance(entry, Tick):
                ticks.append(defaultdict(list))
            ticks[-1][type(entry)].append(entry)
        return ticks


class Rig(AsyncExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.children = Children()
        self.callback(self.children.stop)
        self.addresses = {service: self.children.reserve_address() for service in CORES}
        self._broker_address = self.children.reserve_address()
        self.url = f"nats://{self._broker_address}"
        self.log = new_log(AREA, "test", lambda: 0, "error")
        self.peers = Peers(self.addresses, self.log, credentials_for(AREA, "operator"))
        self.push_async_callback(self.peers.close)

    async def start_broker(self, max_payload=2**26, secured=True):
        settings = self.folder / "nats.conf"
        plain = {
            "listen": self._broker_address,
            "max_payload": max_payload,
            "jetstream": {"store_dir": str(self.folder)},
        }
        access = access_settings(own_key(), [AREA, OTHER_AREA], self.folder) if secured else {}
        settings.write_text(settings_text(plain | access))
        self._broker = await asyncio.create_subprocess_exec(server_program(), "-c", settings, "-l", self.folder / "log")
        self.push_async_callback(self.kill_broker)

    async def kill_broker(self):
        if self._broker.returncode is None:
            self._broker.kill()
        await self._broker.wait()

    async def connect(self):
        link = Link(self.url, self.log)
        self.push_async_callback(link.close)
        await link.open(30)
        self.link_task = self.spawn(link.run())
        self.journal = Journal(link, AREA)
        await self.journal.create()

    def spawn(self, work):
        task = asyncio.create_task(work)
        self.push_async_callback(cancel, task)
        return task

    async def serve(self, service, listen=None, core=None, **options):
        """Returns the service's task once it is ready."""
        ready = asyncio.Event()
        task = self.spawn(
            serve(
                service,
                nats_url=self.url,
                area=AREA,
                listen=listen or self.addresses[service],
                peers=self.addresses,
                core=core or CORES[service],
                log_level="info",
                log_format="json",
                on_ready=lambda address: ready.set(),
                **options,
            )
        )

        async def ended():
            await asyncio.shield(task)

        await first_of(ready.wait(), ended())
        return task

    async def serve_all(self):
        return {service: await self.serve(service) for service in CORES}

    def system(self, observer, script=(), **options):
        run = Run(options.pop("configuration", configuration()), script)
        options = {"external": self.addresses, "services": (), **options}
        return LiveSystem(run, observer.observe, nats_url=self.url, area=AREA, **options)

    async def sync(self, service, sequence=None):
        request = SyncRequest(sequence=sequence or await self.journal.end())
        stub = SyncServiceStub(self.peers.channel(service))
        return (await stub.Sync(request, timeout=30, wait_for_ready=True)).last_written_sequence

    async def stored(self, stream=None):
        """Every message on a stream, as the broker gives it."""
        stream = stream or self.journal.stream
        end = await self.journal.end(stream)
        return [
            await self.journal.link.ask(lambda js, sequence=sequence: js.get_msg(stream, sequence))
            for sequence in range(1 if stream != self.journal.stream else await self.journal.beginning(), end + 1)
        ]

    async def progress(self, service):
        stub = HostServiceStub(self.peers.channel(service))
        return (await stub.GetHost(GetHostRequest(), timeout=30, wait_for_ready=True)).progress

    async def entries(self, kind):
        return [kind.FromString(each.data or b"") for each in await self.stored() if event_type(each.subject) is kind]
