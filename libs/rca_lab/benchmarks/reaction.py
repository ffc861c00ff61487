"""Live, on the wall clock: from a leader's position report to the longer authority of the train behind it."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from itertools import pairwise
from math import ceil, inf
from typing import NamedTuple, TypeVar

from google.protobuf.message import Message
from nats.js import JetStreamContext

from rca_api.onboard.v1.onboard_pb2 import PositionReports
from rca_api.safety_logic.v1.safety_logic_pb2 import Authority
from rca_lab.benchmarks import Measurement, NoFigure
from rca_lab.benchmarks.bare_broker import relay_times_ms
from rca_lab.benchmarks.outcome import outcome_of
from rca_lab.benchmarks.railways import LEADER_KMH, TICK_S, along_pairs_mm, pairs
from rca_lab.monitor import Monitor
from rca_runtime.journal import Journal
from rca_runtime.live import LiveSystem

Entry = TypeVar("Entry", bound=Message)

TRAINS = 200
TARGET_MS = 100
UNDER_WAY_MS = 30_000
"""By this time of the run each follower has closed up, and runs as far as its leader lets it."""
LAST_ANSWER_S = 3
"""The run goes on for this long after the last report that counts."""
KEEPS_UP = 0.95
"""A system that has sent less than this share of the reports in time has not been under the load."""
_PATIENCE_S = 120.0


class Reactions(NamedTuple):
    times_ms: list[float]
    """Infinite where there was none."""
    reports_per_s: float


def measure(*, small: bool) -> list[Measurement]:
    trains, seconds = (2, 1) if small else (TRAINS, 30)
    found = reactions(trains, seconds)
    bare_ms = outcome_of(relay_times_ms(ceil(trains / 2 * TICK_S), seconds))
    p99_ms = percentile(found.times_ms, 99)
    method = (
        f"{len(found.times_ms)} reactions in {seconds} s of real time, with seven processes, the embedded broker and "
        f"the safety monitor. Half the trains run at {LEADER_KMH} km/h, and each has another close behind, whose "
        "authority every report lengthens. The times are the broker's, from storing the report to storing the first "
        "authority over track that it has freed."
    )
    bare = (
        "As many messages on the same way (four hops through JetStream, and a gRPC call for each tick), with "
        "relays in one process that do nothing else."
    )
    met = p99_ms < TARGET_MS and found.reports_per_s >= KEEPS_UP * trains
    return [
        Measurement(f"reaction, {trains} trains, median", percentile(found.times_ms, 50), "ms", "", None, method),
        Measurement(f"reaction, {trains} trains, p99", p99_ms, "ms", f"under {TARGET_MS} ms", met, method),
        Measurement("position reports", found.reports_per_s, "a second", "", None, method),
        Measurement("bare broker, median", percentile(bare_ms, 50), "ms", "", None, bare),
        Measurement("bare broker, p99", percentile(bare_ms, 99), "ms", "", None, bare),
    ]


def percentile(values: Sequence[float], percent: int) -> float:
    return sorted(values)[ceil(len(values) * percent / 100) - 1]


def reactions(trains: int, seconds: int) -> Reactions:
    reports, authorities = outcome_of(_play(trains, seconds))
    counted = [
        (stored_s, report)
        for stored_s, batch in reports
        for report in batch.reports
        if report.time_ms <= UNDER_WAY_MS + 1000 * seconds
    ]
    rears: dict[str, list[tuple[float, int]]] = defaultdict(list)
    ends: dict[str, list[tuple[float, int]]] = defaultdict(list)
    for stored_s, report in counted:
        front_mm = along_pairs_mm(report.front.edge_id, report.front.offset_mm)
        rears[report.train_id].append((stored_s, front_mm - report.behind_mm - report.length_mm))
    for stored_s, authority in authorities:
        if track := [*authority.extent, *authority.overlap]:
            ends[authority.train_id].append((stored_s, along_pairs_mm(track[-1].edge_id, track[-1].high_mm)))
    times_ms = [time_ms for n in range(trains // 2) for time_ms in answer_times_ms(rears[f"L{n}"], ends[f"F{n}"])]
    if not times_ms:
        raise NoFigure("no leader has moved")
    rates = [(len(own) - 1) / (own[-1][0] - own[0][0]) for own in rears.values() if len(own) > 1]
    return Reactions(times_ms, sum(rates))


def answer_times_ms(rears: Sequence[tuple[float, int]], ends: Sequence[tuple[float, int]]) -> list[float]:
    """For each report that frees track, the time until an authority reaches onto it. Both are (when in s, where)."""
    return [
        1000 * (next((given_s for given_s, end_mm in ends if end_mm > before_mm), inf) - reported_s)
        for (_, before_mm), (reported_s, rear_mm) in pairwise(rears)
        if rear_mm > before_mm
    ]


async def _play(trains: int, seconds: int) -> tuple[list[tuple[float, PositionReports]], list[tuple[float, Authority]]]:
    """The trains get under way in lockstep. The journal is read only afterwards, so that this disturbs nothing."""
    run = pairs(trains)
    monitor = Monitor(run.configuration)
    async with LiveSystem(run, monitor.observe, patience_s=_PATIENCE_S) as system:
        clock, journal = system.clock, system.journal
        await system.play(lambda: clock.now_ms >= UNDER_WAY_MS - 1000)
        after = await journal.end()
        clock.set_speed(1)
        await system.play(lambda: clock.now_ms >= UNDER_WAY_MS + 1000 * (seconds + LAST_ANSWER_S))
        await system.watched(system.conductor.lockstep.settle(await journal.end()))
        if monitor.violations:
            raise NoFigure(f"the safety monitor reports: {monitor.violations[0].message}")
        reports = await system.watched(_stored(journal, PositionReports, after))
        return reports, await system.watched(_stored(journal, Authority, after))


async def _stored(journal: Journal, kind: type[Entry], after: int) -> list[tuple[float, Entry]]:
    """The entries of one kind, each with the time at which the broker stored it."""
    found: list[tuple[float, Entry]] = []
    following = partial(JetStreamContext.get_msg, stream_name=journal.stream, subject=journal.subject(kind), next=True)
    while (raw := await journal.link.ask(partial(following, seq=after + 1))) and raw.seq and raw.time:
        found.append((raw.time.timestamp(), kind.FromString(raw.data or b"")))
        after = raw.seq
    return found
