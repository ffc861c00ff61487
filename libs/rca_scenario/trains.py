"""From a file's timetable to the contract's trains: where and when each appears, and what it must pass."""

from collections import defaultdict
from collections.abc import Sequence

from rca_api.onboard.v1.onboard_pb2 import OnboardSettings
from rca_api.timetable.v1 import rolling_stock_pb2 as rolling_stock
from rca_api.timetable.v1 import timetable_pb2 as pb
from rca_api.topology.v1 import topology_pb2 as topology
from rca_braking import approach_distance_mm
from rca_core import Railway
from rca_core.journeys import find_path, outside_edge, platform_ends
from rca_scenario.derive.track import edge_length_mm
from rca_scenario.errors import Mistake, Place, suggestion
from rca_scenario.model.fields import mps, ms
from rca_scenario.model.timetable import Stop, Train
from rca_topology import Extent, Pose
from rca_topology.wire import write_spans

DEFAULT_DWELL_S = 30
PREPARATION_MS = 20_000
"""A train that starts from rest appears this long before its departure."""
WAITING_GAP_MM = 15_000
"""A train that enters from rest stands this far before the border."""
FIRST_AUTHORITY_S = 8
"""A train that enters at speed appears this long before it would have to brake for the border."""
TURNING_HINT = "; a train turns back as a new one, with formed_from"


def entry_distance_mm(kind: rolling_stock.TrainType, speed_mps: float, settings: OnboardSettings) -> int:
    """How far before the border a train's front appears."""
    if not speed_mps:
        return WAITING_GAP_MM
    return (
        WAITING_GAP_MM
        + approach_distance_mm(kind, speed_mps, 0, settings)
        + round(speed_mps * FIRST_AUTHORITY_S * 1000)
    )


