"""The benchmarks work, at tiny sizes. Nothing here asserts a time."""

import json
from importlib import metadata
from math import inf

import pytest
from typer.testing import CliRunner

from rca_cli.main import application
from rca_core.run import Run
from rca_lab import benchmarks
from rca_lab.benchmarks import saturation
from rca_lab.benchmarks.railways import CommuterLine, checked_run, pairs
from rca_lab.benchmarks.reaction import Reactions, answer_times_ms


def bench(*arguments):
    return CliRunner().invoke(application(), ["bench", *arguments])


@pytest.mark.parametrize("name", ["start", "decisions", "importing", "scaling", "reaction", "day"])
def test_a_benchmark_gives_figures_with_their_method_and_the_machine(name):
    result = bench(name, "--small", "--json")
    assert result.exit_code == 0, result.output
    printed = json.loads(result.stdout)
    assert "cores" in printed["machine"]
    assert len(printed["measurements"]) >= 3
    assert all(found["value"] > 0 and found["method"] and found["met"] is None for found in printed["measurements"])


def test_the_help_names_every_benchmark():
    text = bench("--help").output
    assert all(name in text for name in benchmarks.names())


def test_without_sumo_it_says_how_to_get_it(monkeypatch):
    def absent(name):
        raise metadata.PackageNotFoundError(name)

    monkeypatch.setattr(metadata, "distribution", absent)
    asked = bench("sumo")
    assert asked.exit_code == 1
    assert "pip install eclipse-sumo" in asked.output
    monkeypatch.setattr(benchmarks, "NAMES", ("sumo",))
    assert bench().exit_code == 0


def test_the_line_of_the_comparison_is_run_with_its_stop():
    (train,) = checked_run(CommuterLine(4_500, 1).run()).trains
    assert len(train.stops_ms) == 1


def test_a_run_that_fails_gives_no_figure():
    never_initialised = Run(pairs(2).configuration, script=())
    never_initialised.configuration.settings.tick_ms = 1000
    never_initialised.configuration.settings.dispatcher.simulated = False
    with pytest.raises(benchmarks.NoFigure, match="0 of 2 trains arrived"):
        checked_run(never_initialised)


def test_a_reaction_ends_with_the_first_authority_over_the_track_that_a_report_freed():
    rears = [(0.0, 100), (1.0, 110), (2.0, 110), (3.0, 120), (4.0, 130)]
    ends = [(0.5, 95), (1.125, 100), (1.25, 105), (3.5, 115)]
    assert answer_times_ms(rears, ends) == [250, 500, inf]


@pytest.mark.parametrize("overloaded", [Reactions([1001.0], 300), Reactions([50.0], 250)], ids=["late", "behind"])
def test_saturation_is_where_reactions_are_late_or_reports_fall_behind(monkeypatch, overloaded):
    monkeypatch.setattr(saturation, "reactions", lambda n, _: Reactions([50.0], n) if n < 300 else overloaded)
    assert saturation.measure(small=False)[-1].value == 200
