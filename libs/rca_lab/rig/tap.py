"""A plain connection to an area's streams. Unlike a service's, it shows message ids, and gives up at a break."""

from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager, suppress
from typing import NamedTuple

import nats.errors
from nats.aio.msg import Msg
from nats.js import api
from nats.js.errors import NotFoundError

from rca_api.subjects import streams
from rca_runtime.connection import Connection
from rca_runtime.credentials import credentials_for
from rca_runtime.journal import Journal
from rca_runtime.link import MESSAGE_ID, Link, without_credentials
from rca_runtime.log import new_log
from rca_runtime.roles import CLOCK, OPERATOR
from rca_scenario.errors import InputError

BROKER_PATIENCE_S = 3.0


class Seen(NamedTuple):
    sequence: int
    subject: str
    payload: bytes
    message_id: str


class Tap:
    def __init__(self, client: Connection, journal: Journal, url: str) -> None:
        self.area = journal.area
        self.stream = journal.stream
        self.truth_stream = journal.truth_stream
        self.name = f"area {journal.area} of the broker at {without_credentials(url)}"
        self.asks_for_credentials = client.asks_for_credentials
        self._client = client
        self._jetstream = client.jetstream(timeout=10)

    async def publish(self, event: str, payload: bytes, message_id: str) -> None:
        """Does not wait for the broker: a follower sees the entry once it is stored."""
        await self._client.publish(f"rca.{self.area}.{event}", payload, headers={MESSAGE_ID: message_id})

    async def end(self, stream: str) -> int:
        """The last sequence number; 0 if there is no such stream."""
        with suppress(NotFoundError):
            return (await self._jetstream.stream_info(stream)).state.last_seq
        return 0

    async def last(self, event: str) -> Seen | None:
        with suppress(NotFoundError):
            found = await self._jetstream.get_last_msg(self.stream, subject := f"rca.{self.area}.{event}")
            return Seen(found.seq or 0, subject, found.data or b"", (found.headers or {}).get(MESSAGE_ID, ""))
        return None

    async def delete(self) -> None:
        with suppress(nats.errors.Error):
            for stream in streams(self.area):
                await self._jetstream.delete_stream(stream)

    async def follow(self, stream: str, after: int, take: Callable[[Seen], None]) -> None:
        async def deliver(message: Msg) -> None:
            message_id = (message.headers or {}).get(MESSAGE_ID, "")
            take(Seen(message.metadata.sequence.stream, message.subject, message.data, message_id))

        config = api.ConsumerConfig(deliver_policy=api.DeliverPolicy.BY_START_SEQUENCE, opt_start_seq=after + 1)
        await self._jetstream.subscribe(">", stream=stream, config=config, cb=deliver, ordered_consumer=True)


@asynccontextmanager
async def open_tap(url: str, area: str, *, create: bool) -> AsyncIterator[Tap]:
    """With `create`, it makes the area's streams if they are not there."""

    async def ignore(error: Exception) -> None:
        """The call that an error breaks reports it."""

    link = Link(url, new_log(area, "rig", lambda: 0), credentials_for(area, OPERATOR, CLOCK))
    journal, client = Journal(link, area), Connection()
    try:
        await link.open(BROKER_PATIENCE_S)
        if create:
            await journal.create()
    finally:
        await link.close()
    try:
        await client.open(url, link.credentials, ignore)
        yield Tap(client, journal, url)
    except nats.errors.Error as error:
        raise InputError(f"lost the broker at {without_credentials(url)}: {error}") from error
    finally:
        with suppress(OSError, nats.errors.Error):
            await client.close()
