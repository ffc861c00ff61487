"""Real logs from the lines round Brussels Airport, against the paths that tp-lib calculates for them."""

import json
from functools import cache
from itertools import pairwise

import pytest

from rca_lab.locate.logs import Quality, read_log
from rca_lab.locate.maps import read_map
from rca_lab.locate.replay import locate

pytestmark = pytest.mark.shared_data


@cache
def network(folder):
    return read_map(str(folder / "network_airport.geojson"))


@pytest.fixture(scope="module")
def folder(shared):
    return shared / "data/gnss/brussels"


@cache
def located(folder, number, flags=True):
    (path,) = folder.glob(f"log_{number}_*.csv")
    log = read_log(path)
    for record in () if flags else log.records:
        record.quality = Quality.STANDALONE
    return log, locate(log, network(folder))


def properties(path):
    return [feature["properties"] for feature in json.loads(path.read_text())["features"]]


def reference(folder, number):
    (path,) = folder.glob(f"log_{number}_*.geojson")
    return [element["netelement_id"] for element in properties(path)]


def is_drivable(folder, path):
    """By the file's own net relations: each move is navigable, and each element is left by its other end."""
    ends = {}
    for relation in properties(folder / "network_airport.geojson"):
        if relation.get("navigability") == "both":
            ends[relation["netelementA"], relation["netelementB"]] = relation["positionOnA"]
            ends[relation["netelementB"], relation["netelementA"]] = relation["positionOnB"]
    return all(move in ends for move in pairwise(path)) and all(
        ends[element, before] != ends[element, after]
        for before, element, after in zip(path, path[1:], path[2:], strict=False)
    )


@pytest.mark.parametrize("flags", [True, False], ids=["with quality flags", "without"])
@pytest.mark.parametrize("number", [28876, 28573, 28586])
def test_the_path_is_connected_and_drivable_from_the_first_element_to_the_last(folder, number, flags):
    path, expected = located(folder, number, flags)[1].path, reference(folder, number)
    assert is_drivable(folder, path)
    assert (path[0], path[-1]) == (expected[0], expected[-1])


@pytest.mark.parametrize("number", [28876, 28573])
def test_the_path_is_the_reference_path(folder, number):
    assert located(folder, number)[1].path == reference(folder, number)


def test_on_the_very_bad_log_it_differs_by_the_reference_doubling_back_and_by_the_platform_track(folder):
    path, expected = located(folder, 28586)[1].path, reference(folder, 28586)
    assert not is_drivable(folder, expected)
    assert set(expected) - set(path) == {"88_L_2013"}
    assert set(path) - set(expected) == {"88_L_3955", "88_L_5977", "88_L_7820"}


def test_nearly_every_fix_in_the_open_is_located(folder):
    log, result = located(folder, 28876)
    assert len(result.located) > 0.98 * len(log.records)
