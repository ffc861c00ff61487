"""Whether memory and the journal level off over a day's run."""

from math import inf
from typing import NamedTuple

from rca_api.subjects import SERVICES
from rca_lab.benchmarks import Measurement
from rca_lab.benchmarks.machine import peak_memory_mb
from rca_lab.benchmarks.outcome import outcome_of
from rca_lab.benchmarks.railways import CommuterLine, require_passed
from rca_lab.benchmarks.start import MEMORY_MB
from rca_lab.judge import Judge
from rca_runtime.live import LiveSystem

DAY_S = 24 * 3600
HEADWAY_S = 300
LINE_M = 4500
MOST_GROWTH = 1.1
"""From the first quarter of the run to the whole, for the most that there has been."""
_SAMPLES_IN_A_QUARTER = 100


class _Peaks(NamedTuple):
    memory_mb: dict[str, float]
    stored_mb: float


def measure(*, small: bool) -> list[Measurement]:
    line = CommuterLine(500 if small else LINE_M, 1 if small else DAY_S // HEADWAY_S, HEADWAY_S, tick_s=1)
    early, late = outcome_of(_play(line, 10 if small else DAY_S // 4))
    method = (
        f"Live in lockstep, at a tick of 1 s: {line.trains} trains, {HEADWAY_S} s apart, over {line.length_m} m. Each "
        "figure is the most that there has been. The streams are the journal, the ground truth and the snapshots. "
        "Resident memory after a quarter of the run, and at its end: "
        f"{', '.join(f'{name} {early.memory_mb[name]:.0f} and {mb:.0f}' for name, mb in late.memory_mb.items())}."
    )
    largest_mb = max(late.memory_mb.values())
    growths = {
        "memory": max(late.memory_mb[name] / size_mb for name, size_mb in early.memory_mb.items()),
        "streams": late.stored_mb / early.stored_mb,
    }
    return [
        Measurement("largest service", largest_mb, "MB", f"under {MEMORY_MB} MB", largest_mb < MEMORY_MB, method),
        Measurement("streams", late.stored_mb, "MB", "", None, method),
        *(
            Measurement(
                f"{name}, to that after a quarter",
                growth,
                "times",
                f"at most {MOST_GROWTH}",
                growth <= MOST_GROWTH,
                method,
            )
            for name, growth in growths.items()
        ),
    ]


async def _play(line: CommuterLine, quarter_s: int) -> tuple[_Peaks, _Peaks]:
    run = line.run()
    judge = Judge(run)
    stored_mb = 0.0
    async with LiveSystem(run, judge.observe) as system:

        async def peaks_by(end_ms: float) -> _Peaks:
            nonlocal stored_mb
            while system.clock.now_ms < end_ms and not judge.finished():
                await play_until(system.clock.now_ms + 1000 * quarter_s / _SAMPLES_IN_A_QUARTER)
                stored_mb = max(stored_mb, await system.journal.stored_bytes() / 1e6)
            return _Peaks({name: peak_memory_mb(system.children.processes[name].pid) for name in SERVICES}, stored_mb)

        async def play_until(time_ms: float) -> None:
            await system.play(lambda: system.clock.now_ms >= time_ms or judge.finished())

        peaks = await peaks_by(1000 * quarter_s), await peaks_by(inf)
    require_passed(judge.result())
    return peaks
