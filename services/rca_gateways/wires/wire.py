"""One end of a link, as a core sees it: streams open and end, and messages arrive, but only when it polls."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from queue import Empty, SimpleQueue
from typing import Protocol

from rca_runtime.errors import LiveError

LONGEST_QUEUE = 10_000
"""A far end that is this many messages ahead or behind is cut off."""
REFERENCE_PATIENCE_S = 30.0


class Signal(Enum):
    OPENED = auto()
    ENDED = auto()


class Witness(Protocol):
    """Is told what happens on a wire."""

    def carried(self, time_ms: int, data: bytes, *, sent: bool) -> None: ...

    def note(self, text: str, *, fault: bool = False) -> None:
        """A fault is the far end's: it broke the protocol."""


@dataclass(eq=False)
class Stream:
    outgoing: SimpleQueue[bytes | None] = field(default_factory=SimpleQueue)
    """None ends it."""


class Wire:
    """It has one stream at a time. What is sent goes to the stream that the core knows of, or is lost."""

    def __init__(self, witness: Witness) -> None:
        self.witness = witness
        self.connected = threading.Event()
        self.other_end: Wire | None = None
        """Set where the far end is in this process. A poll then waits for all that it has sent."""
        self._lock = threading.Lock()
        self._attached: Stream | None = None
        self._polled: Stream | None = None
        self._inbox: SimpleQueue[Stream | bytes | None] = SimpleQueue()
        self._restart: list[Signal] = []
        self._sent = self._received = self._now_ms = 0

    # For the threads that serve the socket.

    def attach(self) -> Stream | None:
        """None if there is a stream already."""
        with self._lock:
            if self._attached:
                return None
            stream = self._attached = Stream()
            self._inbox.put(stream)
            self.connected.set()
            return stream

    def deliver(self, stream: Stream, data: bytes) -> None:
        with self._lock:
            if stream is self._attached:
                self._inbox.put(data)
        self._cut_off_if_long(stream, self._inbox.qsize())

    def detach(self, stream: Stream | None = None) -> None:
        """With no stream, it ends whichever there is. The core hears of an end even if there is none."""
        with self._lock:
            if stream in (None, self._attached):
                if self._attached:
                    self._attached.outgoing.put(None)
                self._attached = None
                self._inbox.put(None)
                self.connected.clear()

    # For the core.

    @property
    def owed(self) -> bool:
        """Whether a far end in this process has sent something that has not been polled."""
        return self.other_end is not None and self._received < self.other_end._sent

    def restart(self) -> None:
        """Lets a new core hear how the wire stands."""
        self._restart = [Signal.ENDED] * (self.other_end is None) + [Signal.OPENED] * (self._polled is not None)

    def send(self, data: bytes) -> None:
        if self._polled:
            self._sent += 1
            self._polled.outgoing.put(data)
            self.witness.carried(self._now_ms, data, sent=True)
            self._cut_off_if_long(self._polled, self._polled.outgoing.qsize())

    def poll(self, now_ms: int) -> list[Signal | bytes]:
        self._now_ms = now_ms
        arrived: list[Signal | bytes] = [*self._restart]
        self._restart = []
        waiting = self._inbox.qsize()
        while waiting > 0 or self.owed:
            waiting -= 1
            try:
                item = self._inbox.get(timeout=REFERENCE_PATIENCE_S)
            except Empty:
                raise LiveError(
                    f"a message to or from reference equipment took over {REFERENCE_PATIENCE_S:g} s"
                ) from None
            if isinstance(item, bytes):
                self._received += 1
                self.witness.carried(now_ms, item, sent=False)
                arrived.append(item)
            else:
                self._polled = item
                arrived.append(Signal.OPENED if item else Signal.ENDED)
        return arrived

    def _cut_off_if_long(self, stream: Stream, queued: int) -> None:
        if queued > LONGEST_QUEUE and stream is self._attached:
            self.witness.note(f"{queued} messages are queued, so the stream is ended", fault=True)
            self.detach(stream)


def settle(wires: Sequence[Wire], listen: Callable[[], None]) -> None:
    """Lets every end listen, until reference equipment and gateway have no more to say to each other."""
    listen()
    while any(wire.owed for wire in wires):
        listen()


def in_background(work: Callable[[], object]) -> threading.Thread:
    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    return thread
