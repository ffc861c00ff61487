"""What track status shows, and the check that it hides no vehicle."""

from collections.abc import Iterable, Iterator

from rca_api.journal.v1 import journal_pb2 as journal
from rca_api.topology.v1 import topology_pb2 as topology
from rca_api.track_status.v1.track_status_pb2 import SECTION_STATE_FREE, TrackStatusUpdate, TrainLocation
from rca_lab.monitor.findings import SHOWN_FREE, Finding
from rca_lab.monitor.world import Body, World, place
from rca_topology import AreaIndex, Extent, Pose, Span, overlap, subtract
from rca_topology.wire import read_spans

MOST_UNREAD = 1000


class Shown:
    def __init__(self, world: World, configuration: journal.Configuration) -> None:
        self._world = world
        layout, mode = configuration.layout, configuration.settings.mode
        self._delay_ms = configuration.settings.detection_delay_ms
        self._moving_block = mode == journal.SEPARATION_MODE_MOVING_BLOCK
        sections = layout.ttds if mode == journal.SEPARATION_MODE_TTD else layout.vss
        self._sections = {section.id: read_spans(section.area) for section in sections}
        self._free: AreaIndex[str] = AreaIndex()
        self._not_free: AreaIndex[tuple[str, str]] = AreaIndex()
        self._unread: dict[tuple[str, str], Iterable[topology.Span]] = {}
        """What has yet to go into `_not_free`, which is seldom asked."""
        self._timeout_ms = configuration.settings.safety_logic.input_timeout_ms
        self._heard_ms: int | None = None
        self._hidden_since_ms: dict[str, int] = {}
        self._locations: dict[str, TrainLocation] = {}

    def update(self, update: TrackStatusUpdate, now_ms: int) -> None:
        self._heard_ms = now_ms
        for status in update.sections[:]:
            self._free.put(
                status.section_id,
                self._sections.get(status.section_id, ()) if status.state == SECTION_STATE_FREE else (),
            )
        for name in update.removed_train_ids[:]:
            self._locations.pop(name, None)
        for train in update.trains[:]:
            self._locations[train.train_id] = train
        if self._moving_block:
            for name in update.removed_train_ids[:]:
                self._unread.pop(("train", name), None)
                self._not_free.discard(("train", name))
            for train in update.trains[:]:
                self._unread["train", train.train_id] = train.extent
            for area in update.unknown_areas[:]:
                self._unread["area", area.id] = area.area
            if len(self._unread) > MOST_UNREAD:
                self._read()

    def rear_of(self, train_id: str) -> Pose | None:
        spans = read_spans(self._locations[train_id].extent[:1]) if train_id in self._locations else None
        return spans[0].start if spans else None

    def hidden_vehicles(self, now_ms: int, astray: Iterable[tuple[str, Body, Extent]]) -> Iterator[Finding]:
        """Check 5: a vehicle is on track shown free, outside its own authority, for longer than the detection delay."""
        before, self._hidden_since_ms = self._hidden_since_ms, {}
        if self._heard_ms is None or now_ms - self._heard_ms > self._timeout_ms:
            # A silent track status shows nothing. Check 4 finds a safety logic that still believes it.
            return
        edges = self._world.network.edges
        for name, body, own in astray:
            free = self._free_part(body.extent.spans)
            if hidden := [span for span in subtract(free, own) if not edges[span.edge].outside]:
                since_ms = self._hidden_since_ms[name] = before.get(name, now_ms)
                if now_ms - since_ms > self._delay_ms:
                    yield Finding(SHOWN_FREE, (name,), f"{name} is on {place(hidden[0].start)}, which is shown free")

    def _free_part(self, body: tuple[Span, ...]) -> list[Span]:
        if not self._moving_block:
            names = self._free.touching(body)
            return overlap(body, [span for name in names for span in self._free[name]]) if names else []
        self._read()
        return subtract(body, [span for key in self._not_free.touching(body) for span in self._not_free[key]])

    def _read(self) -> None:
        for key, spans in self._unread.items():
            self._not_free.put(key, [span for span in read_spans(spans) if self._world.network.contains([span])])
        self._unread.clear()
