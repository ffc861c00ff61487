"""A core that stands in for a service, with that service's own core inside it."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Self

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_core import Core


class StandIn(Core):
    service: ClassVar[str]
    also_reads: ClassVar[Sequence[type[Message]]]
    inner: ClassVar[type[Core]]
    links: ClassVar[Sequence[Any]]

    @classmethod
    def bound(cls, inner: type[Core], links: Sequence[Any]) -> type[Self]:
        """A host makes a core from a configuration alone, so the links are given to its class."""
        kind: type[Self] = type(cls.__name__, (cls,), {"inner": inner, "links": links})
        kind.handlers = dict.fromkeys([*inner.handlers, *cls.also_reads], cls.take)
        kind.handlers[Tick] = cls.take
        return kind

    def __init__(self, configuration: Configuration) -> None:
        super().__init__(configuration)
        self.core = self.inner(configuration)

    @abstractmethod
    def take(self, entry: Message) -> None:
        """Handles every kind of entry."""
