"""A service's latest snapshot on the broker, and when the next is due."""

import asyncio
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from nats.js import JetStreamContext
from nats.js.errors import BadRequestError

from rca_api.subjects import snapshot_subject
from rca_core import Core
from rca_runtime import limits, snapshot
from rca_runtime.errors import LiveError
from rca_runtime.journal import Journal
from rca_runtime.log import Log

LONGEST_REPLAY_S = 1.0
"""A snapshot is due once the core has worked for this long, however few the entries were."""
REST_FACTOR = 300
"""The core stands still while a snapshot is made, so the next waits this many times as long as that took."""
_STORE_TIMEOUT_S = 30.0
_WRONG_LAST_SEQUENCE = (10071, 10164)


class Place(NamedTuple):
    """Where on the journal a snapshot stands, and what the host knew there."""

    position: int
    stored_at: float
    configuration: int
    configured_at: float
    """It tells this run from one that had the same sequence number on an earlier journal."""
    set_aside: int
    trains: list[str]
    areas: Mapping[str, Sequence[Any]] = {}
    """For the handover service: its place on each area's journal."""


class Shelf:
    def __init__(self, service: str, kind: type[Core], journal: Journal, log: Log) -> None:
        self.position = 0
        """That of the stored snapshot, up to which the service needs no entry."""
        self._kind = kind
        self._code = snapshot.code_of(kind)
        self._journal = journal
        self._subject = snapshot_subject(journal.area, service)
        self._key = journal.link.credentials.key.encode()
        self._log = log
        self._every = limits.snapshot_entries()
        self._sequence = 0
        self._stored = (0.0, 0)
        """The run and the position of the stored snapshot, if this code wrote it."""
        self._entries = 0
        self._work_s = 0.0
        self._not_before = 0.0

    def note_work(self, work_s: float) -> None:
        self._entries += 1
        self._work_s += work_s

    def is_due(self) -> bool:
        enough = self._entries >= self._every or self._work_s >= LONGEST_REPLAY_S
        return enough and time.monotonic() >= self._not_before

    async def load(self) -> tuple[Place, Core] | None:
        if data := await self._fetch():
            try:
                return self._place(data), snapshot.from_bytes(data, self._key, self._kind)
            except snapshot.SnapshotError as error:
                self._log.warning("the snapshot is not used", reason=str(error))
        return None

    def make(self, core: Core, place: Place) -> bytes | None:
        began, self._entries, self._work_s = time.thread_time(), 0, 0.0
        try:
            data = snapshot.to_bytes(core, self._key, place._asdict())
            if len(data) > self._journal.link.largest_bytes:
                raise snapshot.SnapshotError(f"its {len(data):,} bytes are more than the broker takes")
        except snapshot.SnapshotError as error:
            self._log.warning("no snapshot, so the journal is kept", reason=str(error))
            self._not_before = time.monotonic() + 600
            return None
        self._not_before = time.monotonic() + REST_FACTOR * (time.thread_time() - began)
        return data

    async def store(self, data: bytes, place: Place) -> None:
        """Unless another copy of the service has stored a later one, for which the journal may have been cut."""
        try:
            while (place.configured_at, place.position) > self._stored:
                if await self._journal.link.ask(lambda js: self._replace(js, data)):
                    self._stored = (place.configured_at, place.position)
                else:
                    await asyncio.sleep(0.01)
                    await self._fetch()
        except LiveError as error:
            self._log.warning("no snapshot, so the journal is kept", reason=str(error))
        else:
            self.position = place.position

    async def _replace(self, jetstream: JetStreamContext, data: bytes) -> bool:
        headers: Any = {"Nats-Expected-Last-Subject-Sequence": str(self._sequence)}
        try:
            self._sequence = (await jetstream.publish(self._subject, data, _STORE_TIMEOUT_S, headers=headers)).seq
        except BadRequestError as error:
            if error.err_code not in _WRONG_LAST_SEQUENCE:
                raise
            return False
        return True

    async def _fetch(self) -> bytes:
        stream, link = self._journal.snapshot_stream, self._journal.link
        found = await link.ask(lambda js: js.get_msg(stream, subject=self._subject, direct=True))
        self._sequence = (found and found.seq) or 0
        data, self._stored = (found and found.data) or b"", (0.0, 0)
        with suppress(snapshot.SnapshotError):
            if snapshot.read_header(data, self._key)["code"] == self._code:
                place = self._place(data)
                self._stored = (place.configured_at, place.position)
        return data

    def _place(self, data: bytes) -> Place:
        header = Place._field_defaults | snapshot.read_header(data, self._key)
        try:
            return Place(*(header[name] for name in Place._fields))
        except KeyError as error:
            raise snapshot.SnapshotError(f"its header lacks {error}") from None
