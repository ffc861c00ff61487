"""The interlocking's end of a PDI connection. It speaks first, and tries again for as long as there is a stream.

Any telegram that `TRANSITIONS` does not list closes the connection, as does one that is garbled. Nothing that an
element reports counts before its initialisation is complete.
"""

from collections.abc import Callable
from enum import Enum
from typing import Any

from rca_eulynx import telegrams as sci
from rca_eulynx.connection import Breach, Closed, Established, Event, Terms, is_pdi, read, write
from rca_eulynx.telegrams import Body, Role, Telegram
from rca_eulynx.values import CloseReason, ResetReason, VersionResult

ESTABLISH_WITHIN_MS = 10_000
RETRY_AFTER_MS = 2_000


class State(Enum):
    NO_STREAM = "there is no stream"
    CLOSED = "the connection is closed"
    AWAITING_VERSION = "awaiting the version answer"
    AWAITING_START = "awaiting the start of initialisation"
    RECEIVING_STATUS = "awaiting the end of initialisation"
    ESTABLISHED = "the connection is established"


class InterlockingEnd:
    def __init__(self, terms: Terms) -> None:
        self.state = State.NO_STREAM
        self._terms = terms
        self._now_ms = 0
        self._due_ms = 0
        self._statuses: list[Telegram] = []

    def stream_opened(self, now_ms: int) -> list[Event]:
        self._now_ms = now_ms
        return self._ask_version()

    def stream_ended(self) -> list[Event]:
        self.state = State.NO_STREAM
        return [Closed(self.state.value)]

    def tick(self, now_ms: int) -> list[Event]:
        self._now_ms = now_ms
        if self.state in (State.NO_STREAM, State.ESTABLISHED) or now_ms < self._due_ms:
            return []
        if self.state is State.CLOSED:
            return self._ask_version()
        return self._close(CloseReason.TIMEOUT, f"still {self.state.value} after {ESTABLISH_WITHIN_MS // 1000} s")

    def command(self, body: Body, section: str | None = None) -> list[Event]:
        """It is lost unless the connection is established."""
        return [write(self._terms, body, section)] if self.state is State.ESTABLISHED else []

    def receive(self, data: bytes) -> list[Event]:
        try:
            telegram = read(self._terms, data, Role.FIELD)
            kind = type(telegram.body) if is_pdi(telegram.body) else STATUS
            if step := TRANSITIONS.get((self.state, kind)):
                return step(self, telegram)
            raise Breach(ResetReason.PROTOCOL_ERROR, f"{type(telegram.body).__name__} came while {self.state.value}")
        except Breach as breach:
            # What was under way when the connection closed needs no second answer.
            closed = self.state in (State.NO_STREAM, State.CLOSED)
            return [] if closed else self._close(CloseReason(breach.reason), str(breach))

    def _ask_version(self, _: Telegram | None = None) -> list[Event]:
        self.state, self._due_ms = State.AWAITING_VERSION, self._now_ms + ESTABLISH_WITHIN_MS
        return [write(self._terms, sci.VersionCheck(self._terms.version))]

    def _check_version(self, telegram: Any) -> list[Event]:
        answer, terms = telegram.body, self._terms
        if answer.result is VersionResult.MISMATCH or answer.version != terms.version:
            why = f"the element has PDI version {answer.version} and does not match version {terms.version}"
            return self._close(CloseReason.OTHER_VERSION_REQUIRED, why)
        if terms.checksum not in (None, answer.checksum):
            why = f"the element's checksum is {answer.checksum.hex()}; expected {(terms.checksum or b'').hex()}"
            return self._close(CloseReason.CHECKSUM_MISMATCH, why)
        self.state = State.AWAITING_START
        return [write(terms, sci.InitialisationRequest())]

    def _start(self, _: Telegram) -> list[Event]:
        self.state, self._statuses = State.RECEIVING_STATUS, []
        return []

    def _collect(self, status: Telegram) -> list[Event]:
        self._statuses.append(status)
        return []

    def _complete(self, _: Telegram) -> list[Event]:
        self.state = State.ESTABLISHED
        return [Established(tuple(self._statuses))]

    def _pass_on(self, status: Telegram) -> list[Event]:
        """Every section reports during initialisation, so a new name is one of theirs, garbled."""
        if isinstance(status.body, sci.Occupancy) and all(status.sender != known.sender for known in self._statuses):
            raise Breach(ResetReason.CONTENT_TELEGRAM_ERROR, f"section {status.sender!r} was not in the initialisation")
        return [status]

    def _ignore(self, _: Telegram) -> list[Event]:
        return []

    def _suspend(self, _: Telegram) -> list[Event]:
        return self._await_retry(Closed("the element is not available"))

    def _take_reset(self, telegram: Any) -> list[Event]:
        return self._await_retry(Closed(f"the element reset the connection: {telegram.body.reason.name}", fault=True))

    def _close(self, reason: CloseReason, why: str) -> list[Event]:
        return [write(self._terms, sci.Close(reason)), *self._await_retry(Closed(why, fault=True))]

    def _await_retry(self, closed: Closed) -> list[Event]:
        self.state, self._due_ms = State.CLOSED, self._now_ms + RETRY_AFTER_MS
        return [closed]


STATUS = Body
"""Stands for every telegram that is not of the PDI."""
_OPEN = (State.AWAITING_VERSION, State.AWAITING_START, State.RECEIVING_STATUS, State.ESTABLISHED)

TRANSITIONS: dict[tuple[State, type[Body]], Callable[[InterlockingEnd, Telegram], list[Event]]] = {
    (State.CLOSED, sci.Available): InterlockingEnd._ask_version,
    (State.AWAITING_VERSION, sci.Available): InterlockingEnd._ignore,
    (State.AWAITING_VERSION, sci.VersionAnswer): InterlockingEnd._check_version,
    (State.AWAITING_START, sci.StartInitialisation): InterlockingEnd._start,
    (State.RECEIVING_STATUS, STATUS): InterlockingEnd._collect,
    (State.RECEIVING_STATUS, sci.StatusReportCompleted): InterlockingEnd._ignore,
    (State.RECEIVING_STATUS, sci.InitialisationCompleted): InterlockingEnd._complete,
    (State.ESTABLISHED, STATUS): InterlockingEnd._pass_on,
    **{(state, sci.NotAvailable): InterlockingEnd._suspend for state in _OPEN},
    **{(state, sci.Reset): InterlockingEnd._take_reset for state in _OPEN},
}
