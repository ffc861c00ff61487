"""Resolves a file's references to track, and divides a network into its stretches of plain track."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from rca_api.topology.v1 import topology_pb2 as pb
from rca_scenario.errors import Mistake, Place, suggestion
from rca_scenario.model.fields import Piece, mm
from rca_topology import Course, Extent, Network, Pose, Span, merged

ANY_LENGTH_MM = 2**62
MAX_FOULED_RUNS = 16


def require_unique(items: Sequence[Any], place: Place) -> None:
    seen = set()
    for index, item in enumerate(items):
        if item.id is not None and item.id in seen:
            raise Mistake((*place, index, "id"), f"{item.id!r} is used twice; expected a unique id")
        seen.add(item.id)


def edge_length_mm(network: Network, edge: str, place: Place) -> int:
    if edge not in network.edges or network.edges[edge].outside:
        inside = (known.id for known in network.edges.values() if not known.outside)
        raise Mistake(place, f"there is no edge {edge!r}{suggestion(edge, inside)}")
    return network.edges[edge].length_mm


def read_offset(network: Network, edge: str, metres: float, place: Place) -> int:
    """`place` is the offset's own; the edge is named beside it."""
    length_mm = edge_length_mm(network, edge, (*place[:-1], "edge"))
    if mm(metres) > length_mm:
        raise Mistake(place, f"expected 0 to {length_mm / 1000:g} m, the length of {edge!r}, not {metres:g}")
    return mm(metres)


def read_area(network: Network, track: Sequence[Piece], place: Place) -> list[Span]:
    return merged(_read_piece(network, piece, (*place, index)) for index, piece in enumerate(track))


def read_run(network: Network, track: Sequence[Piece], place: Place) -> Extent:
    """The extent over the pieces in their order. Only a single piece takes its direction from the file."""
    first, *rest = (_read_piece(network, piece, (*place, index)) for index, piece in enumerate(track))
    furthest = 0
    for run in ([first], [first.turned()]):
        for span in rest:
            fits = [way for way in (span, span.turned()) if network.is_contiguous(Extent([run[-1], way]))]
            if not fits:
                break
            run.append(fits[0])
        if len(run) == len(track):
            return Extent(run)
        furthest = max(furthest, len(run))
    raise Mistake((*place, furthest), "expected a piece that continues the one before by an allowed move")


def _read_piece(network: Network, piece: Piece, place: Place) -> Span:
    start = read_offset(network, piece.edge, piece.from_m or 0, (*place, "from_m"))
    end = network.edges[piece.edge].length_mm
    if piece.to_m is not None:
        end = read_offset(network, piece.edge, piece.to_m, (*place, "to_m"))
    if start == end:
        raise Mistake(place, "has no length; expected from_m and to_m to differ")
    return Span(piece.edge, min(start, end), max(start, end), start < end)


def plain_track(network: Network, start: Pose, length_mm: int = ANY_LENGTH_MM) -> Extent:
    """The extent from a pose up to the next node that is not plain, or once round a circle."""

    def through_plain(course: Course, options: Sequence[Course]) -> Course | None:
        plain = network.node_kinds[network.node_ahead(course)] == pb.NODE_KIND_PLAIN
        return options[0] if plain and options[0].edge != start.edge else None

    return network.ahead(start, length_mm, through_plain)


def fouled_track(network: Network, start: Pose, length_mm: int) -> list[Extent]:
    """The runs from the start of a leg to its fouling point. They part at a facing point, and end at other junctions.

    Beyond a facing point so near, such as the second of a three-way point, both legs still foul the first.
    """
    runs = []
    waiting = [plain_track(network, start, length_mm)]
    for run in waiting:
        course = Course(run.end.edge, run.end.up)
        onward = network.after(course)
        facing = len(onward) == 2 and network.node_kinds[network.node_ahead(course)] == pb.NODE_KIND_POINT
        left_mm = length_mm - run.length_mm
        if facing and left_mm and len(waiting) < MAX_FOULED_RUNS:
            waiting += [run + plain_track(network, network.span(leg).start, left_mm) for leg in onward]
        else:
            runs.append(run)
    return runs


class Spots:
    """Positions, found by the track that they lie on."""

    def __init__(self, spots: Iterable[tuple[str, int]]) -> None:
        self._offsets: dict[str, list[int]] = defaultdict(list)
        for edge, offset_mm in spots:
            self._offsets[edge].append(offset_mm)

    def along(self, extent: Extent) -> list[int]:
        return [
            start + span.along(offset)
            for start, span in extent.measured()
            for offset in self._offsets.get(span.edge, ())
            if span.low_mm <= offset <= span.high_mm
        ]


def stretches(network: Network) -> Iterator[Extent]:
    """All track of the area, each stretch of plain track once, running up on its first edge in the file."""
    done: set[str] = set()
    for edge in network.edges.values():
        if not edge.outside and edge.id not in done:
            rear = plain_track(network, Pose(edge.id, edge.length_mm, False)).end
            stretch = plain_track(network, rear.turned())
            done.update(span.edge for span in stretch)
            yield stretch
