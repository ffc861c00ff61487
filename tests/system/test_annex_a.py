"""The nine scenarios of 16E042 Annex A, with simulated trains and faults, through the whole system."""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import pytest
from tests.railways import example, play

from rca_api.object_controller.v1.object_controller_pb2 import TtdStatus
from rca_api.track_status.v1.track_status_pb2 import SectionState, TrackStatusUpdate
from rca_lab.trace.model import read_trace
from rca_scenario.build import build
from rca_scenario.checks import check
from rca_scenario.load import example_names
from rca_scenario.model.events import Fault

TRACES = Path(__file__).parents[1] / "data" / "traces"
SCENARIOS = range(1, 10)


class Moment(NamedTuple):
    vss: dict
    ttds: dict
    rules: set
    """The (VSS, rule) pairs that led to it from the moment before."""


def trace_of(number):
    [path] = TRACES.glob(f"{number}-*.yaml")
    return read_trace(path)[0]


def wanted(trace):
    """Each step as a moment. It includes the TTDs of the expected VSS, in which alone step 3.5 differs from 3.4."""
    ttds = {}
    for step in trace.steps:
        ttds |= {event.ttd: event.state for event in step.events if event.ttd}
        shown = {ttd: state for ttd, state in ttds.items() if trace.line[ttd].keys() & step.expect.keys()}
        yield Moment(step.expect, shown, {(vss, rule.upper()) for vss, rule in step.rules.items()})


def watch(given):
    """A scenario's result, and a moment for each update of track status."""
    result, entries = play(given, keep=(TtdStatus, TrackStatusUpdate))
    vss, ttds, moments = {}, {}, []
    for _, entry in entries:
        if isinstance(entry, TtdStatus):
            ttds = ttds | {entry.ttd_id: "free" if entry.free else "occupied"}
            continue
        vss, rules = dict(vss), set()
        for status in entry.sections:
            state = SectionState.Name(status.state).removeprefix("SECTION_STATE_").lower()
            if state != vss.get(status.section_id):
                vss[status.section_id] = state
                rules.add((status.section_id, status.rule))
        moments.append(Moment(vss, ttds, rules))
    return result, moments


@cache
def run(number):
    return watch(example(f"annex-a-{number}"))


def missed(steps, moments):
    """The numbers of the steps that do not appear in order: all states at once, by rules taken since the last step."""
    start, numbers = 0, []
    for number, step in enumerate(steps, 1):
        taken = set()
        for index, moment in enumerate(moments[start:], start):
            taken |= moment.rules
            if (
                step.vss.items() <= moment.vss.items()
                and step.ttds.items() <= moment.ttds.items()
                and step.rules <= taken
            ):
                start = index + 1
                break
        else:
            numbers.append(number)
    return numbers


def test_every_annex_a_example_is_judged_here():
    assert [name for name in example_names() if name.startswith("annex-a-")] == [f"annex-a-{n}" for n in SCENARIOS]


@pytest.mark.covers("ASM-1")
@pytest.mark.parametrize("number", SCENARIOS)
def test_the_steps_appear_in_order_and_every_train_arrives(number):
    result, moments = run(number)
    steps = list(wanted(trace_of(number)))
    assert [len(step.vss) for step in steps] == [8] * 8
    assert missed(steps, moments) == []
    assert (result.violations, result.arrived) == ([], len(result.trains))


def test_a_train_that_breaks_at_speed_ends_scenario_5_as_its_footnote_says():
    """It cannot confirm its integrity for its new length, so VSS 31 stays ambiguous."""
    given = example("annex-a-5")
    given.settings.track_status.integrity_loss_propagation_s = 55
    given.trains = [given.trains[0].model_copy(update={"end": "East"})]
    given.faults = [Fault(at=91, kind="train-break", target="T1-2", value=25)]
    result, moments = watch(given)
    *steps, last = wanted(trace_of(5))
    footnote = Moment(last.vss | {"31": "ambiguous"}, last.ttds, last.rules - {("31", "11B")})
    assert missed([*steps, last], moments) == [8]
    assert missed([*steps, footnote], moments) == []
    assert result.passed


def test_the_same_states_by_other_rules_or_in_another_order_do_not_count():
    assert 3 in missed(wanted(trace_of(2)), run(1)[1])
    steps = list(wanted(trace_of(1)))
    assert missed([steps[2], steps[1]], run(1)[1]) == [2]
    assert missed([steps[2]._replace(rules={("11", "6A")})], run(1)[1]) == [1]


@pytest.mark.parametrize("number", SCENARIOS)
def test_an_example_has_the_line_of_its_trace_and_no_finding(number):
    given = example(f"annex-a-{number}")
    layout, line = build(given).configuration.layout, trace_of(number).line

    def lengths_m(sections):
        spans = [(section.id, section.area[0]) for section in sections if section.area[0].edge_id == "line"]
        return [(name, (span.high_mm - span.low_mm) / 1000) for name, span in sorted(spans, key=lambda s: s[1].low_mm)]

    assert lengths_m(layout.ttds) == [(ttd, sum(sections.values())) for ttd, sections in line.items()]
    assert lengths_m(layout.vss) == [section for sections in line.values() for section in sections.items()]
    assert check(given).findings == []
