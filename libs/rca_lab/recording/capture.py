"""Saves the latest run in an area from its broker, whether or not that run is over."""

from collections.abc import Callable

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.simulator.v1.simulator_pb2 import GroundTruth
from rca_api.subjects import event_name
from rca_lab.recording.file import Writer
from rca_lab.rig.tap import Seen, Tap, open_tap
from rca_lab.rig.target import PLAN_EXECUTIONS_REQUESTS
from rca_runtime.errors import LiveError
from rca_runtime.journal import COMMAND_PREFIX, OutputId
from rca_runtime.waiting import Changes
from rca_scenario.errors import InputError

PATIENCE_S = 10.0
_REQUESTS = [event_name(kind) for kind in PLAN_EXECUTIONS_REQUESTS]


async def capture(url: str, area: str, writer: Writer) -> None:
    async with open_tap(url, area, create=False) as tap:
        if not (configuration := await tap.last(event_name(Configuration))):
            if await tap.end(tap.stream):
                raise InputError(f"the start of the run is cut from {tap.name}; expected a run within RCA_KEEP_S")
            raise InputError(f"there is no run in {tap.name}")
        # The truth first, so that none of it answers a tick that is not in the file.
        truth_end, end = await tap.end(tap.truth_stream), await tap.end(tap.stream)
        writer.settled = False

        def take_entry(seen: Seen) -> None:
            event = seen.subject.removeprefix(f"rca.{area}.")
            planned = OutputId.parse(seen.message_id, f"{COMMAND_PREFIX}plan-execution")
            writer.add(event, seen.payload, by_dispatcher=event in _REQUESTS and not planned)

        def take_truth(seen: Seen) -> None:
            if (output := OutputId.parse(seen.message_id, "simulator")) and output.cause >= configuration.sequence:
                writer.add(event_name(GroundTruth), seen.payload)

        await _read(tap, tap.stream, configuration.sequence - 1, end, take_entry)
        await _read(tap, tap.truth_stream, 0, truth_end, take_truth)


async def _read(tap: Tap, stream: str, after: int, end: int, take: Callable[[Seen], None]) -> None:
    position, changes = after, Changes()

    def take_until_end(seen: Seen) -> None:
        nonlocal position
        if seen.sequence <= end:
            take(seen)
        position = seen.sequence
        changes.notify()

    if end > after:
        await tap.follow(stream, after, take_until_end)
    while (before := position) < end:
        if not await changes.within(PATIENCE_S, lambda: position >= end) and position == before:
            raise LiveError(f"entry {position + 1} has not come from {tap.name} in {PATIENCE_S:g} s")
