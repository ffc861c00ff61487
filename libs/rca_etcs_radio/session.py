"""The trackside's end of one communication session (SUBSET-026 3.5), and its idea of the train's clock.

| In state | Message                           | Answer | Then    |
|----------|-----------------------------------|--------|---------|
| any      | 155 open session                  | 32     | OPENING |
| OPENING  | 159 session established           |        | OPEN    |
| OPENING  | 154 no compatible version         |        | CLOSED  |
| any      | 156 terminate session             | 39     | CLOSED  |
| OPEN     | any other                         |        | OPEN    |

Every other message is ignored, as is one that is not valid, is from another engine, or is no newer than the last. The
session outlives the connection that carries it.
"""

from collections.abc import Callable, Sequence
from enum import Enum
from typing import NamedTuple

from rca_etcs_radio.codec import Message, MessageError, Packet, Values, decode, encode
from rca_etcs_radio.layouts import Kind
from rca_etcs_radio.stamps import Stamps
from rca_etcs_radio.variables import UNKNOWN_LRBG, VERSION_2_1


class State(Enum):
    CLOSED = "there is no session"
    OPENING = "message 159 is awaited"
    OPEN = "the session is open"


class Ignored(Exception):
    """Its text says why."""

    def __init__(self, why: str, *, fault: bool = True) -> None:
        super().__init__(why)
        self.fault = fault
        """False where a lost message would explain it."""


class Heard(NamedTuple):
    message: Message
    sent_ms: int
    """On the trackside's clock."""


class Session:
    def __init__(self, engine: int | None, transmit: Callable[[bytes, int], None]) -> None:
        """With no engine, it takes whichever opens the session. `transmit` gets the bytes and the time."""
        self.state = State.CLOSED
        self.lrbg = UNKNOWN_LRBG
        """The one that messages refer to."""
        self._only_engine = self._engine = engine
        self._transmit = transmit
        self._stamps = Stamps()
        self._lead_ms = 0
        """How far the train's clock is ahead, by the message that came quickest."""

    def send(
        self, now_ms: int, kind: Kind, values: Values | None = None, packets: Sequence[Packet] = (), ack: bool = False
    ) -> int:
        """Returns the message's stamp, by which an answer names it."""
        stamp = self._stamps.next(now_ms + self._lead_ms)
        header = {"T_TRAIN": stamp, "M_ACK": int(ack), "NID_LRBG": self.lrbg}
        self._transmit(encode(Message(kind, header | (values or {}), packets)), now_ms)
        return stamp

    def receive(self, data: bytes, now_ms: int) -> Heard:
        """Raises `Ignored` unless the message counts."""
        message = self._read(data)
        kind, opening = message.kind, message.kind is Kind.OPEN_SESSION
        stamps = Stamps() if opening else self._stamps
        if not opening and kind not in _EXPECTED[self.state]:
            raise Ignored(f"message {kind} came while {self.state.value}", fault=False)
        if (train_ms := stamps.accept(message.values["T_TRAIN"])) is None:
            raise Ignored(f"message {kind} has T_TRAIN {message.values['T_TRAIN']}; expected one later than the last")
        self._lead_ms = train_ms - now_ms if opening else max(self._lead_ms, train_ms - now_ms)
        if opening:
            self.state, self._stamps, self._engine = State.OPENING, stamps, message.values["NID_ENGINE"]
            self.lrbg = UNKNOWN_LRBG
            self.send(now_ms, Kind.SYSTEM_VERSION, {"M_VERSION": VERSION_2_1})
        elif kind is Kind.SESSION_ESTABLISHED:
            self.state = State.OPEN
        elif kind is Kind.NO_COMPATIBLE_VERSION:
            self.state = State.CLOSED
            raise Ignored("the unit does not support system version 2.1")
        elif kind is Kind.TERMINATE_SESSION:
            self.state = State.CLOSED
            self.send(now_ms, Kind.TERMINATION_ACKNOWLEDGED)
        return Heard(message, train_ms - self._lead_ms)

    def _read(self, data: bytes) -> Message:
        try:
            message = decode(data)
        except MessageError as error:
            raise Ignored(f"a message is not valid: {error}") from error
        if not message.kind.from_train:
            raise Ignored(f"message {message.kind} goes from track to train")
        expected = self._only_engine if message.kind is Kind.OPEN_SESSION else self._engine
        if expected not in (None, engine := message.values["NID_ENGINE"]):
            raise Ignored(f"message {message.kind} has NID_ENGINE {engine}; expected {expected}")
        return message


_EXPECTED = {
    State.CLOSED: {Kind.TERMINATE_SESSION},
    State.OPENING: {Kind.SESSION_ESTABLISHED, Kind.NO_COMPATIBLE_VERSION, Kind.TERMINATE_SESSION},
    State.OPEN: set(Kind) - {Kind.NO_COMPATIBLE_VERSION},
}
