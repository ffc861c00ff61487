"""Names on the broker, and which service takes which command. All of it follows from the protos."""

import importlib
import re
from functools import cache
from typing import NamedTuple

from google.protobuf import descriptor_pool, message_factory
from google.protobuf.descriptor import ServiceDescriptor
from google.protobuf.message import Message

SERVICES = (
    "simulator",
    "vehicle-locator",
    "onboard",
    "object-controller",
    "track-status",
    "safety-logic",
    "plan-execution",
)
DEFAULT_AREA = "main"


class Streams(NamedTuple):
    journal: str
    truth: str
    snapshots: str


class Command(NamedTuple):
    """A gRPC call that is decided on the journal."""

    service: str
    path: str
    request: type[Message]
    response: type[Message]


def event_name(kind: type[Message]) -> str:
    """The last two words of a subject, such as ``safety_logic.dps_group_update``."""
    return _event_name(kind.DESCRIPTOR.full_name)


@cache
def _event_name(full_name: str) -> str:
    _, source, _, name = full_name.split(".")
    return f"{source}.{re.sub(r'(?<!^)(?=[A-Z])', '_', name).lower()}"


def subject(area: str, kind: type[Message]) -> str:
    return f"rca.{area}.{event_name(kind)}"


def truth_subject(area: str) -> str:
    return f"truth.{area}"


def progress_subject(area: str, service: str) -> str:
    return f"progress.{area}.{service}"


def snapshot_subject(area: str, service: str) -> str:
    return f"snapshot.{area}.{service}"


def streams(area: str) -> Streams:
    return Streams(f"rca-{area}", f"truth-{area}", f"snapshots-{area}")


def event_type(name: str) -> type[Message] | None:
    """The message that an event name or a whole subject stands for; None if this release has no such event."""
    *_, source, event = ["", *name.split(".")]
    _load_protos()
    full_name = f"rca_api.{source}.v1.{event.title().replace('_', '')}"
    try:
        return message_factory.GetMessageClass(descriptor_pool.Default().FindMessageTypeByName(full_name))
    except KeyError:
        return None


def grpc_service(service: str) -> ServiceDescriptor:
    _load_protos()
    name = f"rca_api.{service.replace('-', '_')}.v1.{service.title().replace('-', '')}Service"
    found: ServiceDescriptor = descriptor_pool.Default().FindServiceByName(name)
    return found


@cache
def commands() -> dict[type[Message], Command]:
    """Every command, by the type of its request."""
    found = [
        Command(
            service,
            f"/{method.containing_service.full_name}/{method.name}",
            message_factory.GetMessageClass(method.input_type),
            message_factory.GetMessageClass(method.output_type),
        )
        for service in SERVICES
        for method in grpc_service(service).methods
        if "request_id" in method.input_type.fields_by_name
    ]
    return {command.request: command for command in found}


@cache
def _load_protos() -> None:
    for name in ("journal.v1.journal", "simulator.v1.simulator", "simulator.v1.sensors"):
        importlib.import_module(f"rca_api.{name}_pb2")
