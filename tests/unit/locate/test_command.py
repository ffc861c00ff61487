"""`rca locate`, from files to its result."""

import csv
import json
import sys

import pytest
from pyproj import Transformer
from tests.unit.locate.railway import BY_THE_LOOP, LINES, MOVES, ORIGIN, csv_log, geojson, journey, scenario

from rca_cli.main import main

THROUGH_THE_LOOP = ["west", "loop", "link", "branch"]
PLACES = journey(BY_THE_LOOP)


@pytest.fixture
def rca(tmp_path, monkeypatch, capsys):
    """Gives the exit status, and the JSON result or else what went to standard error."""

    def run(log, rail_map, *options):
        monkeypatch.chdir(tmp_path)
        (tmp_path / "log").write_text(log)
        (tmp_path / "map").write_text(rail_map)
        monkeypatch.setattr(sys, "argv", ["rca", "locate", "log", "--map", "map", "--json", *options])
        with pytest.raises(SystemExit) as stopped:
            main()
        out, err = capsys.readouterr()
        return stopped.value.code, json.loads(out) if out else err

    return run


def projected():
    data = json.loads(geojson())
    to_swiss = Transformer.from_crs("EPSG:4326", "EPSG:2056", always_xy=True)
    for feature in data["features"][: len(LINES)]:
        feature["geometry"]["coordinates"] = list(to_swiss.itransform(feature["geometry"]["coordinates"]))
    return data


MAPS = {
    "net relations": geojson(),
    "bare lines": geojson(moves=[]),
    "projected": json.dumps(
        {**projected(), "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::2056"}}}
    ),
    "layout": scenario(origin=ORIGIN),
}


@pytest.mark.parametrize("name", MAPS)
def test_it_finds_the_path_on_each_kind_of_map(rca, name):
    status, result = rca(csv_log(PLACES), MAPS[name])
    assert (status, result["path"]) == (0, THROUGH_THE_LOOP)
    assert result["fixes"] == result["located"] == len(PLACES)


def test_it_finds_the_path_the_other_way(rca):
    assert rca(csv_log(PLACES[::-1]), geojson())[1]["path"] == THROUGH_THE_LOOP[::-1]


def test_a_branch_may_leave_in_the_middle_of_a_line(rca):
    lines = {"through": [(0, 0), (2000, 0), (3000, 0)], "branch": LINES["branch"]}
    assert rca(csv_log(PLACES[-100:]), geojson([], lines))[1]["path"] == ["through", "branch"]


def test_the_true_place_and_speed_are_within_the_written_bounds(rca, tmp_path):
    places = journey([(100, 0), (2900, 0)])
    rca(csv_log(places, noise_m=4), geojson(), "-o", "out.csv")
    rows = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))
    for (east_m, _), row in zip(places, rows, strict=True):
        error_m = east_m - LINES[row["edge"]][0][0] - float(row["offset_m"])
        assert -float(row["behind_m"]) <= error_m <= float(row["ahead_m"]) <= 25
        assert abs(float(row["speed_mps"]) - 15) <= float(row["speed_bound_mps"])


def test_a_receiver_that_lies_leaves_a_gap_and_a_connected_path(rca):
    lying = [(east_m - 300, 200) if 1200 < east_m < 2300 else (east_m, north_m) for east_m, north_m in PLACES]
    _, result = rca(csv_log(lying), geojson())
    assert (result["path"], result["inferred"]) == (THROUGH_THE_LOOP, ["link"])
    (gap,) = result["gaps"]
    assert gap["fixes"] == result["fixes"] - result["located"] > 60


def test_it_never_takes_a_move_that_the_map_forbids(rca):
    one_way = [(*move, "BA") if "loop" in move else move for move in MOVES]
    assert rca(csv_log(PLACES), geojson(one_way))[1]["path"] == ["west", "main", "link", "branch"]


@pytest.mark.parametrize("unseen_below_m", [0, 1900])
def test_a_train_that_reverses_is_followed(rca, unseen_below_m):
    places = journey([(2900, 0), (1600, 0), (2000, 0), (2100, -10), (2900, -400)])
    hidden = [
        (east_m, 500 if east_m < unseen_below_m + 300 * bool(unseen_below_m) else north_m) for east_m, north_m in places
    ]
    _, result = rca(csv_log(hidden), geojson())
    assert (result["path"], result["reversals"]) == (["east", "link", "branch"], ["link"])


@pytest.mark.parametrize("places", [PLACES[::25], PLACES[:1], PLACES[:1] * 30])
def test_sparse_short_and_standing_logs_are_located(rca, places):
    status, result = rca(csv_log(places), geojson(), "--interval", "25")
    assert (status, result["located"]) == (0, len(places))
    assert result["path"] == THROUGH_THE_LOOP[: 4 if len(set(places)) > 1 else 1]


def test_a_log_from_elsewhere_fails(rca):
    status, result = rca("time,lat,lon\n0,50,4\n1,-33,-171.5\n", geojson())
    assert (status, result["located"], result["path"]) == (1, 0, [])


def test_an_edge_id_stays_text_in_the_table(rca, tmp_path):
    rca(csv_log(PLACES[:9]), geojson([], {"=1+1": LINES["west"]}), "-o", "out.csv")
    assert ",'=1+1," in (tmp_path / "out.csv").read_text()


def test_it_does_not_write_over_an_input(rca, tmp_path):
    assert rca(csv_log(PLACES), geojson(), "-o", "log")[0] == 2
    assert (tmp_path / "log").read_text() == csv_log(PLACES)


@pytest.mark.parametrize(
    ("rail_map", "message"),
    [
        (geojson()[:300], "map:1: not valid JSON"),
        (geojson([], {}), "map: holds no track"),
        (geojson([("west", 2, "main", 0)]), "map: features[6]: positionona"),
        (json.dumps(projected()), "is not a longitude and latitude"),
        (scenario(), "expected `origin`"),
    ],
    ids=range(5),
)
def test_an_unusable_map_is_named_with_its_cause(rca, rail_map, message):
    status, error = rca(csv_log(PLACES[:3]), rail_map)
    assert status == 2
    assert message in error
