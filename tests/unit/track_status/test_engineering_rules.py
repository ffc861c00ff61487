"""The choices that X2Rail-1 D5.2 leaves to the infrastructure manager take effect as they are set."""

import pytest
from tests.unit.track_status.bench import BARE_LINE, LINE, MODES, Bench

from rca_api.onboard.v1 import onboard_pb2 as onboard
from rca_topology import Pose
from rca_topology.wire import write_pose


@pytest.mark.covers("ENG-Generic-4", "ENG-StartTrain-2")
@pytest.mark.parametrize(("shortest_m", "left"), [(12, [("e", 588, 600)]), (13, [])])
def test_the_shortest_vehicle_sets_the_remnant_that_clears_by_itself(shortest_m, left):
    bench = Bench(BARE_LINE, "moving-block", end_of_mission_margin_m=0, shortest_vehicle_m=shortest_m)
    bench.report("V", 600)
    bench.end_mission("V")
    bench.bring_in("S")
    bench.report("S", 588)
    assert bench.unknown() == left


@pytest.mark.covers("ENG-LossTI-2")
@pytest.mark.parametrize(("propagation_m", "unknown"), [(0, []), (120, [("e", 680, 800)])])
def test_propagation_has_the_length_that_is_set_or_is_off(propagation_m, unknown):
    bench = Bench(BARE_LINE, "moving-block", propagation_m=propagation_m, integrity_loss_propagation_s=5).bring_in()
    bench.report("T", 900)
    bench.report("T", 900, integrity="lost")
    bench.stand(5, "T")
    assert bench.unknown() == unknown


@pytest.mark.covers("ENG-LossTI-3")
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("accepted", [False, True])
def test_a_drivers_confirmation_of_integrity_counts_only_where_that_is_set(accepted, mode):
    bench = Bench(LINE, mode, accept_driver_integrity=accepted).bring_in()
    bench.report("T", 300, integrity="lost")
    bench.wait(1)
    report = onboard.PositionReport(
        train_id="T",
        time_ms=bench.now_ms,
        front=write_pose(Pose("e", 300_000, True)),
        length_mm=100_000,
        kind=bench.trains["T"].kind,
        integrity=onboard.INTEGRITY_CONFIRMED_BY_DRIVER,
    )
    bench.send(onboard.PositionReports(reports=[report]))
    assert bench.trains["T"].integer == accepted
