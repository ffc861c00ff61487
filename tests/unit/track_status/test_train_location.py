"""Train location (16E042 3.3), which is the same in every mode."""

import pytest
from tests.unit.track_status.bench import BARE_LINE, FORK, LINE, MODES, Bench

from rca_api.onboard.v1 import onboard_pb2 as onboard


@pytest.fixture(params=MODES)
def bench(request):
    return Bench(LINE, request.param).bring_in()


@pytest.mark.covers("MR_03")
def test_it_runs_from_the_min_safe_rear_to_the_max_safe_front(bench):
    bench.report("T", 500, doubt=7)
    assert bench.location("T") == [("e", 393, 507)]
    assert bench.trains["T"].front_doubt_mm == 14_000


def test_the_rear_does_not_move_back_when_the_doubt_grows(bench):
    bench.report("T", 301, doubt=30)
    assert bench.location("T") == [("e", 200, 331)]


@pytest.mark.covers("ENG-Generic-6")
def test_eng_generic_6_the_rear_margin_is_added():
    assert Bench(rear_margin_m=10).bring_in().location("T") == [("e", 190, 300)]


def test_3_3_3_4_the_confirmed_rear_waits_for_a_confirmation(bench):
    bench.report("T", 700, integrity=None)
    assert bench.location("T") == [("e", 200, 700)]
    assert bench.trains["T"].integer


def test_req_26_after_the_wait_integrity_timer_the_assumed_rear_is_used(bench):
    bench.wait(10)
    bench.report("T", 700, integrity=None)
    assert bench.location("T") == [("e", 600, 700)]
    assert not bench.trains["T"].integer


@pytest.mark.parametrize("mode", MODES)
def test_3_3_2_1_1_it_passes_the_end_of_authority_only_with_the_min_safe_front(mode):
    bench = Bench(LINE, mode).bring_in(to=750)
    bench.report("T", 755, doubt=5)
    assert bench.location("T") == [("e", 650, 750)]
    bench.report("T", 756, doubt=5)
    assert bench.location("T") == [("e", 651, 761)]


def test_3_3_2_1_2_it_enters_a_free_ttd_only_when_that_is_occupied(bench):
    bench.report("T", 1005)
    assert bench.location("T") == [("e", 905, 1000)]
    bench.occupy("b")
    assert bench.location("T") == [("e", 905, 1005)]


def test_3_3_3_1_a_free_ttd_moves_the_rear(bench):
    bench.occupy("b")
    bench.report("T", 1090)
    bench.free("a")
    assert bench.location("T") == [("e", 1000, 1090)]


def test_3_3_3_6_a_jumping_train_is_kept_and_a_late_report_does_not_undo_it(bench):
    bench.wait(20)
    bench.occupy("b")
    bench.free("a")
    assert bench.location("T") == [("e", 1000, 1100)]
    bench.report("T", 800, age=10)
    assert bench.location("T") == [("e", 1000, 1100)]
    bench.report("T", 1130)
    assert bench.location("T") == [("e", 1030, 1130)]


def test_overtaken_and_repeated_reports_are_ignored(bench):
    bench.wait(5)
    bench.report("T", 400)
    sent = len(bench.updates)
    bench.report("T", 350, age=2, integrity="lost")
    bench.report("T", 400)
    assert len(bench.updates) == sent


def test_a_late_report_does_not_bring_back_a_train_that_has_gone(bench):
    bench.wait(5)
    bench.hand_over("T")
    bench.report("T", 350, age=2)
    assert not bench.trains


@pytest.mark.covers("REQ-35", "REQ-36")
def test_req_35_36_a_train_is_silent_after_its_mute_timer_until_it_reports(bench):
    bench.wait(29.8)
    assert bench.trains["T"].connected
    bench.wait(0.2)
    assert not bench.trains["T"].connected
    bench.report("T", 400)
    assert bench.trains["T"].connected


@pytest.mark.parametrize("mode", MODES)
def test_a_train_is_published_before_its_ttd_shows_it(mode):
    bench = Bench(LINE, mode)
    bench.report("T", 1050)
    assert bench.location("T") == [("e", 950, 1050)]
    bench.occupy("b", "a")
    assert bench.location("T") == [("e", 950, 1050)]
    assert bench.timers("ghost_propagation") == []


