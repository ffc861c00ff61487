"""Telegrams to and from bytes.

| Offset | Size | Field                                   |
|--------|------|-----------------------------------------|
| 0      | 1    | protocol                                |
| 1      | 2    | message type, little-endian             |
| 3      | 20   | sender, in Latin-1, padded with `_`     |
| 23     | 20   | receiver, likewise                      |
| 43     | 0-85 | payload                                 |
"""

import struct
from dataclasses import fields
from enum import IntEnum
from io import BytesIO
from typing import Any, NamedTuple, get_args

from rca_eulynx.telegrams import BODIES, Body, Telegram, Word
from rca_eulynx.values import Protocol

NAME_BYTES = 20
HEADER = struct.Struct(f"<BH{NAME_BYTES}s{NAME_BYTES}s")
LONGEST_BYTES = 128
PADDING = b"_"


class TelegramError(ValueError):
    """A formal error: a wrong length, protocol or message type."""


class ContentError(TelegramError):
    """A well-formed telegram holds a value that has no meaning."""


class _Field(NamedTuple):
    name: str
    kind: Any
    optional: bool


def encode(telegram: Telegram) -> bytes:
    protocol, sender, receiver, body = telegram
    if BODIES.get((protocol, body.message_type)) is not type(body):
        raise TelegramError(f"{type(body).__name__} is no telegram of protocol {protocol.name}")
    data = HEADER.pack(protocol, body.message_type, encode_name(sender), encode_name(receiver))
    for name, kind, _ in _payload(type(body)):
        if (value := getattr(body, name)) is not None:
            data += bytes([len(value)]) + value if kind is bytes else value.to_bytes(_size(kind), "little")
    return data


def decode(data: bytes) -> Telegram:
    if not HEADER.size <= len(data) <= LONGEST_BYTES:
        raise TelegramError(f"it has {len(data)} bytes; expected {HEADER.size} to {LONGEST_BYTES}")
    code, message_type, sender, receiver = HEADER.unpack_from(data)
    if code not in list(Protocol):
        raise TelegramError(f"the protocol is {code:#04x}; expected 0x40 (SCI-P) or 0x20 (SCI-TDS)")
    if not (kind := BODIES.get((code, message_type))):
        swapped = (code, int.from_bytes(data[1:3], "big")) in BODIES
        hint = "; it seems to be big-endian, and little-endian is expected" * swapped
        raise TelegramError(f"protocol {code:#04x} has no message type {message_type:#06x}{hint}")
    return Telegram(Protocol(code), _decode_name(sender), _decode_name(receiver), _body(kind, data[HEADER.size :]))


def encode_name(name: str) -> bytes:
    if len(name) > NAME_BYTES or name.endswith(PADDING.decode()) or any(ord(letter) > 0xFF for letter in name):
        raise TelegramError(f"{name!r} is no SCI name; expected up to {NAME_BYTES} Latin-1 characters, not ending in _")
    return name.encode("latin-1").ljust(NAME_BYTES, PADDING)


def describe(telegram: Telegram) -> dict[str, Any]:
    """As plain values, for people and for JSON."""
    protocol, sender, receiver, body = telegram
    shown = {"protocol": protocol.name, "telegram": type(body).__name__, "sender": sender, "receiver": receiver}
    for name, kind, _ in _payload(type(body)):
        if (value := getattr(body, name)) is not None:
            shown[name] = value.hex() if kind is bytes else value.name if isinstance(value, IntEnum) else value
    return shown


def _decode_name(padded: bytes) -> str:
    return padded.rstrip(PADDING).decode("latin-1")


def _body(body: type[Body], payload: bytes) -> Body:
    rest = BytesIO(payload)

    def take(count: int, name: str) -> bytes:
        if len(taken := rest.read(count)) < count:
            raise TelegramError(f"{body.__name__} ends before its {name}")
        return taken

    layout = _payload(body)
    if len(payload) == sum(_size(field.kind) for field in layout if not field.optional):
        layout = [field for field in layout if not field.optional]
    found: dict[str, Any] = {}
    for name, kind, _ in layout:
        number = int.from_bytes(take(_size(kind), name), "little")
        try:
            found[name] = take(number, name) if kind is bytes else kind(number)
        except TelegramError:
            raise
        except ValueError:
            raise ContentError(f"{body.__name__} has {name} {number:#04x}, which has no meaning") from None
    if surplus := len(rest.read()):
        raise TelegramError(f"{body.__name__} has {surplus} more byte{'s' * (surplus > 1)} than it should")
    return body(**found)


def _size(kind: Any) -> int:
    return 2 if kind is Word else 1


def _payload(body: type[Body]) -> list[_Field]:
    return [_Field(field.name, (*get_args(field.type), field.type)[0], field.default is None) for field in fields(body)]
