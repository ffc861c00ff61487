"""The in-process host: one loop, and a queue for a journal."""

from collections.abc import Callable, Mapping

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.subjects import commands
from rca_core import Core
from rca_core.run import Observer, Run
from rca_runtime import snapshot
from rca_runtime.agenda import Agenda
from rca_runtime.outages import Outage, outage_in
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
        self._down: dict[str, _Backlog] = {}
        self._held: dict[type[Message], _Backlog] = {}
        """The commands whose service is down. They reach the journal only when it is back."""
        self._connect()

    def publish(self, entry: Message) -> list[Message]:
        """Writes an entry, and returns it with all the journal entries that followed from it."""
        return self._write([entry])

    def take_down(self, outage: Outage) -> None:
        if backlog := self._down.get(outage.service):
            earlier = backlog.outage
            backlog.outage = Outage(
                outage.service, max(earlier.until_ms, outage.until_ms), earlier.restarts | outage.restarts
            )
        elif outage.service in self.cores:
            self._down[outage.service] = _Backlog(outage)
            self._connect()

    def tick(self) -> list[Message]:
        for backlog in [backlog for backlog in self._down.values() if backlog.outage.until_ms <= self.now_ms]:
            self._bring_back(backlog)
        self.now_ms += self._tick_ms
        return self.publish(Tick(time_ms=self.now_ms))

    def _write(self, entries: list[Message]) -> list[Message]:
        journal: list[Message] = []
        self._append(journal, entries)
        for current in journal:
            self._observe(current)
            for core in self._readers.get(type(current), ()):
                if outputs := core.handle(current):
                    self._append(journal, outputs)
        return journal

    def _append(self, journal: list[Message], entries: list[Message]) -> None:
        for entry in entries:
            if type(entry) is GroundTruth:
                self._observe(entry)
            elif self._held and type(entry) in self._held:
                self._held[type(entry)].commands.append(entry)
            else:
                journal.append(entry)

    def _bring_back(self, backlog: "_Backlog") -> None:
        service = backlog.outage.service
        del self._down[service]
        if backlog.outage.restarts:
            self.cores[service] = snapshot.from_bytes(snapshot.to_bytes(self.cores[service]))
        self._connect()
        late = [output for entry in backlog.entries for output in self.cores[service].handle(entry)]
        self._write(late + backlog.commands)

    def _connect(self) -> None:
        self._readers: dict[type[Message], list[Core | _Backlog]] = {}
        for service, core in self.cores.items():
            for kind in core.handlers:
                self._readers.setdefault(kind, []).append(self._down.get(service, core))
        self._held = {kind: self._down[call.service] for kind, call in commands().items() if call.service in self._down}


class _Backlog:
    """Stands in for a service that is down."""

    def __init__(self, outage: Outage) -> None:
        self.outage = outage
        self.entries: list[Message] = []
        self.commands: list[Message] = []

    def handle(self, entry: Message) -> list[Message]:
        self.entries.append(entry)
        return []


def run_in_process(run: Run, observer: Observer, cores: Mapping[str, type[Core]] | None = None) -> None:
    agenda = Agenda(run)
    host = InProcessHost(run.configuration, cores, agenda.watching(observer.observe))
    due_ms = run.configuration.start_ms - 1
    while True:
        for command in agenda.due(due_ms):
            host.publish(command)
            if outage := outage_in(command, host.now_ms):
                host.take_down(outage)
        if observer.finished():
            return
        host.tick()
        due_ms = host.now_ms
