"""The simulated radio coverage, laid over a wire."""

from collections import deque

from rca_api.simulator.v1.simulator_pb2 import RadioCoverage
from rca_gateways.wires.wire import Signal, Wire


class Air:
    """A message is lost unless there is coverage both when it is sent and when it arrives. None overtakes another."""

    def __init__(self, wire: Wire) -> None:
        self.witness = wire.witness
        self._wire = wire
        self._coverage = RadioCoverage(connected=True)
        self._has_stream = False
        self._to_train: deque[tuple[int, bytes]] = deque()
        self._to_track: deque[tuple[int, bytes]] = deque()
        wire.restart()

    @property
    def connected(self) -> bool:
        return self._has_stream and self._coverage.connected

    def cover(self, coverage: RadioCoverage) -> None:
        self._coverage = coverage

    def send(self, data: bytes, now_ms: int) -> None:
        self._depart(self._to_train, data, now_ms)
        self._pass_on(now_ms)

    def receive(self, now_ms: int) -> list[bytes]:
        for item in self._wire.poll(now_ms):
            if isinstance(item, bytes):
                self._depart(self._to_track, item, now_ms)
            elif self._has_stream != (item is Signal.OPENED):
                self._has_stream = item is Signal.OPENED
                self.witness.note("connected" if self._has_stream else "there is no connection")
        self._pass_on(now_ms)
        return self._arrive(self._to_track, now_ms)

    def _pass_on(self, now_ms: int) -> None:
        for data in self._arrive(self._to_train, now_ms):
            self._wire.send(data)

    def _depart(self, queue: deque[tuple[int, bytes]], data: bytes, now_ms: int) -> None:
        if self._coverage.connected:
            queue.append((now_ms + self._coverage.delay_ms, data))

    def _arrive(self, queue: deque[tuple[int, bytes]], now_ms: int) -> list[bytes]:
        arrived = []
        while queue and queue[0][0] <= now_ms:
            arrived.append(queue.popleft()[1])
        return arrived if self._coverage.connected else []
