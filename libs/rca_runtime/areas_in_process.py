"""The in-process host for a network with several areas of control: a loop and a journal for each."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from importlib.metadata import entry_points

from google.protobuf.message import Message

from rca_api.handover.v1 import handover_pb2 as pb
from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.subjects import event_name
from rca_core import Core, handles
from rca_core.chart import copy_of
from rca_core.envelopes import AREA_SERVICES, from_area, is_down, opened
from rca_core.run import Observer, Run, Scripted
from rca_runtime.in_process import InProcessHost, run_in_process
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

    def __init__(self, area: pb.Area, host: InProcessHost, start_ms: int) -> None:
        self._area = area
        self._host = host
        self._waiting: deque[Message] = deque()
        self._time_ms = start_ms

    def take(self, entry: Message, now_ms: int) -> list[pb.FromArea]:
        self._waiting.append(entry)
        written: list[pb.FromArea | None] = []
        while self._waiting and not is_down(self._area, now_ms):
            entry = self._waiting.popleft()
            if isinstance(entry, Tick):
                self._time_ms = entry.time_ms
            written += (from_area(self._area.id, output, self._time_ms) for output in self._host.publish(entry)[1:])
        return [envelope for envelope in written if envelope]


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

    def start(area: pb.Area) -> _AreaHost:
        own = {service: classes[service] for service in AREA_SERVICES}
        host = InProcessHost(run.areas[area.id], own, partial(observe_area, area.id))
        return _AreaHost(area, host, run.configuration.start_ms)

    class Links(Core):
        """On the network's journal, all the areas."""

        def __init__(self, configuration: Configuration) -> None:
            super().__init__(configuration)
            self._hosts = {area.id: start(area) for area in partition.areas}

        def state(self) -> Message:
            return partition

        @handles
        def carry(self, envelope: pb.ToArea) -> None:
            if (entry := opened(envelope)) is not None:
                for written in self._hosts[envelope.area_id].take(entry, self.now_ms):
                    self.emit(written)

    network = {service: kind for service, kind in classes.items() if service not in AREA_SERVICES}
    network = {"handover": handover_class(), **network, "links": Links}
    script = [Scripted(run.configuration.start_ms - 1, partition), *run.script]
    run_in_process(replace(run, script=script), observer, network)
