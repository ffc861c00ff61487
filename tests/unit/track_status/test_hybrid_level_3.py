"""Hybrid Level 3 beyond a straight line: borders, points, kinds of train and failed train detection."""

import pytest
from tests.unit.track_status.bench import FORK, Bench

from rca_api.object_controller.v1.object_controller_pb2 import ElementLink, LifeSign

SHORT_TTDS = """
nodes: [{id: W, kind: border}, {id: E, kind: border}]
edges: [{id: e, from: W, to: E, length_m: 1500}]
detectors: [{edge: e, at_m: 40}, {edge: e, at_m: 100}]
defaults: {vss_length_m: 25}
"""


def run_in(bench, speed_mps, acceleration_mps2, phase):
    """A 202 m train, with 1 s reports, 4 m of doubt and the default detection delays, until its front is at 700 m."""
    spans = {
        ttd: (span.low_mm / 1000, span.high_mm / 1000)
        for ttd in bench.railway.ttds
        for span in bench.railway.ttds[ttd]
        if span.edge == "e"
    }
    spans["W.in"] = (-3000, 0)
    fronts, tick = [-5.0] * 6, 0
    while fronts[-1] < 700:
        if tick == 0 or tick % 5 == phase:
            front = fronts[-1]
            bench.report("T", front % 3000, "e" if front >= 0 else "W.in", length=202, doubt=4, speed=speed_mps)
        if tick == 0:
            bench.authorise("T", ("W.in", 2700, 3000), ("e", 0, 1500))
        for ttd, (low, high) in spans.items():
            (bench.occupy if tick >= 2 and fronts[-3] > low and fronts[-6] - 202 < high else bench.free)(ttd)
        bench.wait(0.2)
        speed_mps += acceleration_mps2 * 0.2
        fronts.append(fronts[-1] + speed_mps * 0.2)
        tick += 1


@pytest.mark.parametrize("phase", range(5))
@pytest.mark.parametrize(("speed_mps", "acceleration_mps2"), [(0, 1), (0, 0.2), (44, 0)])
def test_4_5_1_3_1_an_entering_train_passes_the_shadow_check_over_short_sections(speed_mps, acceleration_mps2, phase):
    bench = Bench(SHORT_TTDS)
    run_in(bench, speed_mps, acceleration_mps2, phase)
    assert {bench.state(name) for name in bench.sections} == {"free", "occupied"}
    assert bench.timers("ghost_propagation") == []


def test_without_4_5_1_7_for_timer_b_a_fast_train_stays_ambiguous_over_short_vss():
    bench = Bench(SHORT_TTDS, release_passed_vss=False)
    run_in(bench, 44, 0, 4)
    assert "occupied" not in {bench.state(name) for name in bench.sections}


@pytest.mark.covers("REQ-34", "ENG-LevelTrans-1")
def test_an_entering_train_stays_ambiguous_while_something_follows_it():
    bench = Bench()
    bench.report("T", 2990, "W.in")
    bench.authorise("T", ("W.in", 2800, 3000), ("e", 0, 3000))
    bench.occupy("W.in", "a")
    bench.report("T", 120)
    bench.stand(9, "T")
    bench.free("W.in")
    bench.report("T", 400)
    assert bench.line() == "UA.. .... ...."


def test_nothing_propagates_from_or_onto_outside_edges():
    bench = Bench().bring_in()
    bench.report("T", 900)
    bench.occupy("W.in")
    bench.stand(40, "T")
    assert (bench.states("W.in"), bench.line()) == ("U", "...O .... ....")


def test_a_train_leaves_without_timers_and_the_outbound_section_waits_for_its_ttd():
    bench = Bench().bring_in()
    bench.authorise("T", ("e", 200, 3000), ("E.out", 0, 3000))
    bench.occupy("b", "c", "E.out")
    bench.report("T", 190, "E.out")
    bench.free("a", "b", "c")
    bench.hand_over("T")
    assert (bench.trains, bench.states("E.out")) == ({}, "U")
    bench.free("E.out")
    assert (bench.states("E.out"), list(bench.core.state().timers)) == (".", [])


@pytest.mark.parametrize("ends_mission", [False, True])
def test_what_a_lifted_train_stood_on_is_free(ends_mission):
    bench = Bench().bring_in()
    if ends_mission:
        bench.end_mission("T")
    bench.hand_over("T")
    assert bench.line() == ".... .... ...."
    assert bench.timers("disconnect_propagation") == []


def test_what_a_lifted_train_may_have_lost_stays_unknown():
    bench = Bench().bring_in()
    bench.report("T", 300, integrity="lost")
    bench.hand_over("T")
    assert bench.line() == "UU.. .... ...."


@pytest.mark.covers("REQ-13")
def test_req_13_a_train_without_integrity_monitoring_holds_its_ttd_in_rear():
    bench = Bench().bring_in(kind="plain")
    bench.report("T", 900, kind="plain")
    assert bench.line() == "UUUA .... ...."
    assert bench.timers("integrity_loss_propagation") == []


def test_a_shrinking_doubt_leaves_nothing_unknown_ahead():
    bench = Bench().bring_in(kind="plain")
    bench.report("T", 480, doubt=30, kind="plain")
    bench.report("T", 485, doubt=2, kind="plain")
    assert bench.line() == "UAA. .... ...."


@pytest.mark.parametrize(("lie", "expected"), [("left", "U."), ("right", ".U"), ("unspecified", "UU")])
def test_4_2_1_8_propagation_takes_both_legs_of_a_point_whose_position_is_unknown(lie, expected):
    bench = stabled_before_point(lie)
    bench.wait(300)
    assert bench.states("far", "point", "l", "r") == "UU" + expected


