"""Public layouts import whole, pass the checks and carry trains.

The suite runs three trains on two layouts. `RCA_LONG=1` runs ten on each, and small_infra's own schedules.
"""

import os

import pytest
from tests.railways import play

from rca_importers.importing import import_files
from rca_importers.options import Options
from rca_scenario.checks import check
from rca_scenario.traffic import with_traffic

pytestmark = pytest.mark.shared_data

LONG = bool(os.environ.get("RCA_LONG"))
OSRD_TIMETABLE = ("railjson/small_infra.json", "railjson/rolling_stock", "railjson/timetable")

# The source's length in km, and its points, slips and crossings.
LAYOUTS = {
    "railml2/arna.railml": (25.1, 18, 0, 0),
    "railml2/asker.railml": (21.1, 19, 0, 0),
    "railml2/gen_15x15.railml": (282.1, 420, 0, 0),
    "railml2/simplest_example.xml": (1.6, 1, 1, 0),
    "railml2/weert.railml": (10.4, 33, 0, 0),
    "railml3/advanced_example_3.2.xml": (40.2, 19, 2, 1),
    "railml3/osrd_tiny_infra.xml": (10.6, 1, 0, 0),
    "railml3/railaid_paper.railml": (9.5, 5, 0, 0),
    "osm/bad_vilbel.overpass.json": (26.5, 19, 0, 0),
    "osm/helsinki.osm.pbf": (16.2, 28, 34, 7),
    "osm/sydney_city.osm": (15.9, 7, 0, 0),
    "gnss/brussels/network_airport.geojson": (55.9, 41, 0, 3),
    "railjson/circle_infra.json": (0.8, 2, 0, 0),
    "railjson/small_infra.json": (120.3, 14, 1, 2),
    "railjson/tiny_infra.json": (10.6, 1, 0, 0),
    "ccs_tms": (26.3, 6, 0, 0),
    "mtct/GeneralStammstrecke50Trains": (23.7, 17, 0, 1),
    "mtct/HighSpeedTrack2Trains": (50.0, 0, 0, 0),
    "mtct/Overtake": (11.0, 4, 0, 0),
    "mtct/SimpleStation": (2.1, 2, 0, 0),
    "mtct/SingleTrackWithStation": (6.2, 0, 0, 0),
    "mtct/Stammstrecke4Trains": (23.7, 17, 0, 1),
    "mtct/Stammstrecke16Trains": (23.7, 17, 0, 1),
}


def imported(shared, *names):
    return import_files([shared / "data" / name for name in names], Options())[0]


def assert_all_arrive_safely(scenario):
    result, _ = play(scenario)
    assert (result.arrived, result.violations) == (len(scenario.trains), [])


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_keeps_its_size_has_no_error_and_takes_traffic(shared, name):
    scenario = imported(shared, name)
    figures, findings = check(scenario)
    km, *counts = LAYOUTS[name]
    assert figures["track_km"] == pytest.approx(km, rel=0.02)
    assert [figures[key] for key in ("points", "slips", "crossings")] == counts
    assert [finding for finding in findings if finding.is_error] == []
    assert len(with_traffic(scenario, 10, 1).trains) == 10


@pytest.mark.parametrize("name", LAYOUTS if LONG else ["osm/helsinki.osm.pbf", "railml2/asker.railml"])
def test_invented_traffic_arrives_safely(shared, name):
    assert_all_arrive_safely(with_traffic(imported(shared, name), 10 if LONG else 3, 1))


def test_small_infra_runs_its_own_schedules(shared):
    scenario = imported(shared, *OSRD_TIMETABLE)
    assert len(scenario.trains) == 20
    if not LONG:
        scenario.trains = [train for train in scenario.trains if train.id == "Train 12"]
    assert_all_arrive_safely(scenario)


def test_scheibenberg_keeps_its_own_protection(shared):
    layout = imported(shared, "ccs_tms").layout
    assert (len(layout.dps_groups), len(layout.allocation_sections), len(layout.ttds)) == (6, 12, 40)


def test_helsinki_has_its_nineteen_platforms(shared):
    platforms = imported(shared, "osm/helsinki.osm.pbf").layout.platforms
    assert sorted(platform.id for platform in platforms) == sorted(f"Helsinki {number}" for number in range(1, 20))
