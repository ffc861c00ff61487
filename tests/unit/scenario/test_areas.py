"""What may be written under `areas` and `handover`."""

import re

import pytest
from tests.dividing import LINE
from tests.railways import LOOP, YARD, scenario

from rca_scenario.areas import with_areas
from rca_scenario.build import build
from rca_scenario.checks import check
from rca_scenario.errors import Mistake

TWO = "areas: [{id: west, holds: W}, {id: east}]"


def divide(*texts):
    given = scenario(*texts)
    return with_areas(given, build(given))


def cuts(*places):
    return {"handover": {"cuts": [{"edge": edge, "at_m": at_m} for edge, at_m in places]}}


def findings(*texts):
    return [finding.check for finding in check(scenario(*texts)).findings]


def test_a_scenario_without_areas_keeps_its_run():
    run = build(given := scenario(LOOP))
    assert with_areas(given, run) is run


def test_the_areas_share_out_the_equipment_and_leave_the_network_as_it_is():
    run = divide(LOOP, TWO, cuts(("main", 40), ("loop", 40)))
    assert run.configuration == build(scenario(LOOP)).configuration
    west, east = (area.layout for area in run.areas.values())
    assert ([b.id for b in west.blades], [b.id for b in east.blades]) == (["P1"], ["P2"])
    own = [ttd.id for layout in (west, east) for ttd in layout.ttds if not ttd.id.startswith("cut")]
    assert sorted(own) == sorted(ttd.id for ttd in run.configuration.layout.ttds)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ((LINE, "areas: [{id: west}]"), "expected two or more areas"),
        ((LINE, {"handover": None}), "expected `handover` too"),
        ((LINE, "areas: [{id: west}, {id: east}]"), "only one area can have all the rest"),
        ((LINE, "areas: [{id: a.b, holds: W}, {id: east}]"), "cannot be part of a subject"),
        ((LINE, "areas: [{id: east, holds: W}, {id: East}]"), "only in its letter case"),
        ((LINE, "areas: [{id: west, holds: Wist}, {id: east}]"), "no node, edge, station or platform 'Wist'"),
        ((LINE, "areas: [{id: west, holds: line}, {id: east}]"), "lies on both sides of a cut"),
        ((LINE, "areas: [{id: west, holds: [W, E]}, {id: east}]"), "has area 'west' on both sides"),
        ((LINE, "areas: [{id: a, holds: W}, {id: b, holds: E}, {id: c}]"), "has no track"),
        ((LINE, "areas: [{id: a, holds: W}, {id: b, holds: E}]", cuts(("line", 500), ("line", 1500))), "no area holds"),
        ((LINE, cuts(("line", 1500), ("line", 1500.4))), "repeats the cut"),
        ((LINE, cuts(("line", 4000))), "expected 0 to 3000 m"),
        ((LINE, cuts(("line", 0))), "at a junction or at the end of the track"),
        ((LINE, "handover: {cuts: [{id: W, edge: line, at_m: 1500}]}"), "a node or edge is called 'W'"),
        ((LOOP, TWO, cuts(("main", 40))), "divides nothing, since other track leads round it"),
        ((LOOP, TWO, "layout: {detectors: [{edge: main, at_m: 180}]}", cuts(("main", 180))), "lies within TTD"),
        ((YARD, TWO, cuts(("link", 40))), "lies on the risk path from"),
        (
            (
                LOOP,
                TWO,
                "layout: {platforms: [{id: S, track: {edge: main, from_m: 50, to_m: 250}}]}",
                cuts(("main", 40), ("loop", 40)),
            ),
            "lies between platform 'S' and a junction",
        ),
        (
            (
                LINE,
                "layout: {defaults: {ttd_length_m: 100}}\nareas: [{id: west, holds: [W, E]}, {id: east}]",
                cuts(("line", 1500), ("line", 1700)),
            ),
            "is back in it after 200 m",
        ),
    ],
)
def test_a_division_that_cannot_work_is_refused(texts, message):
    with pytest.raises(Mistake, match=re.escape(message)):
        divide(*texts)


def test_the_refusal_of_a_place_names_one_that_works():
    with pytest.raises(Mistake, match="lies within TTD") as refusal:
        divide(LINE, cuts(("line", 1400)))
    edge, at_m = re.search(r"nearest fit place is \{edge: (\w+), at_m: ([\d.]+)\}", str(refusal.value)).groups()
    assert (edge, at_m) == ("line", "1500")
    assert list(divide(LINE, cuts((edge, float(at_m)))).areas) == ["west", "east"]


@pytest.mark.covers("ENG-HO-1")
def test_the_reach_is_the_longest_train_and_a_margin():
    # The train, a risk buffer and the doubt; and at 100 km/h four reports and the wait for integrity.
    assert divide(LINE).partition.reach_mm == pytest.approx(275_000 + 14_000 * 100 / 3.6, abs=1)
    assert findings(LINE) == []
    assert findings(LINE, "handover: {reach_m: 400}") == ["handover-reach"]
    with pytest.raises(Mistake, match=r"\(ENG-HO-1\); expected 664 m or more"):
        divide(LINE, "handover: {reach_m: 150}")


def test_hazards_that_a_border_hides_are_warned_of():
    bare = "settings: {mode: moving-block}\nlayout: {defaults: {train_detection: false}}"
    assert "border-without-detection" in findings(LINE, bare)
    yard = "layout: {uncontrolled_areas: [{id: Y, track: {edge: line, from_m: 2900}}]}"
    assert "border-below-yard" not in findings(LINE, yard)
    rising = "layout: {edges: [{id: line, from: W, to: E, length_m: 3000, gradient_permille: 5}]}"
    assert "border-below-yard" in findings(LINE, yard, rising)
