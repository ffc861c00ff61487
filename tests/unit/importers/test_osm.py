import gzip
import json
import sys

import osmium
import pytest
from tests.unit.importers.importing import HALT, Imported, Sketch, pieces

from rca_scenario.errors import InputError

CROSS = {1: (-300, 0), 2: (0, 0), 3: (300, 0), 4: (-300, -35), 5: (300, 35)}


def imported(tmp_path, sketch, **options):
    (path := tmp_path / "map.osm").write_text(sketch.xml())
    return Imported(path, **options)


def as_pbf(tmp_path):
    (source := tmp_path / "source.osm").write_text(HALT.xml())
    with osmium.SimpleWriter(tmp_path / "map.osm.pbf") as writer:
        for item in osmium.FileProcessor(source):
            writer.add(item)
    return tmp_path / "map.osm.pbf"


def test_a_halt_with_a_siding(tmp_path):
    halt = imported(tmp_path, HALT)
    assert (halt.nodes["n2"].toe, halt.nodes["n2"].left, halt.nodes["n2"].right) == ("w10.1", "w11", "w10.2")
    assert [halt.nodes[name].kind for name in ("n1", "n3", "n5")] == ["border", "border", "buffer-stop"]
    assert halt.edges["w10.1"].length_m == pytest.approx(500, rel=0.002)
    assert (halt.edges["w10.1"].speed_kmh, halt.edges["w11"].speed_kmh) == (80.47, 40)
    assert halt.layout.derailers[0].at_m == pytest.approx(60, abs=1)
    assert halt.told("derived", "clipped") == halt.told("left_out", "nodes are not in the file") == 1


def test_a_platform_lies_along_the_nearest_track_only(tmp_path):
    [platform] = imported(tmp_path, HALT).layout.platforms
    [(edge, from_m, to_m)] = pieces(platform)
    assert (platform.id, platform.station, edge) == ("Heath 1", "Heath", "w10.2")
    assert (from_m, to_m) == (pytest.approx(100, abs=5), pytest.approx(250, abs=5))


@pytest.mark.parametrize("form", ["gz", "pbf", "overpass", "geojson"])
def test_every_form_gives_the_same_track(tmp_path, form):
    path = tmp_path / "other"
    if form == "pbf":
        path = as_pbf(tmp_path)
    else:
        path.write_bytes(gzip.compress(HALT.xml().encode()) if form == "gz" else getattr(HALT, form)().encode())
    other, plain = Imported(path), imported(tmp_path, HALT)
    assert [(e.id, e.length_m, e.geometry) for e in other.layout.edges] == [
        (e.id, e.length_m, e.geometry) for e in plain.layout.edges
    ]
    assert (other.nodes["n2"], other.layout.platforms) == (plain.nodes["n2"], plain.layout.platforms)


def test_pbf_without_osmium_says_what_to_install(tmp_path, monkeypatch):
    path = as_pbf(tmp_path)
    monkeypatch.setitem(sys.modules, "osmium", None)
    with pytest.raises(InputError, match=r"rca-rail\[pbf\]"):
        Imported(path)


@pytest.mark.parametrize(
    ("tags", "kind"),
    [
        ({}, "crossing"),
        ({"railway": "railway_crossing"}, "crossing"),
        ({"railway": "switch", "railway:switch": "single_slip"}, "single-slip"),
        ({"railway": "switch", "railway:switch": "double_slip"}, "double-slip"),
    ],
)
def test_tags_tell_a_crossing_from_a_slip(tmp_path, tags, kind):
    found = imported(tmp_path, Sketch(CROSS, {1: ([1, 2, 3], {}), 2: ([4, 2, 5], {})}, {2: tags}))
    assert found.nodes["n2"].kind == kind
    assert {frozenset(("w1.1", "w1.2")), frozenset(("w2.1", "w2.2"))} <= found.ways("n2")
    assert frozenset(("w1.1", "w2.1")) not in found.ways("n2")


@pytest.mark.parametrize("skew", [-4, 0, 4])
def test_tracks_that_cross_at_a_right_angle_go_straight_on(tmp_path, skew):
    places = CROSS | {4: (skew, -300), 5: (skew, 300)}
    found = imported(tmp_path, Sketch(places, {1: ([1, 2, 3], {}), 2: ([4, 2, 5], {})}))
    assert found.ways("n2") == {frozenset(("w1.1", "w1.2")), frozenset(("w2.1", "w2.2"))}


def test_a_three_way_point_is_two_points(tmp_path):
    places = CROSS | {4: (300, -35)}
    found = imported(tmp_path, Sketch(places, {1: ([1, 2, 3], {}), 2: ([2, 4], {}), 3: ([2, 5], {})}))
    assert (found.nodes["n2"].toe, found.nodes["n2"].right) == ("w1.1", "w2")
    assert (found.nodes["n2-2"].left, found.nodes["n2-2"].right) == ("w3", "w1.2")


def test_stubs_of_centimetres_neither_turn_a_point_nor_make_one(tmp_path):
    places = CROSS | {6: (-0.03, 0.04), 7: (150, 0), 8: (150, 0.05)}
    ways = {1: ([1, 2, 7, 3], {}), 2: ([2, 6], {}), 3: ([6, 5], {}), 4: ([7, 8], {})}
    found = imported(tmp_path, Sketch(places, ways))
    assert [(node.toe, node.left) for node in found.layout.nodes if node.toe] == [("w1.1", "w3")]
    assert found.told("left_out", "stubs") == 2


def test_a_balloon_loop_gets_a_node_half_way_round(tmp_path):
    places = {1: (-300, 0), 2: (0, 0), 3: (200, 40), 4: (260, 0), 5: (200, -40)}
    found = imported(tmp_path, Sketch(places, {1: ([1, 2, 3, 4, 5, 2], {})}))
    assert (found.nodes["n2"].left, found.nodes["n2"].right) == ("w1.2", "w1.3")


def test_trams_are_taken_only_when_asked_for(tmp_path):
    sketch = Sketch(CROSS, {1: ([1, 2, 3], {}), 2: ([4, 5], {"railway": "tram", "oneway": "-1"})})
    assert imported(tmp_path, sketch).told("left_out", "railway=tram") == 1
    assert imported(tmp_path, sketch, railways=("tram",)).edges["w2"].direction == "down"


def test_a_map_without_track_is_refused(tmp_path):
    with pytest.raises(InputError, match="holds no track: it has railway=abandoned"):
        imported(tmp_path, Sketch(CROSS, {1: ([1, 2], {"railway": "abandoned"})}))


def test_net_relations_in_geojson_overrule_the_geometry(tmp_path):
    data = json.loads(Sketch(CROSS, {1: ([1, 2], {}), 2: ([2, 3], {}), 3: ([2, 5], {})}).geojson())
    for other in ("w1", "w3"):
        relation = {"netelementA": "w2", "positionOnA": 0, "netelementB": other, "positionOnB": int(other == "w1")}
        data["features"].append({"properties": {"type": "netrelation", "navigability": "both", **relation}})
    (path := tmp_path / "net.geojson").write_text(json.dumps(data))
    assert [node.toe for node in Imported(path).layout.nodes if node.toe] == ["w2"]
