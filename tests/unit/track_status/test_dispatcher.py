"""The dispatcher's commands (X2Rail-1 D5.2)."""

import pytest
from tests.unit.track_status.bench import BARE_LINE, LINE, MODES, Bench, track

from rca_api.dispatch.v1.dispatch_pb2 import OUTCOME_DONE, OUTCOME_REFUSED
from rca_api.track_status.v1 import track_status_pb2 as pb
from rca_topology.wire import write_spans


def spans(from_m, to_m, edge="e"):
    return write_spans(track((edge, from_m, to_m)))


def create(from_m, to_m, name="slip", sweepable=False):
    return pb.CreateUnknownAreaRequest(area=pb.UnknownArea(id=name, area=spans(from_m, to_m), sweepable=sweepable))


@pytest.mark.covers("OPE-TrackInit-2", "OPE-TrackInit-3", "OPE-TrackInit-5")
def test_ope_trackinit_3_5_initialising_keeps_the_dispatchers_areas_and_needs_confirming():
    bench = Bench(BARE_LINE, "moving-block", free=False)
    assert bench.command(create(500, 600)).result.outcome == OUTCOME_DONE
    first = bench.command(pb.InitialiseTrackRequest())
    assert bench.unknown() == [("e", 0, 3000)]
    assert bench.command(pb.InitialiseTrackRequest(), first.request_id).result.outcome == OUTCOME_DONE
    assert bench.unknown() == [("e", 500, 600)]


@pytest.mark.covers("OPE-TrackInit-3")
@pytest.mark.parametrize("mode", ["hl3", "moving-block"])
def test_initialising_leaves_an_occupied_ttd_that_nothing_accounts_for(mode):
    bench = Bench(LINE, mode, free=False)
    bench.occupy("a", "b")
    bench.command(create(300, 400))
    bench.confirm(pb.InitialiseTrackRequest())
    if mode == "hl3":
        assert bench.line() == ".U.. UUUU UUUU"
    else:
        assert bench.unknown() == [("e", 300, 400), ("e", 1000, 3000)]


@pytest.mark.covers("OPE-Generic-1", "OPE-Generic-6")
@pytest.mark.parametrize("mode", MODES)
def test_ope_generic_1_6_an_area_outlasts_a_free_ttd_until_it_is_cleared(mode):
    bench = Bench(LINE, mode)
    bench.command(create(1100, 1200))
    bench.command(pb.ExtendUnknownAreaRequest(area_id="slip", track=spans(1200, 1300)))
    bench.occupy("b")
    bench.free("b")
    assert bench.unknown() == [("e", 1100, 1300)]
    unknown = {"ttd": ["b"], "hl3": ["b.1", "b.2"], "moving-block": []}[mode]
    assert [name for name in bench.sections if bench.state(name) != "free"] == unknown
    bench.confirm(pb.ClearUnknownAreaRequest(area_id="slip"))
    assert bench.unknown() == []
    assert all(bench.state(name) == "free" for name in bench.sections)


@pytest.mark.covers("OPE-Generic-6")
@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize(
    ("sweepable", "kind", "swept"), [(True, "integrity", True), (False, "integrity", False), (True, "plain", False)]
)
def test_ope_generic_6_only_an_integer_train_sweeps_and_only_a_sweepable_area(mode, sweepable, kind, swept):
    bench = Bench(LINE, mode).bring_in(kind=kind)
    bench.command(create(550, 600, sweepable=sweepable))
    bench.report("T", 900, kind=kind)
    assert ("slip" not in bench.areas) == swept
    if mode == "hl3":
        assert bench.states("a.3") == ("." if swept else "U")


@pytest.mark.covers("OPE-OS-3")
def test_ope_os_3_a_part_of_an_area_can_be_cleared():
    bench = Bench(BARE_LINE, "moving-block", free=False)
    bench.confirm(pb.ClearUnknownAreaRequest(track=spans(0, 1000)))
    assert bench.unknown() == [("e", 1000, 3000)]


def test_in_hl3_only_whole_vss_are_cleared():
    bench = Bench()
    bench.occupy("b")
    bench.confirm(pb.ClearUnknownAreaRequest(track=spans(1000, 1700)))
    assert bench.line() == ".... ..UU ...."


