"""Where a train's front may be: one candidate for each leg that it may have taken."""

from dataclasses import dataclass

from rca_topology import Course, Network, Pose


@dataclass(slots=True)
class Candidate:
    course: Course
    at_m: float
    behind_m: float
    ahead_m: float

    def pose(self, network: Network) -> Pose:
        edge, up = self.course
        along_mm = round(self.at_m * 1000)
        return Pose(edge, along_mm if up else network.edges[edge].length_mm - along_mm, up)


def candidate_at(network: Network, pose: Pose, within_m: float) -> Candidate:
    along_mm = pose.offset_mm if pose.up else network.edges[pose.edge].length_mm - pose.offset_mm
    return Candidate(Course(pose.edge, pose.up), along_mm / 1000, within_m, within_m)


def advance(network: Network, candidates: list[Candidate], run_m: float, doubt_m: float) -> list[Candidate]:
    placed: dict[tuple[Course, int], Candidate] = {}
    moving = [Candidate(c.course, c.at_m + run_m, c.behind_m + doubt_m, c.ahead_m + doubt_m) for c in candidates]
    for c in moving:
        length_m = network.edges[c.course.edge].length_mm / 1000
        if c.at_m > length_m and (onward := network.after(c.course)):
            moving += [Candidate(course, c.at_m - length_m, c.behind_m, c.ahead_m) for course in onward]
        elif c.at_m < 0 and (back := network.before(c.course)):
            moving += [
                Candidate(course, c.at_m + network.span(course).length_mm / 1000, c.behind_m, c.ahead_m)
                for course in back
            ]
        elif -c.ahead_m <= c.at_m <= length_m + c.behind_m:
            c.at_m = min(max(c.at_m, 0), length_m)
            placed.setdefault((c.course, round(c.at_m * 1000)), c)
    return list(placed.values())
