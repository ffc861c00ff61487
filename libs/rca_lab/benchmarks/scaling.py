"""What ten times the trains on ten times the track cost, in-process."""

import gc
import os
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from statistics import mean
from time import process_time

from rca_lab.benchmarks import Measurement
from rca_lab.benchmarks.machine import peak_memory_mb
from rca_lab.benchmarks.railways import PAIR_SPACING_M, checked_run, pairs
from rca_runtime.registry import all_cores

FACTOR = 10
TARGET_RATIO = 12


def measure(*, small: bool) -> list[Measurement]:
    few, factor = (2, 2) if small else (20, FACTOR)
    many = few * factor
    # The small runs lie on both sides of the large one, so that a machine's changing load touches both alike.
    costs: dict[int, list[tuple[float, float]]] = {few: [], many: []}
    with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as fresh:
        for trains in (few, many) if small else (few, few, many, few, few):
            costs[trains].append(fresh.submit(_cost, trains, gc.get_threshold()).result())
    (few_s, few_mb), (many_s, many_mb) = (map(mean, zip(*runs, strict=True)) for runs in costs.values())
    time = (
        "Processor time of a new process to build and run a line with a pair of trains on each "
        f"{PAIR_SPACING_M} m, in moving block, until all have arrived with no violation."
    )
    memory = "How much that process's peak resident memory grows once the code is loaded."
    target = f"at most {TARGET_RATIO}"
    time_ratio, memory_ratio = many_s / few_s, many_mb / few_mb
    return [
        Measurement(f"time, {few} trains", few_s, "s", "", None, time),
        Measurement(f"time, {many} trains", many_s, "s", "", None, time),
        Measurement("time, large to small", time_ratio, "times", target, time_ratio <= TARGET_RATIO, "Their ratio."),
        Measurement(f"memory, {few} trains", few_mb, "MB", "", None, memory),
        Measurement(f"memory, {many} trains", many_mb, "MB", "", None, memory),
        Measurement(
            "memory, large to small", memory_ratio, "times", target, memory_ratio <= TARGET_RATIO, "Their ratio."
        ),
    ]


def _cost(trains: int, collector_thresholds: tuple[int, int, int]) -> tuple[float, float]:
    gc.set_threshold(*collector_thresholds)
    all_cores()
    before_mb, began = peak_memory_mb(os.getpid()), process_time()
    checked_run(pairs(trains))
    return process_time() - began, peak_memory_mb(os.getpid()) - before_mb
