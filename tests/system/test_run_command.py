"""`rca run` as a user calls it."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from tests.railways import LOOP, example, play

from rca_scenario.load import example_names, load

ONE_TRAIN = "format: rca-scenario/1\nsettings: {tick_s: 1}\ntrains:\n  - {id: A, type: emu, from: W, to: E}\n" + LOOP


def rca(*arguments, **environment):
    command = [sys.executable, "-m", "rca_cli", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, env=os.environ | environment, check=False)


def written(tmp_path, text):
    (tmp_path / "line.yaml").write_text(text)
    return tmp_path / "line.yaml"


def test_the_same_seed_gives_the_same_digest_on_any_hash_seed_and_another_seed_does_not(tmp_path):
    faulty = example("demo", tick_s=1).model_dump(by_alias=True, exclude_defaults=True, mode="json")
    faulty["faults"] = [{"at": 30, "kind": "radio-loss", "target": "RB1", "duration_s": 45}]
    path = written(tmp_path, yaml.safe_dump(faulty))
    runs = [rca("run", path, "--json", "--seed", seed, PYTHONHASHSEED=hashed) for seed, hashed in ("71", "72", "81")]
    first, again, other = (json.loads(run.stdout) for run in runs)
    assert [run.returncode for run in runs] == [0, 0, 0]
    assert first["digest"] == again["digest"] != other["digest"]
    assert (first["trains_planned"], first["trains_arrived"], first["violations"]) == (4, 4, [])
    assert {"mean_delay_s", "simulated_s", "wall_s"} <= first.keys()


def test_a_train_that_cannot_arrive_gives_status_1_and_the_reason(tmp_path):
    done = rca(
        "run", written(tmp_path, ONE_TRAIN + "restrictions: [{id: works, track: east, speed_kmh: 0}]"), COLUMNS="200"
    )
    assert done.returncode == 1
    assert "did not arrive: restriction works closes the track" in done.stdout
    assert "Safety monitor: no violation" in done.stdout


def test_a_mistake_gives_status_2_and_its_place(tmp_path):
    done = rca("run", written(tmp_path, ONE_TRAIN.replace("to: E}", "to: East}", 1)), "--json")
    assert (done.returncode, done.stdout) == (2, "")
    assert "line.yaml:4: trains[0].to: there is no border, station or platform 'East'" in done.stderr


def test_a_name_is_printed_as_it_was_written(tmp_path):
    assert (
        "[bold]A :smile:" in rca("run", written(tmp_path, ONE_TRAIN.replace("id: A", "id: '[bold]A :smile:'"))).stdout
    )


def test_a_violation_gives_status_1():
    done = rca("run", "hazard-runaway", "--json")
    assert done.returncode == 1
    assert [violation["check"] for violation in json.loads(done.stdout)["violations"]] == ["collision"]


def test_every_example_is_described_and_listed_in_the_manual():
    page = (Path(__file__).parents[2] / "docs" / "examples.md").read_text()
    assert sorted(set(re.findall(r"^\| `([^`]+)` \|", page, re.MULTILINE))) == example_names()
    assert all(load(name).scenario.description for name in example_names())


# test_annex_a.py and test_hazards.py run the others.
@pytest.mark.parametrize("name", [name for name in example_names() if not name.startswith(("annex-a-", "hazard-"))])
def test_every_example_runs_clean(name):
    assert play(example(name, tick_s=1))[0].passed
