"""Reads the map on which a log is located: a GeoJSON network, or a scenario whose layout has geometry."""

import re
from pathlib import Path

from rca_importers.files import parse_json, read_bytes
from rca_importers.projection import Projection
from rca_lab.locate.maps.geojson import read_geojson
from rca_lab.locate.maps.rail_map import Piece, RailMap
from rca_scenario.derive import derive_layout
from rca_scenario.errors import Mistake
from rca_scenario.load import load
from rca_topology import Course, Network
from rca_topology.geometry import CentreLine, centre_lines

__all__ = ["RailMap", "read_map"]


def read_map(name: str) -> RailMap:
    path = Path(name)
    if path.is_file():
        raw = read_bytes(path)
        if path.suffix.lower() == ".geojson" or re.search(rb'"type"\s*:\s*"Feature', raw.replace(b"\0", b"")):
            return read_geojson(parse_json(raw, name), name)
    scenario, source = load(name)
    with source.locating():
        layout = derive_layout(scenario.layout)
        if not (lines := centre_lines(layout)):
            raise Mistake(("layout", "edges"), "no edge has `geometry`, so a log cannot be placed on this layout")
        if not (origin := scenario.layout.origin):
            raise Mistake(("layout",), "expected `origin`: the latitude and longitude from which geometry is measured")
    network = Network(layout)
    courses = [Course(edge, up) for edge in lines for up in (True, False)]
    return RailMap(
        {edge: Piece(edge, CentreLine(line.points), 0, line.length_m) for edge, line in lines.items()},
        {course: [onward for onward in network.after(course) if onward.edge in lines] for course in courses},
        Projection([(origin.longitude, origin.latitude)]),
    )
