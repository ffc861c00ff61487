"""An area's two streams, the journal and the ground truth, and the ids of the entries on them."""

import asyncio
import re
from collections.abc import Iterable
from functools import partial
from typing import NamedTuple
from uuid import uuid4

from google.protobuf.message import Message
from nats.js import JetStreamContext, api

from rca_api.subjects import subject, truth_subject
from rca_runtime.errors import LiveError
from rca_runtime.link import LONGEST_BREAK_S, Link
from rca_scenario.errors import InputError

DEFAULT_AREA = "main"
DUPLICATE_WINDOW_S = 2 * LONGEST_BREAK_S
COMMAND_PREFIX = "command:"
"""Before a caller's message id, so that no caller can take up the id of another service's output."""


class OutputId(NamedTuple):
    """A service's outputs are stored in this order."""

    cause: int
    """The sequence number of the entry that it answers."""
    number: int

    def text(self, service: str) -> str:
        return f"{service}:{self.cause}:{self.number}"

    @staticmethod
    def parse(text: str, service: str) -> "OutputId | None":
        found = re.fullmatch(rf"{service}:(\d{{1,20}}):(\d{{1,20}})", text)
        return found and OutputId(int(found[1]), int(found[2]))


def check_area(area: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,64}", area):
        raise InputError(f"the area {area!r} cannot be part of a subject; expected up to 64 letters, digits, - and _")
    return area


class Journal:
    def __init__(self, link: Link, area: str) -> None:
        self.link = link
        self.area = check_area(area)
        self.stream = f"rca-{area}"
        self.truth_stream = f"truth-{area}"
        self.duplicate_window_s = DUPLICATE_WINDOW_S

    def subject(self, kind: type[Message]) -> str:
        return subject(self.area, kind)

    def progress_subject(self, service: str) -> str:
        return f"progress.{self.area}.{service}"

    async def create(self) -> None:
        """A stream that is there already keeps its settings, so an operator may choose replicas and limits."""
        for name, subjects in ((self.stream, f"rca.{self.area}.>"), (self.truth_stream, truth_subject(self.area))):
            config = api.StreamConfig(name=name, subjects=[subjects], duplicate_window=DUPLICATE_WINDOW_S)
            info = await self._info(name) or await self.link.ask(partial(JetStreamContext.add_stream, config=config))
            if info:
                self.duplicate_window_s = min(self.duplicate_window_s, info.config.duplicate_window)

    async def delete(self) -> None:
        for name in (self.stream, self.truth_stream):
            await self.link.ask(partial(JetStreamContext.delete_stream, name=name))

    async def append(self, entry: Message, message_id: str | None = None) -> int:
        """Returns the entry's sequence number, once it is stored."""
        stored: asyncio.Queue[int] = asyncio.Queue()
        payload = entry.SerializeToString()
        await self.link.write(self.subject(type(entry)), payload, message_id or uuid4().hex, stored.put_nowait)
        return await stored.get()

    async def end(self, stream: str | None = None) -> int:
        """The last sequence number."""
        if not (info := await self._info(stream or self.stream)):
            raise LiveError(f"the broker no longer has the stream {stream or self.stream}")
        return info.state.last_seq

    async def last(self, on_subject: str, stream: str | None = None) -> api.RawStreamMsg | None:
        return await self.link.ask(lambda js: js.get_last_msg(stream or self.stream, on_subject))

    async def subjects_in_use(self, pattern: str) -> list[str]:
        info = await self.link.ask(lambda js: js.stream_info(self.stream, subjects_filter=pattern))
        return list(info.state.subjects or ()) if info else []

    async def holds_any(self, subjects: Iterable[str], after: int, up_to: int) -> bool:
        """Whether an entry on one of the subjects lies in a range of sequence numbers."""
        question = partial(JetStreamContext.get_msg, stream_name=self.stream, seq=after + 1, next=True)
        following = await asyncio.gather(*(self.link.ask(partial(question, subject=each)) for each in subjects))
        return any(entry and entry.seq and entry.seq <= up_to for entry in following)

    async def _info(self, stream: str) -> api.StreamInfo | None:
        return await self.link.ask(lambda js: js.stream_info(stream))
