"""Finds the track that each mapped platform lies along, and the station that it belongs to."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise, product

import numpy as np

from rca_importers.account import Account
from rca_importers.formats.osm.data import Map, Tags, is_platform, serves, underground
from rca_importers.projection import Projection
from rca_importers.survey import Point, Survey, Zone
from rca_topology import AreaIndex, Span, merged

CELL_M = 200
STEP_MM = 2000
FURTHEST_M = 8
"""From a track's centre to an outline, or to a platform that is drawn as a line along its middle."""
NEXT_TRACK_M = 2.5
"""A track that is this much further away than the nearest one lies behind it."""
PARALLEL = 0.9
"""The cosine of the widest angle between a platform's edge and its track."""
SHORTEST_MM = 20_000
LONGEST_M = 2000
STATION_WITHIN_M = 600

Cell = tuple[int, int]


def _cells(points: Sequence[complex], margin_m: float) -> Iterator[Cell]:
    ranges = (
        range(int((min(values) - margin_m) // CELL_M), int((max(values) + margin_m) // CELL_M) + 1)
        for values in ([point.real for point in points], [point.imag for point in points])
    )
    return ((x, y) for x, y in product(*ranges))


class Stations:
    def __init__(self, osm: Map, kinds: tuple[str, ...], project: Projection) -> None:
        self._near: dict[Cell, list[tuple[complex, str]]] = defaultdict(list)
        marked = [([node], tags) for node, tags in osm.node_tags.items()] + list(osm.ways.values())
        for nodes, tags in marked:
            is_station = tags.get("railway") in ("station", "halt", "tram_stop")
            if is_station and tags.get("name") and serves(tags, kinds) and nodes and nodes[0] in osm.places:
                place = complex(*project([osm.places[nodes[0]]])[0])
                for cell in _cells([place], STATION_WITHIN_M):
                    self._near[cell].append((place, tags["name"]))

    def name_at(self, place: complex) -> str:
        near = [(abs(other - place), name) for other, name in self._near.get(next(_cells([place], 0)), ())]
        return next((name for distance, name in sorted(near) if distance <= STATION_WITHIN_M), "")


class Platforms:
    def __init__(self, survey: Survey, track_tags: dict[str, Tags], project: Projection, stations: Stations) -> None:
        self._survey = survey
        self._tags = track_tags
        self._project = project
        self._stations = stations
        self._pieces: dict[Cell, list[Span]] = defaultdict(list)
        for track in survey.tracks.values():
            for low in range(0, track.length_mm, CELL_M * 500):
                piece = Span(track.id, low, min(low + CELL_M * 500, track.length_mm))
                for cell in _cells([track.place(low)], CELL_M / 2):
                    self._pieces[cell].append(piece)

    def read(self, osm: Map, kinds: tuple[str, ...], account: Account) -> None:
        mapped = [(name, way.tags, [way.nodes]) for name, way in osm.ways.items()]
        mapped += [
            (name, tags, [osm.ways[way].nodes for way in ways if way in osm.ways])
            for name, (ways, tags) in osm.relations.items()
        ]
        found: list[Zone] = []
        for name, tags, lines in mapped:
            if not is_platform(tags):
                continue
            sides = [
                (osm.places[a], osm.places[b])
                for line in lines
                for a, b in pairwise(line)
                if {a, b} <= osm.places.keys()
            ]
            if not serves(tags, kinds) or not sides or not (pieces := self._alongside(sides, tags)):
                account.left_out("platforms that lie along none of the imported track", name)
                continue
            middle = self._survey.tracks[pieces[0].edge].place((pieces[0].low_mm + pieces[0].high_mm) // 2)
            station = self._stations.name_at(middle) or tags.get("name", "") or name
            label = f"{station} {tags['ref'].replace(';', '/')}" if tags.get("ref") else name
            found += [Zone(label, side, station, name) for side in self._sides(pieces)]
            account.read.count("platforms", 1)
        self._survey.platforms += _joined(found)
        account.derived.count("parts of platforms, joined to the rest", len(found) - len(self._survey.platforms))

    def _sides(self, pieces: list[Span]) -> list[list[Span]]:
        """The pieces in groups that touch: an island platform has one on each side."""

        def ends(group: list[Span]) -> list[complex]:
            return [
                self._survey.tracks[piece.edge].place(at_mm)
                for piece in group
                for at_mm in (piece.low_mm, piece.high_mm)
            ]

        sides: list[list[Span]] = []
        for piece in pieces:
            touching = [side for side in sides if any(abs(a - b) < 1 for a in ends([piece]) for b in ends(side))]
            sides = [*(side for side in sides if side not in touching), [piece, *chain(*touching)]]
        return sides

    def _alongside(self, sides: list[tuple[Point, Point]], tags: Tags) -> list[Span]:
        corners = np.array([complex(*point) for point in self._project([point for side in sides for point in side])])
        starts, runs = corners[0::2], corners[1::2] - corners[0::2]
        starts, runs = starts[runs != 0], runs[runs != 0]
        if not len(runs) or np.abs(corners - corners[0]).max() > LONGEST_M:
            return []
        beside: list[tuple[float, Span]] = []
        for piece in sorted(
            {piece for cell in _cells(list(corners), FURTHEST_M) for piece in self._pieces.get(cell, ())}
        ):
            if not _same_level(tags, self._tags[piece.edge]):
                continue
            offsets = [*range(piece.low_mm, piece.high_mm, STEP_MM), piece.high_mm]
            places = np.array([self._survey.tracks[piece.edge].place(offset) for offset in offsets])
            steps = np.diff(places)[:, None]
            # Each step of track in the frame of each side of the platform: along it from 0 to 1, and across it.
            local = (places[:-1, None] + steps / 2 - starts) / runs
            abreast = (local.real >= -0.02) & (local.real <= 1.02)
            parallel = np.abs((steps / runs).real) >= PARALLEL * np.abs(steps / runs)
            distances = np.where(abreast & parallel, np.abs(local.imag * np.abs(runs)), np.inf).min(axis=1)
            beside += [
                (distance, Span(piece.edge, *step))
                for distance, step in zip(distances, pairwise(offsets), strict=True)
                if distance <= FURTHEST_M
            ]
        if len(beside) * STEP_MM < SHORTEST_MM:
            return []
        nearest = sorted(distance for distance, _ in beside)[SHORTEST_MM // STEP_MM - 1]
        return _without_gaps([step for distance, step in beside if distance <= nearest + NEXT_TRACK_M])


def _joined(parts: list[Zone]) -> list[Zone]:
    """A platform is often mapped in parts, such as with and without a roof. The longest gives its name."""
    parts = sorted(parts, key=lambda zone: -sum(piece.length_mm for piece in zone.pieces))
    # A few metres along the other leg of a point must not join a platform to its neighbour.
    main = [[p for p in zone.pieces if 4 * p.length_mm >= max(q.length_mm for q in zone.pieces)] for zone in parts]
    index = AreaIndex(enumerate(main))
    platforms, done = [], set()
    for first, zone in enumerate(parts):
        if first not in done:
            done.add(first)
            members = [first]
            for member in members:
                near = [
                    Span(edge, max(0, low - SHORTEST_MM), high + SHORTEST_MM) for edge, low, high, _ in main[member]
                ]
                new = [
                    other
                    for other in index.touching(near)
                    if other not in done and parts[other].station == zone.station
                ]
                done.update(new)
                members += new
            platforms.append(
                zone._replace(pieces=_without_gaps([piece for member in members for piece in parts[member].pieces]))
            )
    return sorted(platforms, key=lambda zone: (len(zone.id), zone.id))


def _same_level(platform: Tags, track: Tags) -> bool:
    """Layers are tagged too loosely to be compared, unless both are below ground or only one of them is."""
    below = [underground(tags) or tags.get("layer", "").startswith("-") for tags in (platform, track)]
    if not any(key in platform for key in ("tunnel", "layer", "location")):
        return not underground(track) or platform.get("level", "").startswith("-")
    return below[0] == below[1]


def _without_gaps(steps: list[Span]) -> list[Span]:
    """Stairs and corners in an outline leave short gaps."""
    joined: list[Span] = []
    for span in merged(steps):
        if joined and joined[-1].edge == span.edge and span.low_mm - joined[-1].high_mm < SHORTEST_MM:
            span = span._replace(low_mm=joined.pop().low_mm)
        joined.append(span)
    return joined
