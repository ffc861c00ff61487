"""A permission from its grant to its end, and its supervision in between."""

import pytest
from tests.railways import YARD
from tests.unit.safety_logic.bench import Bench

from rca_api.dispatch.v1.dispatch_pb2 import OUTCOME_DONE, OUTCOME_NEEDS_CONFIRMATION, OUTCOME_REFUSED, Order
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_UNFITTED
from rca_api.track_status.v1.track_status_pb2 import SECTION_STATE_UNKNOWN, TrackStatusUpdate


@pytest.fixture
def bench():
    bench = Bench()
    bench.train("A", "west 100-200", speed_mps=15)
    bench.grant("A", "west 100-1000, main 0-300", "main 300-325")
    return bench


def assert_held(bench, extent):
    authority = bench.last(pb.Authority)
    assert authority.emergency
    assert bench.is_at(authority.extent, extent)


def test_the_danger_point_lies_a_margin_short_of_the_risk_buffer(bench):
    authority = bench.last(pb.Authority)
    assert bench.is_at(authority.extent, "west 100-1000, main 0-300")
    assert bench.is_at(authority.overlap, "main 300-320")
    assert (authority.number, authority.open_end, authority.emergency) == (1, False, False)


def test_the_start_follows_the_rear_and_frees_the_point(bench):
    bench.train("A", "main 34-134", authority_number=1)
    assert bench.last(pb.Releases).releases[0].released_mm == 934_000
    assert bench.ask_group("P1", "P1.right").reject_code
    bench.train("A", "main 35-135", authority_number=1)
    assert not bench.ask_group("P1", "P1.right").reject_code


def test_an_extension_may_begin_on_track_that_was_released_meanwhile(bench):
    bench.train("A", "west 300-400", authority_number=1)
    bench.train("B", "west 100-200")
    bench.grant("A", "west 100-1000, main 0-400", "main 400-425", pb.CHANGE_EXTEND)
    assert bench.is_at(bench.last(pb.Authority).extent, "west 300-1000, main 0-400")


def test_an_authority_is_repeated_until_the_train_reports_it(bench):
    bench.wait(3)
    bench.train("A", "west 100-200")
    assert [authority.number for authority in bench.all(pb.Authority)] == [1, 1]
    bench.wait(3)
    bench.train("A", "west 100-200", authority_number=1)
    assert len(bench.all(pb.Authority)) == 2


@pytest.mark.parametrize("accepted", [False, True])
def test_shortening_releases_track_only_once_the_train_agrees(bench, accepted):
    bench.grant("A", "west 100-800", "west 800-825", pb.CHANGE_SHORTEN)
    assert bench.ask_group("P1", "P1.right").reject_code == pb.DPS_REJECT_CODE_DPS_IN_MP_EXTENT
    bench.answer(accepted=accepted)
    assert bool(bench.ask_group("P1", "P1.right").reject_code) != accepted
    assert bench.is_at(bench.last(pb.Authority).extent, "west 100-800") == accepted


def test_a_lost_answer_is_read_from_the_next_report(bench):
    bench.grant("A", "west 100-800", "west 800-825", pb.CHANGE_SHORTEN)
    bench.train("A", "west 150-250", authority_number=2)
    assert bench.is_at(bench.permission("A").permission.extent, "west 150-800")


def test_an_agreement_that_comes_after_a_later_extension_releases_nothing(bench):
    bench.grant("A", "west 100-800", "west 800-825", pb.CHANGE_SHORTEN)
    bench.grant("A", "west 100-1000, main 0-400", "main 400-425", pb.CHANGE_EXTEND)
    bench.answer(accepted=True)
    assert bench.is_at(bench.permission("A").permission.extent, "west 100-1000, main 0-400")


def test_a_cancelled_permission_goes_once_the_train_agrees(bench):
    assert not bench.send(pb.SetPermissionRequest(change=pb.CHANGE_CANCEL, permission={"train_id": "A"})).reason
    assert bench.permission("A")
    bench.answer(accepted=True)
    assert not bench.permission("A")
    assert not bench.last(pb.Authority).extent


def test_a_permission_goes_with_its_train_but_not_while_the_train_is_only_silent(bench):
    bench.train("A", "west 100-200", connected=False)
    bench.unknown("west 100-1000")
    assert bench.permission("A")
    bench.host.publish(TrackStatusUpdate(removed_train_ids=["A"]))
    assert not bench.permission("A")


@pytest.mark.parametrize("fault", ["POINT_SUPERVISION_LOST", "POINT_LINK_LOST", "POINT_TRAILED"])
def test_a_lost_dps_cuts_the_authority_in_the_same_tick(bench, fault):
    bench.fault(fault, "P1")
    assert_held(bench, "west 100-975")


