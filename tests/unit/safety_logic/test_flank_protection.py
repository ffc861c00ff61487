"""The ways of ending a risk path (RCA.Doc.62 5.6.2), the options of 5.7, and the scenarios of 5.8."""

import pytest
from tests.railways import YARD, scenario
from tests.unit.safety_logic.bench import Bench

from rca_api.dispatch.v1.dispatch_pb2 import OUTCOME_REFUSED
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_topology import merged
from rca_topology.wire import read_spans

EVERYTHING = "link 35-300, lead, y1, y2"
CONTROLLED = {"layout": {"uncontrolled_areas": []}}


def yard(*changes, **settings):
    bench = Bench(YARD, *changes, **settings)
    bench.train("A", "west 100-200")
    return bench


def ask(bench, *ends, area=EVERYTHING):
    paths = [bench.risk_path("J.right", area, *ends)] if area else []
    return bench.ask("A", "west 100-1000, east 0-100", "east 100-125", paths=paths)


def assert_path(bench, area, *ends):
    (path,) = bench.permission("A").permission.risk_paths
    assert merged(read_spans(path.area)) == merged(read_spans(bench.track(area)))
    assert {(pb.Protection.Name(end.protection).removeprefix("PROTECTION_"), end.id) for end in path.ends} == set(ends)


def with_edge(name, **changes):
    edges = scenario(YARD).model_dump(by_alias=True, exclude_defaults=True)["layout"]["edges"]
    return {"layout": {"edges": [edge | changes if edge["id"] == name else edge for edge in edges]}}


def test_5_6_2_1_1_the_risk_buffer_of_a_facing_permission_ends_it():
    bench = yard()
    bench.train("B", "link 250-200", integer=False)
    bench.grant("B", "link 250-125", "link 125-100")
    assert not ask(bench).reason
    assert_path(bench, "link 35-100", ("PERMISSION", "B"))


def test_5_6_2_1_1_the_tail_of_a_permission_ends_it_and_the_path_follows_that_tail():
    bench = yard()
    bench.train("B", "link 100-150")
    bench.grant("B", "link 100-200", "link 200-225")
    assert not ask(bench).reason
    bench.train("B", "link 140-190", authority_number=1)
    assert_path(bench, "link 35-140", ("PERMISSION", "B"))


def test_a_train_that_protects_with_its_rear_and_loses_integrity_stops_the_protected_one():
    bench = yard()
    bench.train("B", "link 100-150")
    assert not ask(bench).reason
    bench.train("B", "link 100-150", integer=False)
    assert bench.last(pb.Authority).emergency


def test_5_6_2_1_2_a_train_without_a_permission_ends_it():
    bench = yard()
    bench.train("B", "link 100-150")
    assert not ask(bench).reason
    assert_path(bench, "link 35-100", ("RESOLVED_OBJECT", "B"))


def test_5_6_2_1_no_train_protects_in_an_uncontrolled_area():
    bench = yard()
    bench.train("B", "lead 220-250")
    assert ask(bench).reject_code == pb.PERMISSION_REJECT_CODE_RISK_PATH_OCCUPIED


def test_5_6_2_1_3_unknown_track_ends_it_only_under_train_detection():
    bench = yard()
    bench.unknown("link 100-150")
    assert not ask(bench).reason
    assert_path(bench, "link 35-100", ("UNRESOLVED_OBJECT", "U"))
    bench = yard({"layout": {"defaults": {"train_detection": False}}})
    bench.unknown("link 100-150")
    assert ask(bench).reject_code == pb.PERMISSION_REJECT_CODE_RISK_PATH_OCCUPIED


def test_5_6_2_2_a_point_from_the_trailing_side_ends_it():
    bench = yard()
    bench.set("K.right")
    assert not ask(bench, ("DPS", "K.left")).reason
    assert_path(bench, "link 35-280", ("DPS", "K.left"))


def test_a_point_right_behind_the_fouling_point_ends_it():
    bench = yard(with_edge("link", length_m=30))
    bench.set("K.right")
    assert not ask(bench, ("DPS", "K.left"), area="link").reason
    assert_path(bench, "", ("DPS", "K.left"))


@pytest.mark.parametrize(("stops", "protects"), [("down", True), ("up", False), ("both", True)])
def test_5_6_2_2_1_a_derailer_ends_it_only_if_it_stops_vehicles_towards_the_junction(stops, protects):
    bench = yard({"layout": {"derailers": [{"id": "D", "edge": "lead", "at_m": 200, "stops": stops}]}})
    bench.unknown("y1 100-120")
    assert (not ask(bench, ("DPS", "D")).reject_code) == protects


