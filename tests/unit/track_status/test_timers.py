"""What starts, resets and stops the timers (16E042 3.4). What an expiry does is in test_table_2.py."""

import pytest
from tests.unit.track_status.bench import Bench


def left_s(bench, kind):
    """By the timer's place or, if it has none, its train."""
    return {timer.place_id or timer.train_id: (timer.expires_ms - bench.now_ms) / 1000 for timer in bench.timers(kind)}


@pytest.fixture
def bench():
    """T is on a.1 and a.2, and has just reported."""
    return Bench().bring_in(to=1000)


@pytest.mark.covers("HL3-mute", "REQ-18", "REQ-21", "REQ-22", "REQ-23")
def test_each_train_has_a_mute_timer_that_each_of_its_reports_resets(bench):
    bench.wait(4)
    bench.report("V", 2500)
    bench.wait(3)
    assert left_s(bench, "mute") == {"T": 23, "V": 27}
    bench.report("T", 310, integrity=None)
    assert left_s(bench, "mute") == {"T": 30, "V": 27}


@pytest.mark.covers("HL3-wait-integrity", "REQ-24", "REQ-25", "REQ-26")
def test_each_train_has_a_wait_integrity_timer_that_only_a_confirmation_of_its_old_length_resets(bench):
    bench.wait(4)
    bench.report("V", 2500)
    bench.wait(3)
    bench.report("T", 310, integrity=None)
    assert left_s(bench, "wait_integrity") == {"T": 3, "V": 7}
    bench.report("T", 320)
    bench.report("V", 2500, length=60)
    assert left_s(bench, "wait_integrity") == {"T": 10}
    assert not bench.trains["V"].integer


@pytest.mark.covers("HL3-disconnect-propagation", "REQ-18", "REQ-19", "REQ-27", "REQ-28", "REQ-29")
def test_each_vss_of_a_silent_train_has_a_disconnect_timer_until_the_train_is_back(bench):
    bench.wait(29)
    assert left_s(bench, "disconnect_propagation") == {}
    bench.wait(1)
    assert left_s(bench, "disconnect_propagation") == {"a.1": 300, "a.2": 300}
    bench.report("T", 300)
    assert left_s(bench, "disconnect_propagation") == {}


@pytest.mark.covers("HL3-ghost-propagation", "REQ-19", "REQ-20", "REQ-30", "REQ-31", "REQ-32", "REQ-33")
def test_each_ttd_with_a_ghost_has_a_timer_that_nothing_stops_and_the_next_ghost_starts_again():
    bench = Bench()
    bench.occupy("a")
    bench.wait(10)
    bench.occupy("c")
    assert bench.line() == "UUUU .... UUUU"
    bench.free("a", "c")
    assert left_s(bench, "ghost_propagation") == {"a": 20, "c": 30}
    bench.wait(20)
    assert left_s(bench, "ghost_propagation") == {"c": 10}
    bench.occupy("a")
    assert left_s(bench, "ghost_propagation") == {"a": 30, "c": 10}


@pytest.mark.covers("HL3-ghost-propagation", "REQ-31")
@pytest.mark.parametrize(
    ("authorised", "located", "starts"), [(False, False, True), (True, False, False), (False, True, False)]
)
def test_the_ghost_timer_starts_only_with_neither_a_train_nor_an_authority(bench, authorised, located, starts):
    if authorised:
        bench.authorise("T", ("e", 200, 1500))
    if located:
        bench.report("V", 1500)
    bench.occupy("b")
    assert ("b" in left_s(bench, "ghost_propagation")) == starts


@pytest.mark.covers("HL3-integrity-loss-propagation")
@pytest.mark.parametrize(
    ("report", "stopped"), [({"integrity": "lost"}, True), ({"integrity": None}, True), ({"length": 90}, False)]
)
def test_the_integrity_loss_timers_stop_at_a_confirmation_unless_the_length_changed(bench, report, stopped):
    bench.wait(10)
    bench.report("T", 300, **report)
    assert left_s(bench, "integrity_loss_propagation") == {"a.1": 300, "a.2": 300}
    bench.wait(1)
    bench.report("T", 300, length=report.get("length", 100))
    assert left_s(bench, "integrity_loss_propagation") == ({} if stopped else {"a.1": 299, "a.2": 299})


@pytest.mark.covers("HL3-integrity-loss-propagation")
def test_the_integrity_loss_timer_of_a_vss_stops_when_that_is_free():
    bench = Bench().bring_in()
    bench.report("T", 300, integrity="lost")
    bench.occupy("b")
    bench.report("T", 1200, integrity="lost")
    assert set(left_s(bench, "integrity_loss_propagation")) == {"a.1", "a.2"}
    bench.free("a")
    assert left_s(bench, "integrity_loss_propagation") == {}
