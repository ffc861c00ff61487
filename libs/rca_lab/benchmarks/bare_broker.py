"""The way of a reaction through JetStream and gRPC, with nothing to decide on it."""

import asyncio
import json
import subprocess
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import grpc
import nats
from nats.aio.msg import Msg

from rca_lab.benchmarks import NoFigure
from rca_lab.benchmarks.railways import TICK_S
from rca_runtime.broker import server_program
from rca_runtime.children import LOOPBACK

REPORT_BYTES, REQUEST_BYTES = 100, 120


async def relay_times_ms(each_tick: int, seconds: int) -> list[float]:
    """Each tick a batch of reports becomes an update, then releases, then a call, requests and authorities."""
    times_ms: list[float] = []
    ticks = round(seconds / TICK_S)
    batch = bytes(2 * each_tick * REPORT_BYTES)
    answered: asyncio.Queue[None] = asyncio.Queue()
    finished = asyncio.Event()
    reported: list[float] = []
    async with AsyncExitStack() as stack:
        client = await nats.connect(await stack.enter_async_context(_broker()))
        stack.push_async_callback(client.close)
        stream = client.jetstream()
        await stream.add_stream(name="bare", subjects=["bare.*"])

        async def track_status(_: Msg) -> None:
            await stream.publish("bare.update", batch)

        async def release(_: Msg) -> None:
            await stream.publish("bare.releases", batch)

        async def plan_execution(_: Msg) -> None:
            await call(bytes(each_tick * REQUEST_BYTES))

        async def take_call(_requests: bytes, _: Any) -> bytes:
            await asyncio.gather(*(stream.publish("bare.request", bytes(REQUEST_BYTES)) for _ in range(each_tick)))
            for _request in range(each_tick):
                await answered.get()
            return b""

        async def safety_logic(request: Msg) -> None:
            (await stream.publish_async("bare.authority", request.data)).add_done_callback(stored)

        def stored(_: object) -> None:
            times_ms.append(1000 * (perf_counter() - reported[len(times_ms) // each_tick]))
            answered.put_nowait(None)
            if len(times_ms) == ticks * each_tick:
                finished.set()

        server = grpc.aio.server()
        handlers: dict[str, Any] = {"Call": grpc.unary_unary_rpc_method_handler(take_call)}
        server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler("bare", handlers)])
        address = f"{LOOPBACK}:{server.add_insecure_port(f'{LOOPBACK}:0')}"
        await server.start()
        stack.push_async_callback(server.stop, 1)
        channel = await stack.enter_async_context(grpc.aio.insecure_channel(address, [("grpc.enable_http_proxy", 0)]))
        call: grpc.aio.UnaryUnaryMultiCallable[bytes, bytes] = channel.unary_unary("/bare/Call")
        await channel.channel_ready()
        relays = {"report": track_status, "update": release, "releases": plan_execution, "request": safety_logic}
        for subject, relay in relays.items():
            await stream.subscribe(f"bare.{subject}", cb=relay, ordered_consumer=True)
        for _ in range(ticks):
            await asyncio.sleep(TICK_S)
            reported.append(perf_counter())
            await stream.publish("bare.report", batch)
        await asyncio.wait_for(finished.wait(), 60)
    return times_ms


@asynccontextmanager
async def _broker() -> AsyncIterator[str]:
    with TemporaryDirectory() as folder:
        options = ["--addr", LOOPBACK, "--port", "-1", "--jetstream", "--store_dir", folder, "--ports_file_dir", folder]
        with subprocess.Popen([server_program(), *options], stderr=subprocess.DEVNULL) as server:
            try:
                yield await _url(server, Path(folder))
            finally:
                server.terminate()


async def _url(server: "subprocess.Popen[bytes]", folder: Path) -> str:
    while server.poll() is None:
        for ports in folder.glob("*.ports"):
            with suppress(json.JSONDecodeError):  # It is half written.
                return str(json.loads(ports.read_text())["nats"][0])
        await asyncio.sleep(0.01)
    raise NoFigure(f"the broker stopped, with exit status {server.returncode}")
