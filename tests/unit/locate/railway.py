"""A small network near Zurich with a passing loop and a branch, and logs of journeys over it."""

import json
from itertools import pairwise
from math import dist
from random import Random

from pyproj import Proj

ORIGIN = {"latitude": 47.4, "longitude": 8.5}
PLANE = Proj(proj="tmerc", lat_0=47.4, lon_0=8.5, ellps="WGS84")
LINES = {
    "west": [(0, 0), (800, 0)],
    "main": [(800, 0), (1400, 0)],
    "loop": [(1400, 0), (1350, 5), (850, 5), (800, 0)],
    "link": [(1400, 0), (2000, 0)],
    "east": [(2000, 0), (3000, 0)],
    "branch": [(2000, 0), (2100, -10), (2900, -400)],
}
MOVES = [("west", 1, "main", 0), ("west", 1, "loop", 1), ("main", 1, "link", 0), ("loop", 0, "link", 0)]
MOVES += [("link", 1, "east", 0), ("link", 1, "branch", 0)]
BY_THE_LOOP = [(100, 0), (800, 0), (850, 5), (1350, 5), (1400, 0), (2000, 0), (2100, -10), (2900, -400)]


def lon_lat(point):
    return PLANE(*point, inverse=True)


def geojson(moves=MOVES, lines=LINES):
    features = [
        {
            "type": "Feature",
            "properties": {"id": name},
            "geometry": {"type": "LineString", "coordinates": [*map(lon_lat, line)]},
        }
        for name, line in lines.items()
    ]
    for a, on_a, b, on_b, *way in moves:
        relation = {"netelementA": a, "positionOnA": on_a, "netelementB": b, "positionOnB": on_b}
        features.append(
            {"type": "Feature", "properties": {**relation, "navigability": "".join(way) or "both"}, "geometry": None}
        )
    return json.dumps({"type": "FeatureCollection", "features": features})


def scenario(**more):
    ends = {"west": "wa", "main": "ab", "loop": "ba", "link": "bc", "east": "ce", "branch": "cf"}
    edges = [
        {
            "id": name,
            "from": ends[name][0],
            "to": ends[name][1],
            "length_m": 2 * dist(line[0], line[-1]),
            "geometry": line,
        }
        for name, line in LINES.items()
    ]
    nodes = [
        {"id": "a", "toe": "west", "left": "loop", "right": "main"},
        {"id": "b", "toe": "link", "left": "main", "right": "loop"},
        {"id": "c", "toe": "link", "left": "east", "right": "branch"},
    ]
    return json.dumps({"format": "rca-scenario/1", "layout": {"nodes": nodes, "edges": edges, **more}})


def journey(corners, step_m=15.0):
    """The true place at each second."""
    places, at_m = [], 0.0
    for one, other in pairwise(corners):
        length_m = dist(one, other)
        while at_m < length_m:
            places.append(tuple(a + (b - a) * at_m / length_m for a, b in zip(one, other, strict=True)))
            at_m += step_m
        at_m -= length_m
    return places


def csv_log(places, noise_m=1.5):
    random = Random(1)
    fixes = [lon_lat([at + random.uniform(-noise_m, noise_m) for at in place]) for place in places]
    return "time,lat,lon\n" + "".join(f"{second},{lat:.8f},{lon:.8f}\n" for second, (lon, lat) in enumerate(fixes))
