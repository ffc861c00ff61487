"""Imports for the tests, and a small map that can be written in each of OpenStreetMap's forms."""

import json
from math import cos, radians
from pathlib import Path

from rca_importers.importing import import_files
from rca_importers.options import Options
from rca_scenario.build import build

SAMPLES = Path(__file__).parent / "samples"


class Imported:
    def __init__(self, *paths, **options):
        self.scenario, self.account = import_files([Path(path) for path in paths], Options(**options))
        self.layout = self.scenario.layout
        self.derived = build(self.scenario).configuration.layout
        self.nodes = {node.id: node for node in self.layout.nodes}
        self.edges = {edge.id: edge for edge in self.layout.edges}
        self.trains = {train.id: train for train in self.scenario.trains}

    def told(self, ledger, words):
        """How many things the account has under phrases with these words."""
        return sum(entry.count for what, entry in getattr(self.account, ledger).entries.items() if words in what)

    def ways(self, node):
        moves = next(found.moves for found in self.derived.nodes if found.id == node)
        return {frozenset((move.from_edge_id, move.to_edge_id)) for move in moves}


def pieces(item):
    return [(piece.edge, piece.from_m, piece.to_m) for piece in item.track]


def edited(tmp_path, sample, old, new):
    text = (SAMPLES / sample).read_text(encoding="utf-8")
    assert old in text
    (path := tmp_path / Path(sample).name).write_text(text.replace(old, new), encoding="utf-8")
    return path


class Sketch:
    """Nodes are given in metres east and north. A node that is named but not placed is outside the file."""

    def __init__(self, places, ways, tags=None):
        self.nodes = {
            name: (round(10 + x / 111_540 / cos(radians(50)), 7), round(50 + y / 111_229, 7))
            for name, (x, y) in places.items()
        }
        self.ways = {name: (nodes, {"railway": "rail"} | given) for name, (nodes, given) in ways.items()}
        self.tags = tags or {}

    def xml(self):
        def tags(given):
            return "".join(f'<tag k="{key}" v="{value}"/>' for key, value in given.items())

        def refs(nodes):
            return "".join(f'<nd ref="{node}"/>' for node in nodes)

        nodes = [
            f'<node id="{name}" lon="{lon}" lat="{lat}">{tags(self.tags.get(name, {}))}</node>'
            for name, (lon, lat) in self.nodes.items()
        ]
        ways = [f'<way id="{name}">{refs(nodes)}{tags(given)}</way>' for name, (nodes, given) in self.ways.items()]
        return "\n".join(['<osm version="0.6">', *nodes, *ways, "</osm>"])

    def overpass(self):
        nodes = [
            {"type": "node", "id": name, "lon": self.nodes[name][0], "lat": self.nodes[name][1], "tags": tags}
            for name, tags in self.tags.items()
        ]
        places = {name: {"lon": lon, "lat": lat} for name, (lon, lat) in self.nodes.items()}
        ways = [
            {"type": "way", "id": name, "nodes": ids, "geometry": [places.get(node) for node in ids], "tags": tags}
            for name, (ids, tags) in self.ways.items()
        ]
        return json.dumps({"elements": nodes + ways})

    def geojson(self):
        def feature(name, tags, kind, coordinates):
            return {"id": name, "properties": tags, "geometry": {"type": kind, "coordinates": coordinates}}

        points = [feature(f"node/{name}", tags, "Point", self.nodes[name]) for name, tags in self.tags.items()]
        lines = [
            feature(f"way/{name}", tags, "LineString", [self.nodes[node] for node in nodes if node in self.nodes])
            for name, (nodes, tags) in self.ways.items()
        ]
        return json.dumps({"type": "FeatureCollection", "features": points + lines})


HALT = Sketch(
    {1: (0, 0), 2: (500, 0), 3: (1200, 0), 4: (560, 5), 5: (900, 5), 6: (600, -1.7), 7: (750, -1.7), 8: (700, -30)},
    {
        10: ([99, 1, 2, 3], {"maxspeed": "50 mph"}),
        11: ([2, 4, 5], {"service": "siding"}),
        12: ([6, 7], {"railway": "platform", "ref": "1"}),
    },
    {2: {"railway": "switch", "ref": "7"}, 4: {"railway": "derail"}, 8: {"railway": "station", "name": "Heath"}},
)