@pytest.mark.covers("OPE-LossComms-1")
@pytest.mark.parametrize("mode", ["hl3", "moving-block"])
def test_track_on_which_a_silent_train_may_be_is_not_cleared(mode):
    bench = Bench(LINE, mode).bring_in()
    bench.wait(30)
    result = bench.command(pb.ClearUnknownAreaRequest(track=spans(500, 1000))).result
    assert (result.outcome, result.reason) == (OUTCOME_REFUSED, "T does not report, and may be there")


@pytest.mark.covers("ENG-Generic-9")
@pytest.mark.parametrize("mode", ["hl3", "moving-block"])
def test_eng_generic_9_a_faulty_ttd_stays_clear_only_while_it_is_overridden(mode):
    bench = Bench(LINE, mode)

    def is_unknown():
        bench.wait(5)
        return bool(bench.unknown()) or any(bench.state(name) != "free" for name in bench.sections)

    clear = pb.ClearUnknownAreaRequest(track=spans(1000, 2000))
    bench.occupy("b")
    bench.confirm(clear)
    assert is_unknown()
    bench.confirm(pb.OverrideTtdRequest(ttd_id="b", overridden=True))
    assert is_unknown()
    bench.confirm(clear)
    assert not is_unknown()
    assert bench.core.state().overridden_ttd_ids == ["b"]
    assert bench.command(pb.OverrideTtdRequest(ttd_id="b")).result.outcome == OUTCOME_DONE
    assert is_unknown()


def test_an_override_ends_when_the_ttd_reports_free():
    bench = Bench()
    bench.occupy("b")
    bench.confirm(pb.OverrideTtdRequest(ttd_id="b", overridden=True))
    bench.free("b")
    assert bench.core.state().overridden_ttd_ids == []


@pytest.mark.covers("OPE-StartTrain-5", "OPE-TrackInit-2")
def test_ope_starttrain_5_an_estimated_position_is_unknown_until_the_train_reports_from_it():
    bench = Bench(BARE_LINE, "moving-block")
    bench.command(pb.EnterTrainPositionRequest(train_id="T", track=spans(100, 200)))
    bench.confirm(pb.EnterTrainPositionRequest(train_id="T", track=spans(400, 700)))
    assert bench.unknown() == [("e", 400, 700)]
    bench.report("T", 600)
    assert bench.unknown() == []


@pytest.mark.parametrize(
    ("mode", "request_", "reason"),
    [
        ("hl3", create(0, 10, name=""), "expected an id"),
        ("hl3", create(0, 10, name="silent/T"), "no slash"),
        ("hl3", create(0, 10, name="taken"), "already"),
        ("hl3", create(0, 3001), "expected track"),
        ("hl3", create(5, 5), "expected track"),
        ("hl3", pb.ExtendUnknownAreaRequest(area_id="other", track=spans(0, 10)), "no unknown area"),
        ("hl3", pb.ExtendUnknownAreaRequest(area_id="taken", track=spans(0, 10, "nowhere")), "expected track"),
        ("hl3", pb.ClearUnknownAreaRequest(), "expected track"),
        ("hl3", pb.ClearUnknownAreaRequest(track=spans(1000, 2000)), "no unknown area there"),
        ("hl3", pb.OverrideTtdRequest(ttd_id="z", overridden=True), "no TTD"),
        ("hl3", pb.OverrideTtdRequest(ttd_id="b", overridden=True), "not occupied"),
        ("hl3", pb.EnterTrainPositionRequest(train_id="T", track=spans(0, 10)), "located already"),
        ("ttd", pb.OverrideTtdRequest(ttd_id="a", overridden=True), "only train detection"),
        ("ttd", pb.InitialiseTrackRequest(), "only train detection"),
    ],
)
def test_a_command_that_cannot_be_carried_out_is_refused_with_its_reason(mode, request_, reason):
    bench = Bench(LINE, mode).bring_in()
    bench.command(create(2500, 2600, name="taken"))
    before = bench.core.state()
    result = bench.command(request_).result
    assert result.outcome == OUTCOME_REFUSED
    assert reason in result.reason
    assert bench.core.state() == before
