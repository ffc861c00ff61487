import pytest
from tests.unit.importers.importing import SAMPLES, Imported, edited, pieces

from rca_scenario.errors import InputError


@pytest.fixture(scope="module")
def osrd():
    return Imported(SAMPLES / "railjson")


@pytest.fixture(scope="module")
def ccs():
    return Imported(SAMPLES / "ccs_tms")


def test_a_single_slip_joins_a1_with_b2(osrd):
    assert osrd.ways("slip") == {frozenset(way) for way in ("ac", "bd", "ad")}
    assert (osrd.edges["a"].speed_kmh, osrd.edges["a"].gradients[0].to_m) == (90, 500)
    assert osrd.told("left_out", "'signals'") == 1


def test_platforms_are_long_enough_for_the_trains_and_clear_of_the_buffer_stop(osrd):
    assert [(item.station, pieces(item)) for item in osrd.layout.platforms] == [
        ("Alder", [("a", 50, 380)]),
        ("Cedar", [("c", 835, 1165)]),
        ("a at 1200 m", [("a", 1035, 1365)]),
    ]


def test_rolling_stock_keeps_its_physics(osrd):
    unit = osrd.scenario.train_types[0]
    assert (unit.mass_t, unit.rotating_mass_percent, unit.deceleration_mps2, unit.resistance.c) == (400, 8, 0.6, 8)
    assert [(point.speed_kmh, point.force_kn) for point in unit.tractive_effort] == [(0, 300), (144, 100)]
    assert [(step.from_kmh, step.deceleration_mps2) for step in unit.brakes.emergency] == [(0, 1.2), (72, 1)]
    assert unit.brakes.k_dry == 0.7


def test_schedules_with_every_kind_of_waypoint(osrd):
    one = osrd.trains["One"]
    assert (one.start, one.departure, one.end) == ("Alder", 7 * 3600, "Cedar")
    assert [(stop.arrival, stop.departure) for stop in one.stops] == [(7 * 3600 + 120, 7 * 3600 + 165)]
    assert [osrd.trains[name].departure / 3600 for name in ("Two", "Two-2")] == [7.5, 8]
    assert osrd.told("derived", "for want of rolling stock") == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            '"length": 1500',
            '"length": "long"',
            r"infra\.json: track_sections\[1\]\.length \(of 'b'\): expected a number",
        ),
        ('"single_slip_switch"', '"single_slip"', "did you mean 'single_slip_switch'"),
        ('"position": 1900', '"position": 2900', "detector D: position 2900 is beyond"),
    ],
)
def test_a_mistake_in_railjson_gets_its_place(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        Imported(edited(tmp_path, "railjson/infra.json", old, new))


def test_ccs_tms_units_and_elements(ccs):
    assert (ccs.edges["in"].length_m, ccs.edges["in"].gradient_permille) == (900, -12.5)
    assert (ccs.edges["on"].speed_kmh, ccs.edges["on"].speeds[0].to_m, ccs.edges["on"].speeds[0].speed_kmh) == (
        90,
        200,
        50,
    )
    assert (ccs.nodes["W1"].left, ccs.nodes["B"].kind) == ("bay", "buffer-stop")
    assert pieces(ccs.layout.platforms[0]) == [("bay", 50, 200)]
    assert (ccs.layout.ttds[0].id, pieces(ccs.layout.ttds[0])) == ("G1", [("in", 0, 500)])


def test_ccs_tms_keeps_its_own_dps_groups_and_allocation_sections(ccs):
    def extents(items):
        return {item.id: [(span.edge_id, span.low_mm, span.high_mm) for span in item.extent] for item in items}

    [group] = ccs.derived.dps_groups
    assert (group.id, extents(group.dps)) == ("G_W1", {"D_bay": [("bay", 292_000, 300_000)], "D_on": [("on", 0, 8000)]})
    assert extents(ccs.derived.allocation_sections) == {
        "A_bay": [("bay", 254_000, 300_000)],
        "A_on": [("on", 0, 45_000)],
    }
    assert ccs.told("derived", "lengthened") == 1


def test_a_dps_group_that_misses_its_point_is_derived_instead_and_told(tmp_path):
    found = Imported(
        SAMPLES / "ccs_tms/infra.xml",
        edited(tmp_path, "ccs_tms/tp.xml", '"1000" skipFromEnd="692000"', '"90000" skipFromEnd="0"'),
    )
    assert ([group.id for group in found.derived.dps_groups], found.told("left_out", "DPS groups")) == (["W1"], 1)


def test_a_second_dps_group_for_one_point_is_left_out(tmp_path):
    found = Imported(SAMPLES / "ccs_tms", edited(tmp_path, "ccs_tms/tp.xml", "G_W1", "again"))
    assert ([group.id for group in found.derived.dps_groups], found.told("left_out", "DPS groups")) == (["G_W1"], 1)


def test_ccs_tms_without_its_infrastructure_is_refused():
    with pytest.raises(InputError, match="give the CCS/TMS infrastructure file"):
        Imported(SAMPLES / "ccs_tms/tp.xml")
