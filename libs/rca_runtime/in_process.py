"""The in-process host: one loop, and a queue for a journal."""

from collections.abc import Callable, Mapping

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_core import Core
from rca_core.run import Observer, Run
from rca_runtime.agenda import Agenda
from rca_runtime.registry import all_cores


class InProcessHost:
    """Runs cores in lockstep: every entry has been handled by all before `publish` returns."""

    def __init__(
        self,
        configuration: Configuration,
        cores: Mapping[str, type[Core]] | None = None,
        observe: Callable[[Message], None] = lambda entry: None,
    ) -> None:
        classes = all_cores() if cores is None else cores
        self.cores = {service: kind(configuration) for service, kind in classes.items()}
        self.now_ms: int = configuration.start_ms - configuration.settings.tick_ms
        self._tick_ms = configuration.settings.tick_ms
        self._observe = observe
        self._readers: dict[type[Message], list[Core]] = {}
        for core in self.cores.values():
            for kind in core.handlers:
                self._readers.setdefault(kind, []).append(core)

    def publish(self, entry: Message) -> list[Message]:
        """Writes an entry, and returns it with all the journal entries that followed from it."""
        journal = [entry]
        for current in journal:
            self._observe(current)
            for core in self._readers.get(type(current), ()):
                for output in core.handle(current):
                    if type(output) is GroundTruth:
                        self._observe(output)
                    else:
                        journal.append(output)
        return journal

    def tick(self) -> list[Message]:
        self.now_ms += self._tick_ms
        return self.publish(Tick(time_ms=self.now_ms))


def run_in_process(run: Run, observer: Observer, cores: Mapping[str, type[Core]] | None = None) -> None:
    agenda = Agenda(run)
    host = InProcessHost(run.configuration, cores, agenda.watching(observer.observe))
    due_ms = run.configuration.start_ms - 1
    while True:
        for command in agenda.due(due_ms):
            host.publish(command)
        if observer.finished():
            return
        host.tick()
        due_ms = host.now_ms
