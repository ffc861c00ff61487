"""The duties that every service has on the wire, whatever it is asked. They are watched all the time."""

from enum import StrEnum

from google.protobuf.message import DecodeError, Message

from rca_api.subjects import event_type
from rca_runtime.journal import OutputId


class Duty(StrEnum):
    """The values are requirements of the contract suites."""

    HEALTH = "ALL-1"
    REFLECTION = "ALL-2"
    OWN_SUBJECTS = "ALL-3"
    MESSAGE_IDS = "ALL-4"
    SYNC = "ALL-5"
    COMMANDS_ON_JOURNAL = "ALL-6"


class Conduct:
    def __init__(self, service: str) -> None:
        self.breaches: dict[Duty, str] = {}
        """The first of each duty."""
        self._service = service
        self._last = (OutputId(0, 0), 0)
        """The id and the sequence number of its last entry."""
        self._synced = (0, 0)
        """What the last Sync asked for, and what it returned."""

    def breach(self, duty: Duty, how: str) -> None:
        self.breaches.setdefault(duty, how)

    def read(self, subject: str, payload: bytes) -> Message | None:
        """An entry that the service wrote, if it can be judged. An event of a later release is no breach."""
        if subject.split(".")[2:3] != [self._service.replace("-", "_")]:
            self.breach(Duty.OWN_SUBJECTS, f"an entry on {subject}")
        elif kind := event_type(subject):
            return self.decode(kind, payload)
        return None

    def decode(self, kind: type[Message], payload: bytes) -> Message | None:
        try:
            return kind.FromString(payload)
        except DecodeError:
            self.breach(Duty.OWN_SUBJECTS, f"bytes that are no {kind.DESCRIPTOR.name}: {payload[:40]!r}")
            return None

    def check_id(self, subject: str, sequence: int, message_id: str) -> None:
        found = OutputId.parse(message_id, self._service)
        if not found or found.cause >= sequence:
            self.breach(Duty.MESSAGE_IDS, f"entry {sequence} on {subject} with the id {message_id[:80]!r}")
            return
        if found <= self._last[0]:
            self.breach(Duty.MESSAGE_IDS, f"{message_id} after {self._last[0].text(self._service)}")
        self._last = (found, sequence)
        self._check_sync()

    def synced(self, sequence: int, last_written: int) -> None:
        self._synced = (sequence, last_written)
        self._check_sync()

    def _check_sync(self) -> None:
        (output, sequence), (asked, claimed) = self._last, self._synced
        if output.cause <= asked and sequence > claimed:
            how = f"Sync({asked}) returned {claimed}, but its answer to entry {output.cause} is entry {sequence}"
            self.breach(Duty.SYNC, how)
