"""The gRPC side of a service under test. No call waits longer than the timeout."""

from typing import Any

import grpc
from google.protobuf import message_factory
from google.protobuf.message import DecodeError, Message
from grpc_health.v1 import health_pb2
from grpc_reflection.v1alpha import reflection_pb2

from rca_api.journal.v1 import journal_pb2 as journal
from rca_api.subjects import grpc_service
from rca_lab.rig.target import ServiceFailed, TargetLost
from rca_runtime.calls import open_channel
from rca_runtime.credentials import Credentials
from rca_scenario.errors import InputError

SYNC_SERVICE = journal.DESCRIPTOR.services_by_name["SyncService"].full_name
_HEALTH_CHECK = "/grpc.health.v1.Health/Check"


class Rejected(ServiceFailed):
    def __init__(self, path: str, error: grpc.aio.AioRpcError) -> None:
        self.code = error.code()
        self.status = f"{error.code().name}: {error.details()}"
        super().__init__(f"{path.rpartition('/')[2]} ended with {self.status}")


class Remote:
    def __init__(self, service: str, address: str, timeout_s: float, credentials: Credentials) -> None:
        self.service = service
        self.name = f"{service} at {address}"
        self.timeout_s = timeout_s
        self.channel: Any = open_channel(address, credentials, service)

    async def reach(self, patience_s: float) -> None:
        """Raises `InputError` unless this service answers there."""
        try:
            await self.channel.unary_unary(_HEALTH_CHECK)(b"", timeout=patience_s, wait_for_ready=True)
        except grpc.aio.AioRpcError as error:
            if error.code() == grpc.StatusCode.DEADLINE_EXCEEDED:
                raise InputError(f"{self.name} has not answered in {patience_s:g} s: it is down, or hangs") from error
        try:
            await self.state()
        except TargetLost as error:
            raise InputError(str(error)) from error
        except ServiceFailed as error:  # Before its first configuration, a service need have no state.
            if isinstance(error, Rejected) and error.code == grpc.StatusCode.UNIMPLEMENTED:
                wanted = grpc_service(self.service).full_name
                raise InputError(f"{self.name} does not answer {wanted}/GetState; is it another service?") from error
            if isinstance(error, Rejected) and error.code == grpc.StatusCode.UNAUTHENTICATED:
                raise InputError(
                    f"{self.name} does not know the operator's token; expected the same key and --area on both sides"
                ) from error

    async def call(self, path: str, payload: bytes, response: type[Message]) -> Any:
        method = path.rpartition("/")[2]
        try:
            return response.FromString(await self.channel.unary_unary(path)(payload, timeout=self.timeout_s))
        except DecodeError as error:
            raise ServiceFailed(f"{method} returned bytes that are no {response.DESCRIPTOR.name}") from error
        except grpc.aio.AioRpcError as error:
            if error.code() == grpc.StatusCode.DEADLINE_EXCEEDED:
                raise TargetLost(f"{self.name} has not answered {method} in {self.timeout_s:g} s") from error
            if error.code() == grpc.StatusCode.UNAVAILABLE:
                raise TargetLost(f"{self.name} went down during {method}") from error
            raise Rejected(path, error) from error

    async def sync(self, sequence: int) -> int:
        request = journal.SyncRequest(sequence=sequence).SerializeToString()
        answer: journal.SyncResponse = await self.call(f"/{SYNC_SERVICE}/Sync", request, journal.SyncResponse)
        return answer.last_written_sequence

    async def state(self) -> Message:
        own = grpc_service(self.service)
        kind = message_factory.GetMessageClass(own.methods_by_name["GetState"].output_type)
        state: Message = await self.call(f"/{own.full_name}/GetState", b"", kind)
        return state

    async def health(self) -> str:
        try:
            answer = await self.call(_HEALTH_CHECK, b"", health_pb2.HealthCheckResponse)
        except ServiceFailed as error:
            return str(error)
        return "SERVING" if answer.status == health_pb2.HealthCheckResponse.SERVING else "a status other than SERVING"

    async def reflected_services(self) -> list[str]:
        """By either version of the reflection protocol, whose messages are the same on the wire."""
        question = reflection_pb2.ServerReflectionRequest(list_services="*").SerializeToString()
        for version in ("v1", "v1alpha"):
            ask = self.channel.stream_stream(f"/grpc.reflection.{version}.ServerReflection/ServerReflectionInfo")
            try:
                answers = [payload async for payload in ask(iter([question]), timeout=self.timeout_s)]
                answer = reflection_pb2.ServerReflectionResponse.FromString(b"".join(answers))
            except (grpc.aio.AioRpcError, DecodeError):
                continue
            return [service.name for service in answer.list_services_response.service]
        return []