def test_hl3_4_2_1_6_unknown_track_cuts_the_authority_at_once():
    bench = Bench(mode="hl3")
    bench.train("A", "W.in 2800-2900")
    bench.grant("A", "W.in 2800-3000, west 0-900", "west 900-925")
    bench.sections(SECTION_STATE_UNKNOWN, "T-west.3")
    assert_held(bench, "W.in 2800-3000, west 0-373")


def test_a_vehicle_that_fouls_the_way_cuts_the_authority(bench):
    bench.unknown("loop 36-50")
    assert not bench.last(pb.Authority).emergency
    bench.unknown("loop 30-50")
    assert_held(bench, "west 100-975")


def test_a_new_restriction_cuts_the_authority_only_if_it_is_slower(bench):
    bench.restrict("fast enough", "west 600-700", 60)
    assert not bench.last(pb.Authority).emergency
    bench.restrict("slow", "west 600-700", 40)
    assert_held(bench, "west 100-575")


def test_a_hazard_just_ahead_ends_the_authority_at_the_front(bench):
    bench.unknown("west 210-220")
    assert_held(bench, "west 100-200")


def test_held_track_stays_reserved_until_the_train_stands(bench):
    bench.unknown("west 600-700")
    bench.train("A", "west 400-500", speed_mps=5, authority_number=2)
    assert bench.ask_group("P1", "P1.right").reject_code == pb.DPS_REJECT_CODE_DPS_IN_MP_EXTENT
    bench.train("A", "west 470-570", speed_mps=0, authority_number=2)
    assert not bench.ask_group("P1", "P1.right").reject_code
    assert bench.is_at(bench.permission("A").permission.extent, "west 470-575")


def test_an_upgrade_lifts_the_hold_once_the_hazard_is_gone(bench):
    bench.unknown("west 600-700")
    again = ("A", "west 100-1000, main 0-300", "main 300-325", pb.CHANGE_UPGRADE)
    assert bench.ask(*again).reject_code == pb.PERMISSION_REJECT_CODE_PATH_OCCUPIED
    bench.unknown("")
    bench.grant(*again)
    assert not bench.last(pb.Authority).emergency


def test_a_hazard_that_arose_while_the_train_was_silent_is_acted_on_when_it_is_back(bench):
    bench.train("A", "west 100-200", connected=False)
    bench.fault("POINT_SUPERVISION_LOST", "P1")
    bench.train("A", "west 100-200", speed_mps=15)
    assert_held(bench, "west 100-975")


def test_an_emergency_stop_holds_until_its_revocation_is_confirmed(bench):
    bench.send(pb.SetEmergencyStopRequest(train_id="A", stopped=True))
    assert_held(bench, "west 100-200")
    again = ("A", "west 100-1000, main 0-300", "main 300-325", pb.CHANGE_UPGRADE)
    bench.send(pb.SetEmergencyStopRequest(train_id="A"))
    assert "emergency stop" in bench.ask(*again).reason
    bench.confirm(pb.SetEmergencyStopRequest(train_id="A"))
    bench.grant(*again)


def test_no_life_sign_goes_out_while_track_status_is_silent(bench):
    bench.track_status_alive = False
    bench.wait(4)
    before = len(bench.all(pb.LifeSign))
    bench.wait(5)
    assert len(bench.all(pb.LifeSign)) == before > 0


def test_lifting_a_restriction_needs_the_same_command_a_second_time(bench):
    bench.restrict("slow", "east", 40)
    lift = pb.SetRestrictionRequest(restriction={"id": "slow"})
    first = bench.send(lift)
    assert first.result.outcome == OUTCOME_NEEDS_CONFIRMATION
    other = pb.SetRestrictionRequest(
        order=Order(confirms_request_id=first.request_id), restriction={"id": "slow", "area": bench.track("main")}
    )
    assert bench.send(other).result.outcome == OUTCOME_REFUSED
    assert bench.host.cores["safety-logic"].state().restrictions
    assert bench.confirm(pb.SetRestrictionRequest(restriction={"id": "slow"})).result.outcome == OUTCOME_DONE
    assert not bench.host.cores["safety-logic"].state().restrictions


@pytest.fixture
def yard():
    bench = Bench(YARD)
    bench.train("A", "west 100-200", speed_mps=15)
    path = bench.risk_path("J.right", "link 35-300, lead 0-198", ("DPS", "D"))
    bench.grant("A", "west 100-1000, east 0-300", "east 300-325", paths=[path])
    return bench


