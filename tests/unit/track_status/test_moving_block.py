"""Unknown areas (X2Rail-1 D5.2), with and without train detection."""

import pytest
from tests.unit.track_status.bench import BARE_LINE, FORK, LINE, Bench

from rca_api.object_controller.v1.object_controller_pb2 import LifeSign


@pytest.fixture
def bare():
    return Bench(BARE_LINE, "moving-block").bring_in(to=2000)


@pytest.fixture
def detected():
    return Bench(LINE, "moving-block").bring_in()


@pytest.mark.covers("OPE-TrackInit-1")
@pytest.mark.parametrize("layout", [LINE, BARE_LINE])
def test_ope_trackinit_1_the_first_update_makes_all_track_unknown(layout):
    bench = Bench(layout, "moving-block", free=False)
    bench.wait(0)
    assert (bench.unknown(), bench.sections) == ([("e", 0, 3000)], {})


@pytest.mark.parametrize("layout", [LINE, BARE_LINE])
def test_an_integer_train_leaves_nothing(layout):
    bench = Bench(layout, "moving-block").bring_in()
    bench.report("T", 900)
    assert bench.unknown() == []


@pytest.mark.covers("OPE-StartTrain-2")
def test_ope_starttrain_2_a_train_without_integrity_leaves_unknown_track_until_its_ttd_is_free():
    bench = Bench(LINE, "moving-block").bring_in(kind="plain")
    bench.occupy("b")
    for front in range(1100, 1110, 2):
        bench.report("T", front, kind="plain")
    assert bench.unknown() == [("e", 0, 1008)]
    bench.free("a")
    assert bench.unknown() == [("e", 1000, 1008)]


def test_without_detection_that_track_stays_unknown_until_it_is_swept():
    bench = Bench(BARE_LINE, "moving-block").bring_in(kind="plain")
    bench.report("T", 150, "E.out", kind="plain")
    bench.hand_over("T")
    assert bench.unknown() == [("e", 0, 3000)]
    bench.bring_in("S")
    bench.report("S", 1000, doubt=5)
    assert bench.unknown() == [("e", 995, 3000)]


@pytest.mark.covers("ENG-Generic-4")
@pytest.mark.parametrize(("front_m", "left"), [(595, [("e", 595, 600)]), (595.001, [])])
def test_eng_generic_4_a_remnant_shorter_than_any_vehicle_clears_by_itself(front_m, left):
    bench = Bench(BARE_LINE, "moving-block", end_of_mission_margin_m=0)
    bench.report("V", 600)
    bench.end_mission("V")
    bench.bring_in("S")
    bench.report("S", front_m)
    assert bench.unknown() == left


def test_a_remnant_does_not_clear_while_it_adjoins_more_unknown_track():
    bench = Bench(BARE_LINE, "moving-block", end_of_mission_margin_m=0)
    for name, front in (("V", 600), ("W", 700)):
        bench.report(name, front)
        bench.end_mission(name)
    bench.bring_in("S")
    bench.report("S", 598)
    assert bench.unknown() == [("e", 598, 700)]


def test_a_train_that_is_whole_again_has_left_nothing(bare):
    bare.report("T", 700, integrity="lost")
    assert bare.unknown() == [("e", 200, 600)]
    bare.report("T", 720)
    assert (bare.unknown(), bare.timers("integrity_loss_propagation")) == ([], [])


def test_the_part_left_by_a_split_stays_unknown_with_its_doubt(bare):
    bare.report("T", 500, doubt=5)
    for front in (500, 501, 520, 900):
        bare.report("T", front, length=40, doubt=5)
    assert bare.unknown() == [("e", 395, 475)]


@pytest.mark.covers("ENG-LossTI-2", "OPE-LossTI-1")
def test_eng_lossti_2_unknown_spreads_behind_a_train_that_has_lost_integrity(bare):
    bare.report("T", 900)
    bare.report("T", 900, integrity="lost")
    bare.stand(299, "T")
    assert bare.unknown() == []
    bare.stand(1, "T")
    assert bare.unknown() == [("e", 300, 800)]


@pytest.mark.covers("ENG-LossComms-1")
def test_eng_losscomms_1_a_silent_train_is_unknown_up_to_its_danger_point(bare):
    bare.authorise("T", ("e", 200, 2100), overlap=[("e", 2100, 2120)])
    bare.wait(30)
    assert bare.unknown() == [("e", 200, 2120)]
    bare.report("T", 1500)
    assert bare.unknown() == []


def test_a_train_that_comes_back_without_integrity_leaves_what_it_passed_unknown(bare):
    bare.wait(30)
    bare.report("T", 1500, integrity=None)
    assert bare.unknown() == [("e", 200, 1400)]


