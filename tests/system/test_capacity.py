"""Capacity studies, on the line of CLUG D2.1 Table 6-3 and on others."""

import json

import pytest
from tests.railways import LOOP, example, play, scenario
from tests.system.test_run_command import rca

from rca_lab.capacity.headway import UNHINDERED_S, Variant, _lost_s, pattern, study
from rca_lab.capacity.vss_plan import plan_vss
from rca_scenario.load import load


@pytest.fixture(scope="module")
def clug():
    one_train = pattern(load("clug-commuter").scenario, None)
    return {
        mode: study(one_train, Variant(mode), confirm=mode == "moving-block") for mode in ("ttd", "hl3", "moving-block")
    }


def test_clug_6_3_33_trains_an_hour_and_the_order_of_the_modes(clug):
    ttd, hl3, moving = clug.values()
    assert moving.confirmed_s <= 94
    assert moving.trains_per_hour(buffer_s=15) >= 33
    assert moving.calculated_s <= hl3.calculated_s <= moving.calculated_s + 5 < ttd.calculated_s
    for found in clug.values():
        assert sum(found.elements_s.values()) == pytest.approx(found.calculated_s, abs=0.1)
        assert found.elements_s["dwell"] == pytest.approx(36, abs=0.5)
        assert "at Market" in found.place or "at Cathedral" in found.place
    closer = _lost_s(pattern(load("clug-commuter").scenario, None), moving.confirmed_s - 6, moving.variant)
    assert closer > UNHINDERED_S


def test_the_command_gives_each_mode_and_draws_the_study(tmp_path):
    line = tmp_path / "line.yaml"
    line.write_text(
        "format: rca-scenario/1\nsettings: {tick_s: 1}\n"
        "trains: [{id: <b>, type: emu, from: W, to: E, stops: [{at: M1, dwell_s: 20}]}]" + LOOP
    )
    done = rca("capacity", line, "--vss-length", 50, "--vss-length", 300, "--report", tmp_path / "study.html", "--json")
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    assert list(result["modes"]) == ["ttd", "hl3", "moving-block"]
    ttd, short, long, moving = (found["headway_s"] for found in result["variants"])
    assert moving <= short < long <= ttd
    assert all(found["confirmed"] for found in result["variants"])
    page = (tmp_path / "study.html").read_text()
    assert page.count("<svg") == 5
    assert "<b>" not in page


@pytest.mark.covers("ENG-Generic-7")
def test_planned_borders_remove_the_delay_that_bare_ttds_cause():
    given = example("commuter", tick_s=1)
    given.trains = given.trains[:3]
    plan = plan_vss(given, 25_000, slack_s=5, tolerance_s=1, tick_s=1)
    bare = given.model_copy(deep=True)
    bare.layout.vss_borders = []
    assert plan.confirmed.passed
    assert 0 < plan.borders < 20
    assert plan.confirmed.mean_delay_s <= plan.moving_block.mean_delay_s + 1 < play(bare)[0].mean_delay_s


def test_a_train_alone_needs_no_border():
    alone = scenario(LOOP, "settings: {tick_s: 1}\ntrains: [{id: A, type: emu, from: W, to: E}]")
    assert plan_vss(alone, 25_000, slack_s=0, tolerance_s=0, tick_s=1).borders == 0
