"""From a source's coordinates to metres east and north of an origin among them."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from math import isfinite

from pyproj import CRS, Geod, Proj, Transformer
from pyproj.exceptions import ProjError

from rca_importers.survey import Line, Point, Survey

Measured = Sequence[tuple[int, Point]]
"""A track's points at their offsets."""

_EARTH = Geod(ellps="WGS84")


class Projection:
    """The transverse Mercator projection that a layout's `origin` stands for."""

    def __init__(self, lon_lats: Sequence[Point]) -> None:
        longitude, latitude = (sorted(values)[len(values) // 2] for values in zip(*lon_lats, strict=True))
        self.origin = (round(longitude, 6), round(latitude, 6))
        self._project = Proj(proj="tmerc", lon_0=self.origin[0], lat_0=self.origin[1], ellps="WGS84")

    def __call__(self, lon_lats: Sequence[Point]) -> list[Point]:
        """A place too far round the earth to be projected gives the origin."""
        east, north = self._project([point[0] for point in lon_lats], [point[1] for point in lon_lats])
        return [(x, y) if isfinite(x + y) else (0.0, 0.0) for x, y in zip(east, north, strict=True)]


def on_earth(point: Point) -> bool:
    return abs(point[0]) <= 180 and abs(point[1]) <= 90


def offsets_mm(lon_lats: Sequence[Point]) -> list[int]:
    """The distance along a line to each of its points, each at least a millimetre after the one before."""
    steps = _EARTH.line_lengths([point[0] for point in lon_lats], [point[1] for point in lon_lats])
    return list(accumulate((max(1, round(step * 1000)) for step in steps), initial=0))


def set_geometry(survey: Survey, lines: Mapping[str, Measured], crs: str) -> None:
    """Coordinates are east then north. Without a known reference system that fits them, they are taken for metres."""
    lines = {name: line for name, line in lines.items() if len({offset for offset, _ in line}) > 1}
    if not (points := [point for line in lines.values() for _, point in line]):
        return
    if lon_lats := _lon_lats(points, crs):
        projection = Projection(lon_lats)
        survey.origin, points = projection.origin, projection(lon_lats)
    else:
        east, north = (round(value, -3) for value in points[0])
        points = [(x - east, y - north) for x, y in points]
    remaining = iter(points)
    for name, line in lines.items():
        survey.tracks[name].geometry = Line([(offset, next(remaining)) for offset, _ in line])


def epsg(reference: str) -> str:
    """`EPSG:4326` from a bare code, a URN or the like; empty if there is no code in it."""
    code = reference.strip().replace("/", ":").rpartition(":")[2]
    return f"EPSG:{code}" if code.isdecimal() else ""


def north_first(crs: str) -> bool:
    """Whether a reference system's own order of axes is north, then east."""
    try:
        return bool(crs) and CRS(crs).axis_info[0].direction == "north"
    except (ProjError, IndexError):
        return False


def _lon_lats(points: list[Point], crs: str) -> list[Point] | None:
    if not crs:
        return None
    try:
        area = CRS(crs).area_of_use
        longitudes, latitudes = Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform(
            [point[0] for point in points], [point[1] for point in points]
        )
    except ProjError:
        return None
    found = list(zip(longitudes, latitudes, strict=True))
    if not all(on_earth(point) for point in found):
        return None
    if area and not (area.west - 3 <= found[0][0] <= area.east + 3 and area.south - 3 <= found[0][1] <= area.north + 3):
        return None
    return found
