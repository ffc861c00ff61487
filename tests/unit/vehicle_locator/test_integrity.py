"""The true position, speed and acceleration are never outside the bounds. RCA_LONG=1 takes 10 million samples."""

import os
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from random import Random

from tests.unit.vehicle_locator.lines import random_line
from tests.unit.vehicle_locator.rig import START, Rig

from rca_api.simulator.v1 import simulator_pb2 as simulator
from rca_positioning import locator, wheel
from rca_topology import Pose

LONG = os.environ.get("RCA_LONG") == "1"
PARTS, SAMPLES_IN_A_PART = (100, 100_000) if LONG else (1, 60_000)
SIZES = {
    simulator.FAULT_KIND_WHEEL_SLIP: (0.15, 0.4, 3, 10, 30, 100, 300),
    simulator.FAULT_KIND_GNSS_MULTIPATH: (0.5, 1, 3, 6, 30, 500),
    simulator.FAULT_KIND_ACCELEROMETER_BIAS: (0.05, 0.3, 3),
    simulator.FAULT_KIND_GNSS_OUTAGE: (0,),
    simulator.FAULT_KIND_BALISE_MISSED: (0,),
}


def journey(seed):
    """A train that speeds up, brakes, stands and rolls back at random, under faults that overlap freely.

    Yields each sample, and whether a fault is in force.
    """
    random = Random(seed)
    layout = random_line(random)
    last = next(edge for edge in reversed(layout.edges) if edge.id.startswith("p"))
    top_mps = random.choice([3, 12, 30, 60, 600 / 3.6])
    rig = Rig(
        layout,
        fused=random.random() < 0.75,
        seed=seed,
        tick_ms=random.choice([100, 200, 200, 300, 500, 1000]),
        speed_mps=random.choice([0, top_mps]),
        choose=lambda course, options: random.choice(options),
        start=random.choice([START, Pose(last.id, last.length_mm, False)]),
        accuracy_m=random.choice([0.05, 1, 1, 1, 12]),
    )
    push_mps2, faulty_until_ms = 0.0, 0
    for _ in range(4000):
        speed_mps = rig.body.speed_mps
        if rig.left_m < abs(speed_mps) + 5 or rig.run_m < -50:
            return
        if random.random() < rig.tick_s / 8:
            push_mps2 = random.choice([0, random.uniform(-2.4, 2.4), random.uniform(0, 1)])
        if random.random() < rig.tick_s / 25:
            kind, for_s = random.choice(list(SIZES)), random.choice([1, 10, 60, 200]) * random.uniform(0.2, 1)
            rig.fail(kind, random.choice(SIZES[kind]) * random.uniform(-1.2, 1.2), for_s)
            faulty_until_ms = max(faulty_until_ms, rig.now_ms + 1000 * for_s)
        if speed_mps < -2:
            push_mps2 = 0.5
        elif not speed_mps and push_mps2 < 0 and random.random() < 0.7:
            push_mps2 = 0
        yield rig.step(min(push_mps2, (top_mps - speed_mps) / rig.tick_s)), rig.now_ms < faulty_until_ms


def tally(at_least, first_seed=0):
    """Counts of the samples in whole journeys, and the seeds of those in which the truth left the bounds."""
    samples = faulty = moving = ambiguous = narrow = 0
    unsafe_seeds, seed = set(), first_seed
    while samples < at_least:
        for sample, under_fault in journey(seed):
            samples += 1
            faulty += under_fault
            moving += sample.speed_mps != 0
            ambiguous += sample.fix.ambiguous
            narrow += sample.bound_m <= 10
            if not sample.safe:
                unsafe_seeds.add(seed)
        seed += 1
    counts = {"samples": samples, "under a fault": faulty, "moving": moving, "ambiguous": ambiguous}
    return {**counts, "within 10 m": narrow, "journeys": seed - first_seed}, sorted(unsafe_seeds)


def test_the_truth_is_never_outside_the_bounds():
    counts, unsafe_seeds = Counter(), []
    with ProcessPoolExecutor(min(PARTS, 4)) as pool:
        for more, seeds in pool.map(partial(tally, SAMPLES_IN_A_PART), range(0, 1000 * PARTS, 1000)):
            counts.update(more)
            unsafe_seeds += seeds
            print(dict(counts), "unsafe seeds:", unsafe_seeds, flush=True)
    assert unsafe_seeds == []
    assert counts["under a fault"] > counts["samples"] / 2
    assert counts["within 10 m"] > counts["samples"] / 2, "bounds that are always wide would prove nothing"


def test_the_check_notices_a_locator_that_assumes_too_much(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(wheel, "SLIP_TOLERANCE", 0.05)
        assert tally(10_000)[1]
    monkeypatch.setattr(locator.MultipathMonitor, "believes", lambda self, position: True)
    assert tally(10_000)[1]
