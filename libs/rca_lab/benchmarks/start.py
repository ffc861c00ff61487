"""How soon the command answers and the live system is ready, and how much memory each service takes."""

import subprocess
import sys
from statistics import median
from time import perf_counter

from rca_api.subjects import SERVICES
from rca_lab.benchmarks import Measurement
from rca_lab.benchmarks.machine import peak_memory_mb
from rca_lab.benchmarks.outcome import outcome_of
from rca_runtime.live import LiveSystem
from rca_scenario.build import build
from rca_scenario.load import load

HELP_S = 0.3
READY_S = 5
MEMORY_MB = 100


def measure(*, small: bool) -> list[Measurement]:
    repeats, ticks = (1, 5) if small else (9, 1000)
    help_s = median(_help_s() for _ in range(repeats))
    ready_s, memory_mb = outcome_of(_live(ticks))
    largest_mb = max(memory_mb.values())
    return [
        Measurement(
            "rca --help",
            help_s,
            "s",
            f"within {HELP_S} s",
            help_s <= HELP_S,
            f"Wall time of a new process, the median of {repeats}.",
        ),
        Measurement(
            "live system ready",
            ready_s,
            "s",
            f"within {READY_S} s",
            ready_s <= READY_S,
            "Wall time from starting the embedded broker until all seven services have taken the demo's configuration.",
        ),
        Measurement(
            "memory of the largest service",
            largest_mb,
            "MB",
            f"under {MEMORY_MB} MB",
            largest_mb < MEMORY_MB,
            f"Peak resident memory, shared libraries included, after {ticks} ticks of the demo: "
            f"{', '.join(f'{service} {size_mb:.0f}' for service, size_mb in memory_mb.items())}.",
        ),
    ]


def _help_s() -> float:
    began = perf_counter()
    subprocess.run([sys.executable, "-P", "-m", "rca_cli", "--help"], check=True, stdout=subprocess.DEVNULL)
    return perf_counter() - began


async def _live(ticks: int) -> tuple[float, dict[str, float]]:
    run = build(load("demo").scenario)
    end_ms = run.configuration.start_ms + ticks * run.configuration.settings.tick_ms
    began = perf_counter()
    async with LiveSystem(run, lambda entry: None) as system:
        ready_s = perf_counter() - began
        await system.play(lambda: system.clock.now_ms >= end_ms)
        return ready_s, {service: peak_memory_mb(system.children.processes[service].pid) for service in SERVICES}
