"""The calling side of gRPC."""

import asyncio
import re
import secrets
from collections import deque
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import grpc
from google.protobuf import message_factory
from google.protobuf.message import Message
from grpc_health.v1 import health_pb2, health_pb2_grpc

from rca_api.journal.v1.journal_pb2 import BatchedRequest, DecideRequest, DecideResponse
from rca_api.subjects import DEFAULT_AREA, SERVICES, commands, grpc_service
from rca_runtime.credentials import Credentials, credentials_for, tls_name
from rca_runtime.errors import LiveError
from rca_runtime.log import Log, train_of
from rca_runtime.roles import OPERATOR
from rca_scenario.errors import InputError, suggestion

Answer = TypeVar("Answer", bound=Message)

LARGEST_MESSAGE_BYTES = 64 * 1024 * 1024
"""The most that NATS advises. The defaults, 1 MB there and 4 MB in gRPC, are too small for a large network."""
SIZE_OPTIONS = [(f"grpc.max_{way}_message_length", LARGEST_MESSAGE_BYTES) for way in ("send", "receive")]
MESSAGE_ID_KEY = "rca-message-id"
TOKEN_KEY = "authorization"
COPIES_SIGN = "+"
"""Between the addresses of the copies of a service."""
CALL_TIMEOUT_S = 5.0
COPY_TIMEOUT_S = 1.0
"""After this, a command goes to another copy too."""
RETRY_S = 0.05
BATCHED = {
    message_factory.GetMessageClass(field.message_type): field.name
    for field in BatchedRequest.DESCRIPTOR.fields
    if field.message_type
}
"""The commands that can share a call, and the field for each."""
_DECIDE = "/rca_api.journal.v1.BatchService/Decide"


def worth_retrying(error: grpc.aio.AioRpcError) -> bool:
    return error.code() in (grpc.StatusCode.UNAVAILABLE, grpc.StatusCode.DEADLINE_EXCEEDED, grpc.StatusCode.CANCELLED)


def check_service(service: str) -> str:
    if service not in SERVICES:
        raise InputError(f"there is no service {service!r}{suggestion(service, SERVICES)}")
    return service


def check_address(address: str) -> str:
    found = re.fullmatch(r"(\[[0-9A-Fa-f:.]+\]|[\w.-]+):([0-9]{1,5})", address)
    if not found or int(found[2]) > 65535:
        raise InputError(f"{address!r} is not an address; expected HOST:PORT")
    return address


def check_copies(addresses: str) -> str:
    return COPIES_SIGN.join(map(check_address, addresses.split(COPIES_SIGN)))


def parse_addresses(pairs: list[str]) -> dict[str, str]:
    """Reads SERVICE=HOST:PORT, several of which may share one string, between commas or spaces.

    Copies of a service are SERVICE=HOST:PORT+HOST:PORT.
    """
    addresses: dict[str, str] = {}
    for pair in re.sub(r"\s*=\s*", "=", " ".join(pairs)).replace(",", " ").split():
        service, equals, address = pair.partition("=")
        if not equals:
            raise InputError(f"{pair!r} lacks a service or an address; expected SERVICE=HOST:PORT")
        if addresses.setdefault(check_service(service), check_copies(address)) != address:
            raise InputError(
                f"{service} is given two addresses; expected one, or {COPIES_SIGN} between those of copies"
            )
    return addresses


class _Token(grpc.aio.UnaryUnaryClientInterceptor):
    def __init__(self, token: str) -> None:
        self._item = (TOKEN_KEY, f"Bearer {token}")

    async def intercept_unary_unary(self, continuation: Any, client_call_details: Any, request: Any) -> Any:
        metadata = grpc.aio.Metadata(*(client_call_details.metadata or ()), self._item)
        return await continuation(client_call_details._replace(metadata=metadata), request)


def open_channel(address: str, credentials: Credentials | None = None, server: str = "") -> grpc.aio.Channel:
    """`server` is the service that is expected there, or the clock. Without credentials, the caller is a stranger."""
    options: list[tuple[str, Any]] = [
        *SIZE_OPTIONS,
        ("grpc.enable_http_proxy", 0),
        ("grpc.initial_reconnect_backoff_ms", 100),
        ("grpc.max_reconnect_backoff_ms", 500),
        ("grpc.dns_min_time_between_resolutions_ms", 500),
    ]
    token = credentials and credentials.tokens.get(server)
    interceptors: Any = [_Token(token)] if token else None
    if credentials and credentials.tls:
        options.append(("grpc.ssl_target_name_override", tls_name(credentials.area, server)))
        trust = grpc.ssl_channel_credentials(credentials.tls.authority.encode())
        return grpc.aio.secure_channel(address, trust, options, interceptors=interceptors)
    return grpc.aio.insecure_channel(address, options, interceptors=interceptors)