def test_an_update_goes_out_every_second(bench):
    sent = len(bench.updates)
    for _ in range(25):
        bench.wait(0.2)
    assert len(bench.updates) == sent + 5


def test_a_first_rear_follows_the_point():
    bench = Bench(FORK)
    bench.lie("P", "right")
    bench.report("T", 970, "toe", up=False)
    assert bench.location("T") == [("right", 930, 1000), ("toe", 1000, 970)]


def test_the_max_safe_front_follows_the_authority_over_a_point():
    bench = Bench(FORK)
    bench.report("T", 900, "toe")
    bench.occupy("t")
    bench.authorise("T", ("toe", 800, 1000), ("right", 1000, 0))
    bench.report("T", 995, "toe", doubt=10)
    assert bench.location("T") == [("toe", 885, 1000), ("right", 1000, 995)]


def test_a_front_on_the_unexpected_leg_leaves_no_gap():
    bench = Bench(FORK)
    bench.lie("P", "left")
    bench.report("T", 995, "toe", doubt=10)
    bench.occupy("t")
    bench.report("T", 900, "right", up=False, integrity=None)
    assert bench.location("T")[-1] == ("right", 1000, 900)
    assert "left" not in [edge for edge, _, _ in bench.location("T")]


def test_a_train_that_reports_from_where_it_cannot_be_is_protected_at_both_places():
    bench = Bench(BARE_LINE, "moving-block").bring_in(to=500)
    bench.report("T", 1000, "W.in")
    assert bench.location("T") == [("W.in", 900, 1000)]
    assert bench.unknown() == [("e", 200, 500)]


@pytest.mark.parametrize(("taken", "end_m"), [(False, 2000), (True, 800)])
def test_a_silent_train_is_judged_by_the_longest_authority_that_it_may_hold(taken, end_m):
    bench = Bench(BARE_LINE, "moving-block").bring_in(to=2000)
    bench.authorise("T", ("e", 200, 800))
    bench.send(onboard.ShorteningAnswer(train_id="T", authority_number=2, accepted=taken))
    bench.report("T", 310, holds=1)
    bench.wait(30)
    assert bench.unknown() == [("e", 210, end_m)]


class TestUnfittedTrain:
    @pytest.fixture(params=MODES)
    def bench(self, request):
        bench = Bench(LINE, request.param)
        bench.report("U", 500, kind="unfitted", speed=0)
        bench.occupy("a")
        bench.authorise("U", ("e", 400, 2500))
        bench.wait(10)
        return bench

    @pytest.mark.covers("REQ-14")
    def test_req_14_it_is_followed_ttd_by_ttd_within_its_authority(self, bench):
        assert bench.location("U") == [("e", 400, 1000)]
        bench.occupy("b")
        assert bench.location("U") == [("e", 400, 2000)]
        bench.free("a")
        bench.occupy("c")
        assert bench.location("U") == [("e", 1000, 2500)]
        for name, status in bench.sections.items():
            assert (bench.state(name), status.train_ids) == (("unknown", ["U"]) if name[0] in "bc" else ("free", []))
        if not bench.sections:
            assert bench.unknown() == [("e", 1000, 3000)]
            assert [area.train_id for area in bench.areas.values()] == ["U"]

    @pytest.mark.covers("REQ-21", "REQ-24")
    def test_it_starts_no_timer_and_stays_connected(self, bench):
        bench.occupy("b")
        bench.wait(1000)
        assert bench.trains["U"].connected
        assert not bench.core.state().timers

    def test_a_faulty_ttd_does_not_hold_it_back(self, bench):
        bench.occupy("b", "c")
        bench.free("b")
        assert bench.location("U") == [("e", 2000, 2500)]

    def test_it_gives_up_a_ttd_ahead_that_was_occupied_by_something_else(self):
        bench = Bench()
        bench.occupy("b")
        bench.report("U", 500, kind="unfitted", speed=0)
        bench.occupy("a")
        bench.authorise("U", ("e", 400, 2000), on_sight=True)
        bench.free("b")
        assert bench.location("U") == [("e", 400, 1000)]
