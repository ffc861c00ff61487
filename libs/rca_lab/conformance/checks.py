"""Judges what a service wrote during one step."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.track_status.v1 import track_status_pb2 as status
from rca_lab.conformance.notation import parts, show, show_data, show_track
from rca_lab.conformance.patterns import Pattern
from rca_lab.conformance.suite import Move
from rca_topology import merged
from rca_topology.wire import read_spans

MOST_SHOWN = 6


class Miss(NamedTuple):
    expected: str
    received: list[str]


class Heard(NamedTuple):
    time_ms: int
    message: Message

    def __str__(self) -> str:
        return f"{self.time_ms / 1000:g} s  {show(self.message)}"


class Minutes:
    """What the service has written, each message also taken apart into those within it."""

    def __init__(self, configuration: Configuration) -> None:
        self.step: list[Heard] = []
        self._latest: defaultdict[type[Message], dict[str, Any]] = defaultdict(dict)
        # The safe state, which a service need not publish.
        layout = configuration.layout
        for section in (*layout.ttds, *layout.vss):
            self._keep(status.SectionStatus(section_id=section.id, state=status.SECTION_STATE_UNKNOWN))
        for group in layout.dps_groups:
            states = [safety.DpsState(dps_id=dps.id, driveability=safety.DRIVEABILITY_NONE) for dps in group.dps]
            self._keep(safety.DpsGroupUpdate(group_id=group.id, state=safety.GROUP_STATE_DISTURBED, dps=states))

    def note(self, time_ms: int, written: Iterable[Message]) -> None:
        for part in (part for message in written for part in parts(message)):
            self.step.append(Heard(time_ms, part))
            self._keep(part)

    def latest(self, kind: type[Message], name: str) -> Any:
        return self._latest[kind].get(name)

    def matching(self, pattern: Pattern) -> list[int]:
        """Indices into the step."""
        return [
            index
            for index, (_, message) in enumerate(self.step)
            if type(message) is pattern.kind and pattern.matches(message)
        ]

    def misses(self, move: Move, from_ms: int, to_ms: int) -> Iterator[Miss]:
        yield from self._expected(move, from_ms, to_ms)
        for pattern in move.never:
            if found := self.matching(pattern):
                yield Miss(f"no {pattern.text}", _some([self.step[index] for index in found]))
        for name, pattern in move.latest:
            if (last := self.latest(pattern.kind, name)) is None or not pattern.matches(last):
                yield Miss(f"as the latest, {pattern.text}", [] if last is None else [show(last)])
        if move.unknown_track:
            areas = self._latest[status.UnknownArea].values()
            unknown = merged(span for area in areas for span in read_spans(area.area))
            if not move.unknown_track(unknown):
                yield Miss(f"unknown track {show_data(move.step.unknown_track)}", [show_track(unknown)])

    def _expected(self, move: Move, from_ms: int, to_ms: int) -> Iterator[Miss]:
        after, every_s = -1, move.step.every_s
        for pattern in move.expect:
            found = self.matching(pattern)
            times = [from_ms, *(self.step[index].time_ms for index in found), to_ms]
            if not found:
                yield Miss(pattern.text, _some([heard for heard in self.step if type(heard.message) is pattern.kind]))
            elif every_s and any(later - earlier > 1000 * every_s for earlier, later in pairwise(times)):
                yield Miss(f"every {every_s:g} s, {pattern.text}", _some([self.step[index] for index in found]))
            elif move.step.in_order and found[0] < after:
                kinds = {wanted.kind for wanted in move.expect}
                heard = [heard for heard in self.step if type(heard.message) in kinds]
                yield Miss(", then ".join(wanted.text for wanted in move.expect), _some(heard))
            after = found[0] if found else after

    def _keep(self, message: Any) -> None:
        fields = message.DESCRIPTOR.fields
        if fields and fields[0].name.endswith("id"):
            self._latest[type(message)][getattr(message, fields[0].name)] = message


def _some(heard: Sequence[Heard]) -> list[str]:
    if len(heard) <= MOST_SHOWN:
        return list(map(str, heard))
    half = MOST_SHOWN // 2
    return [*map(str, heard[:half]), f"... {len(heard) - 2 * half} more", *map(str, heard[-half:])]
