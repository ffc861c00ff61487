"""The scenarios of 16E042 Annex A as cases for track status, from the traces that `rca trace` plays."""

from collections.abc import Iterator
from pathlib import Path

from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.object_controller.v1.object_controller_pb2 import LifeSign
from rca_api.track_status.v1.track_status_pb2 import SectionStatus
from rca_lab.conformance.model import Step
from rca_lab.conformance.notation import Notation
from rca_lab.conformance.patterns import Patterns
from rca_lab.conformance.suite import CASES, Case, Latest, Move
from rca_lab.trace.entries import Entries
from rca_lab.trace.model import read_trace
from rca_scenario.model.fields import ms

TRACES = CASES / "track-status" / "annex-a"
REQUIREMENT = "TS-3"
TICK_MS = 1000
INPUT_TIMEOUT_MS = 3000


def annex_a_cases() -> Iterator[Case]:
    for path in sorted(TRACES.glob("*.yaml")):
        yield _case(path)


def _case(path: Path) -> Case:
    """The clock ticks evenly, where `rca trace` jumps from one event to the next. Only the states are judged, since
    the specification gives no way to tell which transition was taken."""
    trace, source = read_trace(path)
    entries, name = Entries(trace), str(path.relative_to(CASES))
    configuration = entries.configuration()
    configuration.settings.tick_ms = TICK_MS
    configuration.settings.safety_logic.input_timeout_ms = INPUT_TIMEOUT_MS
    patterns = Patterns(Notation(configuration.layout, {}))
    moves = [Move(Step(), name, every_tick=[LifeSign()])]
    now_ms = configuration.start_ms - TICK_MS
    for index, step in enumerate(trace.steps):
        place = f"{name}:{source.line_of(('steps', index, 'expect'))}"
        for event in step.events:
            if ms(event.t) > now_ms:
                moves.append(Move(Step(wait_s=event.t - now_ms / 1000), place))
                now_ms = ms(event.t)
            moves.append(Move(Step(), place, send=[entry for entry in entries.of(event) if type(entry) is not Tick]))
        latest = [
            Latest(vss, patterns.of(SectionStatus, {"section_id": vss, "state": state.upper()}))
            for vss, state in step.expect.items()
        ]
        moves.append(Move(Step(), place, latest=latest))
    title = f"Annex A, scenario {path.name.partition('-')[0]}: {trace.title}"
    return Case(title, REQUIREMENT, "", name, configuration, moves)
