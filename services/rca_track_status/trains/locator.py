"""The ends of a train's location, from its reports, its authority and train detection (16E042 3.3)."""

from collections.abc import Sequence
from enum import Enum, auto
from functools import partial

from rca_api.onboard.v1.onboard_pb2 import PositionReport
from rca_topology import AreaIndex, Course, Extent, Pose
from rca_topology.wire import read_pose
from rca_track_status.field import Field
from rca_track_status.timers import Timers
from rca_track_status.trains.train import Train
from rca_track_status.trains.way import Way, likeliest_run

SPARE_MM = 1_000
"""A way reaches this far behind its train, so that what lies directly in rear can be found."""
FASTEST_MM_PER_MS = 170
SEARCH_SLACK_MM = 2_000_000
"""A front is sought as far as the fastest train could have run since its last report, and this much further."""


class Move(Enum):
    ON = auto()
    BACK = auto()
    TURNED = auto()


class Locator:
    def __init__(self, field: Field, timers: Timers, sections: AreaIndex[str], rear_margin_mm: int) -> None:
        self._field = field
        self._network = field.network
        self._timers = timers
        self._sections = sections
        self._rear_margin_mm = rear_margin_mm

    def first_way(self, report: PositionReport) -> Way:
        """The track behind a train's first reported front, which is at distance 0."""
        length_mm = report.behind_mm + report.length_mm + self._rear_margin_mm + SPARE_MM
        behind = self._network.behind(read_pose(report.front), length_mm, self._leg_before)
        return Way(behind, -behind.length_mm)

    def place_first(self, train: Train) -> None:
        self._set_front(train, 0, read_pose(train.report.front))
        train.rear_mm = max(train.way.start_mm, self.assumed_rear_mm(train))

    def move_front(self, train: Train, report: PositionReport, elapsed_ms: int) -> Move | None:
        """Takes a report's front end. None, and nothing changes, if the train cannot have got there."""
        way = train.way.without_edges_before(min(train.rear_mm, train.min_rear_mm) - SPARE_MM)
        front = read_pose(report.front)
        found = self._seek(train, way, front, SEARCH_SLACK_MM + elapsed_ms * FASTEST_MM_PER_MS)
        if found is None:
            return None
        train.way, at_mm, turned = found
        if turned:
            train.rear_mm, train.front_mm = -train.front_mm, -train.rear_mm
        move = Move.TURNED if turned else Move.BACK if at_mm + report.ahead_mm < train.min_front_mm else Move.ON
        if move is not Move.ON:
            train.detected_front_mm = None
        longer = report.length_mm > train.report.length_mm
        train.report = report
        self._set_front(train, at_mm, front)
        if longer or (train.max_front_mm <= train.rear_mm + report.length_mm and move is not Move.ON):
            self._move_rear_back(train)
        return move

    def assumed_rear_mm(self, train: Train) -> int:
        return train.min_rear_mm - self._rear_margin_mm

    def fit(self, train: Train) -> None:
        """Sets the location from the rear to the front, less the free TTDs at either end (3.3.2.1.2, 3.3.3.1)."""
        train.rear_mm = rear_mm = min(train.rear_mm, train.way.end_mm - 1)
        train.front_mm = max(self.reported_front_mm(train), rear_mm + 1)
        if train.detected_front_mm is not None:
            train.front_mm = max(train.front_mm, train.detected_front_mm)
        train.location = train.way.part(rear_mm, train.front_mm)
        train.ttds = self._field.ttds.touching(train.location)
        if any(map(self._field.is_free, train.ttds)):
            taken = [piece for piece in self._field.ttds.along(train.location) if not self._field.is_free(piece[2])]
            if taken:
                train.front_mm = rear_mm + taken[-1][1]
                if self._timers.now_ms >= train.detectable_ms:
                    train.rear_mm = rear_mm + taken[0][0]
                train.location = train.way.part(train.rear_mm, train.front_mm)

    def reported_front_mm(self, train: Train) -> int:
        """The max safe front end, but not past an end of authority that the min safe one is short of (3.3.2.1.1)."""
        front_mm = None
        for authority in train.authorities:
            end_mm = train.way.find(authority.end, train.min_front_mm)
            if end_mm is None or end_mm >= train.max_front_mm:
                return train.max_front_mm
            front_mm = end_mm if front_mm is None else max(front_mm, end_mm)
        return train.max_front_mm if front_mm is None else front_mm

    def jump(self, train: Train) -> bool:
        """Moves a train that is on free TTDs alone onto the first section of the next one (3.3.3.6, 3.3.4.4)."""
        if self._timers.now_ms < train.detectable_ms or not all(map(self._field.is_free, train.ttds)):
            return False
        onward = self.authorised_from(train, train.front_mm)
        beyond = [piece for piece in self._field.ttds.along(onward) if piece[2] not in train.ttds]
        if not beyond or not self._field.is_occupied(beyond[0][2]):
            return False
        near, far, _ = beyond[0]
        under = onward.part(near, min(far, near + train.report.length_mm))
        length_mm = next((to for _, to, _ in self._sections.along(under)), under.length_mm)
        train.way = train.way.continued(train.front_mm, onward.part(0, near + length_mm))
        train.rear_mm = train.front_mm + near
        train.detected_front_mm = train.way.end_mm
        self.fit(train)
        return True

    def authorised_from(self, train: Train, at_mm: int) -> Extent:
        """From a place on a train's way to the furthest end of authority that it may hold."""
        pose, longest = train.way.pose_at(at_mm), Extent()
        for authority in train.authorities:
            distance = authority.reach.distance_to(pose)
            if distance is not None and authority.end_mm - distance > longest.length_mm:
                longest = authority.reach.part(distance, authority.end_mm)
        return longest

    def ahead_of(self, train: Train, pose: Pose, length_mm: int) -> Extent:
        return self._network.ahead(pose, length_mm, partial(self._leg_after, train))

    def _seek(self, train: Train, way: Way, front: Pose, within_mm: int) -> tuple[Way, int, bool] | None:
        """A way that has the front on it, the front's distance, and whether the train has turned."""
        for not_before_mm in (train.min_rear_mm, way.start_mm):
            if (at_mm := way.find(front, not_before_mm)) is not None:
                return way, at_mm, False
        turned = way.turned()
        if (at_mm := turned.find(front, turned.start_mm)) is not None:
            found = turned, at_mm, True
        elif ahead := self._seek_ahead(train, way, front, within_mm, train.min_front_mm):
            return ahead, ahead.end_mm, False
        elif behind := self._seek_ahead(train, turned, front.turned(), within_mm, turned.end_mm):
            found = behind.turned(), -behind.end_mm, False
        elif behind := self._seek_ahead(train, turned, front, within_mm, turned.end_mm):
            found = behind, behind.end_mm, True
        else:
            return None
        # No move leads over a border against the direction of its outside edges.
        return found if self._network.is_contiguous(found[0].extent) else None

    def _seek_ahead(self, train: Train, way: Way, front: Pose, within_mm: int, from_mm: int) -> Way | None:
        from_mm = max(way.start_mm, min(from_mm, way.end_mm))
        run = likeliest_run(self._network, way.pose_at(from_mm), front, within_mm, partial(self._leg_after, train))
        return None if run is None else way.continued(from_mm, run)

    def _set_front(self, train: Train, at_mm: int, front: Pose) -> None:
        """Continues the way to the end of the max safe front's edge, so that most reports find it ready."""
        report = train.report
        max_front_mm = at_mm + report.ahead_mm
        known_mm = at_mm if train.detected_front_mm is None else max(at_mm, train.detected_front_mm)
        if max_front_mm >= known_mm:
            train.detected_front_mm = None
        # Beyond a node the way was a guess, which the authority or the point may since have overturned.
        stays_on_edge = report.ahead_mm <= self._network.rest_of_edge(front).length_mm
        if max_front_mm >= known_mm and (max_front_mm >= train.way.end_mm or not stays_on_edge):
            onward = self.ahead_of(train, train.way.pose_at(known_mm), max_front_mm - known_mm)
            train.way = train.way.continued(known_mm, onward + Extent([self._network.rest_of_edge(onward.end)]))
        train.min_front_mm = at_mm - report.behind_mm
        train.max_front_mm = min(max_front_mm, train.way.end_mm)

    def _move_rear_back(self, train: Train) -> None:
        rear_mm = min(train.rear_mm, self.assumed_rear_mm(train))
        if (missing_mm := train.way.start_mm - rear_mm + SPARE_MM) > 0:
            train.way = train.way.preceded(self._network.behind(train.way.extent.start, missing_mm, self._leg_before))
        train.rear_mm = max(rear_mm, train.way.start_mm)

    def _leg_after(self, train: Train, course: Course, options: Sequence[Course]) -> Course:
        if len(options) == 1:
            return options[0]
        return train.authorities.leg_after(course, options) or self._field.ways_on(options, self._timers.now_ms)[0]

    def _leg_before(self, _: Course, options: Sequence[Course]) -> Course:
        return self._field.ways_on([course.turned() for course in options], self._timers.now_ms)[0].turned()
