"""`rca trace`, and the nine scenarios of 16E042 Annex A."""

import json
from pathlib import Path

import pytest
from typer.testing import CliRunner

from rca_cli.main import application
from rca_lab.trace.model import parse_trace
from rca_lab.trace.play import play
from rca_scenario.errors import InputError
from rca_scenario.source import parse_source

ANNEX_A = sorted(str(path) for path in (Path(__file__).parents[2] / "data" / "traces").glob("*.yaml"))

TRACE = """\
format: rca-trace/1
line:
  "10": {"11": 500, "12": 500}
steps:
  - events:
      - {t: 0, ttd: "10", state: occupied}
      - {t: 1, report: T1, front: 400, length: 100, integrity: confirmed, speed: 0}
    expect: {"11": ambiguous}
    rules: {"11": 5A}
"""


def rca_trace(*arguments):
    return CliRunner().invoke(application(), ["trace", *map(str, arguments)])


@pytest.mark.covers("ASM-1")
@pytest.mark.parametrize("options", [[], ["--mirror"]])
def test_annex_a_all_72_steps_have_their_states_and_rules(options):
    result = rca_trace("--json", *options, *ANNEX_A)
    answer = json.loads(result.stdout)
    assert (result.exit_code, answer["steps"], answer["mismatches"]) == (0, 72, [])


def test_each_transition_is_printed_with_its_cause_and_rule():
    output = rca_trace(ANNEX_A[8]).stdout
    assert "the ghost propagation timer of 10 expired: 21, 22 unknown #1F; 23 ambiguous #8B" in output
    assert output.endswith("8 of 8 steps as expected\n")


def test_a_wrong_state_and_a_wrong_rule_are_mismatches_with_their_lines(tmp_path):
    (path := tmp_path / "wrong.yaml").write_text(TRACE.replace("ambiguous", "occupied").replace("5A", "12B"))
    result = rca_trace("--json", path)
    found = [(miss["line"], miss["expected"], miss["found"]) for miss in json.loads(result.stdout)["mismatches"]]
    assert (result.exit_code, found) == (1, [(8, "occupied", "ambiguous"), (9, "12B", "5A")])
    assert f"{path}:8: step 1: VSS 11: expected occupied, found ambiguous" in rca_trace(path).stdout


def test_a_train_may_run_off_the_end_of_the_line():
    last = "      - {t: 2, report: T1, front: 1100, length: 100, integrity: confirmed, speed: 20}\n    expect"
    (step,) = play(parse_trace(parse_source(TRACE.replace("    expect", last), "trace")))
    assert [change.rule for change in step.changes if change.vss == "12"] == ["5A", "10A"]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("rca-trace/1", "rca-scenario/1", "trace:1: format: expected 'rca-trace/1'"),
        ('ttd: "10"', 'ttd: "20"', "trace:6: steps[0].events[0].ttd: '20' is not a TTD"),
        ("t: 1,", "t: -1,", "trace:7: steps[0].events[1].t: is before the event at 0 s"),
        (" length: 100,", "", "trace:7: steps[0].events[1]: the report event needs length"),
        ("state: occupied", "state: occupied, front: 3", "trace:6: steps[0].events[0]: front does not belong"),
        ("front: 400", "front: 40000", "trace:7: steps[0].events[1].front: is far off the line"),
        ('ttd: "10", state: occupied', "ma: T1, end: 900, mode: FS", "'T1' has not reported yet"),
        ('{"11": ambiguous}', '{"13": ambiguous}', "trace:8: steps[0].expect.13: is not a VSS"),
        ('"12": 500}', '"12": 500}\n  "20": {"12": 500}', "trace:4: line.20.12: is already a VSS of TTD '10'"),
    ],
)
def test_a_mistake_gets_its_line_and_cause(old, new, message):
    with pytest.raises(InputError) as error:
        parse_trace(parse_source(TRACE.replace(old, new), "trace"))
    assert message in str(error.value)
