"""What the four states mean, and what each kind of train holds (the ABZ 2018 case study, 3.1 and 3.2)."""

import pytest
from tests.unit.track_status.bench import Bench


@pytest.mark.covers("REQ-6", "REQ-7", "REQ-8", "REQ-9", "REQ-10")
def test_a_vss_goes_through_the_four_states_with_what_is_known_of_it():
    bench = Bench(free=False)
    assert bench.state("a.2") == "unknown"
    bench.free(*bench.railway.ttds)
    assert bench.state("a.2") == "free"
    bench.bring_in()
    assert bench.state("a.2") == "occupied"
    bench.report("T", 310, integrity="lost")
    assert bench.state("a.2") == "ambiguous"
    bench.report("T", 700, integrity="lost")
    assert bench.state("a.2") == "unknown"


@pytest.mark.covers("REQ-7", "REQ-12")
def test_a_train_with_integrity_monitoring_holds_only_the_vss_under_it():
    bench = Bench().bring_in()
    bench.report("T", 550)
    assert bench.line() == ".OO. .... ...."
    bench.report("T", 900)
    assert bench.line() == "...O .... ...."