class TrainBuilder:
    def __init__(self, railway: Railway, types: Sequence[rolling_stock.TrainType]) -> None:
        self._railway = railway
        self._network = railway.network
        self._types = {kind.id: kind for kind in types}
        self._borders = [node for node, kind in self._network.node_kinds.items() if kind == topology.NODE_KIND_BORDER]
        self._station_of = {platform.id: platform.station for platform in railway.layout.platforms}
        self._stations: dict[str, list[str]] = defaultdict(list)
        for platform, station in self._station_of.items():
            self._stations[station].append(platform)

    def build(self, given: Train, place: Place) -> pb.Train:
        if given.type not in self._types:
            message = f"there is no train type {given.type!r}{suggestion(given.type, self._types)}"
            raise Mistake((*place, "type"), message)
        for index, edge in enumerate(given.route):
            edge_length_mm(self._network, edge, (*place, "route", index))
        _require_order(given, place)
        train = pb.Train(
            id=given.id,
            type=self._types[given.type],
            departure_ms=ms(given.departure),
            stops=[self._stop(stop, (*place, "stops", index, "at")) for index, stop in enumerate(given.stops)],
            stays=given.stays,
            route_edge_ids=given.route,
        )
        if train.type.kind == rolling_stock.TRAIN_KIND_UNFITTED and not self._railway.layout.ttds:
            raise Mistake((*place, "type"), "a train without ETCS needs a line with train detection")
        if given.end in self._borders:
            if given.stays:
                raise Mistake((*place, "stays"), "expected only on a train that ends at a platform")
            train.exit_node_id = given.end
            if given.arrival is not None:
                train.exit_ms = ms(given.arrival)
        else:
            train.stops.append(self._stop(Stop(at=given.end, arrival=given.arrival), (*place, "to")))
        if given.start in self._borders:
            self._enter_at_border(train, given, place)
        else:
            self._start_at_platform(train, given, place)
        return train

    def _platforms(self, name: str, place: Place) -> list[str]:
        if name in self._stations:
            return self._stations[name]
        if name in self._station_of:
            return [name]
        borders = [] if place[-1] == "at" else self._borders
        what = "border, station or platform" if place[-1] != "at" else "station or platform"
        known = dict.fromkeys([*borders, *self._stations, *self._station_of])
        raise Mistake(place, f"there is no {what} {name!r}{suggestion(name, known)}")

    def _stop(self, given: Stop, place: Place) -> pb.Stop:
        platforms = self._platforms(given.at, place)
        dwell_s: float = DEFAULT_DWELL_S
        if given.arrival is not None and given.departure is not None:
            dwell_s = min(dwell_s, given.departure - given.arrival)
        return pb.Stop(
            station=self._station_of[platforms[0]],
            platform_ids=platforms,
            arrival_ms=None if given.arrival is None else ms(given.arrival),
            departure_ms=None if given.departure is None else ms(given.departure),
            dwell_ms=ms(dwell_s if given.dwell_s is None else given.dwell_s),
        )

    def _enter_at_border(self, train: pb.Train, given: Train, place: Place) -> None:
        inbound = self._network.span(outside_edge(self._network, given.start, topology.EDGE_ROLE_INBOUND))
        speed = min(train.type.max_speed_mps, self._network.edges[inbound.edge].speeds_mps[0][2])
        if given.entry_speed_kmh is not None:
            speed = min(speed, mps(given.entry_speed_kmh))
        distance = entry_distance_mm(train.type, speed, self._railway.settings.onboard)
        front = inbound.length_mm - distance
        start = Extent([inbound.part(front - train.type.length_mm, front)])
        self._path(train, [start.end], place)
        train.start.extend(write_spans(start))
        train.start_speed_mps = speed
        train.appear_ms = train.departure_ms - (round(distance / speed) if speed else PREPARATION_MS)

    def _start_at_platform(self, train: pb.Train, given: Train, place: Place) -> None:
        """The train stands in the middle of a platform from which its journey can be run."""
        platforms = self._platforms(given.start, (*place, "from"))
        if given.entry_speed_kmh:
            raise Mistake((*place, "entry_speed_kmh"), "expected only on a train that starts at a border")
        length = train.type.length_mm
        path = self._path(train, platform_ends(self._railway, platforms, length), place)
        ways = [
            way for name in platforms for way in (self._railway.platforms[name], self._railway.platforms[name].turned())
        ]
        platform = next((way for way in ways if way.end == path.start), None) or min(
            ways, key=lambda way: self._network.distance(way.end, path.start, 0) is None
        )
        lead_in = self._network.behind(platform.start, length, lambda _, options: options[0])
        lead_in = Extent(span for span in lead_in if not self._network.edges[span.edge].outside)
        track = lead_in + platform + path
        front = max(lead_in.length_mm + (platform.length_mm + length) // 2, length + 1000)
        start = track.part(front - length, front)
        if start.length_mm < length or self._network.edges[start.end.edge].outside:
            raise Mistake((*place, "from"), f"the track at {given.start!r} is too short for this train")
        self._path(train, [start.end], place)
        train.start.extend(write_spans(start))
        train.appear_ms = train.departure_ms - PREPARATION_MS

    def _path(self, train: pb.Train, starts: Sequence[Pose], place: Place) -> Extent:
        if path := find_path(self._railway, train, starts, train.stops):
            return path.extent
        to_stops = pb.Train(type=train.type)
        for count, stop in enumerate(train.stops, start=1):
            if not find_path(self._railway, to_stops, starts, train.stops[:count]):
                last = count == len(train.stops) and not train.exit_node_id
                where = (*place, "to") if last else (*place, "stops", count - 1, "at")
                raise Mistake(where, f"no path leads on to {stop.station!r} without reversing{TURNING_HINT}")
        raise Mistake((*place, "to"), f"no path leads on to {train.exit_node_id!r} without reversing{TURNING_HINT}")


def _require_order(given: Train, place: Place) -> None:
    times: list[tuple[Place, float | None]] = [
        (("stops", index, key), getattr(stop, key))
        for index, stop in enumerate(given.stops)
        for key in ("arrival", "departure")
    ]
    latest = given.departure
    for where, time in [*times, (("arrival",), given.arrival)]:
        if time is not None:
            if time < latest:
                message = f"expected no earlier than the time before it ({latest:g} s), not {time:g} s"
                raise Mistake((*place, *where), message + "; write times past midnight as 24:10")
            latest = time
