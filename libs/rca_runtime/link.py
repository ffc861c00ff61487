"""A connection to the broker that outlasts a break: nothing is read twice, and writes are stored once and in order.

nats-py's own reconnection is not used. It sends what was buffered during the break before anything that was lost in
flight can be sent again, which would put a service's entries out of order.
"""

import asyncio
import json
import time
from collections import deque
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

import nats.errors
from nats.aio.msg import Msg
from nats.js import JetStreamContext
from nats.js.errors import APIError, NotFoundError, ServiceUnavailableError

from rca_api.subjects import DEFAULT_AREA
from rca_runtime.connection import Connection, without_credentials
from rca_runtime.credentials import Credentials, credentials_for
from rca_runtime.errors import LiveError
from rca_runtime.following import API_TIMEOUT_S, Follower, Stored
from rca_runtime.log import Log
from rca_runtime.roles import OPERATOR
from rca_runtime.waiting import Changes
from rca_scenario.errors import InputError

__all__ = ["LONGEST_BREAK_S", "MESSAGE_ID", "Link", "Stored", "without_credentials"]

Answer = TypeVar("Answer")

MESSAGE_ID = "Nats-Msg-Id"
LONGEST_BREAK_S = 60.0
"""Half the duplicate window, so that a write that is sent again after a break is still known as a repeat."""
RETRY_S = 0.1
SILENT_ROUNDS = 35
"""Of RETRY_S, with no acknowledgement or no heartbeat. Rounds do not pass while this process is busy or stopped."""
MOST_IN_FLIGHT = 256
_HEADER_ROOM_BYTES = 512
_TRANSIENT = (OSError, nats.errors.Error)
_ID_IN_PROCESS = 10158
"""A cluster's answer while it stores another copy's entry of the same id."""


class _Write(NamedTuple):
    subject: str
    payload: bytes
    message_id: str
    stored: Callable[[int], None]


def _reason(error: Exception) -> str:
    if isinstance(error, ServiceUnavailableError):
        return "JetStream is off or not ready"
    return "no answer" if isinstance(error, nats.errors.NoServersError | TimeoutError) else str(error)


