import pytest
from tests.unit.importers.importing import SAMPLES, Imported, edited, pieces

from rca_scenario.errors import InputError


@pytest.fixture(scope="module")
def station():
    return Imported(SAMPLES / "station.railml")


@pytest.fixture(scope="module")
def junction():
    return Imported(SAMPLES / "junction.railml3.xml")


def speeds(edge):
    return edge.speed_kmh, [(part.from_m, part.to_m, part.speed_kmh) for part in edge.speeds]


def test_tracks_are_cut_at_their_switches(station):
    lengths = {name: edge.length_m for name, edge in station.edges.items()}
    assert lengths == {
        "main.1": 1000,
        "main.2": 600,
        "main.3": 800,
        "main.4": 600,
        "loop": 610,
        "north": 400,
        "siding": 300,
    }
    assert [station.nodes[name].kind for name in ("West", "East", "Dump")] == ["border", "border", "buffer-stop"]


def test_a_course_is_seen_along_the_track_and_a_leg_from_the_toe(station):
    assert (station.nodes["W1"].toe, station.nodes["W1"].left) == ("main.1", "loop")
    assert (station.nodes["W2"].toe, station.nodes["W2"].right) == ("main.3", "loop")


@pytest.mark.parametrize(
    ("kind", "curves"),
    [("simpleSwitchCrossing", [("main.3", "siding")]), ("simpleCrossing", [])],
)
def test_a_crossing_has_its_passable_curves(tmp_path, kind, curves):
    ways = Imported(edited(tmp_path, "station.railml", "simpleSwitchCrossing", kind)).ways("X1")
    assert ways == {frozenset(way) for way in [("main.3", "main.4"), ("north", "siding"), *curves]}


def test_the_lower_speed_of_the_two_directions_holds(station):
    assert speeds(station.edges["main.1"]) == (60, [(500, 1000, 120)])
    assert speeds(station.edges["loop"]) == (None, [(0, 30, 40)])
    assert station.edges["main.3"].gradient_permille == -7.5


def test_elements_lie_on_the_right_edge(station):
    layout = station.layout
    assert [(spot.id, spot.edge, spot.at_m) for spot in layout.detectors][1] == ("d2", "main.2", 50)
    assert [(spot.id, spot.at_m) for spot in layout.balises] == [("bg1", 800)]
    assert [(item.edge, item.at_m, item.stops) for item in layout.derailers] == [("siding", 60, "down")]
    assert [(item.station, pieces(item)) for item in layout.platforms] == [
        ("Aßling", [("main.2", 200, 400)]),
        ("Birch Halt", [("main.1", 175, 425)]),
    ]
    assert pieces(layout.tunnels[0]) == [("main.4", 200, 300)]
    assert station.told("left_out", "<signal>") == 1


def test_names_survive_beside_ids(station, junction):
    assert (station.nodes["W1"].name, station.edges["main.2"].name) == ("Point 1", "Through line")
    assert junction.nodes["P"].name == "Point 7"


def test_a_train_part_passes_midnight_and_is_divided_where_it_reverses(station):
    there, back = station.trains["010"], station.trains["010-2"]
    assert (there.start, there.departure, there.end, there.arrival) == ("Birch Halt", 86_280, "Aßling", 86_460)
    assert (back.departure, back.end, back.arrival) == (86_700, "Birch Halt", 86_880)
    assert (station.scenario.train_types[0].length_m, station.scenario.train_types[0].max_speed_kmh) == (80, 140)
    assert station.told("left_out", "calls at places") == 1


def test_switches_at_one_position_and_at_a_tracks_end_keep_their_moves(tmp_path):
    same_place = Imported(edited(tmp_path, "station.railml", 'id="W2" pos="1600"', 'id="W2" pos="2400"'))
    assert same_place.nodes["W2"].toe in same_place.nodes["X1"].side_a + same_place.nodes["X1"].side_b
    at_border = Imported(edited(tmp_path, "station.railml", 'name="Point 1" pos="1000"', 'pos="0"'))
    assert at_border.edges[at_border.nodes["W1"].toe].start == "West"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('pos="1600">', 'pos="far">', r"station\.railml:13: <switch id='W2'>: pos: expected a number, not 'far'"),
        ('pos="1600">', 'pos="9000">', r":13: .*outside its track"),
        ('id="c4" ref="c3"', 'id="c4" ref="c1"', "is paired with both"),
        ('departure="23:58:00.0"', 'departure="late"', "departure: expected a time"),
        ("</tracks>", "", r"station\.railml:\d+: not valid XML"),
    ],
)
def test_a_mistake_gets_its_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        Imported(edited(tmp_path, "station.railml", old, new))


def test_railml3_takes_the_microscopic_level_and_lengths_from_mileage(junction):
    assert {name: edge.length_m for name, edge in junction.edges.items()} == {"trunk": 1000, "line": 800, "bay": 400}
    point = junction.nodes["P"]
    assert (point.toe, point.left, point.right, point.fouling_m) == ("trunk", "bay", "line", 48)
    assert (junction.nodes["West"].kind, junction.nodes["Stop"].kind) == ("border", "buffer-stop")


def test_railml3_places_by_position_intrinsic_coordinate_and_measure(junction):
    layout = junction.layout
    assert speeds(junction.edges["line"]) == (None, [(200, 500, 70)])
    assert speeds(junction.edges["bay"]) == (None, [(370, 400, 40)])
    assert junction.edges["trunk"].gradient_permille == -12
    assert (layout.balises[0].at_m, layout.derailers[0].stops) == (250, "up")
    assert (layout.platforms[0].station, pieces(layout.platforms[0])) == ("Elm", [("bay", 50, 250)])


def test_railml3_tvd_sections_name_the_ttds_between_their_detectors(junction):
    assert [spot.id for spot in junction.layout.detectors] == ["t1", "t2", "t3"]
    named = next(ttd for ttd in junction.derived.ttds if ttd.id == "tvdP")
    assert sum(span.high_mm - span.low_mm for span in named.area) == (50 + 60 + 55) * 1000


def test_railml3_keeps_the_drawing(junction):
    assert (junction.nodes["P"].at, junction.nodes["Stop"].at) == ((10, 0), (15, -1))
    assert junction.edges["bay"].bends == [(11, -1)]