def test_4_2_1_8_and_both_legs_of_one_that_has_moved_or_lost_its_link():
    moved, cut_off = stabled_before_point("left"), stabled_before_point("left")
    moved.wait(100)
    moved.lie("P", "right")
    cut_off.send(ElementLink(element_id="P", connected=False))
    for bench in (moved, cut_off):
        bench.wait(300)
        assert bench.states("l", "r") == "UU"


def stabled_before_point(lie):
    bench = Bench(FORK)
    bench.lie("P", lie)
    bench.report("T", 800, "toe")
    bench.occupy("t")
    bench.end_mission("T")
    return bench


def test_ope_os_2_sweeping_one_leg_does_not_free_a_points_vss():
    layout = FORK.replace(
        "ttds: [{id: t, track: [toe, left, right]}]", "detectors: [{edge: toe, at_m: 500}, {edge: toe, at_m: 950}]"
    )
    bench = Bench(layout)
    first, second, points = bench.railway.ttds.touching(
        bench.railway.vss["far"] + bench.railway.vss["near"] + bench.railway.vss["point"]
    )
    bench.occupy(points)
    bench.report("T", 550, "toe")
    bench.occupy(first, second)
    bench.free(first)
    bench.wait(1)
    bench.report("T", 620, "toe")
    bench.authorise("T", ("toe", 520, 1000), ("left", 0, 1000), on_sight=True)
    bench.report("T", 40, "left")
    assert bench.states("point") == "O"
    bench.report("T", 200, "left")
    assert bench.states("point", "l") == "UA"


@pytest.mark.parametrize(("stops", "expected"), [(True, "UUUU .... ...O"), (False, "UUUU .... UUUA")])
def test_4_2_1_4_propagation_can_be_made_to_stop_at_a_free_ttd(stops, expected):
    bench = Bench(stop_propagation_at_free_ttd=stops).bring_in()
    bench.occupy("b", "c")
    bench.report("T", 2900)
    bench.free("a", "b")
    bench.occupy("a")
    bench.stand(30, "T")
    assert bench.line() == expected


class TestUnexplainedOccupation:
    """X2Rail-1 D5.2 ENG-Generic-8."""

    @pytest.mark.covers("ENG-Generic-8")
    def test_a_vehicle_under_an_authority_is_found_once_the_train_has_reported(self):
        bench = Bench().bring_in()
        bench.wait(1)
        bench.occupy("b")
        bench.wait(10)
        assert bench.line() == "OO.. .... ...."
        bench.stand(2, "T")
        assert bench.line() == "OO.. UUUU ...."
        assert [timer.place_id for timer in bench.timers("ghost_propagation")] == ["b"]

    def test_a_train_on_sight_that_is_detected_before_it_reports_is_no_ghost(self):
        bench = Bench().bring_in()
        bench.authorise("T", ("e", 200, 3000), on_sight=True)
        bench.occupy("b")
        bench.report("T", 1010)
        bench.stand(40, "T")
        assert bench.line() == "...O O... ...."

    @pytest.mark.covers("ENG-Generic-8")
    def test_a_ttd_that_stays_occupied_behind_a_train_becomes_unknown(self):
        bench = Bench().bring_in()
        bench.occupy("b")
        bench.report("T", 1400)
        bench.stand(2, "T")
        assert bench.line() == ".... .O.. ...."
        bench.stand(1, "T")
        assert bench.line() == "UUUU .O.. ...."

    @pytest.mark.covers("ENG-Generic-9")
    @pytest.mark.parametrize(("trusted", "expected"), [(False, "UUUU"), (True, "....")])
    def test_eng_generic_9_a_swept_faulty_ttd_stays_clear_only_if_that_is_chosen(self, trusted, expected):
        bench = Bench(trust_swept_ttd=trusted).bring_in(to=1000)
        bench.occupy("b")
        bench.stand(3, "T")
        bench.authorise("T", ("e", 200, 3000), on_sight=True)
        bench.report("T", 2010)
        bench.occupy("c")
        bench.free("a")
        bench.report("T", 2400)
        bench.stand(5, "T")
        assert bench.line().split()[1] == expected


def test_a_silent_object_controller_proves_nothing_free_until_it_is_back():
    bench = Bench().bring_in()
    bench.stand(10, "T")
    assert bench.line() == "OO.. .... ...."
    bench.send(LifeSign())
    bench.stand(4, "T")
    assert bench.line() == "AO.. UUUU UUUU"
    bench.send(LifeSign())
    assert bench.line() == "AO.. .... ...."


def test_the_state_says_why():
    bench = Bench().bring_in()
    bench.wait(30)
    state = bench.core.state()
    rule = next(status.rule for status in state.sections if status.section_id == "a.1")
    assert "fallen silent" in next(known.meaning for known in state.rules if known.name == rule)
    timers = [
        (timer.place_id, timer.train_id, timer.expires_ms - bench.now_ms) for timer in state.timers if timer.train_id
    ]
    assert timers == [("a.1", "T", 300_000), ("a.2", "T", 300_000)]
    assert bench.updates[-1].cause == "the mute timer of T expired"


@pytest.mark.covers("ENG-EoM-1")
@pytest.mark.parametrize(("front", "more"), [(897, 0), (898, 1)])
def test_the_vss_beside_a_train_that_ends_its_mission_is_unknown_within_its_margin(front, more):
    bench = Bench(SHORT_TTDS)
    run_in(bench, 0, 1, 0)
    bench.report("T", front, length=202, speed=0)
    before = [name for name in bench.sections if bench.state(name) != "free"]
    bench.end_mission("T")
    after = [name for name in bench.sections if bench.state(name) == "unknown"]
    assert len(after) - len(before) == more