class Link:
    """Call `open`, keep `run` running while it is used, then `close`. Without credentials it is the operator."""

    def __init__(self, url: str, log: Log, credentials: Credentials | None = None) -> None:
        self.credentials = credentials or credentials_for(DEFAULT_AREA, OPERATOR)
        self.connection = Connection()
        self.largest_bytes = 0
        """Of a payload."""
        self._url = url
        self._name = f"the broker at {without_credentials(url)}"
        self._log = log
        self._inbox = ""
        self._online = False
        self._changes = Changes()
        self._failure: Exception | None = None
        self._writes = 0
        self._unacknowledged: dict[int, _Write] = {}
        self._unsent: deque[int] = deque()
        self._followers: list[Follower] = []
        self._listeners: list[tuple[str, Callable[[bytes], None]]] = []

    @property
    def online(self) -> bool:
        return self._online and self.connection.is_connected

    async def open(self, patience_s: float) -> None:
        try:
            await self._connect(patience_s)
        except (LiveError, ValueError) as error:
            hint = "" if "; expected" in str(error) else "; expected the URL of a NATS server with JetStream"
            raise InputError(f"{error}{hint}") from error

    async def close(self) -> None:
        self._online = False
        with suppress(*_TRANSIENT, RuntimeError):
            async with asyncio.timeout(1):
                await self.connection.close()

    async def run(self) -> None:
        """Mends breaks. It ends only by raising: a break that lasts, a refused write, or a reader's exception."""
        silent: dict[object, int] = {}
        while not await self._changes.within(RETRY_S, lambda: self._failure):
            awaited: list[object] = [(follower, follower.signs) for follower in self._followers]
            if self._unacknowledged:
                awaited.append(next(iter(self._unacknowledged)))
            silent = {each: silent.get(each, 0) + 1 for each in awaited}
            if not self.online or max(silent.values(), default=0) > SILENT_ROUNDS:
                self._log.warning("lost the broker")
                await self.close()
                await self._connect(LONGEST_BREAK_S)
                self._log.warning("the broker is back")
                silent = {}
        assert self._failure
        raise self._failure

    async def write(self, subject: str, payload: bytes, message_id: str, stored: Callable[[int], None]) -> None:
        """Does not wait: `stored` gets the sequence number later. For a repeated id that is the first one's."""
        if len(payload) > self.largest_bytes:
            raise LiveError(
                f"an entry on {subject} has {len(payload):,} bytes, and {self._name} takes "
                f"{self.largest_bytes + _HEADER_ROOM_BYTES:,}; raise its max_payload"
            )
        self._writes += 1
        self._unacknowledged[self._writes] = _Write(subject, payload, message_id, stored)
        self._unsent.append(self._writes)
        await self._send_unsent()

    async def follow(self, stream: str, subjects: Sequence[str], after: int, take: Callable[[Stored], None]) -> None:
        """Hands over every entry on the subjects after a sequence number, in order."""

        def guarded(stored: Stored) -> None:
            try:
                if not self._failure:
                    take(stored)
            except Exception as error:
                self._fail(error)

        await self._changes.until(lambda: self.online)
        self._followers.append(follower := Follower(stream, subjects, after, guarded))
        connection = self.connection
        try:
            await follower.start(connection, self._name)
        except _TRANSIENT:
            self._online &= connection is not self.connection

    async def listen(self, subject: str, take: Callable[[bytes], None]) -> None:
        """Plain messages, which are not stored, and are lost in a break."""
        await self._changes.until(lambda: self.online)
        self._listeners.append((subject, take))
        await self._listen(subject, take)

    async def announce(self, subject: str, payload: bytes) -> None:
        if self._online:
            with suppress(*_TRANSIENT):
                await self.connection.publish(subject, payload)

    async def ask(self, question: Callable[[JetStreamContext], Awaitable[Answer]]) -> Answer | None:
        """Calls the JetStream API, again after a break. None if what was asked for is not there."""
        while True:
            await self._changes.until(lambda: self.online)
            connection = self.connection
            try:
                return await question(connection.jetstream(timeout=API_TIMEOUT_S))
            except NotFoundError:
                return None
            except _TRANSIENT as error:
                if isinstance(error, APIError) and not isinstance(error, ServiceUnavailableError):
                    raise LiveError(f"{self._name} refused a request: {error.description}") from error
                self._online &= connection is not self.connection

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
        self.connection = connection = Connection()
        await connection.open(self._url, self.credentials, self._note)
        await connection.jetstream(timeout=API_TIMEOUT_S).account_info()
        self.largest_bytes = connection.max_payload - _HEADER_ROOM_BYTES
        self._inbox = connection.new_inbox()
        await connection.subscribe(f"{self._inbox}.*", cb=self._acknowledged)
        for subject, take in self._listeners:
            await self._listen(subject, take)
        for follower in self._followers:
            await follower.start(connection, self._name)
        self._unsent = deque(self._unacknowledged)
        self._online = True
        await self._send_unsent()
        self._changes.notify()

    async def _send_unsent(self) -> None:
        # A cluster that changes its leader may drop one write and store the next, so it gets one at a time.
        most = 1 if self.connection.is_clustered else MOST_IN_FLIGHT
        while self._online and self._unsent and len(self._unacknowledged) - len(self._unsent) < most:
            write = self._unacknowledged[number := self._unsent.popleft()]
            connection, headers = self.connection, {MESSAGE_ID: write.message_id}
            try:
                await connection.publish(write.subject, write.payload, f"{self._inbox}.{number}", headers)
            except _TRANSIENT:
                self._online &= connection is not self.connection

    async def _acknowledged(self, message: Msg) -> None:
        inbox, _, word = message.subject.rpartition(".")
        if inbox != self._inbox or not self._online or not (write := self._unacknowledged.get(number := int(word))):
            return
        ack = json.loads(message.data or '{"error": {"code": 503}}')  # With no data, no stream listens just now.
        if not (error := ack.get("error")):
            del self._unacknowledged[number]
            write.stored(ack["seq"])
        elif error.get("err_code") == _ID_IN_PROCESS:
            await asyncio.sleep(0.002)
            if inbox == self._inbox and number not in self._unsent:
                self._unsent.appendleft(number)
        elif not message.data or (self.connection.is_clustered and error.get("code") in (429, 503)):
            self._online = False
        else:
            self._fail(LiveError(f"{self._name} did not store {write.subject}: {error.get('description')}"))
            return
        await self._send_unsent()

    async def _listen(self, subject: str, take: Callable[[bytes], None]) -> None:
        async def deliver(message: Msg) -> None:
            take(message.data)

        await self.connection.subscribe(subject, cb=deliver)

    def _fail(self, error: Exception) -> None:
        self._failure = self._failure or error
        self._changes.notify()

    async def _note(self, error: Exception) -> None:
        if "permissions violation" in (reason := str(error)):
            self._fail(LiveError(f"{self._name} refuses {self.credentials.user}: {reason.removeprefix('nats: ')}"))
        (self._log.warning if self.online else self._log.debug)("broker error", reason=reason)
