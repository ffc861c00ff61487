"""The number of trains at which the live system's reaction passes a second."""

from math import inf

from rca_lab.benchmarks import Measurement
from rca_lab.benchmarks.reaction import KEEPS_UP, percentile, reactions

LIMIT_MS = 1000
STEP = 100
MOST = 2000


def measure(*, small: bool) -> list[Measurement]:
    step, most, seconds = (2, 2, 1) if small else (STEP, MOST, 15)
    method = f"As `reaction`, for {seconds} s. A system that cannot keep the trains reporting each second has none."
    measured, carried = [], 0
    for trains in range(step, most + 1, step):
        found = reactions(trains, seconds)
        p99_ms = percentile(found.times_ms, 99) if found.reports_per_s >= KEEPS_UP * trains else inf
        measured.append(Measurement(f"reaction, {trains} trains, p99", p99_ms, "ms", "", None, method))
        if p99_ms > LIMIT_MS:
            break
        carried = trains
    search = f"The last step before p99 passes it, in steps of {step} up to {most}."
    return [*measured, Measurement(f"most trains with p99 within {LIMIT_MS} ms", carried, "trains", "", None, search)]
