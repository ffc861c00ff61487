"""Settings that differ from place to place."""

import pytest
from tests.dividing import LINE as TIMETABLED
from tests.railways import scenario
from tests.unit.track_status.bench import BARE_LINE, LINE, Bench
from tests.unit.track_status.test_timers import left_s

from rca_scenario.build import build
from rca_scenario.errors import Mistake


def zone(layout, from_m, to_m):
    return f"{layout}zones: [{{id: z, track: {{edge: e, from_m: {from_m}, to_m: {to_m}}}}}]"


def local(**values):
    return [{"zone": "z", **values}]


@pytest.mark.covers("HL3-ghost-propagation")
@pytest.mark.parametrize("mode", ["hl3", "moving-block"])
@pytest.mark.parametrize(
    ("to_m", "line_s", "local_s", "expected"),
    [
        (1000, 30, 10, [10, 30]),
        (1000, 30, 90, [90, 30]),
        (900, 30, 10, [10, 30]),
        (900, 30, 90, [30, 30]),
        (900, "off", 90, [90]),
    ],
)
def test_a_longer_timer_counts_only_where_its_zone_has_the_whole_ttd(mode, to_m, line_s, local_s, expected):
    bench = Bench(zone(LINE, 0, to_m), mode, ghost_propagation_s=line_s, local=local(ghost_propagation_s=local_s))
    bench.occupy("a")
    bench.occupy("c")
    assert [left for _, left in sorted(left_s(bench, "ghost_propagation").items())] == expected


@pytest.mark.covers("HL3-disconnect-propagation", "HL3-integrity-loss-propagation")
def test_each_vss_has_the_timers_of_its_own_place():
    values = local(disconnect_propagation_s=20, integrity_loss_propagation_s=15)
    silent, broken = (Bench(zone(LINE, 0, 250), local=values).bring_in(to=1000) for _ in range(2))
    silent.wait(30)
    assert left_s(silent, "disconnect_propagation") == {"a.1": 20, "a.2": 300}
    broken.report("T", 300, integrity="lost")
    assert left_s(broken, "integrity_loss_propagation") == {"a.1": 15, "a.2": 300}


@pytest.mark.parametrize(("from_m", "spreads"), [(250, True), (400, False)])
def test_in_moving_block_unknown_spreads_sooner_from_a_train_that_breaks_in_the_zone(from_m, spreads):
    values = local(integrity_loss_propagation_s=5)
    bench = Bench(zone(BARE_LINE, from_m, 900), "moving-block", local=values).bring_in(to=2000)
    bench.report("T", 300, integrity="lost")
    bench.wait(6)
    assert any(low == 0 for _, low, _ in bench.unknown()) == spreads


@pytest.mark.covers("ENG-EoM-1", "ENG-Generic-6")
@pytest.mark.parametrize(("from_m", "local_m", "margin_m"), [(0, 20, 20), (250, 20, 20), (0, 1, 1), (250, 1, 3)])
def test_the_margin_at_the_end_of_a_mission_is_the_largest_under_the_train(from_m, local_m, margin_m):
    values = local(end_of_mission_margin_m=local_m)
    bench = Bench(zone(BARE_LINE, from_m, 900), "moving-block", local=values).bring_in(to=2000)
    bench.end_mission("T")
    assert bench.unknown() == [("e", 200 - margin_m, 300 + margin_m)]


def test_a_zone_that_the_layout_lacks_is_refused():
    given = scenario(TIMETABLED, "{settings: {track_status: {local: [{zone: yard, ghost_propagation_s: 5}]}}}")
    with pytest.raises(Mistake, match="has no zone 'yard'"):
        build(given)