def test_a_protecting_element_that_stops_repelling_cuts_the_authority(yard):
    yard.fault("POINT_SUPERVISION_LOST", "D")
    assert_held(yard, "west 100-940")


def test_a_vehicle_that_enters_a_risk_path_cuts_the_authority(yard):
    yard.unknown("lead 205-230")
    assert not yard.last(pb.Authority).emergency
    yard.unknown("lead 190-215")
    assert_held(yard, "west 100-940")


def test_a_protecting_element_is_locked_until_the_extent_has_left_the_junction(yard):
    yard.train("A", "west 999-1000, east 0-99", authority_number=1)
    assert yard.ask_group("D", "D").reject_code == pb.DPS_REJECT_CODE_DPS_SECURING_RISKPATH
    yard.train("A", "east 0-100", authority_number=1)
    assert not yard.ask_group("D", "D").reject_code


def test_a_vehicle_that_has_entered_a_risk_path_does_not_become_its_protection(yard):
    yard.unknown("link 100-150")
    path = yard.risk_path("J.right", "link 35-100", ("UNRESOLVED_OBJECT", "U"))
    again = yard.ask("A", "west 100-1000, east 0-300", "east 300-325", pb.CHANGE_UPGRADE, paths=[path])
    assert again.reject_code == pb.PERMISSION_REJECT_CODE_RISK_PATH_OCCUPIED


def test_nor_does_one_that_has_rolled_out_of_the_yard():
    bench = Bench(YARD)
    bench.train("A", "west 100-200")
    bench.unknown("lead 0-250", "first")
    bench.unknown("link 200-300", "second")
    bench.unknown("", "first")
    path = bench.risk_path("J.right", "link 35-200", ("UNRESOLVED_OBJECT", "second"))
    assert "run away" in bench.ask("A", "west 100-1000, east 0-300", "east 300-325", paths=[path]).reason


def test_a_silent_train_keeps_its_flank_protection_when_its_protector_goes():
    bench = Bench(YARD)
    bench.train("A", "west 100-200")
    bench.train("B", "link 100-150")
    bench.unknown("y1 100-120")
    bench.grant("A", "west 100-1000, east 0-300", "east 300-325", paths=[bench.risk_path("J.right", "link")])
    bench.train("A", "west 100-200", connected=False)
    bench.host.publish(TrackStatusUpdate(removed_train_ids=["B"]))
    assert bench.ask_group("D", "D").reject_code == pb.DPS_REJECT_CODE_DPS_SECURING_RISKPATH


def test_an_unfitted_train_is_stopped_within_its_own_ttd():
    bench = Bench()
    bench.train("A", "west 0-900", kind=TRAIN_KIND_UNFITTED, front_doubt_mm=800_000)
    bench.grant("A", "west 0-900", "west 900-925")
    bench.restrict("works", "west 600-700", 0)
    assert_held(bench, "west 0-575")


def test_a_shortening_cannot_lift_a_hold(bench):
    bench.fault("POINT_SUPERVISION_LOST", "P1")
    assert bench.ask("A", "west 100-974", "west 974-1000, main 0-325", pb.CHANGE_SHORTEN).reject_code


def test_a_repeated_proposal_keeps_its_number_so_that_a_late_answer_counts(bench):
    for _ in range(2):
        bench.send(pb.SetPermissionRequest(change=pb.CHANGE_CANCEL, permission={"train_id": "A"}))
    assert [proposal.authority.number for proposal in bench.all(pb.ShorteningProposal)] == [2, 2]


def test_a_restriction_that_begins_under_the_train_holds_it_too(bench):
    bench.restrict("slow", "west 150-1000", 10)
    assert_held(bench, "west 100-200")


def test_a_rear_that_moves_back_releases_nothing_on_a_ring_and_the_train_can_go_on():
    edges = [
        {"id": "a", "from": "M", "to": "N", "length_m": 1000},
        {"id": "b", "from": "N", "to": "M", "length_m": 500},
    ]
    bench = Bench({"layout": {"edges": edges}})
    bench.train("A", "a 400-500")
    bench.grant("A", "a 400-1000, b, a 0-300", "a 300-325")
    bench.train("A", "a 399-501", authority_number=1)
    bench.grant("A", "a 400-1000, b, a 0-375", "a 375-400", pb.CHANGE_EXTEND)
    bench.train("A", "a 398-501", authority_number=2)
    assert not bench.all(pb.Releases)


def test_an_unknown_area_may_come_and_go_in_one_update(bench):
    areas = [{"id": "U", "area": bench.track("west 600-700")}, {"id": "U"}]
    bench.host.publish(TrackStatusUpdate(unknown_areas=areas))
    assert not bench.last(pb.Authority).emergency
