"""The in-process host for a network with several areas of control: a loop and a journal for each."""

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache
from importlib.metadata import entry_points

from google.protobuf.message import Message

from rca_api.handover.v1 import handover_pb2 as pb
from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.subjects import event_name
from rca_core import Core, handles
from rca_core.chart import copy_of
from rca_core.envelopes import AREA_SERVICES, is_written_in_area, opened
from rca_core.run import Area, Observer, Run, Scripted
from rca_runtime.in_process import InProcessHost, run_in_process
from rca_runtime.registry import all_cores

ObserveArea = Callable[[str, Message], None]


@cache
def handover_class() -> type[Core]:
    loaded: type[Core] = next(iter(entry_points(group="rca.handover"))).load()
    return loaded


def with_partition(run: Run, cores: Mapping[str, type[Core]]) -> Run:
    """The run whose script begins by dividing the network."""
    assert run.partition
    partition = copy_of(run.partition)
    partition.events.extend(sorted({event_name(kind) for name in AREA_SERVICES for kind in cores[name].handlers}))
    return replace(run, script=[Scripted(run.configuration.start_ms - 1, partition), *run.script])


class _AreaHost:
    """An area that is down keeps its state, and catches up on what it has missed, as it would from its journal."""

    def __init__(self, area: Area, cores: Mapping[str, type[Core]], observe: ObserveArea) -> None:
        self._area = area
        own = {service: cores[service] for service in AREA_SERVICES}
        self._host = InProcessHost(area.configuration, own, lambda entry: observe(area.id, entry))
        self._waiting: deque[Message] = deque()
        self._time_ms = area.configuration.start_ms

    def take(self, entry: Message, now_ms: int) -> list[pb.FromArea]:
        self._waiting.append(entry)
        written = []
        while self._waiting and not self._area.is_down(now_ms):
            entry = self._waiting.popleft()
            if isinstance(entry, Tick):
                self._time_ms = entry.time_ms
            for output in self._host.publish(entry)[1:]:
                if is_written_in_area(event := event_name(type(output))):
                    payload = output.SerializeToString()
                    written.append(
                        pb.FromArea(area_id=self._area.id, event=event, payload=payload, time_ms=self._time_ms)
                    )
        return written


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

    class Links(Core):
        """On the network's journal, all the areas."""

        def __init__(self, configuration: Configuration) -> None:
            super().__init__(configuration)
            self._hosts = {area.id: _AreaHost(area, classes, observe_area) for area in run.areas}

        def state(self) -> Message:
            return pb.Partition()

        @handles
        def carry(self, envelope: pb.ToArea) -> None:
            if (entry := opened(envelope)) is not None:
                for written in self._hosts[envelope.area_id].take(entry, self.now_ms):
                    self.emit(written)

    network = {service: kind for service, kind in classes.items() if service not in AREA_SERVICES}
    network = {"handover": handover_class(), **network, "links": Links}
    run_in_process(with_partition(run, classes), observer, network)
