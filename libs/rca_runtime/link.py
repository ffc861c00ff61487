"""A connection to the broker that outlasts a break: nothing is read twice, and writes are stored once and in order.

nats-py's own reconnection is not used. It sends what was buffered during the break before anything that was lost in
flight can be sent again, which would put a service's entries out of order.
"""

import asyncio
import json
import re
import time
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import nats.errors
from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.js import JetStreamContext, api
from nats.js.errors import APIError, NotFoundError, ServiceUnavailableError

from rca_runtime.errors import LiveError
from rca_runtime.log import Log
from rca_runtime.waiting import Changes
from rca_scenario.errors import InputError

Answer = TypeVar("Answer")

MESSAGE_ID = "Nats-Msg-Id"
LONGEST_BREAK_S = 60.0
"""Half the duplicate window, so that a write that is sent again after a break is still known as a repeat."""
ACK_TIMEOUT_S = 5.0
RETRY_S = 0.1
_HEADER_ROOM_BYTES = 512
_TRANSIENT = (OSError, nats.errors.Error)


class Stored(NamedTuple):
    sequence: int
    subject: str
    payload: bytes


class _Write(NamedTuple):
    subject: str
    payload: bytes
    message_id: str
    stored: Callable[[int], None]


@dataclass
class _Follower:
    stream: str
    subjects: Sequence[str]
    position: int
    take: Callable[[Stored], None]


def without_credentials(url: str) -> str:
    return re.sub(r"(^|(?<=//))[^/]*@", "", url)


def _reason(error: Exception) -> str:
    if isinstance(error, ServiceUnavailableError):
        return "JetStream is off or not ready"
    return "no answer" if isinstance(error, nats.errors.NoServersError | TimeoutError) else str(error)


