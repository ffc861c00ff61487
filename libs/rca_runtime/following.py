"""Reads a stream in order, through a consumer that lasts as long as one connection.

nats-py's ordered consumer is not used. It starts again by itself after a gap, and does not notice if what it missed
has been cut from the stream meanwhile.
"""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple
from uuid import uuid4

import nats.errors
from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.js.errors import APIError, NotFoundError

from rca_runtime.errors import LiveError

API_TIMEOUT_S = 3.0
HEARTBEAT_S = 1
_NS = 10**9


class Stored(NamedTuple):
    sequence: int
    subject: str
    payload: bytes
    stored_at: float = 0.0
    """By the broker's wall clock, in seconds since 1970."""
    pending: int = 0
    """How many more were waiting for this reader."""


class Follower:
    def __init__(self, stream: str, subjects: Sequence[str], after: int, take: Callable[[Stored], None]) -> None:
        self.position = after
        self.signs = 0
        """A count of what has come. It stands still if the consumer is gone, or has skipped an entry."""
        self._stream = stream
        self._subjects = list(subjects)
        self._take = take

    async def start(self, client: Client, broker: str) -> None:
        after, delivered, checked = self.position, 0, False
        early: list[Msg] = []

        async def receive(message: Msg) -> None:
            nonlocal delivered
            if not checked:
                early.append(message)
            elif message.reply.startswith("$JS.ACK."):
                # https://github.com/nats-io/nats-architecture-and-design/blob/main/adr/ADR-15.md
                words = message.reply.split(".")
                sequence, number, time_ns, pending = map(int, words[5:9] if len(words) == 9 else words[7:11])
                if number == delivered + 1:
                    delivered, self.signs = number, self.signs + 1
                    if sequence > self.position:
                        self.position = sequence
                        self._take(Stored(sequence, message.subject, message.data, time_ns / _NS, pending))
            else:
                headers = message.headers or {}
                self.signs += headers.get("Nats-Last-Consumer") == str(delivered)
                if flow_control := message.reply or headers.get("Nats-Consumer-Stalled"):
                    with suppress(OSError, nats.errors.Error):
                        await client.publish(flow_control)

        await client.subscribe(inbox := client.new_inbox(), cb=receive)
        try:
            await self._create_consumer(client, inbox, after)
            state = (await client.jetstream(timeout=API_TIMEOUT_S).stream_info(self._stream)).state
        except NotFoundError:
            state = None
        if not state or state.last_seq < after:
            raise LiveError(f"{broker} came back without entries that it had stored")
        if state.first_seq > after + 1:
            raise LiveError(f"{broker} no longer holds entry {after + 1} of {self._stream}")
        checked = True
        for message in early:
            await receive(message)

    async def _create_consumer(self, client: Client, inbox: str, after: int) -> None:
        config = {
            "name": (name := uuid4().hex),
            "deliver_subject": inbox,
            "filter_subjects": self._subjects,
            "deliver_policy": "by_start_sequence",
            "opt_start_seq": after + 1,
            "ack_policy": "none",
            "flow_control": True,
            "idle_heartbeat": HEARTBEAT_S * _NS,
            "inactive_threshold": 5 * _NS,
            "mem_storage": True,
            "num_replicas": 1,
        }
        request = json.dumps({"stream_name": self._stream, "config": config}).encode()
        answer = await client.request(f"$JS.API.CONSUMER.CREATE.{self._stream}.{name}", request, API_TIMEOUT_S)
        if error := json.loads(answer.data).get("error"):
            raise APIError.from_error(error)
