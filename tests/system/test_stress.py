"""Seeded fault runs, the failures that they have found, and the bugs that they must find."""

import json
import os
from pathlib import Path

import pytest
from tests.planted_bugs import BUGS
from tests.system.test_run_command import rca

from rca_lab.stress.runs import CRASH, play, shrink
from rca_lab.stress.scenarios import stress_scenario
from rca_safety_logic.supervision import Supervision
from rca_scenario.checks import check
from rca_scenario.load import load
from rca_scenario.write import write_scenario

LONG = bool(os.environ.get("RCA_LONG"))
SEEDS = 2000 if LONG else 16
FOUND = sorted((Path(__file__).parents[1] / "data/stress").glob("*.yaml"))


def test_every_train_arrives_safely_once_the_faults_end(tmp_path):
    done = rca("stress", "--seeds", f"1-{SEEDS}", "--output", tmp_path, "--json")
    result = json.loads(done.stdout)
    assert (result["runs"], result["violations"], result["stuck"], done.returncode) == (SEEDS, [], [], 0)
    assert len(result["faults"]) > 15
    assert bool(result["not_reached"]) != LONG


def test_a_scenario_of_the_users_keeps_its_timetable_and_settings():
    given = load("terminus").scenario
    stressed = stress_scenario(3, given)
    assert (stressed.trains, stressed.settings.track_status) == (given.trains, given.settings.track_status)
    assert stressed.faults != stress_scenario(4, given).faults


def test_the_settings_that_a_seed_draws_are_ones_that_rca_check_accepts():
    findings = [finding for seed in range(20) for finding in check(stress_scenario(seed)).findings]
    assert [finding for finding in findings if finding.is_error or finding.check == "timers"] == []


@pytest.mark.parametrize("path", FOUND, ids=lambda path: path.stem)
def test_what_once_failed_does_not_again(path):
    assert play(load(str(path)).scenario).failure == ""


@pytest.mark.parametrize("name", BUGS)
def test_a_planted_bug_is_found_within_200_seeds(name, monkeypatch):
    """The short run begins at the seed that is known to find it. That seed passes without the bug."""
    plant, found_by = BUGS[name]
    with monkeypatch.context() as planting:
        plant(planting)
        outcomes = (play(stress_scenario(seed)) for seed in range(1 if LONG else found_by, 201))
        found = next(outcome for outcome in outcomes if outcome.failure)
    print(f"{name}: seed {found.seed}, {found.failure}")
    assert found.failure != CRASH
    assert not play(stress_scenario(found.seed)).failure


def test_a_failure_is_shrunk_to_a_file_that_reproduces_it(monkeypatch, tmp_path):
    plant, seed = BUGS["points_move_under_a_train"]
    plant(monkeypatch)
    scenario = stress_scenario(seed)
    failure = play(scenario).failure
    write_scenario(shrink(scenario, failure), tmp_path / "small.yaml")
    small = load(str(tmp_path / "small.yaml")).scenario
    assert (len(small.trains), [fault.kind for fault in small.faults]) == (1, ["reckless-plan"])
    assert play(small).failure == failure != ""


def test_a_core_that_raises_is_a_failure_of_its_seed(monkeypatch):
    monkeypatch.setattr(Supervision, "review", lambda *_: 1 / 0)
    outcome = play(load("degraded").scenario)
    assert (outcome.failure, "ZeroDivisionError" in outcome.violations[0]["message"]) == (CRASH, True)
