"""Minimum running times against those of railtoolkit's TrainRuns.jl, for its three trains on its four paths.

In the loop are the simulator with its dynamics, and the onboard with its ATO and supervision. The test stands in for
the trackside, with one authority for the whole path, and for the locator, with the true position to within 0.5 m.
"""

import os
from itertools import pairwise

import pytest
import yaml
from tests.unit.onboard.bench import Bench

from rca_api.onboard.v1.onboard_pb2 import Intervention, JourneyProgress

pytestmark = pytest.mark.shared_data

TICK_S = 0.2 if os.environ.get("RCA_LONG") == "1" else 1
GRAVITY_MPS2 = 9.80665
REFERENCE_MPS = 100 / 3.6
HEAD_WIND_MPS = 15 / 3.6
DECELERATION_MPS2 = {"freight": 0.225, "passenger": 0.375}
"""What TrainRuns.jl assumes where a file gives none."""
RUN_UP_M = 15
"""A train that enters from rest stands this far before the border, so the path starts there."""


def davis(vehicle, mass_t):
    """A vehicle's resistance as (a, b, c), from per mille of its weight (Wende, Fahrdynamik des Schienenverkehrs)."""
    base, rolling, air = (vehicle.get(f"{name}_resistance", 0) for name in ("base", "rolling", "air"))
    wind_mps = 0 if vehicle["vehicle_type"] == "freight" else HEAD_WIND_MPS
    if "tractive_effort" in vehicle:
        mass_t, driven_t = vehicle["mass"], vehicle["mass_traction"]
        a, b = base * driven_t + rolling * (mass_t - driven_t), 0
    else:
        a, b = base * mass_t, rolling * mass_t / REFERENCE_MPS
    c = air * mass_t / REFERENCE_MPS**2
    return [GRAVITY_MPS2 * factor for factor in (a + c * wind_mps**2, b + 2 * c * wind_mps, c)]


def train_type(file):
    """Fully loaded."""
    data = yaml.safe_load(file.read_text(encoding="utf-8"))
    by_id = {vehicle["id"]: vehicle for vehicle in data["vehicles"]}
    vehicles = [by_id[name] for name in data["trains"][0]["formation"]]
    masses_t = [vehicle["mass"] + vehicle.get("load_limit", 0) for vehicle in vehicles]
    engine = next(vehicle for vehicle in vehicles if "tractive_effort" in vehicle)
    freight = any(vehicle["vehicle_type"] == "freight" for vehicle in vehicles)
    inertia = sum(vehicle["rotation_mass"] * vehicle["mass"] for vehicle in vehicles)
    return {
        "length_m": sum(vehicle["length"] for vehicle in vehicles),
        "max_speed_kmh": min(vehicle["speed_limit"] for vehicle in vehicles),
        "acceleration_mps2": 5,
        "deceleration_mps2": abs(engine.get("a_braking", DECELERATION_MPS2["freight" if freight else "passenger"])),
        "mass_t": sum(masses_t),
        "rotating_mass_percent": 100 * (inertia / sum(vehicle["mass"] for vehicle in vehicles) - 1),
        "tractive_effort": [
            {"speed_kmh": speed, "force_kn": force / 1000} for speed, force in engine["tractive_effort"]
        ],
        "resistance": dict(zip("abc", map(sum, zip(*map(davis, vehicles, masses_t), strict=True)), strict=True)),
    }


def line(file):
    """The edge, which goes on a little beyond the path, and where the path ends on it."""
    rows = yaml.safe_load(file.read_text(encoding="utf-8"))["paths"][0]["characteristic_sections"]
    end_m = rows[-1][0] - RUN_UP_M
    parts = [
        ({"from_m": max(start - RUN_UP_M, 0), "to_m": end - RUN_UP_M}, speed, gradient)
        for (start, speed, gradient), (end, _, _) in pairwise(rows)
    ]
    edge = {
        "length_m": end_m + 100,
        "speed_kmh": rows[-1][1],
        "speeds": [part | {"speed_kmh": speed} for part, speed, _ in parts],
        "gradients": [part | {"gradient_permille": gradient} for part, _, gradient in parts],
    }
    return edge, end_m


@pytest.mark.parametrize("path", ["const", "slope", "speed", "realworld"])
@pytest.mark.parametrize("train", ["freight", "local", "longdistance"])
def test_running_time_is_within_two_per_cent(shared, train, path):
    data = shared / "data" / "railtoolkit"
    expected_s = float((data / "expected" / f"{train}_{path}.csv").read_text().split()[-1])
    edge, end_m = line(data / "paths" / f"{path}.yaml")
    kind = train_type(data / "trains" / f"{train}.yaml")
    bench = Bench(kind, {"entry_speed_kmh": 0}, edge, {"tick_s": TICK_S}, stops=[(end_m, {})])
    bench.grant(end_m + 15)

    bench.run(until=lambda: bench.speed_mps > 0)
    started_s = bench.now_s - TICK_S
    bench.run(until=lambda: not bench.speed_mps, limit_s=2 * expected_s)
    running_s = bench.now_s - started_s

    print(f"{train} on {path}: {running_s:.1f} s against {expected_s:.1f} s, {running_s / expected_s - 1:+.2%}")
    assert bench.entries(JourneyProgress)
    assert bench.front_m == pytest.approx(end_m, abs=0.5)
    assert not bench.entries(Intervention)
    assert running_s == pytest.approx(expected_s, rel=0.02)
