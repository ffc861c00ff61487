"""The notation of case files, and what its patterns accept."""

import pytest

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_lab.conformance.kit import suite
from rca_lab.conformance.notation import Notation, as_sent, parts, show
from rca_lab.conformance.patterns import Patterns
from rca_scenario.source import parse_source

AUTHORITY = """{train_id: A, number: 2, extent: "west 900-1000, main 0-50", emergency: true,
    speeds: [{end_m: 100, speed_kmh: 72}, {speed_kmh: 36}], modes: [{mode: ON_SIGHT}]}"""


@pytest.fixture(scope="module")
def notation():
    return Notation(suite("onboard")[0].configuration.layout, {})


def data(text):
    return parse_source(text, "a test").data


@pytest.fixture(scope="module")
def authority(notation):
    return as_sent(notation.message(pb.Authority, data(AUTHORITY)), 4500, unknown_fields=False)


def test_peoples_units_become_the_contracts(authority):
    assert [(step.end_mm, step.speed_mps) for step in authority.speeds] == [(100_000, 20), (150_000, 10)]
    assert [(span.edge_id, span.low_mm, span.high_mm) for span in authority.extent][1] == ("main", 0, 50_000)
    assert (authority.time_ms, authority.modes[0].mode) == (4500, pb.RESPONSIBILITY_ON_SIGHT)


def test_what_a_report_shows_reads_back_as_the_same_message(notation, authority):
    assert notation.message(pb.Authority, data(show(authority).removeprefix("Authority "))) == authority


def test_an_unknown_field_goes_into_every_part(authority):
    sent = as_sent(authority, 0, unknown_fields=True)
    assert sent.SerializeToString().count(b"later") == len(list(parts(authority))) == 4
    sent.DiscardUnknownFields()
    assert sent == authority


@pytest.mark.parametrize(
    ("fits", "does_not"),
    [
        ("{number: 2}", "{number: 2, train_id: B}"),
        ("{open_end: false}", "{emergency: false}"),
        ("{number: {one_of: [1, 2]}}", "{number: {one_of: [1, 3]}}"),
        ("{number: {not: 1}}", "{number: {not: {one_of: [1, 2]}}}"),
        ("{time_s: {at_least: 4.5, at_most: 4.5}}", "{time_s: {at_least: 4.501}}"),
        ("{time_s: {at_most: 5}}", "{time_s: {at_most: 4.499}}"),
        ("{number: 2, one_of: [{open_end: true}, {emergency: true}]}", "{number: 1, one_of: [{emergency: true}]}"),
        ("{speeds: [{speed_kmh: 72}, {}]}", "{speeds: [{speed_kmh: 72}]}"),
        ("{speeds: [{}, {speed_kmh: 36}]}", "{speeds: [{speed_kmh: 36}, {}]}"),
        ("{speeds: {some: [{speed_kmh: 36}, {end_m: 100}]}}", "{speeds: {some: [{speed_kmh: 36}, {end_m: 99}]}}"),
        ("{speeds: {every: {speed_kmh: {at_most: 72}}}}", "{speeds: {every: {speed_kmh: 72}}}"),
        ("{modes: {none: {mode: FULL_SUPERVISION}}}", "{modes: {none: {mode: ON_SIGHT}}}"),
        ('{extent: "west 900-950, west 950-1000, main 0-50"}', '{extent: "main 50-0, west 1000-900"}'),
        ("{extent: {covers: main 0-50}}", "{extent: {covers: main 0-50.001}}"),
        ('{extent: {within: "west, main"}}', "{extent: {within: west}}"),
        ("{extent: {clear_of: west 0-900}}", "{extent: {clear_of: west 0-900.001}}"),
        ("{extent: {ends_on: main 50-60}}", "{extent: {ends_on: west}}"),
        ('{overlap: ""}', "{overlap: {ends_on: main}}"),
    ],
)
def test_a_pattern_tells_a_near_miss(fits, does_not, notation, authority):
    patterns = Patterns(notation)
    assert patterns.of(pb.Authority, data(fits)).matches(authority)
    assert not patterns.of(pb.Authority, data(does_not)).matches(authority)
