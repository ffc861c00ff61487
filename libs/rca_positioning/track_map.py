"""What a locator knows of the track."""

from rca_api.topology.v1 import topology_pb2 as pb
from rca_topology import Course, Network, Pose
from rca_topology.geometry import Passage, Point, centre_lines
from rca_topology.wire import read_pose

GRAVITY_MPS2 = 9.81


class TrackMap:
    """A place on a course is given in metres from where a train enters that course."""

    def __init__(self, layout: pb.Layout) -> None:
        self.network = Network(layout)
        self.lines = centre_lines(layout)
        self.lengths_m = {edge.id: edge.length_mm / 1000 for edge in layout.edges}
        self.balises = {balise.id: read_pose(balise.pose) for balise in layout.balises}
        steepest_permille = max((abs(part.value) for edge in layout.edges for part in edge.gradients), default=0.0)
        self.gravity_mps2 = GRAVITY_MPS2 * steepest_permille / 1000
        """The most that a gradient adds to a train's acceleration."""

    def holds(self, pose: Pose) -> bool:
        return pose.edge in self.lengths_m and 0 <= pose.offset_mm <= self.network.edges[pose.edge].length_mm

    def along_m(self, pose: Pose) -> float:
        return pose.offset_mm / 1000 if pose.up else self.lengths_m[pose.edge] - pose.offset_mm / 1000

    def offset_mm(self, course: Course, along_m: float) -> int:
        """Clamped to the course."""
        edge, up = course
        length_m = self.lengths_m[edge]
        along_m = 0.0 if along_m < 0 else length_m if along_m > length_m else along_m
        return round(1000 * (along_m if up else length_m - along_m))

    def passage(self, course: Course, low_m: float, high_m: float, centre: Point, radius_m: float) -> Passage | None:
        """How part of a course that has geometry passes through a circle."""
        line = self.lines[course.edge]
        if course.up:
            return line.passage(centre, radius_m, low_m, high_m)
        end_m = line.length_m
        found = line.passage(centre, radius_m, end_m - high_m, end_m - low_m)
        return found and Passage(end_m - found.last_m, end_m - found.nearest_m, end_m - found.first_m)

    def may_reach(self, course: Course, beyond_m: float, centre: Point, radius_m: float) -> bool:
        """Whether any track up to a distance beyond the end of a course lies in a circle, or may do."""
        for _, span in self.network.reach(self.network.span(course).end, int(beyond_m * 1000) + 1):
            line = self.lines.get(span.edge)
            if not line or line.passage(centre, radius_m, span.low_mm / 1000, span.high_mm / 1000):
                return True
        return False
