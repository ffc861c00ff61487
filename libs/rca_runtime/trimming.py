"""Cuts from the front of the journal and the ground truth what no reader can still need.

A service needs the entries after its snapshot; one that has none needs the whole run. A reader that is connected
needs what has not been delivered to it. For any other, such as `rca record`, the last RCA_KEEP_S are kept.
"""

import json
from collections import deque
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from google.protobuf.message import DecodeError
from nats.js import JetStreamContext

from rca_api.journal.v1.journal_pb2 import Progress
from rca_runtime import limits
from rca_runtime.journal import Journal
from rca_runtime.roles import HANDOVER
from rca_runtime.waiting import Changes

CUTS_IN_A_PERIOD = 10


class _Moment(NamedTuple):
    time_ms: int
    journal: int
    truth: int


def _is_abandoned(consumer: dict[str, Any]) -> bool:
    config = consumer["config"]
    return "deliver_subject" in config and "durable_name" not in config and not consumer.get("push_bound")


class Trimmer:
    def __init__(self, journal: Journal, progress: Mapping[str, Progress]) -> None:
        """`progress` is read anew for each cut."""
        self._journal = journal
        self._progress = progress
        self._stood_in_for: Collection[str] = ()
        self._handover: int | None = None
        self._keep_ms = limits.keep_s() * 1000
        self._moments: deque[_Moment] = deque()
        self._due: _Moment | None = None
        self._changes = Changes()

    async def mind_handover(self, stood_in_for: Collection[str] = ()) -> None:
        """The handover service reads this journal too, perhaps in the place of some services."""

        def take(payload: bytes) -> None:
            with suppress(DecodeError):
                self._handover = Progress.FromString(payload).snapshot_sequence

        self._handover, self._stood_in_for = 0, stood_in_for
        await self._journal.link.listen(self._journal.progress_subject(HANDOVER), take)

    def note(self, time_ms: int, journal: int, truth: int) -> None:
        """The last sequence number on each stream that the clock's process has read by then."""
        if not self._moments or time_ms - self._moments[-1].time_ms >= self._keep_ms / CUTS_IN_A_PERIOD:
            self._moments.append(_Moment(time_ms, journal, truth))
            while time_ms - self._moments[0].time_ms >= self._keep_ms:
                self._due = self._moments.popleft()
            self._changes.notify()

    async def run(self, configuration: int) -> None:
        while True:
            await self._changes.until(lambda: self._due)
            due, self._due = self._due, None
            assert due
            snapshots = [
                each.snapshot_sequence for name, each in self._progress.items() if name not in self._stood_in_for
            ]
            snapshots += [] if self._handover is None else [self._handover]
            needless = (max(each, configuration - 1) for each in snapshots)
            await self._cut(self._journal.stream, min(due.journal, min(needless, default=due.journal)))
            await self._cut(self._journal.truth_stream, due.truth - 1)  # The last tells the simulator what it wrote.

    async def _cut(self, stream: str, up_to: int) -> None:
        link = self._journal.link

        async def delivered(jetstream: JetStreamContext) -> int:
            """nats-py's list leaves out whether it is whole."""
            listed = json.loads((await link.connection.request(f"$JS.API.CONSUMER.LIST.{stream}", b"", 10)).data)
            readers = listed.get("consumers") or []
            if "error" in listed or listed.get("missing") or listed["total"] > len(readers):
                return 0
            waiting = (each for each in readers if each["num_pending"] and not _is_abandoned(each))
            return min((each["delivered"]["stream_seq"] for each in waiting), default=up_to)

        if up_to > 0 and (up_to := min(up_to, await link.ask(delivered) or 0)) > 0:
            await link.ask(partial(JetStreamContext.purge_stream, name=stream, seq=up_to + 1))
