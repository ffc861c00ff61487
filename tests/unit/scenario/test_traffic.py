from itertools import pairwise

import pytest

from rca_scenario.build import build
from rca_scenario.checks import check
from rca_scenario.errors import InputError
from rca_scenario.load import load
from rca_scenario.model.events import Fault, Vehicle
from rca_scenario.model.scenario import Scenario
from rca_scenario.traffic import with_traffic

ENDS = [{"id": "W", "kind": "border"}, {"id": "E", "kind": "border"}]


def line(length_m, nodes=(), **edge):
    edges = [{"id": "line", "from": "W", "to": "E", "length_m": length_m, **edge}]
    return Scenario.model_validate({"format": "rca-scenario/1", "layout": {"nodes": nodes, "edges": edges}})


@pytest.mark.parametrize("seed", range(5))
def test_the_trains_can_run_and_use_the_whole_layout(seed):
    scenario = with_traffic(load("demo").scenario, 12, seed)
    assert (len(scenario.trains), check(scenario).findings) == (12, [])
    assert {train.start for train in scenario.trains} >= {"West", "East"}
    assert {train.end for train in scenario.trains} >= {"West", "East", "Quarry"}
    assert any(train.stops for train in scenario.trains)


def test_the_seed_decides_and_the_scenario_is_left_alone():
    demo = load("demo").scenario
    assert with_traffic(demo, 6, 1) == with_traffic(demo, 6, 1) != with_traffic(demo, 6, 2)
    assert demo == load("demo").scenario


def test_faults_of_the_replaced_trains_go_with_them():
    demo = load("demo").scenario
    demo.faults = [Fault(at=1, kind="radio-loss", target="RB1"), Fault(at=1, kind="point-stuck", target="P1")]
    assert [fault.target for fault in with_traffic(demo, 2, 1).faults] == ["P1"]


def test_no_train_is_sent_where_a_vehicle_stands():
    demo = load("demo").scenario
    demo.vehicles = [Vehicle(id="wagon", track={"edge": "branch", "from_m": 400, "to_m": 420})]
    assert "Quarry" not in {end for train in with_traffic(demo, 12, 1).trains for end in (train.start, train.end)}


def test_planned_times_follow_from_the_line_speed_and_keep_a_single_line_clear():
    trains = with_traffic(line(6000, ENDS, speed_kmh=72), 6, 1).trains
    assert all(300 <= train.arrival - train.departure <= 330 for train in trains)
    assert {train.start for train in trains} == {"W", "E"}
    for first, second in pairwise(trains):
        assert second.departure >= (first.departure + 60 if first.start == second.start else first.arrival)


def test_one_way_track_is_run_its_way():
    assert {train.start for train in with_traffic(line(2000, ENDS, direction="down"), 4, 1).trains} == {"E"}


@pytest.mark.parametrize("nodes", [[], ENDS[:1]])
def test_a_line_with_nowhere_to_go_gets_stopping_places(nodes):
    scenario = with_traffic(line(2000, nodes), 4, 1)
    assert (len(scenario.layout.platforms), len(build(scenario).configuration.trains)) == (2, 4)


@pytest.mark.parametrize(("length_m", "count", "message"), [(40, 1, "no train can run"), (2000, 0, "expected 1 to")])
def test_what_cannot_be_run_is_refused(length_m, count, message):
    with pytest.raises(InputError, match=message):
        with_traffic(line(length_m), count, 1)
