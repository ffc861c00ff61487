"""Messages as case files write them and as reports show them.

Fields have their names in proto/, but for people's units (`_m`, `_s`, `_kmh`). An enum value drops its prefix, track
is `west 900-1000, main, east 50-0` in metres, and a pose is `west 200 up`.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any

from google.protobuf import message_factory
from google.protobuf.descriptor import Descriptor, FieldDescriptor, FileDescriptor
from google.protobuf.message import Message

from rca_api.journal.v1 import journal_pb2
from rca_api.simulator.v1 import sensors_pb2, simulator_pb2
from rca_api.topology.v1 import topology_pb2 as topology
from rca_scenario.errors import suggestion
from rca_scenario.model.fields import mm, mps, ms
from rca_topology import Span
from rca_topology.wire import read_pose, read_spans, write_spans

NOW = -(2**62)
"""Stands for the time of sending in a `time_ms` that a case leaves out."""
UNKNOWN_FIELD = b"\xba\xa4\x3c\x05later"
"""Field 123463, a string, as a later release might add it."""

_UNITS: tuple[tuple[str, str, Callable[[float], float], float], ...] = (
    ("_m", "_mm", mm, 1 / 1000),
    ("_s", "_ms", ms, 1 / 1000),
    ("_kmh", "_mps", mps, 3.6),
)
_FLOATS = (FieldDescriptor.TYPE_DOUBLE, FieldDescriptor.TYPE_FLOAT)
_WAYS = {"up": topology.DIRECTION_UP, "down": topology.DIRECTION_DOWN}


@cache
def _kinds() -> dict[str, type[Message]]:
    """By `source.Name`, and by `Name` where only one package has it."""
    files: list[FileDescriptor] = [journal_pb2.DESCRIPTOR, simulator_pb2.DESCRIPTOR, sensors_pb2.DESCRIPTOR]
    for file in files:
        files += [imported for imported in file.dependencies if imported not in files]
    kinds = {
        f"{file.package.split('.')[1]}.{name}": message_factory.GetMessageClass(descriptor)
        for file in files
        for name, descriptor in file.message_types_by_name.items()
    }
    names = [kind.DESCRIPTOR.name for kind in kinds.values()]
    return kinds | {name: kind for name, kind in zip(names, kinds.values(), strict=True) if names.count(name) == 1}


def kind_named(name: str) -> type[Message]:
    if name not in _kinds():
        raise ValueError(f"there is no message {name!r}{suggestion(name, _kinds())}")
    return _kinds()[name]


def each(named: Mapping[str, Any]) -> Iterator[tuple[type[Message], Any]]:
    """The messages of `{Name: fields, Other: [fields, fields]}`, in order."""
    for name, given in named.items():
        for fields in given if isinstance(given, list) else [given]:
            yield kind_named(name), fields


def field_named(descriptor: Descriptor, key: str) -> tuple[FieldDescriptor, Callable[[Any], Any]]:
    """The field, and how to read one of its scalars from text."""
    fields = descriptor.fields_by_name
    for suffix, wire_suffix, convert, _ in _UNITS:
        if key not in fields and key.endswith(suffix) and (name := key.removesuffix(suffix) + wire_suffix) in fields:
            return fields[name], partial(_in_unit, convert)
    if key not in fields:
        raise ValueError(f"{descriptor.name} has no field {key!r}{suggestion(key, fields)}")
    return fields[key], partial(_scalar, fields[key])


def _in_unit(convert: Callable[[float], float], text: str) -> float:
    return convert(float(text))


def _scalar(field: FieldDescriptor, text: str) -> Any:
    if field.enum_type:
        names = _enum_names(field)
        numbers = {name: number for number, name in names.items()}
        if text not in numbers and not text.isdigit():
            raise ValueError(f"{field.name} has no value {text!r}{suggestion(text, numbers)}")
        return numbers[text] if text in numbers else int(text)
    if field.type == FieldDescriptor.TYPE_BOOL:
        return bool(["false", "true"].index(text))
    return text if field.type == FieldDescriptor.TYPE_STRING else float(text) if field.type in _FLOATS else int(text)


def _enum_names(field: Any) -> dict[int, str]:
    prefix = field.enum_type.values[0].name.removesuffix("UNSPECIFIED")
    return {value.number: value.name.removeprefix(prefix) for value in field.enum_type.values}


class Notation:
    """Reads messages for one layout. `defaults` has, by message name, the fields that a case may leave out."""

    def __init__(self, layout: topology.Layout, defaults: Mapping[str, Mapping[str, Any]]) -> None:
        self._lengths_mm = {edge.id: edge.length_mm for edge in layout.edges}
        self._defaults = defaults

    def track(self, text: str) -> list[Span]:
        """A bare edge is all of it, upwards."""
        spans = []
        for edge, _, stretch in (piece.strip().partition(" ") for piece in text.split(",") if piece.strip()):
            if not stretch and edge not in self._lengths_mm:
                raise ValueError(f"there is no edge {edge!r}")
            start, end = (mm(float(at)) for at in stretch.split("-")) if stretch else (0, self._lengths_mm[edge])
            spans.append(Span(edge, min(start, end), max(start, end), start <= end))
        return spans

    def message(self, kind: type[Message], fields: Mapping[str, Any]) -> Message:
        self._fill(message := kind(), fields)
        return message

    def _fill(self, message: Any, given: Mapping[str, Any]) -> None:
        descriptor = message.DESCRIPTOR
        if "time_ms" in descriptor.fields_by_name:
            message.time_ms = NOW
        for key, value in {**self._defaults.get(descriptor.name, {}), **given}.items():
            field, read = field_named(descriptor, key)
            place = getattr(message, field.name)
            if field.message_type is topology.Span.DESCRIPTOR:
                place.extend(write_spans(self.track(value)))
            elif field.message_type is topology.Pose.DESCRIPTOR:
                for text in value if field.is_repeated else [value]:
                    edge, at, way = text.split()
                    pose = place.add() if field.is_repeated else place
                    pose.edge_id, pose.offset_mm, pose.direction = edge, mm(float(at)), _WAYS[way]
            elif field.message_type and field.is_repeated:
                for item in value:
                    self._fill(place.add(), item)
            elif field.message_type:
                place.SetInParent()
                self._fill(place, value)
            elif field.is_repeated:
                place.extend(map(read, value))
            else:
                setattr(message, field.name, read(value))
        if "modes" in descriptor.fields_by_name:  # A profile's step with no end runs to the end of the extent.
            for step in (*message.speeds, *message.modes):
                step.end_mm = step.end_mm or sum(span.high_mm - span.low_mm for span in message.extent)


def parts(message: Message) -> Iterator[Any]:
    """A message and all those within it, but for spans."""
    yield message
    for field, value in message.ListFields():
        if field.message_type and field.message_type is not topology.Span.DESCRIPTOR:
            for inner in value if field.is_repeated else [value]:
                yield from parts(inner)


def as_sent(message: Message, now_ms: int, *, unknown_fields: bool) -> Any:
    """A copy with its times filled in, and perhaps with an unknown field in every part."""
    copy = type(message)()
    copy.CopyFrom(message)
    for part in list(parts(copy)):
        if getattr(part, "time_ms", None) == NOW:
            part.time_ms = now_ms
        if unknown_fields:
            part.MergeFromString(UNKNOWN_FIELD)
    return copy


def show(message: Message) -> str:
    return f"{message.DESCRIPTOR.name} {_show_fields(message)}"


def show_track(spans: list[Span]) -> str:
    ends = ((span.edge, span.start.offset_mm / 1000, span.end.offset_mm / 1000) for span in spans)
    return '"' + ", ".join(f"{edge} {start:.10g}-{end:.10g}" for edge, start, end in ends) + '"'


def show_data(data: Any) -> str:
    """Part of a case file, on one line."""
    if isinstance(data, Mapping):
        return "{" + ", ".join(f"{key}: {show_data(value)}" for key, value in data.items()) + "}"
    if isinstance(data, list):
        return "[" + ", ".join(map(show_data, data)) + "]"
    return f'"{data}"' if not data or " " in data else str(data)


def _show_fields(message: Any) -> str:
    """A false flag and an unspecified value are shown too, since they often are what matters."""
    given = {field.name for field, _ in message.ListFields()}
    shown = [
        field
        for field in message.DESCRIPTOR.fields
        if field.name in given or (not field.is_repeated and (field.enum_type or field.type == field.TYPE_BOOL))
    ]
    return "{" + ", ".join(show_field(field, getattr(message, field.name)) for field in shown) + "}"


def show_field(field: FieldDescriptor, value: Any) -> str:
    name, factor = field.name, 1.0
    for suffix, wire_suffix, _, back in _UNITS:
        if name.endswith(wire_suffix):
            name, factor = name.removesuffix(wire_suffix) + suffix, back

    def one(item: Any) -> str:
        if isinstance(item, topology.Pose):
            edge, offset_mm, up = read_pose(item)
            return show_data(f"{edge} {offset_mm / 1000:.10g} {'up' if up else 'down'}")
        if isinstance(item, Message):
            return _show_fields(item)
        if field.enum_type:
            return _enum_names(field).get(item, str(item))
        if isinstance(item, bool | str):
            return str(item).lower() if isinstance(item, bool) else show_data(item)
        return f"{round(item * factor, 3):.10g}"

    if field.message_type is topology.Span.DESCRIPTOR:
        return f"{name}: {show_track(read_spans(value))}"
    return f"{name}: [{', '.join(map(one, value))}]" if field.is_repeated else f"{name}: {one(value)}"
