"""The handover service's process, which `LiveNetwork` starts. It ends when its standard input does."""

import asyncio
import json
import os
import sys
from contextlib import AsyncExitStack, ExitStack, suppress
from pathlib import Path
from typing import NamedTuple, cast

from rca_api.handover.v1.handover_pb2 import Partition
from rca_runtime.adapter import Server, host_calls
from rca_runtime.calls import Peers
from rca_runtime.credentials import Credentials, write_secret
from rca_runtime.errors import LiveError
from rca_runtime.handover_host import Front, HandoverHost
from rca_runtime.host import Host
from rca_runtime.journal import Journal
from rca_runtime.keeper import when_input_ends
from rca_runtime.link import Link
from rca_runtime.log import new_log
from rca_runtime.roles import HANDOVER
from rca_runtime.service import BROKER_PATIENCE_S
from rca_runtime.waiting import first_of, run_until_signal
from rca_scenario.errors import InputError

_LEFT_OUT = ("HostService", "BatchService")


class Plan(NamedTuple):
    nats_url: str
    network: str
    journals: dict[str, str]
    """Area -> the name of its journal."""
    peers: dict[str, dict[str, str]]
    """Area -> the addresses of its services."""
    listen: dict[str, str]
    """Service -> where to answer for it on the network."""
    roles: dict[str, str]
    """Journal -> the handover role's credentials there."""
    fronts: dict[str, str]
    """Service -> the credentials with which to answer for it."""
    metrics: str
    """Where to answer Prometheus, if anywhere."""


async def serve(folder: Path) -> None:
    """The folder holds the files `plan` and `partition`, and lasts as long as the run."""
    plan = Plan(**json.loads((folder / "plan").read_text()))

    def credentials(text: str) -> Credentials:
        return Credentials.from_text(text, "the handover service's plan")

    log = new_log(plan.network, HANDOVER, lambda: host.position)
    link = Link(plan.nats_url, log, credentials(plan.roles[plan.network]))
    journal = Journal(link, plan.network)
    areas = {
        area: (Journal(link, name), Peers(plan.peers[area], log, credentials(plan.roles[name])))
        for area, name in plan.journals.items()
    }
    partition = Partition.FromString((folder / "partition").read_bytes())
    figures, stack = None, ExitStack()
    if plan.metrics:
        from rca_runtime.metrics import Metrics

        figures = Metrics(plan.network, HANDOVER)
    host: HandoverHost = HandoverHost(journal, areas, partition, log, figures)

    async def answer_calls() -> None:
        await journal.create()
        # The run is configured only once this process answers, so all that is there at its first start is older.
        if not (began := folder / "began").exists():
            write_secret(began, str(await journal.end()))
        await host.replay(int(began.read_text()))
        async with AsyncExitStack() as servers:
            for service, address in plan.listen.items():
                front = Front(host, service, credentials(plan.fronts[service]))
                # Without GetHost a lockstep clock asks through Sync, which covers the areas too.
                calls = {kind: own for kind, own in host_calls(cast(Host, front)).items() if kind.name not in _LEFT_OUT}
                await (server := Server(calls, front.credentials)).set_health(True)
                server.set_aside = host.set_aside
                await servers.enter_async_context(server.listening(address))
            await asyncio.Event().wait()

    try:
        if figures:
            figures.watch(host.progress, lambda: link.online and not host.progress().failure)
            stack.enter_context(figures.serving(plan.metrics))
        await link.open(BROKER_PATIENCE_S)
        await first_of(link.run(), host.run(), answer_calls())
    finally:
        for _, peers in areas.values():
            await peers.close()
        await link.close()
        stack.close()


def main() -> None:
    when_input_ends(lambda: os._exit(0))
    try:
        with suppress(KeyboardInterrupt):
            run_until_signal(serve(Path(sys.argv[1])))
    except (InputError, LiveError) as error:
        sys.exit(f"{HANDOVER}: {error}")


if __name__ == "__main__":
    main()
