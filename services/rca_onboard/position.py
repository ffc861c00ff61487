"""Where a train is on the track that it knows, and how it moves: all from its locator."""

from collections.abc import Sequence

from rca_api.onboard.v1.onboard_pb2 import PositionReport
from rca_api.topology.v1 import topology_pb2 as topology
from rca_api.vehicle_locator.v1.vehicle_locator_pb2 import Fix
from rca_braking import BrakingModel
from rca_braking.values import v_ura_mps
from rca_onboard.track import Track
from rca_topology import Course, Extent, Network, Pose
from rca_topology.wire import read_pose, set_pose

KEPT_BEHIND_MM = 500_000
"""How much track is remembered behind the rear."""
RECKONING_DOUBT_MM = 10_000
"""A driver knows within this where a train stands at its first platform."""
_LEAST_V_URA_MPS = v_ura_mps(0)


class Position:
    def __init__(self, network: Network, model: BrakingModel, start: Extent, speed_mps: float) -> None:
        self._network = network
        self._model = model
        self._compensates = model.national.compensate_speed_inaccuracy
        self._length_mm = start.length_mm
        self._front_mm = start.length_mm
        self._travelled_mm = self._ahead_mm = self._behind_mm = 0
        """As the last fix gave them."""
        self.track = self._track(start, 0)
        """What the train has run over, and what its authorities have shown it ahead."""
        self.known = True
        self.reckoning = False
        """Whether its locator has never placed it, so that it is reckoned from where its driver knows it began."""
        self._may_reckon = not speed_mps
        self.front_m = self.max_front_m = self.min_front_m = start.length_mm / 1000
        self.speed_mps = speed_mps
        self.inaccuracy_mps = 0.0
        """V_delta0: what the braking curves add to the estimated speed."""
        self.excess_mps = 0.0
        """How much more the speed may be wrong than the margins above a speed limit allow for."""

    def reckon_from(self, front: topology.Pose) -> None:
        """Takes the driver's word for where the train starts."""
        self._locate([front])
        self.known = True

    def is_unchanged(self, fix: Fix) -> bool:
        """Whether the train stands as it did."""
        return (
            not fix.speed_mps
            and not self.speed_mps
            and fix.travelled_mm == self._travelled_mm
            and fix.ahead_mm == self._ahead_mm
            and fix.behind_mm == self._behind_mm
            and ((self.known and not fix.fronts) if self.reckoning else self.known == bool(fix.fronts))
        )

    def follow(self, fix: Fix, age_s: float) -> bool:
        """Takes a fix, which under a paced clock may be some ticks old. False if the train left the known track."""
        travelled_mm, fronts = fix.travelled_mm, fix.fronts[:]
        self._front_mm += travelled_mm - self._travelled_mm
        self._travelled_mm, self._ahead_mm, self._behind_mm = travelled_mm, fix.ahead_mm, fix.behind_mm
        speed_mps, bound_mps = fix.speed_mps, fix.speed_bound_mps
        self.reckoning = self._may_reckon = self._may_reckon and not fronts
        self.known |= self.reckoning
        stayed = self.reckoning or self._locate(fronts)
        # Written so that a value that is no number fails it.
        if not (abs(speed_mps) < 1000 and 0 <= bound_mps < 1000):
            self.known = False
            return stayed
        self.front_m = front_m = self._front_mm / 1000 + speed_mps * age_s
        self.max_front_m = front_m + self._ahead_mm / 1000 if self._ahead_mm > 0 else front_m
        min_front_m = (self._front_mm - self._behind_mm) / 1000
        self.min_front_m = front_m if front_m < min_front_m else min_front_m
        if self.reckoning:
            self.max_front_m += RECKONING_DOUBT_MM / 1000
            self.min_front_m -= RECKONING_DOUBT_MM / 1000
        self.speed_mps = speed_mps
        self.excess_mps = max(bound_mps - v_ura_mps(speed_mps), 0.0) if bound_mps > _LEAST_V_URA_MPS else 0.0
        self.inaccuracy_mps = bound_mps if self._compensates else self.excess_mps
        return stayed

    def place(self, extent: Extent) -> tuple[Track, int] | None:
        """The known track with an authority's extent laid on it, and where that starts, in mm.

        None if the extent is no run of track, or has nothing to do with this train.
        """
        track, rear_mm = self.track, self._front_mm - self._length_mm
        start_mm = track.find_mm(extent.start, rear_mm)
        if start_mm is not None and track.between(start_mm, start_mm + extent.length_mm) == extent:
            return (track, start_mm) if start_mm <= 1000 * self.max_front_m else None
        if not self._network.is_contiguous(extent):
            return None
        if start_mm is not None and start_mm <= 1000 * self.max_front_m:
            behind = track.between(min(start_mm, rear_mm - KEPT_BEHIND_MM), start_mm)
            return self._track(behind + extent, start_mm - behind.length_mm), start_mm
        # It starts behind the known track, so the two are matched at the front, or at its end if that is behind too.
        if (along_mm := extent.distance_to(self._pose())) is not None:
            start_mm = min(self._front_mm, track.end_mm) - along_mm
        elif (end_mm := track.find_mm(extent.end, self._front_mm)) is not None and end_mm < self._front_mm:
            return track, end_mm - extent.length_mm
        else:
            return None
        return self._track(extent, start_mm), start_mm

    def write(self, report: PositionReport) -> None:
        """Where the leg is not known, the report gives the last place that is, with bounds that hold from there."""
        report.speed_mps = self.speed_mps
        if self.reckoning:
            return
        beyond_mm = max(self._front_mm - self.track.end_mm, 0)
        set_pose(report.front, self._pose())
        report.ahead_mm = max(self._ahead_mm, 0) + beyond_mm
        report.behind_mm = max(self._behind_mm - beyond_mm, 0)

    def whereabouts(self) -> Extent:
        """From the min safe rear to the max safe front."""
        rear_mm, front_mm = round(self.min_front_m * 1000) - self._length_mm, round(self.max_front_m * 1000)
        known = self.track.between(rear_mm, front_mm)
        behind = self._network.behind(known.start, max(0, self.track.start_mm - rear_mm))
        return behind + known + self._network.ahead(known.end, max(0, front_mm - self.track.end_mm))

    def _pose(self) -> Pose:
        return self.track.extent.pose_at(self._front_mm - self.track.start_mm)

    def _locate(self, candidates: Sequence[topology.Pose]) -> bool:
        # A candidate that came by a shorter or longer leg may lie on the same track, further on or back.
        nearest_mm = None
        for front in candidates:
            found_mm = self.track.find_mm(read_pose(front), self._front_mm)
            if found_mm is not None and (
                nearest_mm is None or abs(found_mm - self._front_mm) < abs(nearest_mm - self._front_mm)
            ):
                nearest_mm = found_mm
        if nearest_mm is not None:
            self._front_mm, self.known = nearest_mm, True
            return True
        edges = self._network.edges
        fronts = [
            pose
            for pose in map(read_pose, candidates)
            if pose.edge in edges and 0 <= pose.offset_mm <= edges[pose.edge].length_mm
        ]
        ran_on = self._front_mm >= self.track.end_mm
        self.known = len(fronts) == 1 or (bool(fronts) and ran_on)
        if len(fronts) == 1:
            behind = self._network.behind(fronts[0], self._length_mm + KEPT_BEHIND_MM, self._as_known)
            self.track = self._track(behind, self._front_mm - behind.length_mm)
        return ran_on or not fronts

    def _as_known(self, _: Course, options: Sequence[Course]) -> Course:
        known = [Course(span.edge, span.up) for span in self.track.extent]
        return next((course for course in options if course in known), options[0])

    def _track(self, extent: Extent, start_mm: int) -> Track:
        """It runs to the end of its last edge, so that most extensions of an authority already lie on it."""
        return Track(self._network, self._model, extent + Extent([self._network.rest_of_edge(extent.end)]), start_mm)
