"""The gRPC bridge against a peer that is built from the bridge's own definition."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from queue import SimpleQueue

import grpc
import pytest
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from tests.system.processes import wait_until
from tests.unit.eulynx.rig import new_wire

from rca_gateways.wires import rasta
from rca_gateways.wires.wire import LONGEST_QUEUE, Signal
from rca_scenario.errors import InputError

_FILE = descriptor_pb2.FileDescriptorProto(name="rasta.proto", package="sci", syntax="proto3")
_FILE.message_type.add(name="SciPacket").field.add(name="message", number=1, type="TYPE_BYTES", label="LABEL_OPTIONAL")
_POOL = descriptor_pool.DescriptorPool()
_POOL.Add(_FILE)
SciPacket = message_factory.GetMessageClass(_POOL.FindMessageTypeByName("sci.SciPacket"))


def call(address, rasta_id):
    channel, packets = grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)]), SimpleQueue()
    method = channel.stream_stream("/sci.Rasta/Stream", SciPacket.SerializeToString, SciPacket.FromString)
    return packets, method(iter(packets.get, None), metadata=[("rasta-id", str(rasta_id))], timeout=60)


def expect(wire, *wanted):
    got = []
    wait_until(lambda: got.extend(wire.poll(0)) or len(got) >= len(wanted), wanted)
    assert got == list(wanted)


def test_as_server_it_speaks_first_and_tells_elements_apart_by_rasta_id():
    one, other = new_wire(), new_wire()
    with rasta.serving("127.0.0.1:0", {97: one, 98: other}) as address:
        packets, answers = call(address, 98)
        expect(other, Signal.OPENED)
        other.send(b"hello")
        assert next(answers).message == b"hello"
        packets.put(SciPacket(message=b"answer"))
        expect(other, b"answer")
        for rasta_id, code in ((99, grpc.StatusCode.NOT_FOUND), (98, grpc.StatusCode.ALREADY_EXISTS)):
            assert call(address, rasta_id)[1].code() == code
        answers.cancel()
        expect(other, Signal.ENDED)
        assert one.poll(0) == []
        with pytest.raises(InputError, match="cannot listen"), rasta.serving(address, {None: one}):
            pass


def test_as_client_it_gives_its_id_and_calls_again_when_the_stream_ends():
    def echo_once(packets, context):
        yield SciPacket(message=dict(context.invocation_metadata())["rasta-id"].encode() + next(packets).message)

    method = grpc.stream_stream_rpc_method_handler(echo_once, SciPacket.FromString, SciPacket.SerializeToString)
    server = grpc.server(ThreadPoolExecutor(2), [grpc.method_handlers_generic_handler("sci.Rasta", {"Stream": method})])
    port, wire = server.add_insecure_port("127.0.0.1:0"), new_wire()
    with rasta.calling(f"127.0.0.1:{port}", 96, wire):
        server.start()
        expect(wire, Signal.OPENED)
        wire.send(b" calling")
        expect(wire, b"96 calling", Signal.ENDED, Signal.OPENED)
    server.stop(None)


def test_as_server_it_notices_a_cable_that_goes_silent():
    wire, cut = new_wire(), threading.Event()

    def carry(source, sink):
        with suppress(OSError):
            while (data := source.recv(4096)) and not cut.is_set():
                sink.sendall(data)

    with rasta.serving("127.0.0.1:0", {None: wire}) as address, socket.create_server(("127.0.0.1", 0)) as cable:
        _, answers = call(f"127.0.0.1:{cable.getsockname()[1]}", 1)
        with cable.accept()[0] as one, socket.create_connection(("127.0.0.1", int(address.split(":")[1]))) as other:
            for ends in ((one, other), (other, one)):
                threading.Thread(target=carry, args=ends, daemon=True).start()
            expect(wire, Signal.OPENED)
            cut.set()
            expect(wire, Signal.ENDED)
            assert not answers.done()
        answers.cancel()


def test_what_is_meant_for_an_old_stream_never_reaches_a_new_one():
    wire = new_wire()
    old = wire.attach()
    wire.poll(0)
    wire.detach(old)
    new = wire.attach()
    wire.send(b"move")
    wire.deliver(old, b"late")
    assert new.outgoing.empty()
    assert wire.poll(0) == [Signal.ENDED, Signal.OPENED]


def test_a_far_end_that_floods_the_wire_is_cut_off():
    wire = new_wire()
    stream = wire.attach()
    for _ in range(2 * LONGEST_QUEUE):
        wire.deliver(stream, b"")
    assert wire.poll(0)[LONGEST_QUEUE + 1 :] == [Signal.ENDED]
