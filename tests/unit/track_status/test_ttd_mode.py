import pytest
from tests.unit.track_status.bench import LINE, Bench


@pytest.fixture
def bench():
    return Bench(LINE, "ttd").bring_in()


def shown(bench, ttd):
    return bench.state(ttd), list(bench.sections[ttd].train_ids)


def test_the_next_ttd_is_attributed_at_once_and_never_unknown(bench):
    bench.occupy("b")
    assert shown(bench, "b") == ("occupied", ["T"])
    assert [rule for ttd, rule in bench.history if ttd == "b"] == ["free", "train"]


def test_it_is_attributed_from_ttd_to_ttd_while_reports_are_late(bench):
    bench.wait(1)
    bench.occupy("b", "c")
    bench.wait(20)
    assert shown(bench, "c") == ("occupied", ["T"])


def test_it_is_ambiguous_for_a_train_that_is_not_integer():
    bench = Bench(LINE, "ttd").bring_in(kind="plain")
    bench.occupy("b")
    assert shown(bench, "b") == ("ambiguous", ["T"])


def test_only_detection_frees_it(bench):
    bench.occupy("b")
    bench.report("T", 1200)
    bench.stand(2, "T")
    assert shown(bench, "a") == ("occupied", ["T"])
    bench.free("a")
    assert shown(bench, "a") == ("free", [])


def test_one_that_stays_occupied_behind_the_train_becomes_unknown(bench):
    bench.occupy("b")
    bench.report("T", 1200)
    bench.stand(3, "T")
    assert shown(bench, "a") == ("unknown", [])


def test_one_that_the_train_cannot_have_reached_is_unknown(bench):
    bench.occupy("c")
    assert shown(bench, "c") == ("unknown", [])


def test_one_that_the_train_turns_out_not_to_have_reached_becomes_unknown(bench):
    bench.occupy("b")
    bench.stand(3, "T")
    assert shown(bench, "b") == ("unknown", [])


def test_a_train_that_enters_an_unknown_one_is_not_alone(bench):
    bench.occupy("b")
    bench.stand(3, "T")
    bench.report("T", 1050)
    assert shown(bench, "b") == ("ambiguous", ["T"])


def test_a_silent_trains_ttds_are_unknown_until_it_is_back(bench):
    bench.wait(30)
    bench.occupy("b")
    assert [shown(bench, ttd) for ttd in "ab"] == [("unknown", [])] * 2
    bench.report("T", 1050)
    assert [shown(bench, ttd) for ttd in "ab"] == [("occupied", ["T"])] * 2


def test_an_inbound_ttd_that_is_never_free_passes_to_the_next_train():
    bench = Bench(LINE, "ttd")
    bench.report("T", 2990, "W.in")
    bench.authorise("T", ("W.in", 2800, 3000), ("e", 0, 3000))
    bench.occupy("W.in", "a")
    bench.report("T", 120)
    bench.report("F", 2000, "W.in")
    assert shown(bench, "W.in") == ("ambiguous", ["F"])
