"""Vehicles follow the blades as they really lie."""

import pytest
from tests.railways import LOOP, scenario

from rca_api.object_controller.v1.object_controller_pb2 import MotorOrder
from rca_api.simulator.v1 import simulator_pb2 as pb
from rca_api.topology.v1.topology_pb2 import LIE_RIGHT
from rca_runtime.in_process import InProcessHost
from rca_scenario.build import build
from rca_simulator.core import Simulator
from rca_topology import Span
from rca_topology.wire import write_spans


def roll(start, seconds, *entries):
    journal = []
    host = InProcessHost(build(scenario(LOOP)).configuration, {"simulator": Simulator}, journal.append)
    host.publish(pb.StableVehicleRequest(request_id="1", vehicle_id="V", extent=write_spans([start])))
    host.publish(pb.InjectFaultRequest(request_id="2", kind=pb.FAULT_KIND_RUNAWAY, target_id="V", value=36))
    for entry in entries:
        host.publish(entry)
    for _ in range(seconds * 5):
        host.tick()
    return host.cores["simulator"].state().truth.vehicles[0], journal


BEFORE_P1 = Span("west", 900_000, 920_000)


@pytest.mark.covers("ASM-5")
@pytest.mark.parametrize(("orders", "leg"), [((), "main"), ((MotorOrder(element_id="P1", lie=LIE_RIGHT),), "loop")])
def test_a_vehicle_takes_the_leg_that_the_blades_lead_to_and_is_counted(orders, leg):
    vehicle, journal = roll(BEFORE_P1, 40, *orders)
    assert ([span.edge_id for span in vehicle.extent], vehicle.derailed) == ([leg], False)
    counts = [(e.axles_in, e.axles_out) for e in journal if isinstance(e, pb.AxleCounts) and e.ttd_id == "T-P1"]
    assert counts == [(0, 0), (4, 0), (4, 4)]


def test_it_derails_on_blades_that_are_stuck_half_way():
    stuck = pb.InjectFaultRequest(request_id="3", kind=pb.FAULT_KIND_POINT_STUCK, target_id="P1")
    vehicle, _ = roll(BEFORE_P1, 40, stuck, MotorOrder(element_id="P1", lie=LIE_RIGHT))
    assert (vehicle.derailed, vehicle.speed_mps, vehicle.extent[-1].high_mm) == (True, 0, 1_000_000)


def test_from_the_closed_leg_it_trails_the_point():
    _, journal = roll(Span("loop", 50_000, 70_000, False), 30)
    assert [e.element_id for e in journal if isinstance(e, pb.BladeContacts) and e.trailed] == ["P1"]


def test_a_fault_on_nothing_is_refused():
    _, journal = roll(
        BEFORE_P1, 0, pb.InjectFaultRequest(request_id="3", kind=pb.FAULT_KIND_TTD_FAILURE, target_id="X")
    )
    assert journal[-1].refusal == "there is no TTD 'X'"
