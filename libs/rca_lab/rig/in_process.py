"""A core in this process as the target."""

from collections import deque
from collections.abc import Sequence

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.subjects import commands
from rca_core import Core
from rca_lab.rig.target import Desk, Garbled, Reply, ServiceFailed


class CoreTarget:
    """Garbled bytes are a host's business, and never reach a core."""

    def __init__(self, kind: type[Core]) -> None:
        self.desk: Desk | None = None
        self._kind = kind
        self._core: Core | None = None

    async def write(self, entries: Sequence[Message | Garbled]) -> list[Message]:
        waiting = deque(entry for entry in entries if isinstance(entry, Message))
        written: list[Message] = []
        while waiting:
            for output in self._handle(waiting.popleft()):
                written.append(output)
                if self.desk and type(output) in commands():
                    waiting.extend(self.desk(output)[1])
        return written

    async def call(self, request: Message, *, garbled: bool = False) -> Reply:
        if garbled:
            return Reply(None, "INVALID_ARGUMENT", [])
        written = await self.write([request])
        response = next((entry for entry in written if type(entry) is commands()[type(request)].response), None)
        return Reply(response, "FAILED_PRECONDITION" if response is None else "", written)

    async def state(self) -> Message:
        if self._core is None:
            raise ServiceFailed("it has no configuration")
        return self._core.state()

    def _handle(self, entry: Message) -> list[Message]:
        try:
            if isinstance(entry, Configuration):
                self._core = self._kind(entry)
                return []
            return self._core.handle(entry) if self._core else []
        except Exception as error:
            self._core = None
            raise ServiceFailed(f"it failed on a {entry.DESCRIPTOR.name}: {type(error).__name__}: {error}") from error
