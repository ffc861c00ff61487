"""Blocking times: from when a train needs each piece of its path until the trackside shows that piece free again.

The minimum headway of like trains is the longest blocking time (CLUG D2.1, 6.3).
"""

from bisect import bisect_left
from typing import NamedTuple

from rca_api.journal.v1.journal_pb2 import SEPARATION_MODE_MOVING_BLOCK
from rca_api.timetable.v1.rolling_stock_pb2 import TRAIN_KIND_UNFITTED
from rca_api.track_status.v1.track_status_pb2 import SECTION_STATE_FREE
from rca_braking.driving import RESPONSE_S, driving_precision_s
from rca_braking.model import BrakingModel
from rca_braking.values import National
from rca_lab.capacity.passage import Observation, Passage
from rca_topology import AreaIndex
from rca_topology.wire import read_extent, read_spans

SLICE_MM = 5_000
"""Moving block has no sections, so its blocking times are taken at places this far apart."""


class Block(NamedTuple):
    name: str
    start_mm: int
    end_mm: int
    from_ms: int
    until_ms: int

    @property
    def lasts_s(self) -> float:
        return (self.until_ms - self.from_ms) / 1000


def blocks(seen: Observation, passage: Passage, radio_delay_ms: int) -> list[Block]:
    """An authority must be sent a radio delay and a tick before the train needs it."""
    if seen.settings.mode == SEPARATION_MODE_MOVING_BLOCK and passage.train.type.kind != TRAIN_KIND_UNFITTED:
        pieces = _slices(seen, passage)
    else:
        pieces = _sections(seen, passage)
    found = []
    for name, start_mm, end_mm, until_ms in pieces:
        if (needed_ms := passage.needs_from_ms(start_mm)) is not None:
            from_ms = max(passage.samples[0].time_ms, needed_ms - radio_delay_ms - seen.settings.tick_ms)
            found.append(Block(name, start_mm, end_mm, from_ms, until_ms))
    return found


def _sections(seen: Observation, passage: Passage) -> list[tuple[str, int, int, int]]:
    railway, last_ms = seen.railway, passage.samples[-1].time_ms
    freed_ms = {}
    for time_ms, update in seen.updates:
        for status in update.sections:
            freed_ms[status.section_id] = time_ms if status.state == SECTION_STATE_FREE else last_ms
    sections = railway.ttds if passage.train.type.kind == TRAIN_KIND_UNFITTED else railway.sections
    found = []
    for near, far, name in sections.along(passage.path):
        # Track that the train needed and never reached is given back when the train goes.
        shown_ms = [freed_ms.get(part, last_ms) for part in railway.sections.touching(sections[name])]
        reached = near < passage.samples[-1].front_mm
        found.append((name, near, far, max(shown_ms, default=passage.clears_ms(far)) if reached else last_ms))
    return found


def _slices(seen: Observation, passage: Passage) -> list[tuple[str, int, int, int]]:
    """The trackside frees a place once neither the train's location nor unknown track behind it covers it."""
    path, unknown = passage.path, AreaIndex[str]()
    rear_mm = 0
    times_ms: list[int] = []
    freed_mm: list[int] = []
    for time_ms, update in seen.updates:
        for train in update.trains:
            rear_mm = path.distance_to(read_extent(train.extent).start, rear_mm) or rear_mm
        for area in update.unknown_areas:
            unknown.put(area.id, read_spans(area.area))
        left_behind = unknown.along(path.part(0, rear_mm))
        times_ms.append(time_ms)
        freed_mm.append(max(freed_mm[-1] if freed_mm else 0, min([rear_mm, *(near for near, _, _ in left_behind[:1])])))
    found = []
    for at_mm in range(0, min(path.length_mm, passage.samples[-1].front_mm), SLICE_MM):
        index = bisect_left(freed_mm, at_mm + 1)
        pose = path.pose_at(at_mm + 1)
        until_ms = times_ms[index] if index < len(times_ms) else passage.samples[-1].time_ms
        found.append((f"{pose.edge} at {pose.offset_mm // 1000} m", at_mm, at_mm, until_ms))
    return found


def place_of(block: Block, seen: Observation, passage: Passage) -> str:
    """Its name, and the station or border whose trains keep it blocked."""
    stops = zip(passage.train.stops, passage.stands_ms(), strict=False)
    stations = [stop.station for stop, (arrived, _) in stops if block.from_ms <= arrived <= block.until_ms]
    edge = seen.railway.network.edges[passage.path.pose_at(block.start_mm + 1).edge]
    where = f"at {' and '.join(stations)}" if stations else "beyond the border" if edge.outside else "on the open line"
    return f"{block.name}, {where}"


def elements(block: Block, seen: Observation, passage: Passage, radio_delay_ms: int) -> dict[str, float]:
    """One blocking time in the elements of CLUG D2.1, Table 6-4, in seconds. They add up to it.

    Where the train makes no stop meanwhile, the place's own start stands in for the stopping point.
    """
    stands = [stand for stand in passage.stands_ms() if block.from_ms <= stand[0] <= block.until_ms]
    passes_ms = next((s.time_ms for s in passage.samples if s.front_mm >= block.start_mm), block.until_ms)
    arrives_ms, leaves_ms = (stands[0][0], stands[-1][1]) if stands else (passes_ms, passes_ms)
    cleared_ms = max(leaves_ms, min(passage.clears_ms(block.end_mm), block.until_ms))
    dwell_ms = sum(start - stop for stop, start in stands)
    model = BrakingModel(passage.train.type, National.of(seen.settings.onboard))
    sending_s = min(radio_delay_ms, block.until_ms - cleared_ms) / 1000
    parts = {
        "dwell": dwell_ms / 1000,
        "acceleration": (cleared_ms - arrives_ms - dwell_ms) / 1000,
        "localisation_and_report": (block.until_ms - cleared_ms) / 1000 - sending_s,
        "sending_and_release": sending_s,
        "route_setup": 0.0,
    }
    left_s = (arrives_ms - block.from_ms) / 1000
    for name, seconds in (
        ("authority", (radio_delay_ms + seen.settings.tick_ms) / 1000),
        ("indication", RESPONSE_S),
        ("driving_precision", driving_precision_s(model)),
        ("approach", left_s),
    ):
        parts[name] = max(0.0, min(seconds, left_s))
        left_s -= parts[name]
    return {name: round(seconds, 2) for name, seconds in parts.items()}
