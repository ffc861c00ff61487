"""An area's streams: the journal, the ground truth and the snapshots; and the ids of the entries on them."""

import asyncio
import hashlib
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple
from uuid import uuid4

from google.protobuf.message import DecodeError, Message
from nats.js import JetStreamContext, api

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.subjects import DEFAULT_AREA, commands, progress_subject, snapshot_subject, streams, subject, truth_subject
from rca_runtime.errors import LiveError
from rca_runtime.limits import LARGEST_ENTRY_BYTES
from rca_runtime.link import LONGEST_BREAK_S, RETRY_S, Link, Stored
from rca_runtime.roles import TRUSTED
from rca_scenario.errors import InputError

__all__ = ["COMMAND_PREFIX", "DEFAULT_AREA", "Journal", "OutputId", "check_area", "decode", "stored_at"]

REPLICAS_IN_A_CLUSTER = 3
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
        found = re.fullmatch(rf"{service}:(\d{{1,20}}):(\d{{1,20}})(:\w+)?", text)
        return found and OutputId(int(found[1]), int(found[2]))


def check_area(area: str) -> str:
    if not re.fullmatch(r"[A-Za-z0-9_-]{1,64}", area):
        raise InputError(f"the area {area!r} cannot be part of a subject; expected up to 64 letters, digits, - and _")
    return area


def decode(kind: type[Message], payload: bytes) -> Message:
    """Raises DecodeError for an entry that is to be set aside."""
    if len(payload) > LARGEST_ENTRY_BYTES and kind is not Configuration:
        raise DecodeError(f"it has {len(payload):,} bytes, and the limit is {LARGEST_ENTRY_BYTES:,}")
    return kind.FromString(payload)


def stored_at(message: api.RawStreamMsg) -> float:
    return message.time.timestamp() if message.time else 0.0


class Journal:
    def __init__(self, link: Link, area: str) -> None:
        self.link = link
        self.area = check_area(area)
        self.stream, self.truth_stream, self.snapshot_stream = streams(area)
        self.duplicate_window_s = DUPLICATE_WINDOW_S
        self._seal_key = hashlib.blake2s(link.credentials.key.encode(), person=b"ids").digest()

    def sealed(self, message_id: str) -> str:
        """With an end that no other role can foresee. One that wrote the id first would have the entry dropped."""
        return f"{message_id}:{hashlib.blake2s(message_id.encode(), key=self._seal_key, digest_size=8).hexdigest()}"

    def subject(self, kind: type[Message]) -> str:
        return subject(self.area, kind)

    def progress_subject(self, service: str) -> str:
        return progress_subject(self.area, service)

    async def create(self) -> None:
        """A stream that is there already keeps its settings, so an operator may choose replicas and limits.

        A role that may not make streams waits for them.
        """
        connection = self.link.connection
        wanted = partial(api.StreamConfig, num_replicas=REPLICAS_IN_A_CLUSTER if connection.is_clustered else 1)
        if connection.role and connection.role not in TRUSTED:
            while not (info := await self._info(self.stream)):
                await asyncio.sleep(RETRY_S)
        else:
            snapshots = [snapshot_subject(self.area, "*")]
            on_truth = truth_subject(self.area)
            truth = wanted(name=self.truth_stream, subjects=[on_truth], duplicate_window=DUPLICATE_WINDOW_S)
            if connection.role:  # accounts.py gives the reason.
                truth.subjects = [f"{on_truth}.*"]
                truth.subject_transform = api.SubjectTransform(src=f"{on_truth}.*", dest=on_truth)
            # The journal comes last, since those who wait for it then have the others too.
            for config in (
                wanted(name=self.snapshot_stream, subjects=snapshots, max_msgs_per_subject=1, allow_direct=True),
                truth,
                wanted(name=self.stream, subjects=[f"rca.{self.area}.>"], duplicate_window=DUPLICATE_WINDOW_S),
            ):
                add = partial(JetStreamContext.add_stream, config=config)
                info = await self._info(config.name or "") or await self.link.ask(add)
        if info:
            self.duplicate_window_s = min(self.duplicate_window_s, info.config.duplicate_window)

    async def delete(self) -> None:
        for name in streams(self.area):
            await self.link.ask(partial(JetStreamContext.delete_stream, name=name))

    async def append(self, entry: Message, message_id: str | None = None) -> int:
        """Returns the entry's sequence number, once it is stored."""
        return await self.append_all([(entry, message_id)])

    async def append_all(self, entries: Sequence[tuple[Message, str | None]]) -> int:
        """Takes entries with their ids. Returns the highest sequence number, once all are stored in their order."""
        stored: asyncio.Queue[int] = asyncio.Queue()
        for entry, message_id in entries:
            payload = entry.SerializeToString()
            await self.link.write(self.subject(type(entry)), payload, message_id or uuid4().hex, stored.put_nowait)
        return max([await stored.get() for _ in entries], default=0)

    async def end(self, stream: str | None = None) -> int:
        """The last sequence number."""
        if not (info := await self._info(stream or self.stream)):
            raise LiveError(f"the broker no longer has the stream {stream or self.stream}")
        return info.state.last_seq

    async def beginning(self) -> int:
        """The sequence number of the first entry that has not been cut."""
        info = await self._info(self.stream)
        return max(1, info.state.first_seq if info else 1)

    async def stored_bytes(self) -> int:
        """In all three streams."""
        infos = [await self._info(name) for name in streams(self.area)]
        return sum(info.state.bytes for info in infos if info)

    async def last(self, on_subject: str, stream: str | None = None) -> api.RawStreamMsg | None:
        return await self.link.ask(lambda js: js.get_last_msg(stream or self.stream, on_subject))

    async def last_configuration(self) -> Stored | None:
        """None also if the last one is malformed: it was set aside, so the one in force is further back."""
        if not (last := await self.last(on_subject := self.subject(Configuration))):
            return None
        try:
            Configuration.FromString(last.data or b"")
        except DecodeError:
            return None
        return Stored(last.seq or 1, on_subject, last.data or b"", stored_at(last))

    async def next(self, on_subject: str, after: int) -> api.RawStreamMsg | None:
        return await self.link.ask(lambda js: js.get_msg(self.stream, after + 1, on_subject, next=True))

    async def answer_to(self, request: Any, after: int) -> Message | None:
        """For a command that is tried again, and was decided before a snapshot."""
        kind = commands()[type(request)].response
        while found := await self.next(self.subject(kind), after):
            with suppress(DecodeError):
                if getattr(answer := kind.FromString(found.data or b""), "request_id", None) == request.request_id:
                    return answer
            after = found.seq or after + 1
        return None

    async def subjects_in_use(self, pattern: str) -> list[str]:
        info = await self.link.ask(lambda js: js.stream_info(self.stream, subjects_filter=pattern))
        return list(info.state.subjects or ()) if info else []

    async def holds_any(self, subjects: Iterable[str], after: int, up_to: int) -> bool:
        """Whether an entry on one of the subjects lies in a range of sequence numbers."""
        following = await asyncio.gather(*(self.next(each, after) for each in subjects))
        return any(entry and entry.seq and entry.seq <= up_to for entry in following)

    async def _info(self, stream: str) -> api.StreamInfo | None:
        return await self.link.ask(lambda js: js.stream_info(stream))
