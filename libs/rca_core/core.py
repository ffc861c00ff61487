"""A service's logic: journal entry in, entries out.

A core has no I/O, no wall clock, no global state and no unseeded randomness, and never iterates over a set of
strings, so the same journal gives the same output. It never changes a message that it was given or has emitted: the
in-process host hands the same object to every reader.
"""

from abc import ABC, abstractmethod
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar, get_type_hints

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.subjects import commands

Handler = TypeVar("Handler", bound=Callable[[Any, Any], Message | None])

REMEMBERED_COMMANDS = 10_000
"""A command that is retried within this many later ones gets its first answer again."""

_MARK = "_handles_entries"


def handles(method: Handler) -> Handler:
    """Marks a method as the handler of the message type that its parameter is annotated with.

    The handler of a command returns the response; the core fills in its request id.
    """
    setattr(method, _MARK, True)
    return method


class Core(ABC):
    handlers: ClassVar[dict[type[Message], Callable[[Any, Any], Message | None]]] = {}
    """The entries that this core reads. Ticks are always among them."""

    def __init_subclass__(cls) -> None:
        cls.handlers = {Tick: lambda core, tick: None}
        for base in reversed(cls.__mro__):
            for name, member in vars(base).items():
                if getattr(member, _MARK, False):
                    kind, *_ = get_type_hints(member).values()
                    cls.handlers[kind] = getattr(cls, name)

    def __init__(self, configuration: Configuration) -> None:
        self.now_ms: int = configuration.start_ms
        self._commands = commands()
        self._outputs: list[Message] = []
        self._answers: OrderedDict[tuple[str, str], bytes] = OrderedDict()
        """As bytes, which a snapshot takes far more quickly than messages."""

    def handle(self, entry: Message) -> list[Message]:
        """The entries that follow from this one, in order."""
        kind = type(entry)
        if type(entry) is Tick:
            self.now_ms = entry.time_ms
        if kind in self._commands:
            self._decide(entry)
        elif handler := self.handlers.get(kind):
            handler(self, entry)
        outputs, self._outputs = self._outputs, []
        return outputs

    def emit(self, entry: Message) -> None:
        self._outputs.append(entry)

    @abstractmethod
    def state(self) -> Message:
        """The answer to the service's GetState call."""

    def _decide(self, request: Any) -> None:
        if not (handler := self.handlers.get(type(request))):
            return
        key = (request.DESCRIPTOR.name, request.request_id)
        if (given := self._answers.get(key)) is not None:
            self.emit(self._commands[type(request)].response.FromString(given))
            return
        answer: Any = handler(self, request)
        if answer is None:
            return
        answer.request_id = request.request_id
        if request.request_id:
            self._answers[key] = answer.SerializeToString()
        if len(self._answers) > REMEMBERED_COMMANDS:
            self._answers.popitem(last=False)
        self.emit(answer)
