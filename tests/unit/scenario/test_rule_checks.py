"""The findings for the engineering rules of X2Rail-1 D5.2, each beside a layout that has none."""

import pytest
from tests.railways import LOOP, scenario

from rca_scenario.checks import check

NO_TTD = "{settings: {mode: moving-block}, layout: {defaults: {train_detection: false}}}"
ISLAND = """
settings: {mode: moving-block}
layout:
  defaults: {train_detection: false}
  nodes: [{id: P, toe: neck, left: a, right: b}]
  edges:
    - {id: neck, from: N, to: P, length_m: 600}
    - {id: a, from: P, to: A, length_m: 600}
    - {id: b, from: P, to: B, length_m: 600}
  platforms:
    - {id: N, track: {edge: neck, from_m: 100, to_m: 300}}
    - {id: A, track: {edge: a, from_m: 45, to_m: 200}}
    - {id: B, track: {edge: b, from_m: 300, to_m: 500}}
train_types: [{id: emu, length_m: 100}]
"""


def found(*texts):
    return [finding.check for finding in check(scenario(*texts)).findings]


def area(key, track, **more):
    return {"layout": {key: [{"id": "X", "track": track, **more}]}}


@pytest.mark.covers("ENG-Generic-3")
@pytest.mark.parametrize(("release_m", "findings"), [(34, ["release-point"]), (35, [])])
def test_a_release_point_short_of_the_fouling_point(release_m, findings):
    given = scenario(LOOP)
    given.layout.nodes[1].release_m = release_m
    assert [finding.check for finding in check(given).findings] == findings


@pytest.mark.covers("ENG-Generic-2")
def test_a_platform_where_no_train_should_stand():
    assert found(LOOP, area("exclusion_areas", "main")) == ["platform-in-exclusion-area"]
    assert found(LOOP, area("radio_holes", "main", permanent=True)) == ["platform-in-radio-hole"]
    assert found(LOOP, area("radio_holes", "main"), area("exclusion_areas", "west")) == []


@pytest.mark.covers("ENG-SH-1")
def test_a_shunting_area_that_fouls_the_line_or_that_nothing_guards():
    assert found(LOOP, area("shunting_areas", "loop")) == ["shunting-area-fouls"]
    siding = area("shunting_areas", {"edge": "b", "from_m": 200})
    assert found(ISLAND, siding) == ["unguarded-shunting-area"]
    assert found(ISLAND, siding, "layout: {derailers: [{id: D, edge: b, at_m: 150}]}") == []


@pytest.mark.covers("ENG-LevelTrans-1")
def test_a_border_without_train_detection():
    assert (found(LOOP, NO_TTD), found(LOOP)) == (["unmonitored-border"], [])


@pytest.mark.covers("ENG-EoM-2")
@pytest.mark.parametrize(("stays", "findings"), [(True, ["stabling-without-detection"]), (False, [])])
def test_a_train_that_is_left_where_nothing_detects_it(stays, findings):
    assert found(ISLAND, {"trains": [{"id": "T", "type": "emu", "from": "N", "to": "B", "stays": stays}]}) == findings


@pytest.mark.covers("ENG-Generic-5")
def test_a_platform_close_to_a_junction_with_no_balise():
    assert found(ISLAND, "layout: {balises: [{edge: neck, at_m: 50}]}") == ["doubt-locks-points"]
    assert found(ISLAND) == []


def test_shadow_train_timers_that_are_too_long():
    assert found(LOOP, "settings: {track_status: {shadow_b_s: 60}}") == ["timers"]
