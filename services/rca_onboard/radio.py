"""One train's radio link to the trackside."""

from bisect import insort
from collections import deque
from operator import itemgetter

from google.protobuf.message import Message

_ARRIVAL = itemgetter(0)


class Radio:
    """A message is lost unless the link is up both when it is sent and when it arrives. Only an echo is ever
    overtaken."""

    def __init__(self) -> None:
        self.connected = True
        self.delay_ms = 0
        self.echo_ms = 0
        """If above 0, each message arrives again this much later."""
        self._last_arrival_ms: dict[bool, int] = {}
        self.to_train: deque[tuple[int, int, Message]] = deque()
        self.to_trackside: deque[tuple[int, int, Message]] = deque()
        """Each holds (when it arrives, when it was sent, the message)."""

    def send(self, queue: deque[tuple[int, int, Message]], message: Message, now_ms: int) -> None:
        if self.connected:
            inward = queue is self.to_train
            arrival_ms = max(now_ms + self.delay_ms, self._last_arrival_ms.get(inward, now_ms))
            self._last_arrival_ms[inward] = arrival_ms
            if queue:
                insort(queue, (arrival_ms, now_ms, message), key=_ARRIVAL)
            else:
                queue.append((arrival_ms, now_ms, message))
            if self.echo_ms:
                insort(queue, (arrival_ms + self.echo_ms, now_ms, message), key=_ARRIVAL)

    def receive(self, queue: deque[tuple[int, int, Message]], now_ms: int) -> list[tuple[int, Message]]:
        """What has arrived, each with the time at which it was sent."""
        arrived = []
        while queue and queue[0][0] <= now_ms:
            arrived.append(queue.popleft()[1:])
        return arrived if self.connected else []