class Peers:
    """The services that a process calls. Without credentials it is the operator of the main area."""

    def __init__(self, addresses: Mapping[str, str], log: Log, credentials: Credentials | None = None) -> None:
        self.credentials = credentials or credentials_for(DEFAULT_AREA, OPERATOR)
        self.addresses = addresses
        self._log = log
        self._channels: dict[str, deque[grpc.aio.Channel]] = {}

    def channel(self, service: str) -> grpc.aio.Channel:
        """To a copy that is connected, if there is one."""
        return self._copies(service)[0]

    def pass_over(self, service: str, channel: grpc.aio.Channel) -> None:
        """After a call that had no answer, the next goes to another copy. One that hangs still looks connected."""
        if (copies := self._channels[service])[0] is channel:
            copies.rotate(-1)

    def _copies(self, service: str) -> deque[grpc.aio.Channel]:
        """In the order in which to try them."""
        if service not in self._channels:
            if service not in self.addresses:
                raise LiveError(f"the address of {service} is not known; expected --peer {service}=HOST:PORT")
            addresses = self.addresses[service].split(COPIES_SIGN)
            self._channels[service] = deque(open_channel(each, self.credentials, service) for each in addresses)
        copies = self._channels[service]
        if len(copies) > 1:
            ready = [copy.get_state(try_to_connect=True) == grpc.ChannelConnectivity.READY for copy in copies]
            copies.rotate(-ready.index(True) if any(ready) else 0)
        return copies

    async def close(self) -> None:
        for copies in self._channels.values():
            for channel in copies:
                await channel.close()

    async def command(self, request: Message, message_id: str | None = None) -> Message:
        """Tries until the service answers, which the request id makes harmless. Raises if it rejects the call."""
        command = commands()[type(request)]
        # With an id, the request is on the journal once, however many tries it takes.
        metadata = ((MESSAGE_ID_KEY, message_id or f"{self.credentials.role}:{secrets.randbits(63)}:0"),)
        return await self._insist(command.service, command.path, request, command.response, metadata)

    async def batch(self, requests: Sequence[tuple[Message, str]]) -> int:
        """Gives plan execution's requests, with their message ids, as `command` would. Returns the sequence number of
        the safety logic's last entry."""
        batch = DecideRequest()
        for request, message_id in requests:
            getattr(batch.requests.add(message_id=message_id), BATCHED[type(request)]).CopyFrom(request)
        answer = await self._insist("safety-logic", _DECIDE, batch, DecideResponse)
        return answer.last_written_sequence

    async def _insist(
        self, service: str, path: str, request: Message, kind: type[Answer], metadata: tuple[tuple[str, str], ...] = ()
    ) -> Answer:
        warned = False
        while True:
            method = _method(channel := self.channel(service), path, kind)
            alone = len(self._channels[service]) == 1
            timeout_s = CALL_TIMEOUT_S if alone else COPY_TIMEOUT_S
            call = method(request, timeout=timeout_s, metadata=metadata, wait_for_ready=alone)
            try:
                response: Answer = await call
                return response
            except grpc.aio.AioRpcError as error:
                if not worth_retrying(error):
                    raise
                self.pass_over(service, channel)
                if alone and not warned:
                    self._log.warning("no answer; trying again", peer=service, **train_of(request))
                    warned = True
                await asyncio.sleep(RETRY_S)
            finally:
                call.cancel()  # With an interceptor, a call outlives a task that is cancelled just as it begins.

    async def state(self, service: str) -> Message:
        method = grpc_service(service).methods_by_name["GetState"]
        path = f"/{method.containing_service.full_name}/{method.name}"
        request, kind = (message_factory.GetMessageClass(each) for each in (method.input_type, method.output_type))
        untried = list(self._copies(service))
        while True:
            try:
                state: Message = await _method(channel := untried.pop(0), path, kind)(request(), timeout=CALL_TIMEOUT_S)
                return state
            except grpc.aio.AioRpcError as error:
                if not untried or not worth_retrying(error):
                    raise
                self.pass_over(service, channel)

    async def until_answering(self, service: str) -> None:
        """Waits for an answer to the health check, of either kind: a failed core recovers at a new configuration."""
        while True:
            health: Any = health_pb2_grpc.HealthStub(channel := self.channel(service))
            try:
                await health.Check(health_pb2.HealthCheckRequest(), timeout=COPY_TIMEOUT_S, wait_for_ready=True)
                return
            except grpc.aio.AioRpcError as error:
                if not worth_retrying(error):
                    raise LiveError(f"{self.name(service)} fails the gRPC health check: {error.details()}") from error
                self.pass_over(service, channel)
                await asyncio.sleep(RETRY_S)

    def name(self, service: str) -> str:
        return f"{service} at {self.addresses[service]}"


def _method(channel: grpc.aio.Channel, path: str, response: type[Message]) -> Any:
    return channel.unary_unary(path, lambda request: request.SerializeToString(), response.FromString)
