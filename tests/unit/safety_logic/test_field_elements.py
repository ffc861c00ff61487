"""The sequences of RCA.Doc.62 4.3 and the options of 4.4, through the real simulator and object controller."""

import pytest
from tests.railways import YARD
from tests.unit.safety_logic.bench import Bench

from rca_api.dispatch.v1.dispatch_pb2 import OUTCOME_DONE, OUTCOME_NEEDS_CONFIRMATION, OUTCOME_REFUSED
from rca_api.journal.v1.journal_pb2 import Tick
from rca_api.object_controller.v1.object_controller_pb2 import ElementStatus, MotorOrder, MoveTimedOut
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.topology.v1.topology_pb2 import LIE_LEFT

READY_LEFT, READY_RIGHT = ("READY", ["P1.left"]), ("READY", ["P1.right"])
PROCESSING, DISTURBED = ("PROCESSING", []), ("DISTURBED", [])


def story(bench, group="P1"):
    return [
        (
            pb.GroupState.Name(update.state).removeprefix("GROUP_STATE_"),
            [dps.dps_id for dps in update.dps if dps.driveability == pb.DRIVEABILITY_FULL],
        )
        for update in bench.all(pb.DpsGroupUpdate)
        if update.group_id == group
    ]


@pytest.mark.covers(
    "DPS-grant", "DPS-to-point-demand", "DPS-command-machine", "DPS-report-machine", "DPS-to-group-update"
)
def test_4_3_4_a_point_is_processing_from_the_grant_until_it_reports_the_new_position():
    bench = Bench()
    assert not bench.ask_group("P1", "P1.right").reason
    assert story(bench) == [READY_LEFT, PROCESSING]
    bench.wait(3.8)
    assert story(bench) == [READY_LEFT, PROCESSING]
    bench.wait(0.2)
    assert story(bench) == [READY_LEFT, PROCESSING, READY_RIGHT]


def test_4_3_2_two_points_move_independently_and_then_carry_a_permission():
    bench = Bench()
    bench.ask_group("P1", "P1.right")
    bench.wait(5)
    bench.train("A", "west 100-200")
    bench.ask_group("P1", "P1.left")
    bench.ask_group("P2", "P2.right")
    bench.wait(4)
    bench.grant("A", "west 100-1000, main, east 0-100", "east 100-125")


@pytest.mark.covers("DPS-to-point-demand", "DPS-to-group-update")
def test_4_3_4_a_derailer_is_driveable_only_when_it_is_off_the_rail():
    bench = Bench(YARD)
    bench.set("D")
    assert not bench.ask_group("D").reason
    bench.wait(5)
    assert story(bench, "D") == [("READY", []), PROCESSING, ("READY", ["D"]), PROCESSING, ("READY", [])]


@pytest.mark.covers("DPS-command-machine")
def test_4_3_6_1_a_point_in_position_is_commanded_and_nothing_changes():
    bench = Bench()
    assert not bench.ask_group("P1", "P1.left").reason
    bench.wait(15)
    assert len(bench.all(pb.MoveElement)) == 1
    assert (story(bench), bench.all(MotorOrder)) == ([READY_LEFT], [])


@pytest.mark.covers("DPS-reject")
def test_4_3_6_2_a_rejected_request_changes_nothing():
    bench = Bench()
    bench.train("A", "main 0-100")
    assert bench.ask_group("P1", "P1.right").reject_code
    bench.wait(5)
    assert (story(bench), bench.all(pb.MoveElement)) == ([READY_LEFT], [])


@pytest.mark.covers("DPS-timeout")
def test_4_3_6_3_and_4_a_timeout_disturbs_the_group_and_a_second_failure_changes_nothing():
    bench = Bench()
    bench.fault("POINT_STUCK", "P1")
    for _ in range(2):
        assert not bench.ask_group("P1", "P1.right").reason
        bench.wait(12.2)
        assert story(bench) == [READY_LEFT, PROCESSING, DISTURBED]
    assert len(bench.all(MoveTimedOut)) == 2
    bench.set("P1.left")
    assert story(bench)[-1] == READY_LEFT


@pytest.mark.covers("DPS-supervise-link")
def test_4_3_6_5_and_6_a_lost_link_disturbs_the_group_and_refuses_requests_until_it_is_back():
    bench = Bench()
    bench.fault("POINT_LINK_LOST", "P1", seconds=5)
    assert story(bench) == [READY_LEFT, DISTURBED]
    assert bench.ask_group("P1", "P1.right").reject_code == pb.DPS_REJECT_CODE_DPS_NETWORK_FAILURE
    assert not bench.all(pb.MoveElement)
    bench.wait(5)
    assert story(bench) == [READY_LEFT, DISTURBED, READY_LEFT]


@pytest.mark.covers("DPS-supervise-link")
def test_4_3_6_5_a_silent_object_controller_disturbs_every_group():
    bench = Bench()
    bench.host.cores["safety-logic"].handle(Tick(time_ms=bench.host.now_ms + 3200))
    states = {group.state for group in bench.host.cores["safety-logic"].state().groups}
    assert states == {pb.GROUP_STATE_DISTURBED}


