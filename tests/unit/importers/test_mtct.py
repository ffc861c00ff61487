import shutil

import pytest
from tests.unit.importers.importing import SAMPLES, Imported, pieces

from rca_scenario.errors import InputError


@pytest.fixture(scope="module")
def line():
    return Imported(SAMPLES / "mtct")


def test_two_directed_edges_are_one_track_and_a_single_one_is_one_way(line):
    assert {name: edge.direction for name, edge in line.edges.items()} == {
        "w-p": "both",
        "p-m": "both",
        "m-n": "both",
        "n-e": "both",
        "p-s": "up",
    }
    assert line.edges["w-p"].speed_kmh == 90


def test_the_successors_give_the_toe_and_a_near_detector_the_fouling_point(line):
    assert (line.nodes["p"].toe, line.nodes["p"].fouling_m) == ("w-p", 20)


def test_vertex_types_are_borders_of_ttds_and_vss(line):
    assert [(spot.id, spot.edge, spot.at_m) for spot in line.layout.detectors] == [("m", "p-m", 20)]
    assert [(spot.id, spot.edge, spot.at_m) for spot in line.layout.vss_borders] == [("n", "m-n", 300)]
    assert (
        max(span.high_mm - span.low_mm for vss in line.derived.vss for span in vss.area if "." not in span.edge_id)
        <= 200_000
    )


def test_a_train_takes_the_earliest_times_of_its_windows(line):
    train, stop = line.trains["T"], line.trains["T"].stops[0]
    assert (train.departure, train.arrival, train.entry_speed_kmh) == (60, 400, 0)
    assert (stop.at, stop.arrival, stop.departure, stop.dwell_s) == ("Oak", 150, 240, 45)
    assert train.route == ["w-p", "p-m", "m-n", "n-e"]
    assert line.scenario.train_types[0].kind == "no-integrity"
    assert pieces(line.layout.platforms[0]) == [("m-n", None, None)]
    assert line.told("left_out", "exit speeds") == 1


def test_a_route_over_an_unknown_edge_names_its_file(tmp_path):
    folder = shutil.copytree(SAMPLES / "mtct", tmp_path / "line")
    (folder / "routes/routes.json").write_text('{"T": [["s", "p"]]}')
    with pytest.raises(InputError, match=r"routes\.json: the graph has no edge from 's' to 'p'"):
        Imported(folder)
