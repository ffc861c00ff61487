"""How much of its neighbour's track an area must know."""

from rca_api.handover.v1 import handover_pb2 as pb
from rca_core import Railway
from rca_scenario.errors import Mistake
from rca_scenario.model.fields import mm, mps
from rca_scenario.model.scenario import Scenario
from rca_topology import Extent
from rca_topology.wire import read_pose

REPORT_REPETITIONS = 3
"""SUBSET-026 A.3.1."""
DOUBT_MM = 100_000
"""Allowed for the doubt in a train's position."""
SHORTEST_APPROACH_MM = 15_000_000


def longest_train_mm(scenario: Scenario) -> int:
    return mm(max((kind.length_m for kind in scenario.train_types), default=0))


def least_reach_mm(scenario: Scenario) -> int:
    """Below this even a creeping train's safe rear could not be seen to pass the border."""
    margins_m = scenario.settings.track_status.rear_margin_m + scenario.settings.safety_logic.risk_buffer_m
    return longest_train_mm(scenario) + mm(margins_m) + DOUBT_MM


def needed_reach_mm(scenario: Scenario, railway: Railway) -> int:
    """ENG-HO-1: the longest train, and the way run until a repeated report with confirmed integrity has come."""
    line_mps = max(speed for edge in railway.network.edges.values() for _, _, speed in edge.speeds_mps)
    train_mps = max((mps(kind.max_speed_kmh) for kind in scenario.train_types), default=line_mps)
    settings = railway.settings
    wait_ms = (1 + REPORT_REPETITIONS) * settings.onboard.report_interval_ms + settings.track_status.wait_integrity_ms
    return least_reach_mm(scenario) + round(min(line_mps, train_mps) * wait_ms)


def reach_mm(scenario: Scenario, railway: Railway) -> int:
    if not scenario.handover or scenario.handover.reach_m is None:
        return needed_reach_mm(scenario, railway)
    if mm(scenario.handover.reach_m) < least_reach_mm(scenario):
        needed_m = -(-needed_reach_mm(scenario, railway) // 1000)
        message = f"no train of {longest_train_mm(scenario) / 1000:g} m could be seen to have left (ENG-HO-1)"
        raise Mistake(("handover", "reach_m"), f"{message}; expected {needed_m} m or more")
    return mm(scenario.handover.reach_m)


def approach_mm(scenario: Scenario, railway: Railway) -> int:
    """Longer than any authority. The track beyond the network's own borders holds a train and its braking distance."""
    outside_mm = max((edge.length_mm for edge in railway.network.edges.values() if edge.outside), default=0)
    return max(SHORTEST_APPROACH_MM, 3 * outside_mm, 3 * longest_train_mm(scenario))


def require_room_to_return(scenario: Scenario, partition: pb.Partition, railway: Railway) -> None:
    """A train is announced to an area only once that area has forgotten it, so it must fit between two visits."""
    needed_mm = least_reach_mm(scenario)
    ways = [(cut, one, other) for cut in partition.cuts for one, other in ((cut.one, cut.other), (cut.other, cut.one))]
    for cut, left, beyond in ways:
        for back, entered, _ in (way for way in ways if way[1].area_id == left.area_id):
            pose = read_pose(entered.pose)
            for distance, span in railway.network.reach(read_pose(beyond.pose), needed_mm):
                if (along := Extent([span]).distance_to(pose)) is not None:
                    message = (
                        f"a train that leaves area {left.area_id!r} here is back in it after "
                        f"{(distance + along) / 1000:g} m, at {back.id!r}; expected {needed_mm / 1000:g} m or more"
                        " between the two cuts, or neither"
                    )
                    raise Mistake(("handover", "cuts", list(partition.cuts).index(cut)), message)
