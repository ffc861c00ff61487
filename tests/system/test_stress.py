"""Seeded fault runs, and the failures that they have found."""

import json
import os
from pathlib import Path

from tests.system.test_run_command import rca

from rca_lab.stress.runs import play, shrink
from rca_lab.stress.scenarios import stress_scenario
from rca_safety_logic import permission_checks
from rca_scenario.load import load
from rca_scenario.write import write_scenario

SEEDS = 2000 if os.environ.get("RCA_LONG") else 16
FOUND = sorted((Path(__file__).parents[1] / "data/stress").glob("*.yaml"))


def test_every_train_arrives_safely_once_the_faults_end(tmp_path):
    done = rca("stress", "--seeds", f"1-{SEEDS}", "--output", tmp_path, "--json")
    result = json.loads(done.stdout)
    assert (result["runs"], result["violations"], result["stuck"], done.returncode) == (SEEDS, [], [], 0)
    assert len(result["faults"]) > 10


def test_what_once_failed_does_not_again():
    assert FOUND
    assert {path.name: play(load(str(path)).scenario).failure for path in FOUND} == {path.name: "" for path in FOUND}


def test_a_planted_bug_is_found_and_shrunk_to_a_file_that_reproduces_it(monkeypatch, tmp_path):
    checklist = permission_checks.CHECKLIST
    monkeypatch.setattr(checklist, "checks", [row for row in checklist.checks if row[1].__name__ != "driveable"])
    monkeypatch.setattr("rca_safety_logic.supervision.Supervision._lost_dps", lambda *_: [])
    monkeypatch.setattr("rca_plan_execution.survey.Surveyor.set_points", lambda *_: [])
    scenario = next(found for found in map(stress_scenario, range(1, 20)) if play(found).violations)
    failure = play(scenario).failure
    write_scenario(shrink(scenario, failure), tmp_path / "small.yaml")
    small = load(str(tmp_path / "small.yaml")).scenario
    assert (len(small.trains), play(small).failure) == (1, failure)
