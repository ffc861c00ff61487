"""The field element's end of a PDI connection. It answers, and the interlocking may begin again at any time.

Any telegram that `TRANSITIONS` does not list resets the connection, as does one that is garbled.
"""

from collections.abc import Callable, Mapping
from enum import Enum
from typing import Any

from rca_eulynx import telegrams as sci
from rca_eulynx.connection import Breach, Closed, Established, Event, Terms, is_pdi, read, write
from rca_eulynx.telegrams import Body, Role, Telegram
from rca_eulynx.values import ResetReason, VersionResult

DEFAULT_CHECKSUM = b"\x00"


class State(Enum):
    NO_STREAM = "there is no stream"
    AWAITING_VERSION = "awaiting the version check"
    AWAITING_REQUEST = "awaiting the initialisation request"
    ESTABLISHED = "the connection is established"


class FieldEnd:
    def __init__(self, terms: Terms, statuses: Mapping[str, Body]) -> None:
        """`statuses` is kept up to date by its owner: the present status of the point, or of each section, by name."""
        self.state = State.NO_STREAM
        self._terms = terms
        self._statuses = statuses
        self._available = True
        self._said_not_available = False

    def stream_opened(self) -> list[Event]:
        self.state, self._said_not_available = State.AWAITING_VERSION, False
        return []

    def stream_ended(self) -> list[Event]:
        before, self.state = self.state, State.NO_STREAM
        return [] if before is State.NO_STREAM else [Closed(self.state.value)]

    def set_available(self, available: bool) -> list[Event]:
        self._available = available
        if not available and self.state in (State.AWAITING_REQUEST, State.ESTABLISHED):
            return self._say_not_available()
        if available and self._said_not_available and self.state is not State.NO_STREAM:
            self._said_not_available = False
            return [write(self._terms, sci.Available())]
        return []

    def report(self, body: Body, section: str | None = None) -> list[Event]:
        """It is lost unless the connection is established."""
        return [write(self._terms, body, section)] if self.state is State.ESTABLISHED else []

    def receive(self, data: bytes) -> list[Event]:
        try:
            telegram = read(self._terms, data, Role.INTERLOCKING)
            kind = type(telegram.body) if is_pdi(telegram.body) else COMMAND
            if step := TRANSITIONS.get((self.state, kind)):
                return step(self, telegram)
            raise Breach(ResetReason.PROTOCOL_ERROR, f"{type(telegram.body).__name__} came while {self.state.value}")
        except Breach as breach:
            self.state = State.AWAITING_VERSION
            return [write(self._terms, sci.Reset(breach.reason)), Closed(str(breach), fault=True)]

    def _answer_version(self, telegram: Any) -> list[Event]:
        terms, asked = self._terms, telegram.body.version
        if not self._available:
            return self._say_not_available()
        if asked != terms.version:
            self.state = State.AWAITING_VERSION
            answer = sci.VersionAnswer(VersionResult.MISMATCH, terms.version, b"")
            return [write(terms, answer), Closed(f"PDI version {asked} was asked for, not {terms.version}", fault=True)]
        self.state = State.AWAITING_REQUEST
        checksum = DEFAULT_CHECKSUM if terms.checksum is None else terms.checksum
        return [write(terms, sci.VersionAnswer(VersionResult.MATCH, terms.version, checksum))]

    def _initialise(self, _: Telegram) -> list[Event]:
        self.state = State.ESTABLISHED
        return [
            write(self._terms, sci.StartInitialisation()),
            *(write(self._terms, status, name) for name, status in self._statuses.items()),
            write(self._terms, sci.InitialisationCompleted()),
            Established(),
        ]

    def _pass_on(self, command: Telegram) -> list[Event]:
        if command.receiver not in self._statuses:
            raise Breach(ResetReason.CONTENT_TELEGRAM_ERROR, f"there is no section {command.receiver!r}")
        return [command]

    def _ignore(self, _: Telegram) -> list[Event]:
        return []

    def _close(self, telegram: Any) -> list[Event]:
        self.state = State.AWAITING_VERSION
        reason = telegram.body.reason.name if isinstance(telegram.body, sci.Close) else "released for maintenance"
        return [Closed(f"the interlocking closed the connection: {reason}")]

    def _say_not_available(self) -> list[Event]:
        self.state, self._said_not_available = State.AWAITING_VERSION, True
        return [write(self._terms, sci.NotAvailable()), Closed("the element is not available")]


COMMAND = Body
"""Stands for every telegram that is not of the PDI."""
_OPEN = (State.AWAITING_VERSION, State.AWAITING_REQUEST, State.ESTABLISHED)

TRANSITIONS: dict[tuple[State, type[Body]], Callable[[FieldEnd, Telegram], list[Event]]] = {
    **{(state, sci.VersionCheck): FieldEnd._answer_version for state in _OPEN},
    (State.AWAITING_VERSION, COMMAND): FieldEnd._ignore,  # It was under way when the connection ended.
    (State.AWAITING_REQUEST, sci.InitialisationRequest): FieldEnd._initialise,
    (State.ESTABLISHED, COMMAND): FieldEnd._pass_on,
    **{(state, kind): FieldEnd._close for state in _OPEN for kind in (sci.Close, sci.ReleaseForMaintenance)},
}
