"""Radio messages to and from bytes: most significant bit first, no alignment, and padding at the end (8.4.4)."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from rca_etcs_radio import layouts
from rca_etcs_radio.layouts import MESSAGES, Kind, Layout, Repeat, When
from rca_etcs_radio.variables import BITS, SPARE

Values = dict[str, Any]
"""Variable -> its coded value, and the name of a `Repeat` -> a list of these. Lengths and N_ITER are left out."""
UNREAD = "unread"
"""In a packet that has no layout here: all after its header, as a string of 0 and 1."""


class MessageError(ValueError):
    """The bytes are no valid message, or the values make none."""


class Packet(NamedTuple):
    number: int
    values: Values


class Message(NamedTuple):
    kind: Kind
    values: Values
    packets: Sequence[Packet] = ()

    def packet(self, *numbers: int) -> Values | None:
        return next((packet.values for packet in self.packets if packet.number in numbers), None)


class Field(NamedTuple):
    name: str
    bits: int
    value: int


def encode(message: Message) -> bytes:
    kind, values, packets = message
    _check_packets(kind, packets)
    body = _write(_header(kind), values) + _write(MESSAGES[kind].variables, values)
    body += "".join(_write_packet(packet, kind.from_train) for packet in packets)
    size = -(-(BITS["NID_MESSAGE"] + BITS["L_MESSAGE"] + len(body)) // 8)
    bits = _bits("NID_MESSAGE", kind) + _bits("L_MESSAGE", size) + body
    return int(bits.ljust(8 * size, "0"), 2).to_bytes(size, "big")


def decode(data: bytes) -> Message:
    return _Reader(data).message()


def fields(data: bytes) -> list[Field]:
    """Every variable of a message, in wire order."""
    reader = _Reader(data)
    reader.message()
    return reader.fields


def _header(kind: Kind) -> Layout:
    return layouts.TRAIN_HEADER if kind.from_train else layouts.TRACK_HEADER


def _packet_layout(number: int, from_train: bool) -> "Layout | None":
    return (layouts.TRAIN_PACKETS if from_train else layouts.TRACK_PACKETS).get(number)


def _check_packets(kind: Kind, packets: Sequence[Packet]) -> None:
    _, required, optional = MESSAGES[kind]
    for place, wanted in enumerate(required):
        if place >= len(packets) or packets[place].number not in wanted:
            raise MessageError(f"message {kind} lacks packet {' or '.join(map(str, wanted))}")
    for packet in packets[len(required) :]:
        if packet.number not in optional:
            raise MessageError(f"message {kind} may not hold packet {packet.number} there")
    # 8.4.1.4 and 8.4.1.5. The packets that they exempt are among the unread.
    read = [(number, values.get("Q_DIR")) for number, values in packets if UNREAD not in values]
    if len(set(read)) < len(read):
        raise MessageError(f"message {kind} holds the same packet twice")


def _bits(name: str, value: int) -> str:
    variable = name.split()[0]
    if not 0 <= value < 1 << BITS[variable] or value in SPARE.get(variable, ()):
        raise MessageError(f"{variable} cannot be {value}")
    return f"{value:0{BITS[variable]}b}"


def _write(layout: Layout, values: Values) -> str:
    bits = ""
    for item in layout:
        if isinstance(item, When):
            bits += _write(item.layout, values) if values[item.variable] in item.values else ""
        elif isinstance(item, Repeat):
            elements = [_write(item.layout, element) for element in values.get(item.name, ())]
            count = _bits("N_ITER", len(elements) - item.profile)
            bits += "".join([*elements[: item.profile], count, *elements[item.profile :]])
        elif item in values:
            bits += _bits(item, values[item])
        else:
            raise MessageError(f"{item} is missing")
    return bits


def _write_packet(packet: Packet, from_train: bool) -> str:
    layout = _packet_layout(packet.number, from_train)
    start = _bits("NID_PACKET", packet.number) + _write([] if from_train else ["Q_DIR"], packet.values)
    body: str = packet.values[UNREAD] if layout is None else _write(layout, packet.values)
    return start + _bits("L_PACKET", len(start) + BITS["L_PACKET"] + len(body)) + body


class _Reader:
    def __init__(self, data: bytes) -> None:
        self.fields: list[Field] = []
        self._bits = "".join(f"{byte:08b}" for byte in data)
        self._at = 0

    def message(self) -> Message:
        number, size = self._take("NID_MESSAGE"), self._take("L_MESSAGE")
        if 8 * size != len(self._bits):  # 8.4.4.2.1
            raise MessageError(f"L_MESSAGE is {size}, and the message has {len(self._bits) // 8} bytes")
        if number not in MESSAGES:
            raise MessageError(f"NID_MESSAGE is {number}, which is not implemented")
        kind, packets = Kind(number), []
        values = self._read([*_header(kind), *MESSAGES[kind].variables], {})
        while len(self._bits) - self._at >= 8:
            packets.append(self._packet(kind.from_train))
        _check_packets(kind, packets)
        return Message(kind, values, packets)

    def _packet(self, from_train: bool) -> Packet:
        start, number = self._at, self._take("NID_PACKET")
        values = self._read([] if from_train else ["Q_DIR"], {})
        length = self._take("L_PACKET")
        if (layout := _packet_layout(number, from_train)) is not None:
            self._read(layout, values)
        elif self._at <= start + length <= len(self._bits):
            unread = values[UNREAD] = self._bits[self._at : start + length]
            self.fields.append(Field(UNREAD, len(unread), int("0" + unread, 2)))
            self._at += len(unread)
        if self._at != start + length:
            raise MessageError(f"L_PACKET of packet {number} is {length}, and {self._at - start} bits were read")
        return Packet(number, values)

    def _read(self, layout: Layout, values: Values) -> Values:
        for item in layout:
            if isinstance(item, When):
                self._read(item.layout if values[item.variable] in item.values else (), values)
            elif isinstance(item, Repeat):
                first = [self._read(item.layout, {})] if item.profile else []
                values[item.name] = first + [self._read(item.layout, {}) for _ in range(self._take("N_ITER"))]
            else:
                values[item] = self._take(item.split()[0])
        return values

    def _take(self, variable: str) -> int:
        start, self._at = self._at, self._at + BITS[variable]
        if self._at > len(self._bits):
            raise MessageError(f"it ends after {len(self._bits)} bits, in {variable}")
        value = int(self._bits[start : self._at], 2)
        if value in SPARE.get(variable, ()):
            raise MessageError(f"{variable} at bit {start} is {value}, which is a spare value")
        self.fields.append(Field(variable, BITS[variable], value))
        return value
