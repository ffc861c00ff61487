"""One live service: a core, its host, the link to the broker and the gRPC server."""

import asyncio
from collections.abc import Callable, Mapping
from contextlib import ExitStack

from rca_core import Core
from rca_runtime.adapter import Server, host_calls
from rca_runtime.calls import Peers, check_address, check_service
from rca_runtime.credentials import credentials_for
from rca_runtime.host import Host
from rca_runtime.journal import DEFAULT_AREA, Journal, check_area
from rca_runtime.link import Link
from rca_runtime.log import new_log
from rca_runtime.registry import core_class
from rca_runtime.waiting import first_of
from rca_scenario.errors import InputError

BROKER_PATIENCE_S = 10.0
_HEALTH_PERIOD_S = 0.25


async def serve(
    service: str,
    *,
    nats_url: str,
    listen: str,
    area: str = DEFAULT_AREA,
    peers: Mapping[str, str] = {},
    core: type[Core] | None = None,
    log_level: str | None = None,
    log_format: str | None = None,
    metrics: str | None = None,
    on_ready: Callable[[str], None] = lambda address: None,
) -> None:
    """Runs until it is cancelled. It takes calls only once it has replayed the journal.

    `metrics` is where it answers Prometheus.
    """
    check_address(listen)
    if service == "plan-execution" and "safety-logic" not in peers:
        raise InputError("plan-execution calls the safety logic; expected --peer safety-logic=HOST:PORT")
    log = new_log(area, check_service(service), lambda: host.position, log_level, log_format)
    credentials = credentials_for(check_area(area), service)
    link = Link(nats_url, log, credentials)
    others = Peers(peers, log, credentials)
    figures, stack = None, ExitStack()
    if metrics:
        from rca_runtime.metrics import Metrics

        figures = Metrics(area, service)
    host: Host = Host(service, core or core_class(service), Journal(link, area), others, log, figures)

    def is_sound() -> bool:
        return link.online and not host.failure

    async def answer_calls() -> None:
        await host.replay()
        server = Server(host_calls(host), credentials)
        server.set_aside = host.set_aside
        await server.set_health(healthy := not host.failure)
        async with server.listening(listen) as address:
            log.info("ready", address=address)
            on_ready(address)
            while True:
                await asyncio.sleep(_HEALTH_PERIOD_S)
                if healthy != is_sound():
                    await server.set_health(healthy := not healthy)

    try:
        if figures and metrics:
            figures.watch(host.progress, is_sound)
            stack.enter_context(figures.serving(metrics))
        await link.open(BROKER_PATIENCE_S)
        await first_of(link.run(), host.run(), answer_calls())
    finally:
        await others.close()
        await link.close()
        stack.close()