@pytest.mark.covers("MP-build-risk-paths")
def test_5_6_2_3_and_5_6_3_it_splits_at_a_facing_point_and_ends_at_buffer_stops():
    bench = yard()
    assert not ask(bench).reason
    assert_path(bench, EVERYTHING, ("END_OF_TRACK", "y1 end"), ("END_OF_TRACK", "y2 end"))


@pytest.mark.parametrize(("gradient", "needed"), [(0, False), (-2, False), (2, True)])
def test_5_6_2_4_distance_protects_unless_the_track_falls_towards_the_junction(gradient, needed):
    bench = yard(with_edge("link", gradient_permille=gradient), sufficient_distance_m=400)
    assert ask(bench, area="").reject_code == (pb.PERMISSION_REJECT_CODE_RISK_PATH_MISSING if needed else 0)


def test_5_6_2_4_distance_also_ends_it_within_an_uncontrolled_area():
    bench = yard(sufficient_distance_m=600)
    bench.unknown("y1 100-120")
    assert not ask(bench).reason
    assert_path(bench, "link 35-300, lead, y1 0-35, y2 0-35", ("DISTANCE", ""))


def test_5_6_2_5_an_active_zone_ends_it_and_cannot_be_deactivated_meanwhile():
    bench = yard()
    bench.confirm(pb.SetProhibitionZoneRequest(zone_id="Z", active=True))
    assert not ask(bench).reason
    assert_path(bench, "link 35-300, lead 0-100", ("PROHIBITION_ZONE", "Z"))
    assert bench.send(pb.SetProhibitionZoneRequest(zone_id="Z")).result.outcome == OUTCOME_REFUSED


@pytest.mark.covers("MP-build-risk-paths")
def test_5_6_2_6_and_5_6_4_an_element_that_does_not_repel_passes_the_demand_on():
    bench = yard()
    assert not ask(bench, ("DPS", "D")).reason
    assert_path(bench, "link 35-300, lead 0-198", ("DPS", "D"))


@pytest.mark.parametrize("vehicle_beyond", [False, True])
def test_an_upgrade_sets_a_protecting_point_free_only_if_something_beyond_it_protects(vehicle_beyond):
    bench = yard()
    bench.set("K.right")
    assert not ask(bench, ("DPS", "K.left")).reason
    if vehicle_beyond:
        bench.train("B", "y1 50-100")
    paths = [bench.risk_path("J.right", EVERYTHING, *([] if vehicle_beyond else [("DPS", "D")]))]
    answer = bench.ask("A", "west 100-1000, east 0-100", "east 100-125", pb.CHANGE_UPGRADE, paths=paths)
    assert answer.reject_code == (pb.PERMISSION_REJECT_CODE_RISK_PATH_OCCUPIED if vehicle_beyond else 0)
    assert bench.ask_group("K", "K.left").reject_code == (
        pb.DPS_REJECT_CODE_DPS_SECURING_RISKPATH if vehicle_beyond else 0
    )


SELECTIVE = """
layout:
  nodes:
    - {id: J1, toe: n2, left: n1, right: c1}
    - {id: J2, toe: s2, left: s1, right: c2}
    - {id: P, toe: lead, left: c1, right: c2}
  edges:
    - {id: n1, from: NW, to: J1, length_m: 500}
    - {id: n2, from: J1, to: NE, length_m: 500}
    - {id: s1, from: SW, to: J2, length_m: 500}
    - {id: s2, from: J2, to: SE, length_m: 500}
    - {id: c1, from: J1, to: P, length_m: 200}
    - {id: c2, from: J2, to: P, length_m: 200}
    - {id: lead, from: P, to: end, length_m: 400}
  derailers: [{id: D, edge: lead, at_m: 100}]
  uncontrolled_areas: [{id: yard, track: {edge: lead, from_m: 110}}]
"""


def test_5_6_2_2_2_a_selective_point_protects_one_train_and_the_other_is_protected_from_further_off():
    bench = Bench(SELECTIVE)
    bench.unknown("lead 200-220")
    bench.set("P.right")
    bench.train("A", "n1 100-200")
    bench.train("B", "s1 100-200")
    bench.grant("A", "n1 100-500, n2 0-100", "n2 100-125", paths=[bench.risk_path("J1.right", "c1", ("DPS", "P.left"))])
    assert bench.ask_group("P", "P.left").reject_code == pb.DPS_REJECT_CODE_DPS_SECURING_RISKPATH
    way = ("B", "s1 100-500, s2 0-100", "s2 100-125")
    refusal = bench.ask(*way, paths=[bench.risk_path("J2.right", "c2", ("DPS", "P.right"))])
    assert refusal.reject_code == pb.PERMISSION_REJECT_CODE_UNPROTECTED_RISKPATH
    bench.grant(*way, paths=[bench.risk_path("J2.right", "c2, lead 0-100", ("DPS", "D"))])


