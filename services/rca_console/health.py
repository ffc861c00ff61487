"""A service's health and lag, by the calls that every service must answer."""

import time
from contextlib import suppress
from typing import Any

import grpc
from grpc_health.v1 import health_pb2, health_pb2_grpc

from rca_api.journal.v1 import journal_pb2 as pb
from rca_api.journal.v1.journal_pb2_grpc import HostServiceStub, SyncServiceStub
from rca_panel.board import Json
from rca_runtime.live import LiveSystem

PATIENCE_S = 2.0


async def health_of(system: LiveSystem, service: str) -> Json:
    """The lag is the time that it takes to catch up with the journal as that stands now."""
    channel = system.peers.channel(service)
    health: Any = health_pb2_grpc.HealthStub(channel)
    sync: Any = SyncServiceStub(channel)
    try:
        checked = await health.Check(health_pb2.HealthCheckRequest(), timeout=PATIENCE_S)
    except grpc.aio.AioRpcError:
        system.peers.pass_over(service, channel)
        return {"state": "no answer"}
    if checked.status != health_pb2.HealthCheckResponse.SERVING:
        return {"state": "failed", "reason": await _failure(channel)}
    began = time.monotonic()
    try:
        await sync.Sync(pb.SyncRequest(sequence=system.conductor.feed.position), timeout=PATIENCE_S)
    except grpc.aio.AioRpcError:
        return {"state": "behind", "reason": f"It has not caught up in {PATIENCE_S:g} s."}
    return {"state": "well", "lagMs": round((time.monotonic() - began) * 1000)}


async def _failure(channel: grpc.aio.Channel) -> str:
    host: Any = HostServiceStub(channel)
    with suppress(grpc.aio.AioRpcError):  # A service need not answer this.
        return str((await host.GetHost(pb.GetHostRequest(), timeout=PATIENCE_S)).progress.failure)
    return ""