@pytest.mark.parametrize("closed", [False, True])
def test_4_3_6_7_and_4_4_a_trailed_point_is_disturbed_and_optionally_closed_until_its_reset_is_confirmed(closed):
    bench = Bench(close_trailed_points=closed)
    bench.fault("POINT_TRAILED", "P1")
    assert story(bench) == [READY_LEFT, DISTURBED]
    assert [update.restriction.speed_mps for update in bench.all(pb.RestrictionUpdate)] == [0] * closed
    assert bench.send(pb.ResetDpsGroupRequest(group_id="P1")).result.outcome == OUTCOME_NEEDS_CONFIRMATION
    bench.wait(1)
    assert story(bench)[-1] == DISTURBED
    assert bench.confirm(pb.ResetDpsGroupRequest(group_id="P1")).result.outcome == OUTCOME_DONE
    bench.wait(1)
    assert story(bench)[-1] == READY_LEFT
    assert not bench.host.cores["safety-logic"].state().restrictions
    assert bench.send(pb.ResetDpsGroupRequest(group_id="P1")).result.outcome == OUTCOME_REFUSED


@pytest.mark.covers("DPS-report-machine", "DPS-to-group-update")
def test_4_3_6_8_no_end_position_without_a_command_disturbs_the_group():
    bench = Bench()
    bench.fault("POINT_SUPERVISION_LOST", "P1", seconds=2)
    bench.wait(2)
    assert story(bench) == [READY_LEFT, DISTURBED, READY_LEFT]


def test_after_a_repeat_and_a_timeout_the_old_position_counts_only_once_it_is_requested():
    """A repeat of the command may have crossed the timeout, and be moving the blades."""
    bench = Bench()
    for _ in range(2):
        bench.ask_group("P1", "P1.right")
    for report in (MoveTimedOut(element_id="P1"), ElementStatus(element_id="P1", lie=LIE_LEFT)):
        bench.host.publish(report)
    assert story(bench)[-1] == DISTURBED
    bench.set("P1.left")
    assert story(bench)[-1] == READY_LEFT


def test_a_point_that_is_sent_back_before_it_has_left_becomes_ready_again():
    bench = Bench()
    bench.ask_group("P1", "P1.right")
    bench.ask_group("P1", "P1.left")
    bench.wait(15)
    assert story(bench) == [READY_LEFT, PROCESSING, READY_LEFT]


@pytest.mark.parametrize("allowed", [False, True])
def test_4_4_a_trailing_point_in_a_risk_buffer_may_be_switched_only_by_option(allowed):
    bench = Bench(switch_trailing_in_risk_buffer=allowed)
    bench.set("P2.right")
    bench.train("A", "main 100-200")
    bench.grant("A", "main 100-570", "main 570-595")
    assert bench.is_at(bench.last(pb.Authority).overlap, "main 570-580" if allowed else "main 570-590")
    refusal = bench.ask_group("P2", "P2.left").reject_code
    assert refusal == (0 if allowed else pb.DPS_REJECT_CODE_DPS_IN_RISK_BUFFER)
    bench.wait(5)
    assert not bench.last(pb.Authority).emergency


def test_4_4_the_option_does_not_free_a_facing_point():
    bench = Bench(switch_trailing_in_risk_buffer=True)
    bench.train("A", "west 100-200")
    bench.grant("A", "west 100-990", "west 990-1000, main 0-15")
    assert bench.ask_group("P1", "P1.right").reject_code == pb.DPS_REJECT_CODE_DPS_IN_RISK_BUFFER


def diamond(kind):
    slip = {"slip": ["a1", "b2"]} if kind == "single-slip" else {}
    node = {"id": "X", "kind": kind, "side_a": ["a1", "a2"], "side_b": ["b1", "b2"]} | slip
    edges = [{"id": edge, "from": f"{edge} end", "to": "X", "length_m": 300} for edge in ("a1", "a2")]
    edges += [{"id": edge, "from": "X", "to": f"{edge} end", "length_m": 300} for edge in ("b1", "b2")]
    return {"layout": {"nodes": [node], "edges": edges}}


@pytest.mark.parametrize(
    ("kind", "ways"),
    [
        ("crossing", {"a1 b1", "a2 b2"}),
        ("single-slip", {"a1 b1", "a2 b2", "a1 b2"}),
        ("double-slip", {"a1 b1", "a2 b2", "a1 b2", "a2 b1"}),
    ],
)
def test_crossings_and_slips_carry_exactly_their_ways(kind, ways):
    granted = set()
    for start, end in ((a, b) for a in ("a1", "a2") for b in ("b1", "b2")):
        bench = Bench(diamond(kind))
        if kind != "crossing":
            bench.set(*(f"X.{edge[0]}.{'left' if edge[1] == '1' else 'right'}" for edge in (start, end)))
        bench.train("A", f"{start} 100-200")
        if not bench.ask("A", f"{start} 100-300, {end} 0-100", f"{end} 100-125").reject_code:
            granted.add(f"{start} {end}")
    assert granted == ways


def test_a_fixed_crossing_carries_one_train_at_a_time():
    bench = Bench(diamond("crossing"))
    bench.train("A", "a1 100-200")
    bench.train("B", "a2 100-200")
    bench.grant("A", "a1 100-300, b1 0-100", "b1 100-125")
    refusal = bench.ask("B", "a2 100-300, b2 0-100", "b2 100-125")
    assert refusal.reject_code == pb.PERMISSION_REJECT_CODE_EXTENT_AS_CONFLICT
