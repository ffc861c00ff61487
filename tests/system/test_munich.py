"""The Munich trunk line and the other MTCT instances, from their own files."""

import json

import pytest
from tests.system.test_run_command import rca

pytestmark = pytest.mark.shared_data


def imported(shared, tmp_path, name):
    path = tmp_path / f"{name}.yaml"
    assert rca("import", shared / "data/mtct" / name, "-o", path).returncode == 0
    return path


def run(*arguments):
    done = rca(*arguments, "--json")
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)


def test_sixteen_trains_make_every_stop_and_hl3_beats_ttd(shared, tmp_path):
    path = imported(shared, tmp_path, "Stammstrecke16Trains")
    hl3, ttd = (run("run", path, "--mode", mode) for mode in ("hl3", "ttd"))
    for result in (hl3, ttd):
        assert (result["trains_arrived"], result["violations"]) == (16, [])
        assert all(train["stops_made"] == train["stops_planned"] > 0 for train in result["trains"])
    assert hl3["mean_delay_s"] < ttd["mean_delay_s"]


@pytest.mark.parametrize("name", ["HighSpeedTrack2Trains", "Overtake", "SimpleStation", "SingleTrackWithStation"])
def test_the_small_instances_run(shared, tmp_path, name):
    result = run("run", imported(shared, tmp_path, name))
    assert result["trains_arrived"] == result["trains_planned"] > 1


def test_planned_vss_carry_four_trains_as_well_as_moving_block(shared, tmp_path):
    plan = run("plan-vss", imported(shared, tmp_path, "Stammstrecke4Trains"), "-o", tmp_path / "planned.yaml")
    assert plan["trains_arrived"] == 4
    assert plan["mean_delay_s"] <= plan["moving_block_mean_delay_s"] + 5
