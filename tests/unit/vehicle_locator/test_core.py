"""The core's handling of the journal, nonsense included."""

import pickle
from math import isfinite

import pytest
from hypothesis import given
from hypothesis import strategies as st
from tests.unit.vehicle_locator.lines import loops, wired
from tests.unit.vehicle_locator.rig import Rig

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.plan_execution.v1.plan_execution_pb2 import TrainAdded
from rca_api.simulator.v1 import sensors_pb2 as sensors
from rca_api.simulator.v1.simulator_pb2 import FAULT_KIND_BALISE_MISSED, FAULT_KIND_WHEEL_SLIP, TrainRemoved
from rca_api.timetable.v1.rolling_stock_pb2 import LOCATOR_KIND_CLASSIC
from rca_api.topology.v1 import topology_pb2 as topology
from rca_vehicle_locator.core import VehicleLocator

LAYOUT = wired(loops([600, 600], [300]))
BALISE = LAYOUT.balises[0]


def core():
    configuration = Configuration(layout=LAYOUT)
    configuration.settings.vehicle_locator.balise_accuracy_mm = 1000
    return VehicleLocator(configuration)


def fix_for(locator, time_ms, **fields):
    readings = sensors.SensorReadings(time_ms=time_ms, readings=[{"train_id": "T", **fields}])
    (fixes,) = locator.handle(readings)
    assert fixes.time_ms == time_ms
    return fixes.fixes[0]


def test_without_a_stored_position_it_is_unknown_until_a_balise():
    locator = core()
    assert not fix_for(locator, 0, wheel_speed_mps=10).fronts
    passed = {"balise_id": BALISE.id, "direction": topology.DIRECTION_UP, "odometer_mm": 500}
    (front,) = fix_for(locator, 200, wheel_speed_mps=10, odometer_mm=2000, balises=[passed]).fronts
    assert (front.edge_id, front.offset_mm) == (BALISE.pose.edge_id, BALISE.pose.offset_mm + 1500)


@pytest.mark.parametrize("fused", [True, False])
def test_a_train_with_no_position_knows_its_speed_and_the_distance_run(fused):
    rig = Rig(LAYOUT, fused=fused, position_lost=True)
    rig.fail(FAULT_KIND_BALISE_MISSED, for_s=40)
    samples = [rig.last, *rig.cruise(100, 8)]
    rig.fail(FAULT_KIND_WHEEL_SLIP, 20, for_s=3)
    while rig.now_ms < 39_000:
        samples.append(rig.step())
        fix = rig.last.fix
        assert -fix.behind_mm <= rig.body.travelled_mm - fix.travelled_mm <= fix.ahead_mm
    assert not any(sample.fix.fronts for sample in samples)
    assert all(abs(sample.fix.speed_mps - sample.speed_mps) <= sample.fix.speed_bound_mps for sample in samples)
    assert rig.last.bound_m < 0.05 * rig.run_m

    placed = [sample for sample in rig.cruise(600, 8) if sample.fix.fronts]
    assert placed[0].bound_m < 1.5
    assert all(sample.safe for sample in placed)


def test_an_added_train_gets_the_locator_of_its_type():
    reading = {"wheel_speed_mps": 50, "gnss_speed_mps": 50, "gnss_speed_within_mps": 0.05}
    classic = core()
    classic.handle(TrainAdded(train={"id": "T", "type": {"locator": LOCATOR_KIND_CLASSIC}}))
    assert fix_for(classic, 0, **reading).speed_bound_mps > 1
    assert fix_for(core(), 0, **reading).speed_bound_mps < 0.1


def test_a_removed_train_is_forgotten():
    locator = core()
    assert fix_for(locator, 0, stored_front=BALISE.pose).fronts
    assert len(locator.state().fixes.fixes) == 1
    locator.handle(TrainRemoved(train_id="T"))
    assert not locator.state().fixes.fixes
    assert not fix_for(locator, 200).fronts


def test_a_snapshot_goes_on_as_the_original_does():
    one, other = Rig(LAYOUT), Rig(LAYOUT)
    for rig in (one, other):
        rig.cruise(480, 20)
    other.core = pickle.loads(pickle.dumps(other.core))
    assert one.cruise(300, 20) == other.cruise(300, 20)


numbers = st.floats() | st.floats(-50, 50) | st.just(0.0)
counts = st.integers(-(2**63), 2**63 - 1) | st.integers(-10_000, 1_000_000)
directions = st.integers(0, 3)
balises = st.builds(
    sensors.BaliseReading, balise_id=st.sampled_from([BALISE.id, "?"]), direction=directions, odometer_mm=counts
)
readings = st.fixed_dictionaries(
    {"time_ms": counts},
    optional={
        "odometer_mm": counts,
        "balises": st.lists(balises, max_size=2),
        "stored_front": st.builds(topology.Pose, edge_id=st.sampled_from(["p0", "?"]), offset_mm=counts),
        "gnss": st.builds(sensors.GnssPosition, east_m=numbers, within_m=numbers, unrolled=st.booleans()),
        **dict.fromkeys(
            ["wheel_speed_mps", "slip", "acceleration_mps2", "gnss_speed_mps", "gnss_speed_within_mps"], numbers
        ),
    },
)


@given(st.lists(readings, max_size=6))
def test_nonsense_still_gets_a_well_formed_fix(nonsense):
    locator = core()
    lengths_mm = {edge.id: edge.length_mm for edge in LAYOUT.edges}
    for reading in nonsense:
        fix = fix_for(locator, **reading)
        assert all(0 <= front.offset_mm <= lengths_mm[front.edge_id] for front in fix.fronts)
        assert min(fix.ahead_mm, fix.behind_mm, fix.speed_bound_mps, fix.acceleration_bound_mps2) >= 0
        assert isfinite(fix.speed_mps + fix.speed_bound_mps + fix.acceleration_mps2 + fix.acceleration_bound_mps2)