class Link:
    """Call `open`, keep `run` running while it is used, then `close`."""

    def __init__(self, url: str, log: Log) -> None:
        self._url = url
        self._name = f"the broker at {without_credentials(url)}"
        self._log = log
        self._client = Client()
        self._inbox = ""
        self._largest_bytes = 0
        self._online = False
        self._changes = Changes()
        self._failure: Exception | None = None
        self._writes = 0
        self._unacknowledged: dict[int, _Write] = {}
        self._followers: list[_Follower] = []
        self._listeners: list[tuple[str, Callable[[bytes], None]]] = []

    @property
    def online(self) -> bool:
        return self._online and self._client.is_connected

    async def open(self, patience_s: float) -> None:
        try:
            await self._connect(patience_s)
        except (LiveError, ValueError) as error:
            raise InputError(f"{error}; expected the URL of a NATS server with JetStream") from error

    async def close(self) -> None:
        self._online = False
        with suppress(*_TRANSIENT, RuntimeError):
            async with asyncio.timeout(1):
                await self._client.close()

    async def run(self) -> None:
        """Mends breaks. It ends only by raising: a break that lasts, a refused write, or a reader's exception."""
        oldest, since = None, time.monotonic()
        while not await self._changes.within(RETRY_S, lambda: self._failure):
            if (waiting := next(iter(self._unacknowledged), None)) != oldest or waiting is None:
                oldest, since = waiting, time.monotonic()
            if not self.online or time.monotonic() - since > ACK_TIMEOUT_S:
                self._log.warning("lost the broker")
                await self.close()
                await self._connect(LONGEST_BREAK_S)
                self._log.warning("the broker is back")
                since = time.monotonic()
        assert self._failure
        raise self._failure

    def _check_size(self, subject: str, payload: bytes) -> None:
        if len(payload) + _HEADER_ROOM_BYTES > self._largest_bytes:
            raise LiveError(
                f"an entry on {subject} has {len(payload):,} bytes, and {self._name} takes "
                f"{self._largest_bytes:,}; raise its max_payload"
            )

    async def write(self, subject: str, payload: bytes, message_id: str, stored: Callable[[int], None]) -> None:
        """Does not wait: `stored` gets the sequence number later. For a repeated id that is the first one's."""
        self._check_size(subject, payload)
        self._writes += 1
        self._unacknowledged[self._writes] = _Write(subject, payload, message_id, stored)
        if self._online:
            with suppress(*_TRANSIENT):
                await self._send(self._writes)

    async def follow(self, stream: str, subjects: Sequence[str], after: int, take: Callable[[Stored], None]) -> None:
        """Hands over every entry on the subjects after a sequence number, in order."""
        await self._changes.until(lambda: self.online)
        self._followers.append(follower := _Follower(stream, subjects, after, take))
        try:
            await self._follow(follower)
        except _TRANSIENT:
            self._online = False

    async def listen(self, subject: str, take: Callable[[bytes], None]) -> None:
        """Plain messages, which are not stored, and are lost in a break."""
        await self._changes.until(lambda: self.online)
        self._listeners.append((subject, take))
        await self._listen(subject, take)

    async def announce(self, subject: str, payload: bytes) -> None:
        if self._online:
            with suppress(*_TRANSIENT):
                await self._client.publish(subject, payload)

    async def ask(self, question: Callable[[JetStreamContext], Awaitable[Answer]]) -> Answer | None:
        """Calls the JetStream API, again after a break. None if what was asked for is not there."""
        while True:
            await self._changes.until(lambda: self.online)
            client = self._client
            try:
                return await question(client.jetstream())
            except NotFoundError:
                return None
            except _TRANSIENT as error:
                if isinstance(error, APIError) and not isinstance(error, ServiceUnavailableError):
                    raise LiveError(f"{self._name} refused a request: {error.description}") from error
                if client is self._client:
                    self._online = False

    async def _connect(self, patience_s: float) -> None:
        deadline = time.monotonic() + patience_s
        while True:
            try:
                await self._resume()
                return
            except _TRANSIENT as error:
                await self.close()
                if time.monotonic() > deadline:
                    raise LiveError(f"cannot use {self._name}: {_reason(error)}") from error
                await asyncio.sleep(RETRY_S)

    async def _resume(self) -> None:
        self._client = Client()
        await self._client.connect(
            self._url,
            allow_reconnect=False,
            max_reconnect_attempts=1,
            reconnect_time_wait=0,
            ping_interval=10,
            error_cb=self._note,
        )
        await self._client.jetstream().account_info()
        self._largest_bytes = self._client.max_payload
        self._inbox = self._client.new_inbox()
        await self._client.subscribe(f"{self._inbox}.*", cb=self._acknowledged)
        for subject, take in self._listeners:
            await self._listen(subject, take)
        for follower in self._followers:
            try:
                end = (await self._client.jetstream().stream_info(follower.stream)).state.last_seq
            except NotFoundError:
                end = -1
            if end < follower.position:
                raise LiveError(f"{self._name} came back without entries that it had stored")
            await self._follow(follower)
        number = next(iter(self._unacknowledged), self._writes + 1)
        while number <= self._writes:
            if number in self._unacknowledged:
                await self._send(number)
            number += 1
        self._online = True
        self._changes.notify()

    async def _send(self, number: int) -> None:
        write = self._unacknowledged[number]
        await self._client.publish(
            write.subject, write.payload, f"{self._inbox}.{number}", {MESSAGE_ID: write.message_id}
        )

    async def _acknowledged(self, message: Msg) -> None:
        number = int(message.subject.rpartition(".")[2])
        if not message.data:  # No stream listens just now.
            self._online = False
        elif write := self._unacknowledged.pop(number, None):
            ack = json.loads(message.data)
            if "error" in ack:
                self._fail(LiveError(f"{self._name} did not store {write.subject}: {ack['error'].get('description')}"))
            else:
                write.stored(ack["seq"])

    async def _follow(self, follower: _Follower) -> None:
        async def deliver(message: Msg) -> None:
            sequence = message.metadata.sequence.stream
            if sequence > follower.position and not self._failure:
                follower.position = sequence
                try:
                    follower.take(Stored(sequence, message.subject, message.data))
                except Exception as error:
                    self._fail(error)

        config = api.ConsumerConfig(
            filter_subjects=list(follower.subjects),
            deliver_policy=api.DeliverPolicy.BY_START_SEQUENCE,
            opt_start_seq=follower.position + 1,
        )
        await self._client.jetstream().subscribe(
            follower.subjects[0], stream=follower.stream, config=config, cb=deliver, ordered_consumer=True
        )

    async def _listen(self, subject: str, take: Callable[[bytes], None]) -> None:
        async def deliver(message: Msg) -> None:
            take(message.data)

        await self._client.subscribe(subject, cb=deliver)

    def _fail(self, error: Exception) -> None:
        self._failure = self._failure or error
        self._changes.notify()

    async def _note(self, error: Exception) -> None:
        (self._log.warning if self.online else self._log.debug)("broker error", reason=str(error))
