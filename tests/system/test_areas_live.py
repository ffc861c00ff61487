"""Two areas of control live, each on a stream of its own."""

import asyncio
import signal
from collections import Counter
from functools import partial

import pytest
from tests.dividing import LINE
from tests.railways import Recording, scenario

from rca_api.dispatch.v1.dispatch_pb2 import OUTCOME_DONE
from rca_api.handover.v1 import handover_pb2 as pb
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_lab.judge import Judge
from rca_runtime.areas_live import LiveNetwork
from rca_scenario.areas import with_areas
from rca_scenario.build import build
from rca_scenario.errors import InputError


def two_areas(*changes):
    given = scenario(LINE, *changes)
    return with_areas(given, build(given))


async def test_a_train_is_handed_over_through_an_outage_and_kills(monkeypatch):
    """The first kill comes before any journal is cut, and the second after all are."""
    monkeypatch.setenv("RCA_SNAPSHOT_ENTRIES", "50")
    monkeypatch.setenv("RCA_KEEP_S", "30")
    run = two_areas(
        "areas: [{id: west, holds: W}, {id: east, outages: [{at: 5, duration_s: 40}]}]",
        "restrictions: [{id: slow, track: {edge: line, from_m: 1400, to_m: 1700}, speed_kmh: 80}]",
    )
    judge = Recording(run, (pb.HandoverProgress, pb.FromArea, safety.SetRestrictionResponse, safety.Authority))
    asked = Counter()

    def observe_area(area, entry):
        if isinstance(entry, safety.SetPermissionRequest):
            asked[area, entry.request_id] += 1

    def seen(kind):
        return [entry for _, entry in judge.entries if isinstance(entry, kind)]

    async with LiveNetwork(run, judge.observe, observe_area=observe_area) as network:
        assert [system.journal.stream for system in network.areas.values()] == ["rca-main-west", "rca-main-east"]
        await network.play(lambda: judge.ledger.now_ms >= 20_000)
        network.children.processes["handover"].send_signal(signal.SIGKILL)
        await network.play(lambda: bool(seen(pb.HandoverProgress)))
        state = await network.system.peers.state("safety-logic")
        assert [span.edge_id for span in state.restrictions[0].area] == ["line", "line"]
        assert [update.permission.train_id for update in state.permissions] == ["A"]
        async with asyncio.timeout(120):
            while min([await each.journal.beginning() for each in (network.system, *network.areas.values())]) < 3:
                await network.play(partial(next, iter([False, True])))
        assert len(seen(pb.HandoverProgress)) == 1
        network.areas["east"].children.processes["safety-logic"].send_signal(signal.SIGKILL)
        network.children.processes["handover"].send_signal(signal.SIGKILL)
        async with asyncio.timeout(120):
            await network.play(judge.finished)
        assert network.children.restarts["handover"] == 2
    assert judge.result().passed
    assert [entry.stage for entry in seen(pb.HandoverProgress)] == [pb.STAGE_ANNOUNCED, pb.STAGE_COMPLETED]
    assert [entry.result.outcome for entry in seen(safety.SetRestrictionResponse)] == [OUTCOME_DONE]
    assert {area for area, _ in asked} == {"west", "east"}
    assert set(asked.values()) == set(Counter((e.area_id, e.sequence) for e in seen(pb.FromArea)).values()) == {1}


def test_an_external_trackside_service_is_refused():
    run = two_areas()
    with pytest.raises(InputError, match="each area of control has a safety-logic of its own"):
        LiveNetwork(run, Judge(run).observe, "nats://127.0.0.1:1", external={"safety-logic": "127.0.0.1:1"})
