"""One train's radio link to the trackside."""

from collections import deque

from google.protobuf.message import Message


class Radio:
    """A message is lost unless the link is up both when it is sent and when it arrives. None overtakes another."""

    def __init__(self) -> None:
        self.connected = True
        self.delay_ms = 0
        self.to_train: deque[tuple[int, int, Message]] = deque()
        self.to_trackside: deque[tuple[int, int, Message]] = deque()
        """Each holds (when it arrives, when it was sent, the message)."""

    def send(self, queue: deque[tuple[int, int, Message]], message: Message, now_ms: int) -> None:
        if self.connected:
            queue.append((now_ms + self.delay_ms, now_ms, message))

    def receive(self, queue: deque[tuple[int, int, Message]], now_ms: int) -> list[tuple[int, Message]]:
        """What has arrived, each with the time at which it was sent."""
        arrived = []
        while queue and queue[0][0] <= now_ms:
            arrived.append(queue.popleft()[1:])
        return arrived if self.connected else []
