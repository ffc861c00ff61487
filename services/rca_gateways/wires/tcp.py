"""Messages over TCP: each after its length in two bytes, or each on a line."""

import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO, NamedTuple

from rca_gateways.wires.wire import Stream, Wire, in_background
from rca_scenario.errors import InputError

LONGEST_LINE_BYTES = 4096


class Framing(NamedTuple):
    write: Callable[[bytes], bytes]
    read: Callable[[BinaryIO], bytes | None]
    """None where the stream ends."""


def _read_counted(source: BinaryIO) -> bytes | None:
    count = source.read(2)
    data = source.read(size := int.from_bytes(count, "big"))
    return data if len(count) == 2 and len(data) == size else None


COUNTED = Framing(lambda data: len(data).to_bytes(2, "big") + data, _read_counted)
LINES = Framing(lambda data: data + b"\n", lambda source: source.readline(LONGEST_LINE_BYTES) or None)


@contextmanager
def serving(address: str, wire: Wire, framing: Framing) -> Iterator[str]:
    """Gives the address, with the port that was chosen."""
    host, port = _split(address)
    try:
        server = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InputError(f"cannot listen on {address}; expected a free port on this machine") from error

    def accept() -> None:
        with suppress(OSError):
            while True:
                _carry(server.accept()[0], wire, framing)

    in_background(accept)
    try:
        yield f"{address.rpartition(':')[0]}:{server.getsockname()[1]}"
    finally:
        _hang_up(server)
        wire.detach()


@contextmanager
def calling(address: str, wire: Wire, framing: Framing) -> Iterator[None]:
    _carry(socket.create_connection(_split(address)), wire, framing)
    try:
        yield
    finally:
        wire.detach()


def _split(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    return host.strip("[]"), int(port)


def _carry(connection: socket.socket, wire: Wire, framing: Framing) -> None:
    def read(stream: Stream) -> None:
        with suppress(OSError), connection.makefile("rb") as source:
            while (data := framing.read(source)) is not None:
                wire.deliver(stream, data)
        wire.detach(stream)

    def write(stream: Stream) -> None:
        with suppress(OSError):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while (data := stream.outgoing.get()) is not None:
                connection.sendall(framing.write(data))
        _hang_up(connection)

    if stream := wire.attach():
        in_background(lambda: read(stream))
        in_background(lambda: write(stream))
    else:
        wire.witness.note("a second connection was refused")
        connection.close()


def _hang_up(connection: socket.socket) -> None:
    """Closing alone would not wake a thread that is reading."""
    with suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)
    connection.close()
