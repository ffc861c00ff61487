"""A run as an observer sees it: the journal and the ground truth, merged in the in-process host's order."""

from collections import defaultdict, deque
from collections.abc import Callable
from functools import lru_cache

from google.protobuf.message import DecodeError, Message

from rca_api.journal.v1.journal_pb2 import Configuration, Tick
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.subjects import event_type, truth_subject
from rca_runtime.errors import LiveError
from rca_runtime.journal import Journal, decode
from rca_runtime.link import Stored
from rca_runtime.log import Log
from rca_runtime.waiting import Changes

_kind = lru_cache(maxsize=1024)(event_type)


class Feed:
    """Each tick is followed by its ground truth, so the entries after a tick are held back until that has come."""

    def __init__(self, observe: Callable[[Message], None], changes: Changes, log: Log, with_truth: bool) -> None:
        self.position = 0
        self.last_on: defaultdict[str, int] = defaultdict(int)
        """Subject -> the sequence number of its last entry."""
        self.truth_due_ms: int | None = None
        self.truth_position = 0
        self.truth: GroundTruth | None = None
        """The last that has come."""
        self._observe = observe
        self._changes = changes
        self._log = log
        self._with_truth = with_truth
        self._set_aside = 0
        self._entries: deque[Message] = deque()
        self._truths: deque[GroundTruth] = deque()

    async def follow(self, journal: Journal, configuration: int, after: int = 0) -> None:
        """From the configuration, or from a later entry. With the ground truth, call it before the first tick."""
        self.last_on[journal.subject(Configuration)] = configuration
        self.position = after or configuration
        await journal.link.follow(journal.stream, [f"rca.{journal.area}.>"], self.position, self.take_entry)
        if self._with_truth:
            after = await journal.end(journal.truth_stream)
            await journal.link.follow(journal.truth_stream, [truth_subject(journal.area)], after, self.take_truth)

    def take_entry(self, stored: Stored) -> None:
        self.position = self.last_on[stored.subject] = stored.sequence
        kind = _kind(stored.subject)  # None is an event of a later release.
        if kind and (entry := self._decode(kind, stored)) is not None:
            if kind is Configuration:
                raise LiveError(f"another run has begun on {stored.subject}; expected an area for each (RCA_AREA)")
            self._entries.append(entry)
        self._release()

    def take_truth(self, stored: Stored) -> None:
        self.truth_position = stored.sequence
        if isinstance(truth := self._decode(GroundTruth, stored), GroundTruth):
            self.truth = truth
            self._truths.append(truth)
        self._release()

    def _decode(self, kind: type[Message], stored: Stored) -> Message | None:
        try:
            return decode(kind, stored.payload)
        except DecodeError as error:
            self._set_aside += 1
            self._log.warning("set aside", subject=stored.subject, reason=str(error), count=self._set_aside)
            return None

    def _release(self) -> None:
        while self._truths if self.truth_due_ms is not None else self._entries:
            if self.truth_due_ms is None:
                self._observe(entry := self._entries.popleft())
                if self._with_truth and isinstance(entry, Tick):
                    self.truth_due_ms = entry.time_ms
                continue
            time_ms = self._truths[0].time_ms
            if time_ms <= self.truth_due_ms:
                self._observe(self._truths.popleft())
            if time_ms >= self.truth_due_ms:
                self.truth_due_ms = None
        self._changes.notify()
