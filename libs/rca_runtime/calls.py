"""The calling side of gRPC."""

import asyncio
import re
from collections.abc import Mapping
from typing import Any

import grpc
from google.protobuf import message_factory
from google.protobuf.message import Message
from grpc_health.v1 import health_pb2, health_pb2_grpc

from rca_api.subjects import SERVICES, commands, grpc_service
from rca_runtime.errors import LiveError
from rca_runtime.log import Log, train_of
from rca_scenario.errors import InputError, suggestion

LARGEST_MESSAGE_BYTES = 64 * 1024 * 1024
"""The most that NATS advises. The defaults, 1 MB there and 4 MB in gRPC, are too small for a large network."""
SIZE_OPTIONS = [(f"grpc.max_{way}_message_length", LARGEST_MESSAGE_BYTES) for way in ("send", "receive")]
MESSAGE_ID_KEY = "rca-message-id"
CALL_TIMEOUT_S = 5.0
RETRY_S = 0.05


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


def parse_addresses(pairs: list[str]) -> dict[str, str]:
    """Reads SERVICE=HOST:PORT, several of which may share one string, between commas or spaces."""
    addresses: dict[str, str] = {}
    for pair in re.sub(r"\s*=\s*", "=", " ".join(pairs)).replace(",", " ").split():
        service, equals, address = pair.partition("=")
        if not equals:
            raise InputError(f"{pair!r} lacks a service or an address; expected SERVICE=HOST:PORT")
        if addresses.setdefault(check_service(service), check_address(address)) != address:
            raise InputError(f"{service} is given two addresses; expected one")
    return addresses


def open_channel(address: str) -> grpc.aio.Channel:
    options = [
        *SIZE_OPTIONS,
        ("grpc.enable_http_proxy", 0),
        ("grpc.initial_reconnect_backoff_ms", 100),
        ("grpc.max_reconnect_backoff_ms", 500),
        ("grpc.dns_min_time_between_resolutions_ms", 500),
    ]
    return grpc.aio.insecure_channel(address, options)


class Peers:
    """The services that a process calls."""

    def __init__(self, addresses: Mapping[str, str], log: Log) -> None:
        self.addresses = addresses
        self._log = log
        self._channels: dict[str, grpc.aio.Channel] = {}

    def channel(self, service: str) -> grpc.aio.Channel:
        if service not in self._channels:
            if service not in self.addresses:
                raise LiveError(f"the address of {service} is not known; expected --peer {service}=HOST:PORT")
            self._channels[service] = open_channel(self.addresses[service])
        return self._channels[service]

    async def close(self) -> None:
        for channel in self._channels.values():
            await channel.close()

    async def command(self, request: Message, message_id: str | None = None) -> Message:
        """Tries until the service answers, which the request id makes harmless. Raises if it rejects the call."""
        command = commands()[type(request)]
        call = self._method(command.service, command.path, command.response)
        metadata = ((MESSAGE_ID_KEY, message_id),) if message_id else ()
        warned = False
        while True:
            try:
                response: Message = await call(request, timeout=CALL_TIMEOUT_S, metadata=metadata, wait_for_ready=True)
                return response
            except grpc.aio.AioRpcError as error:
                if not worth_retrying(error):
                    raise
                if not warned:
                    self._log.warning("no answer; trying again", peer=command.service, **train_of(request))
                    warned = True
                await asyncio.sleep(RETRY_S)

    async def state(self, service: str) -> Message:
        method = grpc_service(service).methods_by_name["GetState"]
        path = f"/{method.containing_service.full_name}/{method.name}"
        call = self._method(service, path, message_factory.GetMessageClass(method.output_type))
        state: Message = await call(message_factory.GetMessageClass(method.input_type)(), timeout=CALL_TIMEOUT_S)
        return state

    async def until_answering(self, service: str) -> None:
        """Waits for an answer to the health check, of either kind: a failed core recovers at a new configuration."""
        health: Any = health_pb2_grpc.HealthStub(self.channel(service))
        while True:
            try:
                await health.Check(health_pb2.HealthCheckRequest(), wait_for_ready=True)
                return
            except grpc.aio.AioRpcError as error:
                if not worth_retrying(error):
                    raise LiveError(f"{self.name(service)} fails the gRPC health check: {error.details()}") from error
                await asyncio.sleep(RETRY_S)

    def name(self, service: str) -> str:
        return f"{service} at {self.addresses[service]}"

    def _method(self, service: str, path: str, response: type[Message]) -> Any:
        return self.channel(service).unary_unary(path, lambda request: request.SerializeToString(), response.FromString)
