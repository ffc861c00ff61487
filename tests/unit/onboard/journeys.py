"""Seeded journeys: any train, on any gradients and speed limits, at any tick."""

from itertools import pairwise
from random import Random

from tests.unit.onboard.bench import Bench

LINE_M = 5000


def random_kind(random):
    kind = {
        "length_m": random.choice([20, 70, 204, 400, 700]),
        "max_speed_kmh": random.choice([60, 100, 160, 200]),
        "acceleration_mps2": random.choice([0.35, 0.7, 1.3, 3.5]),
        "deceleration_mps2": random.choice([0.3, 0.5, 0.9, 2, 3.5]),
        "locator": random.choice(["fused", "classic"]),
    }
    brakes = {
        "traction_cut_off_s": random.choice([0, 0.5, 2, 5]),
        "service_brake_interface": random.random() < 0.25,
        "traction_cut_off_interface": random.random() < 0.25,
    }
    if (choice := random.random()) < 0.3:
        brakes["braked_weight_percent"] = random.choice([65, 100, 153, 220])
        brakes["position"] = random.choice(["passenger-p", "freight-p", "freight-g"])
    elif choice < 0.5:
        brakes["emergency"] = [
            {"deceleration_mps2": 1.4},
            {"from_kmh": 80, "deceleration_mps2": random.uniform(0.7, 1.6)},
        ]
        brakes["service"] = [{"deceleration_mps2": 1.0}, {"from_kmh": 120, "deceleration_mps2": 0.7}]
        brakes |= {
            "emergency_build_up_s": random.uniform(0, 4),
            "service_build_up_s": random.uniform(0, 6),
            "k_dry": 0.8,
        }
    else:
        return kind
    return kind | {"brakes": brakes}


def random_bench(seed):
    """The bench, its edge and its stopping point. The train enters from rest."""
    random = Random(seed)

    def stretches(count):
        marks = [0, *sorted(random.sample(range(50, LINE_M, 50), count)), LINE_M]
        return [{"from_m": low, "to_m": high} for low, high in pairwise(marks)]

    steepest = random.choice([0, 8, 25])
    edge = {
        "length_m": LINE_M,
        "speeds": [part | {"speed_kmh": random.choice([25, 40, 60, 100, 160, 200])} for part in stretches(4)],
        "gradients": [part | {"gradient_permille": random.uniform(-steepest, steepest)} for part in stretches(8)],
    }
    stop_m = random.uniform(800, 3000)
    bench = Bench(
        random_kind(random),
        {"entry_speed_kmh": 0},
        edge,
        {"tick_s": random.choice([0.1, 0.2, 0.5, 1, 1]), "seed": seed},
        [(stop_m, {"dwell_s": 2})],
        real_locator=random.random() < 0.7,
    )
    return bench, edge, stop_m
