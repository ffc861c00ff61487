"""The live system for a network with several areas of control: a stream and three services for each.

The network's journal has the other services, and the handover process answers there for those three.
"""

import asyncio
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Coroutine, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any
from uuid import uuid4

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Tick
from rca_core.envelopes import AREA_SERVICES
from rca_core.run import Run
from rca_runtime import handover_process
from rca_runtime.areas_in_process import ObserveArea, partition_of
from rca_runtime.broker import embedded_broker
from rca_runtime.children import LOOPBACK, Children
from rca_runtime.connection import without_operator
from rca_runtime.credentials import VARIABLE, credentials_for
from rca_runtime.errors import LiveError
from rca_runtime.journal import DEFAULT_AREA, check_area
from rca_runtime.live import Addresses, LiveSystem
from rca_runtime.registry import all_cores
from rca_runtime.roles import HANDOVER
from rca_runtime.waiting import Result, Started, first_of
from rca_scenario.errors import InputError

BROKER_PATIENCE_S = 3.0


class LiveNetwork(Started):
    """As `LiveSystem`. An area's journal is called after the network's and itself, such as `main-west`."""

    system: LiveSystem
    """On the network's journal."""
    addresses: Addresses
    """Those of the network, and the areas' own services as `<area>/<service>`."""

    def __init__(
        self,
        run: Run,
        observe: Callable[[Message], None],
        nats_url: str | None = None,
        name: str | None = None,
        external: Mapping[str, str] = {},
        *,
        speed: float | None = None,
        observe_area: ObserveArea = lambda area, entry: None,
        listen: str = f"{LOOPBACK}:0",
        copies: int = 1,
        metrics: bool = False,
    ) -> None:
        if taken := [service for service in external if service in AREA_SERVICES]:
            raise InputError(f"each area of control has a {taken[0]} of its own, so an external one cannot join them")
        self._nats_url = nats_url or os.environ.get("RCA_NATS_URL")
        if external and not self._nats_url:
            raise InputError("an external service must share a broker; expected its URL in --nats-url or RCA_NATS_URL")
        name = name or os.environ.get("RCA_AREA")
        self._private = bool(self._nats_url and not name and not external)
        self._name = check_area(name or (f"run-{uuid4().hex[:12]}" if self._private else DEFAULT_AREA))
        self._names = {area: check_area(f"{self._name}-{area}") for area in run.areas}
        self.areas: dict[str, LiveSystem] = {}
        self.children = Children()
        self._run = run
        self._observe = observe
        self._observe_area = observe_area
        self._external = external
        self._speed = speed
        self._listen = listen
        self._new_system = partial(LiveSystem, copies=copies, metrics=metrics)
        self._metrics = metrics
        super().__init__()

    async def play(self, finished: Callable[[], bool] = lambda: False) -> None:
        trimming = [area.conductor.trim() for area in self.areas.values()]
        await self.watched(first_of(self.system.play(finished), *trimming))

    async def watched(self, work: Coroutine[Any, Any, Result]) -> Result:
        """Raises at once if a process of any area, or the handover process, ends for good."""

        async def failure() -> Result:
            await first_of(
                self.children.watch(), *(area.watched(area.children.watch()) for area in self.areas.values())
            )
            raise LiveError("the live system has stopped")

        return await first_of(work, failure())

    async def _start(self) -> None:
        names = [self._name, *self._names.values()]
        url = self._nats_url or await self._stack.enter_async_context(embedded_broker(names))
        for area, configuration in self._run.areas.items():
            observe = partial(self._hear_area, area)
            system = self._new_system(
                Run(configuration), observe, nats_url=url, area=self._names[area], services=AREA_SERVICES
            )
            self.areas[area] = await self._enter(system)
            await system.conductor.trimmer.mind_handover()
        self._stack.callback(self.children.stop)
        fronts = {service: self.children.reserve_address() for service in AREA_SERVICES}
        metrics = {HANDOVER: self.children.reserve_address()} if self._metrics else {}
        self._start_handover(url, fronts, metrics.get(HANDOVER, ""))
        external = {**self._external, **fronts}
        system = self._new_system(
            self._run,
            self._observe,
            speed=self._speed,
            nats_url=url,
            area=self._name,
            external=external,
            listen=self._listen,
        )
        self.system = await self.watched(self._enter(system))
        await system.conductor.trimmer.mind_handover(AREA_SERVICES)
        services = dict(system.addresses.services)
        for area, own in self.areas.items():
            services |= {f"{area}/{service}": at for service, at in own.addresses.services.items()}
            metrics |= {f"{area}/{process}": at for process, at in own.addresses.metrics.items()}
        self.addresses = replace(system.addresses, services=services, metrics={**system.addresses.metrics, **metrics})

    def _hear_area(self, area: str, entry: Message) -> None:
        if isinstance(entry, Tick):
            self.areas[area].conductor.note_time(entry.time_ms)
        self._observe_area(area, entry)

    async def _enter(self, system: LiveSystem) -> LiveSystem:
        await self._stack.enter_async_context(system)
        if self._private:
            self._stack.push_async_callback(self._delete_journal, system)
        return system

    def _start_handover(self, url: str, fronts: Mapping[str, str], metrics: str) -> None:
        folder = Path(tempfile.mkdtemp(prefix="rca-handover-"))
        self.children.afterwards.callback(shutil.rmtree, folder, ignore_errors=True)
        (folder / "partition").write_bytes(partition_of(self._run, all_cores()).SerializeToString())
        plan = handover_process.Plan(
            nats_url=without_operator(url),
            network=self._name,
            journals=self._names,
            peers={area: dict(system.addresses.services) for area, system in self.areas.items()},
            listen=dict(fronts),
            roles={name: credentials_for(name, HANDOVER).as_text() for name in (self._name, *self._names.values())},
            fronts={service: credentials_for(self._name, service).as_text() for service in fronts},
            metrics=metrics,
        )
        # In a file, since it holds secrets, and may be too long for a variable. Only its owner can enter the folder.
        (folder / "plan").write_text(json.dumps(plan._asdict()))
        variables = {
            VARIABLE: plan.roles[self._name],
            "RCA_NATS_URL": plan.nats_url,
            "RCA_LOG_LEVEL": os.environ.get("RCA_LOG_LEVEL") or "warning",
            "RCA_CONSOLE_TOKEN": "",
            "OPENBLAS_NUM_THREADS": "1",
        }
        command = [sys.executable, "-P", "-m", handover_process.__name__, str(folder)]
        self.children.start(HANDOVER, command, variables, restart=True)

    async def _delete_journal(self, system: LiveSystem) -> None:
        self.children.stop()
        system.children.stop()
        with suppress(TimeoutError, LiveError):
            async with asyncio.timeout(BROKER_PATIENCE_S):
                await system.journal.delete()