def test_5_6_2_2_2_a_self_selective_point_protects_one_junction_of_a_permission():
    layout = scenario(SELECTIVE).model_dump(by_alias=True, exclude_defaults=True)["layout"]
    layout["edges"] = [edge for edge in layout["edges"] if edge["id"] != "s2"]
    layout["edges"][1]["to"], layout["nodes"][1]["toe"] = "J2", "n2"
    bench = Bench({"layout": layout})
    bench.unknown("lead 200-220")
    bench.set("P.right")
    bench.train("A", "n1 100-200")
    first = bench.risk_path("J1.right", "c1", ("DPS", "P.left"))
    way = ("A", "n1 100-500, n2, s1 500-400", "s1 400-375")
    refusal = bench.ask(*way, paths=[first, bench.risk_path("J2.right", "c2", ("DPS", "P.right"))])
    assert refusal.reject_code == pb.PERMISSION_REJECT_CODE_UNPROTECTED_RISKPATH
    bench.grant(*way, paths=[first, bench.risk_path("J2.right", "c2, lead 0-100", ("DPS", "D"))])


def test_a_junction_within_the_yard_needs_none():
    bench = Bench(YARD)
    bench.unknown("y2 100-120")
    bench.train("B", "y1 150-100")
    bench.grant("B", "y1 150-0, lead 300-250", "lead 250-225", on_sight_from_m=0)


def test_5_7_flank_protection_is_optional():
    bench = yard(flank_protection=False)
    bench.unknown("y1 100-120")
    assert not ask(bench, area="").reason


@pytest.mark.parametrize("checked", [False, True])
def test_5_7_flank_protection_of_the_risk_buffer_is_optional(checked):
    refusal = yard(flank_protection_in_risk_buffer=checked).ask("A", "west 100-950", "west 950-975")
    assert refusal.reject_code == (pb.PERMISSION_REJECT_CODE_RISK_PATH_MISSING if checked else 0)


@pytest.mark.covers("MP-controlled-area", "MP-risk-paths-provided")
def test_5_8_1_in_a_controlled_area_no_risk_path_is_needed_whatever_stands_nearby():
    bench = yard(CONTROLLED)
    bench.train("B", "link 250-200")
    bench.grant("B", "link 250-100", "link 100-75")
    bench.train("C", "y1 50-100")
    assert not ask(bench, area="").reason
    assert not bench.permission("A").permission.risk_paths


@pytest.mark.covers("MP-controlled-area")
@pytest.mark.parametrize("fault", [None, "POINT_SUPERVISION_LOST"])
def test_5_8_2_there_a_risk_path_to_a_point_that_is_not_set_is_not_questioned(fault):
    bench = yard(CONTROLLED)
    if fault:
        bench.fault(fault, "K")
    assert not ask(bench, ("DPS", "K.left"), area="link 35-280").reason
    assert not bench.ask_group("K", "K.right").reason


@pytest.mark.covers("MP-repelling-state", "MP-risk-path-clear")
def test_5_8_3_towards_a_shunting_locomotive_it_needs_a_trap_point_a_derailer_or_an_active_zone():
    def with_locomotive():
        bench = yard()
        bench.unknown("y1 100-120")
        return bench

    assert ask(with_locomotive()).reject_code == pb.PERMISSION_REJECT_CODE_RISK_PATH_OCCUPIED
    assert not ask(with_locomotive(), ("DPS", "D")).reason
    trapped = with_locomotive()
    trapped.set("K.right", "D")
    assert not ask(trapped, ("DPS", "K.left")).reason
    zoned = with_locomotive()
    refusal = ask(zoned, ("PROHIBITION_ZONE", "Z"))
    assert refusal.reject_code == pb.PERMISSION_REJECT_CODE_PROHIBITION_ZONE_NOT_ACTIVATED
    zoned.confirm(pb.SetProhibitionZoneRequest(zone_id="Z", active=True))
    assert not ask(zoned, ("PROHIBITION_ZONE", "Z")).reason
