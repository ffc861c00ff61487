"""The form for each command. A dispatcher's follows from its request's descriptor, so a new one needs no code here.

A field's `path` says where its value goes in the request's JSON, and `factor` turns the unit that a person types
into that of the contract. A form's `offers` say which alarms it answers.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.subjects import commands
from rca_api.topology.v1.topology_pb2 import Span
from rca_console.wording import FAULTS, HINTS, OFFERS
from rca_panel.board import Json
from rca_panel.notation import spaced, word

UNITS = {"mps": ("km/h", 1 / 3.6), "ms": ("s", 1000), "mm": ("m", 1000)}
NAMES_OF = {
    "area_id": "area",
    "group_id": "point",
    "ttd_id": "ttd",
    "train_id": "train",
    "zone_id": "zone",
    "hole_id": "hole",
    "shunting_area_id": "shunting",
    "restriction.id": "restriction",
}
TARGET_LABELS = {"coming": "train", "hole": "radio hole", "planner": "service"}
FIXED_TARGETS = {"planner": ["plan-execution"]}
OFF_AT_FIRST = ("all_trains",)


def described_commands() -> dict[str, Any]:
    """Name -> request type, for every dispatcher's command and for stabling a vehicle."""
    return {
        request.DESCRIPTOR.name.removesuffix("Request"): request
        for request in commands()
        if "order" in request.DESCRIPTOR.fields_by_name or request is simulator.StableVehicleRequest
    }


def forms(train_types: Sequence[str]) -> list[Json]:
    described = [
        {
            "command": name,
            "group": "dispatcher" if "order" in request.DESCRIPTOR.fields_by_name else "world",
            "title": spaced(name),
            "hint": HINTS.get(name, ""),
            "fields": list(_fields(request.DESCRIPTOR, [])),
            "offers": [offer._asdict() | {"rank": rank} for rank, offer in enumerate(OFFERS) if offer.command == name],
        }
        for name, request in described_commands().items()
    ]
    return [*described, _train_form(train_types), *map(_fault_form, sorted(FAULTS))]


def _fields(message: Any, path: list[str]) -> Iterator[Json]:
    for field in message.fields:
        here = [*path, field.name]
        stem, _, suffix = field.name.rpartition("_")
        common: Json = {"path": here, "label": spaced(stem if suffix in (*UNITS, "id") and stem else field.name)}
        if here in (["request_id"], ["order"]):
            continue
        if field.message_type is Span.DESCRIPTOR and field.is_repeated:
            yield common | {"type": "track", "label": "track"}
        elif field.is_repeated:
            yield common | {"type": "json"}
        elif field.message_type:
            yield from _fields(field.message_type, here)
        elif field.enum_type:
            unspecified, *choices = (value.name for value in field.enum_type.values)
            words = [spaced(name.removeprefix(unspecified.removesuffix("UNSPECIFIED"))) for name in choices]
            yield common | {"type": "choice", "choices": choices, "words": words}
        elif field.type == field.TYPE_BOOL:
            yield common | {"type": "flag", "on": field.name not in OFF_AT_FIRST}
        elif field.type == field.TYPE_STRING:
            yield common | {"type": "text", "names": NAMES_OF.get(".".join(here)) or NAMES_OF.get(field.name)}
        else:
            whole = field.type not in (field.TYPE_DOUBLE, field.TYPE_FLOAT)
            yield _number(here, common["label"], *UNITS.get(suffix, ("", 1)), whole=whole, empty="0")


def _number(path: list[str], label: str, unit: str, factor: float, *, empty: str, whole: bool = False) -> Json:
    """`empty` says what it means to leave it out."""
    scale = {"unit": unit, "factor": factor, "whole": whole}
    return {"path": path, "label": label, "type": "number", "empty": empty, **scale}


def _train_form(train_types: Sequence[str]) -> Json:
    return {
        "command": "AddTrain",
        "group": "timetable",
        "title": "add a train",
        "hint": "It runs from a border, station or platform to another.",
        "fields": [
            {"path": ["id"], "label": "name", "type": "text", "required": True},
            {"path": ["type"], "label": "type", "type": "choice", "choices": list(train_types)},
            {"path": ["from"], "label": "from", "type": "text", "names": "place", "required": True},
            {"path": ["to"], "label": "to", "type": "text", "names": "place", "required": True},
            {"path": ["stops"], "label": "stops", "type": "names", "names": "station"},
            _number(["in_s"], "appears in", "s", 1, empty="now"),
        ],
    }


def _fault_form(kind: simulator.FaultKind.ValueType) -> Json:
    names, hint, value = FAULTS[kind]
    choices = FIXED_TARGETS.get(names)
    target = {"type": "choice", "choices": choices} if choices else {"type": "text", "names": names}
    fields: list[Json] = [
        {"path": ["target_id"], "label": TARGET_LABELS.get(names, spaced(names)), "required": True, **target},
        _number(["duration_ms"], "lasts", *UNITS["ms"], whole=True, empty="for good"),
    ]
    if value:
        label, unit, empty = value
        fields.append(_number(["value"], label, unit, 1, empty=empty))
    title, fixed = word(simulator.InjectFaultRequest(kind=kind), "kind"), {"kind": simulator.FaultKind.Name(kind)}
    return {"command": "InjectFault", "group": "faults", "title": title, "hint": hint, "fields": fields, "fixed": fixed}
