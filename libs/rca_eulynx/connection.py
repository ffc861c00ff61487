"""What the two ends of a PDI connection have in common: their names, and the checks on each telegram.

An end is given bytes and time, and answers with events. It does no I/O: a `Send` event holds bytes for the other end.
"""

from dataclasses import dataclass

from rca_eulynx.codec import ContentError, TelegramError, decode, encode
from rca_eulynx.telegrams import Body, Role, Telegram
from rca_eulynx.values import Protocol, ResetReason


@dataclass(frozen=True)
class Terms:
    """What both ends must agree on."""

    protocol: Protocol
    element: str
    """The name of the point, or of the train detection system."""
    interlocking: str = "INTERLOCKING"
    version: int = 1
    checksum: bytes | None = None
    """Of the element's configuration. An interlocking that has none takes any."""


@dataclass(frozen=True)
class Send:
    data: bytes


@dataclass(frozen=True)
class Established:
    statuses: tuple[Telegram, ...] = ()
    """What the element reported during initialisation."""


@dataclass(frozen=True)
class Closed:
    """The connection has ended, or an attempt to establish it has."""

    why: str
    fault: bool = False
    """Whether the other end broke the protocol or the terms."""


Event = Send | Established | Closed | Telegram
"""A `Telegram` is a status or command on an established connection."""


class Breach(Exception):
    def __init__(self, reason: ResetReason, why: str) -> None:
        super().__init__(why)
        self.reason = reason


def write(terms: Terms, body: Body, name: str | None = None) -> Send:
    """`name` is a section's, where the telegram is about one."""
    ends = (name or terms.element, terms.interlocking)
    sender, receiver = ends if body.sent_by is Role.FIELD else reversed(ends)
    return Send(encode(Telegram(terms.protocol, sender, receiver, body)))


def read(terms: Terms, data: bytes, sent_by: Role) -> Telegram:
    """Raises `Breach` unless it is a telegram of this connection, from the given end."""
    try:
        telegram = decode(data)
    except TelegramError as error:
        content = isinstance(error, ContentError)
        reason = ResetReason.CONTENT_TELEGRAM_ERROR if content else ResetReason.FORMAL_TELEGRAM_ERROR
        raise Breach(reason, f"a garbled telegram: {error}") from error
    protocol, sender, receiver, body = telegram
    element, interlocking = (sender, receiver) if sent_by is Role.FIELD else (receiver, sender)
    kind = type(body).__name__
    about_section = protocol is Protocol.TDS and not is_pdi(body)
    if protocol is not terms.protocol:
        raise Breach(ResetReason.FORMAL_TELEGRAM_ERROR, f"{kind} is for {protocol.name}, not {terms.protocol.name}")
    if body.sent_by is not sent_by:
        raise Breach(ResetReason.PROTOCOL_ERROR, f"{kind} is not for the {sent_by.value} end to send")
    if interlocking != terms.interlocking:
        why = f"{kind} names the interlocking {interlocking!r}; expected {terms.interlocking!r}"
        raise Breach(ResetReason.CONTENT_TELEGRAM_ERROR, why)
    if element != terms.element and not about_section:
        why = f"{kind} names the element {element!r}; expected {terms.element!r}"
        raise Breach(ResetReason.CONTENT_TELEGRAM_ERROR, why)
    return telegram


def is_pdi(body: Body) -> bool:
    return body.message_type > 0x20