def test_detection_narrows_where_a_silent_train_may_be(detected):
    detected.wait(30)
    detected.occupy("b")
    detected.free("a")
    assert detected.unknown() == [("e", 1000, 3000)]


def test_a_train_that_leaves_in_silence_leaves_its_way_unknown(bare):
    bare.wait(20)
    bare.hand_over("T")
    assert bare.unknown() == [("e", 200, 2000)]


@pytest.mark.covers("ENG-EoM-1", "ENG-Generic-6")
def test_eng_eom_1_a_train_that_ends_its_mission_is_unknown_with_a_margin(bare):
    bare.end_mission("T")
    assert (bare.trains, bare.unknown()) == ({}, [("e", 197, 303)])


def test_that_area_goes_when_the_train_starts_again_or_is_lifted(bare):
    bare.end_mission("T")
    bare.wait(1)
    bare.report("T", 200, up=False)
    assert bare.unknown() == []
    bare.end_mission("T")
    bare.hand_over("T")
    assert (bare.unknown(), list(bare.core.state().timers)) == ([], [])


def test_that_area_stays_when_only_a_part_of_the_train_starts(bare):
    bare.end_mission("T")
    bare.wait(1)
    bare.report("T", 300, length=40)
    bare.report("T", 600, length=40)
    assert bare.unknown() == [("e", 197, 260)]


def test_propagation_stops_at_a_free_ttd_and_at_a_train(detected):
    detected.report("V", 900)
    detected.end_mission("V")
    detected.report("T", 400)
    detected.stand(300, "T")
    assert detected.unknown() == [("e", 400, 1000)]


@pytest.mark.parametrize(("lie", "legs"), [("left", ["left"]), ("unspecified", ["left", "right"])])
def test_propagation_follows_a_point_or_takes_both_legs(lie, legs):
    bench = Bench(FORK, "moving-block")
    bench.lie("P", lie)
    bench.report("V", 900, "toe")
    bench.occupy("t")
    bench.end_mission("V")
    bench.wait(300)
    expected = {"left": ("left", 0, 403), "right": ("right", 597, 1000)}
    assert bench.unknown() == [*(expected[leg] for leg in legs), ("toe", 297, 1000)]


def test_a_ttd_that_nothing_was_sent_onto_is_unknown_at_once():
    bench = Bench(LINE, "moving-block")
    bench.occupy("b")
    assert bench.unknown() == [("e", 1000, 2000)]
    bench.free("b")
    assert bench.unknown() == []


def test_a_ghost_that_may_have_gone_into_a_trains_ttd_is_followed_there():
    bench = Bench(LINE, "moving-block").bring_in(to=500)
    bench.occupy("b")
    bench.free("b")
    bench.stand(30, "T")
    assert bench.unknown() == [("e", 500, 1000)]


@pytest.mark.covers("ENG-Generic-8")
def test_eng_generic_8_one_under_an_authority_is_unknown_after_the_timer(detected):
    detected.occupy("b")
    detected.stand(1, "T")
    assert detected.unknown() == []
    detected.stand(1, "T")
    assert detected.unknown() == [("e", 1000, 2000)]


def test_a_silent_object_controller_proves_nothing_free(detected):
    detected.send(LifeSign())
    detected.stand(4, "T")
    assert detected.unknown() == [("e", 1000, 3000)]
    detected.send(LifeSign())
    assert detected.unknown() == []


class TestShadowTrain:
    """16E042 4.5: a train starts just ahead of a vehicle that does not report."""

    @pytest.fixture
    def bench(self):
        bench = Bench(LINE, "moving-block")
        bench.report("V", 800)
        bench.occupy("a")
        bench.end_mission("V")
        bench.report("T", 901)
        bench.authorise("T", ("e", 801, 3000))
        bench.wait(10)
        bench.occupy("b")
        bench.report("T", 1090)
        return bench

    def test_the_track_that_it_leaves_is_unknown(self, bench):
        assert bench.unknown() == [("e", 697, 990)]

    @pytest.mark.covers("HL3-shadow-a")
    def test_timer_a_ends_that(self, bench):
        bench.free("a")
        bench.report("T", 1130)
        bench.report("T", 1500)
        assert bench.unknown() == []

    @pytest.mark.covers("HL3-shadow-b")
    def test_timer_b_ends_that(self, bench):
        bench.report("T", 1120)
        bench.report("T", 1140)
        bench.free("a")
        bench.report("T", 1500)
        assert bench.unknown() == []

    def test_a_ttd_that_is_free_too_late_does_not(self, bench):
        bench.report("T", 1120)
        bench.stand(8, "T")
        bench.free("a")
        bench.report("T", 1500)
        assert bench.unknown() == [("e", 1000, 1400)]
