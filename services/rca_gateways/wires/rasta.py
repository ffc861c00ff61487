"""The `sci.Rasta/Stream` gRPC bridge of EULYNX simulators and RaSTA bridges, as server and as client.

Its `SciPacket` has one field, number 1, of bytes: one telegram. On the wire that is a `google.protobuf.BytesValue`,
so there is no proto to generate stubs from.
"""

import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any

import grpc
from google.protobuf.message import DecodeError
from google.protobuf.wrappers_pb2 import BytesValue

from rca_gateways.wires.wire import Stream, Wire, in_background
from rca_scenario.errors import InputError

SERVICE, METHOD, ID_KEY = "sci.Rasta", "Stream", "rasta-id"
RECONNECT_S = 0.5
_PINGS = [
    ("grpc.keepalive_time_ms", 1000),
    ("grpc.keepalive_timeout_ms", 3000),
    ("grpc.http2.ping_timeout_ms", 3000),
    ("grpc.http2.max_pings_without_data", 0),
]
"""SCI has no heartbeat, as that is RaSTA's job. A client may not ping this often: most servers hang up on it."""


@contextmanager
def serving(address: str, wires: Mapping[int | None, Wire], *, ping: bool = True) -> Iterator[str]:
    """`wires` are by the client's RaSTA id, where None takes any. Gives the address, with the port that was chosen."""

    def call(packets: Iterator[bytes], context: grpc.ServicerContext) -> Iterator[bytes]:
        given = next((str(value) for key, value in context.invocation_metadata() if key == ID_KEY), "")
        wire = wires.get(int(given) if given.isdecimal() and len(given) < 20 else None) or wires.get(None)
        if wire is None:
            why = f"{ID_KEY} is {given[:40]!r}; expected {' or '.join(map(str, wires))}"
            next(iter(wires.values())).witness.note(f"a stream was refused: {why}")
            context.abort(grpc.StatusCode.NOT_FOUND, why)
        if not (stream := wire.attach()):
            context.abort(grpc.StatusCode.ALREADY_EXISTS, "this element has a stream already")
        in_background(lambda: _take(wire, stream, packets))
        context.send_initial_metadata(())
        yield from _packets(stream)

    handler = grpc.method_handlers_generic_handler(SERVICE, {METHOD: grpc.stream_stream_rpc_method_handler(call)})
    options = [("grpc.so_reuseport", 0), *(_PINGS if ping else ())]
    server = grpc.server(ThreadPoolExecutor(len(wires) + 2), [handler], options=options)
    try:
        port = server.add_insecure_port(address)
    except RuntimeError as error:
        raise InputError(f"cannot listen on {address}; expected a free port on this machine") from error
    server.start()
    try:
        yield f"{address.rpartition(':')[0]}:{port}"
    finally:
        for wire in wires.values():
            wire.detach()
        server.stop(grace=0.2).wait()


@contextmanager
def calling(address: str, rasta_id: int | None, wire: Wire) -> Iterator[None]:
    """Keeps a stream open to a server, and calls again whenever it ends."""
    options = [("grpc.enable_http_proxy", 0), ("grpc.max_reconnect_backoff_ms", 500)]
    channel = grpc.insecure_channel(address, [*options, ("grpc.initial_reconnect_backoff_ms", 100)])
    method: Any = channel.stream_stream(f"/{SERVICE}/{METHOD}")
    metadata = () if rasta_id is None else ((ID_KEY, str(rasta_id)),)
    stopped = threading.Event()

    def keep_calling() -> None:
        complaint = ""
        while not stopped.is_set():
            ready = grpc.channel_ready_future(channel)
            while not ready.done() and not stopped.wait(0.02):
                pass
            ready.cancel()
            if not stopped.is_set() and (stream := wire.attach()):
                answers = method(_packets(stream), metadata=metadata)
                _take(wire, stream, answers)
                if (why := answers.details()) and why != complaint and not stopped.is_set():
                    wire.witness.note(f"the stream to {address} ended: {why}")
                complaint = why
            stopped.wait(RECONNECT_S)

    thread = in_background(keep_calling)
    try:
        yield
    finally:
        stopped.set()
        wire.detach()
        thread.join(RECONNECT_S)
        channel.close()


def _packets(stream: Stream) -> Iterator[bytes]:
    while (telegram := stream.outgoing.get()) is not None:
        yield BytesValue(value=telegram).SerializeToString()


def _take(wire: Wire, stream: Stream, packets: Iterator[bytes]) -> None:
    with suppress(grpc.RpcError):
        for packet in packets:
            try:
                wire.deliver(stream, BytesValue.FromString(packet).value)
            except DecodeError:
                wire.deliver(stream, b"")  # It is as garbled as a telegram can be.
    wire.detach(stream)
