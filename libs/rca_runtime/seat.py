"""A core in its host: made by a configuration, fed with entries, and silent once it has raised. It does no I/O."""

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_core import Core
from rca_runtime.brake_loop import BrakeLoop
from rca_runtime.old_state import Hold


class Seat:
    def __init__(self, service: str, kind: type[Core]) -> None:
        self.core: Core | None = None
        self.error: Exception | None = None
        """What the core raised, in this run."""
        self.hold = Hold()
        self.brake_loop = BrakeLoop()
        self._kind = kind
        self._holds, self._brakes = service == "safety-logic", service == "onboard"
        own = Hold.READS if self._holds else BrakeLoop.READS if self._brakes else ()
        self.reads: list[type[Message]] = list(dict.fromkeys([Configuration, *kind.handlers, *own]))

    def handle(self, entry: Message) -> list[Message]:
        if self._brakes:
            self.brake_loop.note(entry)
        try:
            if type(entry) is Configuration:
                self.error, self.hold, self.brake_loop = None, Hold(), BrakeLoop()
                self.core = self._kind(entry)
            elif (core := self.core) and self._holds:
                return [output for each in self.hold.let_through(entry) for output in core.handle(each)]
            elif core:
                return core.handle(entry)
        except Exception as error:
            return self.fail(error)
        return self.brake_loop.open() if self.error else []

    def fail(self, error: Exception) -> list[Message]:
        """Its state may be half changed. Silence is the safe state: its readers time out, and trains stop."""
        self.core, self.error = None, error
        return self.brake_loop.open()
