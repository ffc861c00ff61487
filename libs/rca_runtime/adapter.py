"""A host's gRPC side. It follows from the service's descriptor, so no service has an adapter of its own."""

import re
from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from contextlib import asynccontextmanager
from functools import partial
from typing import Any

import grpc
from google.protobuf import message_factory
from google.protobuf.descriptor import MethodDescriptor, ServiceDescriptor
from google.protobuf.message import DecodeError, Message
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from rca_api.journal.v1 import journal_pb2 as pb
from rca_api.subjects import commands, grpc_service
from rca_runtime.calls import MESSAGE_ID_KEY, SIZE_OPTIONS, TOKEN_KEY, check_address
from rca_runtime.credentials import Credentials
from rca_runtime.errors import LiveError
from rca_runtime.host import Host, NoDecision, NotNow
from rca_runtime.limits import LARGEST_COMMAND_BYTES
from rca_runtime.roles import OPERATOR, TRUSTED, callers
from rca_scenario.errors import InputError

Context = grpc.aio.ServicerContext[Any, Any]
Call = Callable[[Any, Context], Awaitable[Message]]
Calls = Mapping[ServiceDescriptor, Mapping[str, Call]]


class Server:
    """Answers some calls for the roles that may make them, and health and reflection for anybody."""

    def __init__(self, calls: Calls, credentials: Credentials | None = None, *, for_anybody: bool = False) -> None:
        """`for_anybody` is for a test rig. Otherwise, a server with no credentials knows no caller."""
        self.set_aside: Callable[[str, str], None] = lambda call, reason: None
        self._credentials = credentials
        self._for_anybody = for_anybody
        self._names = [service.full_name for service in calls]
        self._health = health.aio.HealthServicer()
        self._server = grpc.aio.server(options=[*SIZE_OPTIONS, ("grpc.so_reuseport", 0)])
        for service, methods in calls.items():
            handlers = {name: self._handler(service.methods_by_name[name], call) for name, call in methods.items()}
            self._server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(service.full_name, handlers)])
        health_pb2_grpc.add_HealthServicer_to_server(self._health, self._server)
        reflection.enable_server_reflection([*self._names, health.SERVICE_NAME, reflection.SERVICE_NAME], self._server)

    @asynccontextmanager
    async def listening(self, address: str) -> AsyncIterator[str]:
        """Gives the address, with the port that was chosen if it was 0."""
        try:
            if self._credentials and (tls := self._credentials.tls):
                own = grpc.ssl_server_credentials([(tls.private_key.encode(), tls.certificate.encode())])
                port = self._server.add_secure_port(check_address(address), own)
            else:
                port = self._server.add_insecure_port(check_address(address))
        except RuntimeError as error:
            raise InputError(f"cannot listen on {address}; expected a free port on this machine") from error
        await self._server.start()
        try:
            yield f"{address.rpartition(':')[0]}:{port}"
        finally:
            await self._server.stop(grace=0.1)

    async def set_health(self, serving: bool) -> None:
        status = health_pb2.HealthCheckResponse.SERVING if serving else health_pb2.HealthCheckResponse.NOT_SERVING
        for name in ("", *self._names):
            await self._health.set(name, status)

    def _handler(self, method: MethodDescriptor, call: Call) -> Any:
        kind, allowed = message_factory.GetMessageClass(method.input_type), callers(method)

        async def answer(payload: bytes, context: Context) -> bytes:
            if not self._for_anybody and (role := _caller(self._credentials, context)) not in allowed:
                if role is None:
                    await context.abort(grpc.StatusCode.UNAUTHENTICATED, "the call has no token for this service")
                await context.abort(grpc.StatusCode.PERMISSION_DENIED, f"{role} may not call {method.name}")
            try:
                if len(payload) > LARGEST_COMMAND_BYTES:
                    raise DecodeError(f"it has {len(payload):,} bytes, and the limit is {LARGEST_COMMAND_BYTES:,}")
                return (await call(kind.FromString(payload), context)).SerializeToString()
            except DecodeError as error:
                self.set_aside(method.name, str(error))
                await context.abort(grpc.StatusCode.INVALID_ARGUMENT, str(error))
            except NotNow as error:
                await context.abort(grpc.StatusCode.UNAVAILABLE, str(error))
            except InputError as error:
                await context.abort(grpc.StatusCode.INVALID_ARGUMENT, str(error))
            except NoDecision as error:
                await context.abort(grpc.StatusCode.FAILED_PRECONDITION, str(error))
            except LiveError as error:
                await context.abort(grpc.StatusCode.RESOURCE_EXHAUSTED, str(error))

        return grpc.unary_unary_rpc_method_handler(answer)


def _metadata(context: Context, name: str) -> str | None:
    return next((str(value) for key, value in context.invocation_metadata() or () if key == name), None)


def _caller(credentials: Credentials | None, context: Context) -> str | None:
    token = (_metadata(context, TOKEN_KEY) or "").removeprefix("Bearer ")
    return credentials.role_of(token) if credentials else None


def host_calls(host: Host) -> Calls:
    async def get_state(request: Message, context: Context) -> Message:
        return await host.state()

    async def sync(request: pb.SyncRequest, context: Context) -> Message:
        return pb.SyncResponse(last_written_sequence=await host.sync(request.sequence))

    async def get_host(request: Message, context: Context) -> Message:
        return pb.GetHostResponse(subjects=host.reads, progress=host.progress())

    own: dict[str, Call] = {
        command.path.rpartition("/")[2]: partial(_decide, host)
        for command in commands().values()
        if command.service == host.service and command.request in host.kind.handlers
    }
    services = pb.DESCRIPTOR.services_by_name
    calls: dict[ServiceDescriptor, Mapping[str, Call]] = {
        grpc_service(host.service): {**own, "GetState": get_state},
        services["SyncService"]: {"Sync": sync},
        services["HostService"]: {"GetHost": get_host},
    }
    if host.service == "safety-logic":
        calls[services["BatchService"]] = {"Decide": partial(_decide_batch, host)}
    return calls


def _check_ids(request: Any, message_id: str | None, role: str | None) -> None:
    if not request.request_id:
        raise InputError("request_id is empty; expected an id that no other command has")
    caller = "[a-z-]{1,40}" if role == OPERATOR else role
    if message_id is not None and not re.fullmatch(rf"{caller}:\d{{1,20}}:\d{{1,20}}", message_id):
        raise InputError(f"{MESSAGE_ID_KEY} is {message_id[:80]!r}; expected {role}:SEQUENCE:INDEX")


async def _decide_batch(host: Host, batch: pb.DecideRequest, context: Context) -> Message:
    role = _caller(host.credentials, context)
    requests: list[tuple[Message, str]] = []
    for each in batch.requests:
        if not (name := each.WhichOneof("request")) or type(request := getattr(each, name)) not in host.kind.handlers:
            raise InputError(f"request {len(requests) + 1} of the batch is none that {host.service} decides")
        _check_ids(request, each.message_id, role)
        requests.append((request, each.message_id))
    return pb.DecideResponse(last_written_sequence=await host.decide_all(requests))


async def _decide(host: Host, request: Any, context: Context) -> Message:
    role, message_id = _caller(host.credentials, context), _metadata(context, MESSAGE_ID_KEY)
    _check_ids(request, message_id, role)
    if "order" in request.DESCRIPTOR.fields_by_name and role not in TRUSTED:
        # The name is the caller's word. The role after it is the host's, so no role passes for another.
        name = request.order.dispatcher
        request.order.dispatcher = role if name in ("", role) else f"{name} ({role})"
    return await host.decide(request, message_id)
