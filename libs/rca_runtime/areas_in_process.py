"""The in-process host for a network with several areas of control: a loop and a journal for each."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from importlib.metadata import entry_points

from google.protobuf.message import Message

from rca_api.handover.v1 import handover_pb2 as pb
from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.simulator.v1.simulator_pb2 import InjectFaultRequest
from rca_api.subjects import event_name
from rca_core import Core, handles
from rca_core.chart import copy_of
from rca_core.envelopes import AREA_SERVICES, from_area, is_down, opened
from rca_core.run import Observer, Run, Scripted
from rca_runtime.in_process import InProcessHost, run_in_process
from rca_runtime.outages import outage_in
from rca_runtime.registry import all_cores

ObserveArea = Callable[[str, Message], None]


@cache
def handover_class() -> type[Core]:
    loaded: type[Core] = next(iter(entry_points(group="rca.handover"))).load()
    return loaded


def partition_of(run: Run, cores: Mapping[str, type[Core]]) -> pb.Partition:
    """With the events that an area's cores read."""
    assert run.partition
    partition = copy_of(run.partition)
    partition.events.extend(sorted({event_name(kind) for name in AREA_SERVICES for kind in cores[name].handlers}))
    return partition


class _AreaHost:
    """An area that is down keeps its state, and catches up on what it has missed, as it would from its journal."""

    def __init__(
        self, area: pb.Area, configuration: Configuration, cores: Mapping[str, type[Core]], observe: ObserveArea
    ) -> None:
        self.host = InProcessHost(configuration, {service: cores[service] for service in AREA_SERVICES}, self._hear)
        self._area = area
        self._observe = observe
        self._waiting: deque[Message] = deque()
        self._written: list[pb.FromArea] = []
        self._time_ms = configuration.start_ms

    def take(self, entry: Message, now_ms: int) -> list[pb.FromArea]:
        self._waiting.append(entry)
        while self._waiting and not is_down(self._area, now_ms):
            if isinstance(entry := self._waiting.popleft(), Tick):
                self.host.tick()
            else:
                self.host.publish(entry)
        written, self._written = self._written, []
        return written

    def _hear(self, entry: Message) -> None:
        self._observe(self._area.id, entry)
        if isinstance(entry, Tick):
            self._time_ms = entry.time_ms
        elif envelope := from_area(self._area.id, entry, self._time_ms):
            self._written.append(envelope)


def run_areas_in_process(
    run: Run,
    observer: Observer,
    cores: Mapping[str, type[Core]] | None = None,
    observe_area: ObserveArea = lambda area, entry: None,
) -> None:
    """As `run_in_process`, whose work it is if the run has no areas. The observer sees the network's journal."""
    if not run.areas:
        run_in_process(run, observer, cores)
        return
    classes = all_cores() if cores is None else cores
    partition = partition_of(run, classes)

    class Links(Core):
        """On the network's journal, all the areas."""

        def __init__(self, configuration: Configuration) -> None:
            super().__init__(configuration)
            self._hosts = {
                area.id: _AreaHost(area, run.areas[area.id], classes, observe_area) for area in partition.areas
            }

        def state(self) -> Message:
            return partition

        @handles
        def carry(self, envelope: pb.ToArea) -> None:
            if (entry := opened(envelope)) is not None:
                for written in self._hosts[envelope.area_id].take(entry, self.now_ms):
                    self.emit(written)

        @handles
        def hear_fault(self, request: InjectFaultRequest) -> None:
            """A fault of a service befalls it in every area."""
            if outage := outage_in(request, self.now_ms):
                for area in self._hosts.values():
                    area.host.take_down(outage)

    network = {service: kind for service, kind in classes.items() if service not in AREA_SERVICES}
    network = {"handover": handover_class(), **network, "links": Links}
    script = [Scripted(run.configuration.start_ms - 1, partition), *run.script]
    run_in_process(replace(run, script=script), observer, network)
