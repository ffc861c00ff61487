"""Feeds a recording to one service, and finds the first output that differs from what was recorded."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.subjects import commands
from rca_lab.conformance.notation import show, show_field
from rca_lab.recording.file import Entry, Recording
from rca_lab.rig.target import PLAN_EXECUTIONS_REQUESTS, Garbled, ServiceFailed, Target, TargetLost, author

MOST_INPUTS_SHOWN = 8
MOST_FIELDS_SHOWN = 5


class Difference(NamedTuple):
    time_s: float
    line: int | None
    """Of the recorded output."""
    recorded: str | None
    replayed: str | None
    fields: list[str]
    inputs: list[str]
    """The last that the service was given."""


class Replayed(NamedTuple):
    service: str
    matched: int
    difference: Difference | None
    error: str = ""

    def as_json(self) -> dict[str, Any]:
        difference = self.difference and self.difference._asdict()
        return self._asdict() | {"difference": difference, "error": self.error or None}


@dataclass
class _Lane:
    """Outputs keep their order only within one destination: the journal, the ground truth, or another service."""

    recorded: deque[tuple[int, Entry]] = field(default_factory=deque)
    replayed: deque[tuple[int, Message, Sequence[Message]]] = field(default_factory=deque)


class Replay:
    def __init__(self, service: str, recording: Recording, target: Target) -> None:
        self._service = service
        self._recording = recording
        self._target = target
        self._lanes: defaultdict[str, _Lane] = defaultdict(_Lane)
        self._now_ms: int = recording.configuration.start_ms
        self._inputs: deque[Message] = deque(maxlen=MOST_INPUTS_SHOWN)
        self._matched = 0

    async def run(self) -> Replayed:
        if self._service == "plan-execution":
            self._open_desk()
        try:
            difference = await self._feed()
        except (ServiceFailed, TargetLost) as error:
            return Replayed(self._service, self._matched, None, f"at {self._now_ms / 1000:g} s, {error}")
        return Replayed(self._service, self._matched, difference)

    async def _feed(self) -> Difference | None:
        """What lies between two ticks goes in one piece."""
        batch: list[Message | Garbled] = []
        for entry in self._recording:
            message, kind = entry.message, type(entry.message)
            if message is None:
                if entry.event.partition(".")[0] != self._service.replace("-", "_"):
                    batch.append(Garbled(entry.event, entry.payload))
                continue
            called = kind in commands() and commands()[type(message)].service == self._service
            if kind is Tick or called:
                await self._write(batch)
                # In lockstep, all that answers a tick comes before the next. A paced service may lag.
                all_due = kind is Tick and self._recording.settled
                if difference := self._compare() or (self._left_over() if all_due else None):
                    return difference
            if isinstance(message, Tick):
                self._now_ms = message.time_ms
            if author(type(message)) == self._service and not entry.by_dispatcher:
                self._lanes[_lane_of(message)].recorded.append((self._now_ms, entry))
            elif called:
                self._inputs.append(message)
                self._take((await self._target.call(message)).written)
            elif kind is not GroundTruth:
                batch.append(message)
        await self._write(batch)
        return self._compare() or self._left_over()

    async def _write(self, batch: list[Message | Garbled]) -> None:
        if batch:
            self._inputs.extend(entry for entry in batch if isinstance(entry, Message))
            self._take(await self._target.write(batch))
            batch.clear()

    def _take(self, written: Sequence[Message]) -> None:
        inputs = tuple(self._inputs)
        for message in written:
            self._lanes[_lane_of(message)].replayed.append((self._now_ms, message, inputs))

    def _compare(self) -> Difference | None:
        for lane in self._lanes.values():
            while lane.recorded and lane.replayed:
                if not _same(lane.recorded[0][1], lane.replayed[0][1]):
                    return self._difference(lane)
                lane.recorded.popleft()
                lane.replayed.popleft()
                self._matched += 1
        return None

    def _left_over(self) -> Difference | None:
        """A recording from a running system may end before the last outputs were written."""
        for lane in self._lanes.values():
            if lane.recorded or (lane.replayed and self._recording.settled):
                return self._difference(lane)
        return None

    def _difference(self, lane: _Lane) -> Difference:
        recorded_ms, entry = lane.recorded[0] if lane.recorded else (self._now_ms, None)
        time_ms, replayed, inputs = lane.replayed[0] if lane.replayed else (recorded_ms, None, self._inputs)
        recorded = entry.message if entry else None
        alike = recorded is not None and type(recorded) is type(replayed)
        return Difference(
            time_ms / 1000,
            entry.line if entry else None,
            None if recorded is None else show(recorded),
            None if replayed is None else show(replayed),
            list(_differing_fields(recorded, replayed))[:MOST_FIELDS_SHOWN] if alike else [],
            list(map(show, inputs)),
        )

    def _open_desk(self) -> None:
        """A call gets its recorded response. That reaches the journal in its recorded place, as any other input."""
        kinds = [commands()[request].response for request in PLAN_EXECUTIONS_REQUESTS]
        responses: list[Any] = [entry.message for entry in self._recording if type(entry.message) in kinds]
        by_id = {(type(response), response.request_id): response for response in responses}

        def answer(request: Any) -> tuple[Message, Sequence[Message]]:
            kind = commands()[type(request)].response
            return by_id.get((kind, request.request_id), kind()), ()

        self._target.desk = answer


def _lane_of(message: Message) -> str:
    return "truth" if type(message) is GroundTruth else "requests" if type(message) in commands() else "events"


def _same(entry: Entry, message: Message) -> bool:
    """By its bytes too, since a value that is no number equals nothing."""
    return type(entry.message) is type(message) and (
        entry.message == message or entry.payload == message.SerializeToString(deterministic=True)
    )


def _differing_fields(recorded: Any, replayed: Any, path: str = "") -> Iterator[str]:
    for descriptor in recorded.DESCRIPTOR.fields:
        name = descriptor.name
        old, new = getattr(recorded, name), getattr(replayed, name)
        if old == new:
            continue
        if descriptor.message_type and not descriptor.is_repeated:
            yield from _differing_fields(old, new, f"{path}{name}.")
        elif descriptor.message_type and len(old) == len(new):
            for index, pair in enumerate(zip(old, new, strict=True)):
                yield from _differing_fields(*pair, f"{path}{name}[{index}].")
        elif descriptor.message_type:
            yield f"{path}{name}: recorded {len(old)} of them, replayed {len(new)}"
        elif descriptor.enum_type and not descriptor.is_repeated:
            names = [show_field(descriptor, value).partition(": ")[2] for value in (old, new)]
            yield f"{path}{name}: recorded {names[0]}, replayed {names[1]}"
        else:
            yield f"{path}{name}: recorded {old!r}, replayed {new!r}"
