"""The commands that a run gives between ticks: its script's, and the simulated dispatcher's."""

from collections import deque
from collections.abc import Callable

from google.protobuf.message import Message

from rca_core.run import Run
from rca_runtime.registry import dispatcher_class

Observe = Callable[[Message], None]


class Agenda:
    def __init__(self, run: Run) -> None:
        self._script = deque(run.script)
        simulated = run.configuration.settings.dispatcher.simulated
        self._dispatcher = dispatcher_class()(run.configuration) if simulated else None
        self._orders: list[Message] = []

    def watching(self, observe: Observe) -> Observe:
        """`observe`, with the simulated dispatcher looking on."""
        if (dispatcher := self._dispatcher) is None:
            return observe

        def both(entry: Message) -> None:
            observe(entry)
            if type(entry) in dispatcher.handlers:
                self._orders += dispatcher.handle(entry)

        return both

    def due(self, time_ms: int) -> list[Message]:
        due, self._orders = self._orders, []
        while self._script and self._script[0].time_ms <= time_ms:
            due.append(self._script.popleft().command)
        return due
