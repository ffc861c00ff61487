"""Who may make which call, and write which entry. It follows from the protos, so a new message needs no line here."""

from functools import cache

from google.protobuf import message_factory
from google.protobuf.descriptor import FileDescriptor, MethodDescriptor, ServiceDescriptor
from google.protobuf.message import Message

from rca_api.journal.v1 import journal_pb2 as journal
from rca_api.simulator.v1 import sensors_pb2
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.subjects import SERVICES, grpc_service

OPERATOR = "operator"
CLOCK = "clock"
CONSOLE = "console"
DISPATCHER = "dispatcher"
OBSERVER = "observer"
HANDOVER = "handover"

ROLES = (*SERVICES, CLOCK, CONSOLE, DISPATCHER, OBSERVER, HANDOVER, OPERATOR)
IN_EVERY_AREA = (HANDOVER, OPERATOR)
"""They have one user on the broker for all its areas."""
SERVERS = (*SERVICES, CLOCK)
"""Those that answer calls."""
TRUSTED = frozenset({OPERATOR, CLOCK})
"""The clock writes the configuration and gives a run's script, so nothing is kept from it."""

_LABORATORY = TRUSTED | {CONSOLE}
_DESKS = _LABORATORY | {DISPATCHER}
_WATCHERS = _DESKS | {OBSERVER, HANDOVER}


@cache
def callers(method: MethodDescriptor) -> frozenset[str]:
    service, fields = method.containing_service, method.input_type.fields_by_name
    if service == grpc_service("simulator"):  # Its state is the ground truth, and its commands change the world.
        return _LABORATORY
    if service.name == "ClockService" and not method.name.startswith("Get"):
        return _LABORATORY
    if service.name == "BatchService":
        return TRUSTED | {"plan-execution"}
    if "request_id" not in fields:
        return _WATCHERS
    if "order" in fields:
        return _DESKS
    if service == grpc_service("safety-logic"):
        return (TRUSTED if "permission" in fields else _DESKS) | {"plan-execution"}
    return _DESKS | {HANDOVER}


def served_by(server: str) -> list[ServiceDescriptor]:
    names = journal.DESCRIPTOR.services_by_name
    if server == CLOCK:
        return [names["ClockService"]]
    batches = [names["BatchService"]] if server == "safety-logic" else []
    return [grpc_service(server), names["SyncService"], names["HostService"], *batches]


def callers_of(server: str) -> list[str]:
    return sorted({role for service in served_by(server) for method in service.methods for role in callers(method)})


def written_by(role: str) -> list[type[Message]]:
    """A service writes the messages of its own package, among which are the requests that it hosts."""
    if role == CLOCK:
        return [journal.Configuration, journal.Tick]
    own = grpc_service(role).file
    kinds = [
        message_factory.GetMessageClass(message)
        for file in _with_imports(own, sensors_pb2.DESCRIPTOR)
        if file.package == own.package
        for message in file.message_types_by_name.values()
    ]
    return [kind for kind in kinds if kind is not GroundTruth]


def _with_imports(*files: FileDescriptor) -> list[FileDescriptor]:
    found = list(files)
    for file in found:
        found += (imported for imported in file.dependencies if imported not in found)
    return found
