"""Someone who goes to look whether track is clear (X2Rail-1 D5.2, OPE-Generic-1)."""

from collections import deque
from collections.abc import Iterator

from rca_api.dispatch.v1.dispatch_pb2 import Result
from rca_api.simulator.v1 import simulator_pb2 as pb
from rca_core.confirmation import done, refused
from rca_simulator.bodies import Bodies
from rca_topology import Network
from rca_topology.wire import read_spans

TAKES_MS = 60_000
NEAR_MM = 200_000


class Inspections:
    def __init__(self, network: Network, bodies: Bodies) -> None:
        self._network = network
        self._bodies = bodies
        self._under_way: deque[tuple[int, pb.InspectTrackRequest]] = deque()

    def send(self, request: pb.InspectTrackRequest, now_ms: int) -> Result:
        track = read_spans(request.track)
        if not track or not self._network.contains(track):
            return refused("expected track on edges of the layout")
        self._under_way.append((now_ms + TAKES_MS, request))
        return done()

    def reports(self, now_ms: int) -> Iterator[pb.InspectionReport]:
        while self._under_way and self._under_way[0][0] <= now_ms:
            _, request = self._under_way.popleft()
            track = read_spans(request.track)
            ends = [end for span in track for end in (span.end, span.start.turned())]
            near = [span for end in ends for _, span in self._network.reach(end, NEAR_MM)]
            clear = not self._bodies.on(track) and not any(body.speed_mps for body in self._bodies.on(near))
            yield pb.InspectionReport(inspection_id=request.request_id, track=request.track, clear=clear)
