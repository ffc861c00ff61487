"""The form for each command. A dispatcher's follows from its request's descriptor, so a new one needs no code here.

A field's `path` says where its value goes in the request's JSON, and `factor` turns the unit that a person types
into that of the contract.
"""

from collections.abc import Iterator, Sequence
from typing import Any

from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_api.subjects import commands
from rca_api.topology.v1.topology_pb2 import Span
from rca_panel.board import Json
from rca_panel.notation import spaced, word

UNITS = {"mps": ("km/h", 1 / 3.6), "ms": ("s", 1000), "mm": ("m", 1000)}
NAMES_OF = {
    "area_id": "area",
    "group_id": "point",
    "ttd_id": "ttd",
    "train_id": "train",
    "zone_id": "zone",
    "restriction.id": "restriction",
}
HINTS = {
    "InitialiseTrack": "Declares that the track which has been unknown since the start is clear.",
    "CreateUnknownArea": "Makes track unknown. A free TTD does not clear it.",
    "ExtendUnknownArea": "Adds track to an unknown area that a dispatcher made.",
    "ClearUnknownArea": "Declares that unknown track is clear. Name an area, some track, or both.",
    "OverrideTtd": "Ignores an occupied TTD until it next reports free, or heeds it again.",
    "EnterTrainPosition": "Protects a train that cannot report where it is.",
    "SetRestriction": "A speed of 0 closes the track. A restriction with no track is lifted.",
    "SetProhibitionZone": "Forbids or allows shunting and stabling in a zone.",
    "ResetDpsGroup": "Returns a trailed point to service.",
    "StableVehicle": "Puts a vehicle without an onboard unit on the track. The trackside is not told.",
}
FAULT_UNITS = {
    simulator.FAULT_KIND_RADIO_DELAY: "s",
    simulator.FAULT_KIND_TRAIN_BREAK: "m",
    simulator.FAULT_KIND_RUNAWAY: "km/h",
    simulator.FAULT_KIND_WHEEL_SLIP: "%",
    simulator.FAULT_KIND_GNSS_MULTIPATH: "m",
    simulator.FAULT_KIND_ACCELEROMETER_BIAS: "m/s²",
}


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
        }
        for name, request in described_commands().items()
    ]
    return [*described, _train_form(train_types), *map(_fault_form, simulator.FaultKind.values()[1:])]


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
            yield common | {"type": "choice", "choices": [value.name for value in field.enum_type.values]}
        elif field.type == field.TYPE_BOOL:
            yield common | {"type": "flag"}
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
    title = word(simulator.InjectFaultRequest(kind=kind), "kind")
    names = {"point": "element", "TTD": "ttd", "runaway": "vehicle"}.get(title.split()[0], "train")
    fields: list[Json] = [
        {"path": ["target_id"], "label": spaced(names), "type": "text", "names": names, "required": True},
        _number(["duration_ms"], "lasts", *UNITS["ms"], whole=True, empty="for good"),
    ]
    if unit := FAULT_UNITS.get(kind):
        fields.append(_number(["value"], "size", unit, 1, empty="typical"))
    fixed = {"kind": simulator.FaultKind.Name(kind)}
    return {"command": "InjectFault", "group": "faults", "title": title, "hint": "", "fields": fields, "fixed": fixed}
