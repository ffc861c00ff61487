"""Plays a trace through a track status core, and compares what it publishes with what the trace expects."""

from collections.abc import Iterator
from typing import NamedTuple

from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_core import Core
from rca_lab.trace.entries import Entries
from rca_lab.trace.model import Step, Trace
from rca_runtime.registry import core_class


class Change(NamedTuple):
    time_s: float
    vss: str
    before: str
    after: str
    rule: str
    cause: str


class Mismatch(NamedTuple):
    vss: str
    key: str
    """`expect` for a state, `rules` for a rule."""
    expected: str
    found: str


class PlayedStep(NamedTuple):
    states: dict[str, str]
    changes: list[Change]
    mismatches: list[Mismatch]


def play(trace: Trace, core_kind: type[Core] | None = None) -> list[PlayedStep]:
    entries = Entries(trace)
    core = (core_kind or core_class("track-status"))(entries.configuration())
    states = dict.fromkeys(trace.vss, "unknown")
    played = []
    for step in trace.steps:
        changes: list[Change] = []
        for event in step.events:
            for output in (output for entry in entries.of(event) for output in core.handle(entry)):
                if isinstance(output, pb.TrackStatusUpdate):
                    changes += _apply(output, states, event.t)
        played.append(PlayedStep(dict(states), changes, list(_compare(step, states, changes))))
    return played


def _apply(update: pb.TrackStatusUpdate, states: dict[str, str], time_s: float) -> Iterator[Change]:
    for status in update.sections:
        before = states.get(status.section_id)
        after = pb.SectionState.Name(status.state or pb.SECTION_STATE_UNKNOWN).removeprefix("SECTION_STATE_").lower()
        if before not in (None, after):
            states[status.section_id] = after
            yield Change(time_s, status.section_id, str(before), after, status.rule, update.cause)


def _compare(step: Step, states: dict[str, str], changes: list[Change]) -> Iterator[Mismatch]:
    for vss, state in step.expect.items():
        if states[vss] != state:
            yield Mismatch(vss, "expect", state, states[vss])
    for vss, rule in step.rules.items():
        taken = [change.rule for change in changes if change.vss == vss]
        if rule.upper() not in (name.upper() for name in taken):
            yield Mismatch(vss, "rules", rule, ", ".join(taken) or "no transition")
