"""From junctions with any arms and moves to the kinds of node that a layout has."""

from dataclasses import dataclass, field
from itertools import pairwise

from rca_importers.account import Account
from rca_importers.builder.cutting import Graph
from rca_importers.builder.sides import Compass, Sides, groups
from rca_importers.options import Options
from rca_importers.survey import Arm, Junction, Names, Survey
from rca_scenario.errors import InputError
from rca_topology import Span

LINK_MM = 1000
"""The track put between the points that stand for a junction with more than two arms on a side."""


@dataclass
class Joint:
    """A node of the layout, with arms in place of edge ids."""

    id: str
    kind: str
    arms: list[Arm]
    """For a point: toe, left, right. For a crossing or slip: left and right of one side, then of the other."""
    slip: list[Arm] = field(default_factory=list)
    name: str = ""
    fouling_mm: int | None = None


class Resolver:
    def __init__(self, survey: Survey, graph: Graph, options: Options, account: Account) -> None:
        self._survey = survey
        self._graph = graph
        self._options = options
        self._account = account
        self._compass = Compass(survey, graph)
        self._names = Names()
        self._joints: list[Joint] = []

    def joints(self) -> list[Joint]:
        for junction in self._graph.junctions():
            self._join_loose_arm(junction)
            for sides in self._parts(junction):
                self._resolve(junction, sides)
        self._open_loops()
        return self._joints

    def _join_loose_arm(self, junction: Junction) -> None:
        """A third track that meets a through track is a point's leg, even if the source gives it no move."""
        if len(junction.arms) == 3 and len(junction.moves) == 1 and not junction.touching:
            one, other = junction.moves[0]
            loose = next(arm for arm in junction.arms if arm not in (one, other))
            junction.moves.append((other if self._compass.same_side(one, loose) else one, loose))
            self._account.derived("moves onto a point's leg that the source gives none", junction.id)

    def _parts(self, junction: Junction) -> list[Sides]:
        """Tracks that pass through a junction with no move between them cross there."""
        found = groups(junction)
        through = [sides for sides in found if sides[1]]
        if len(through) < 2:
            return found
        one, other = through[0]
        for near, far in through[1:]:
            if not junction.ordered and not self._compass.same_side(one[0], near[0]):
                near, far = far, near
            one, other = one + near, other + far
        crossing = (sorted(one, key=junction.arms.index), sorted(other, key=junction.arms.index))
        return [crossing, *(sides for sides in found if not sides[1])]

    def _resolve(self, junction: Junction, sides: Sides) -> None:
        if not sides[1]:
            kind = junction.end or self._options.open_ends or "border"
            if not junction.end:
                self._account.derived(f"ends of track that the source leaves open, each made a {kind}", junction.id)
            self._add(junction, kind, sides[0])
            return
        given = {move for pair in junction.moves if pair[0] in sides[0] + sides[1] for move in (pair, pair[::-1])}
        moves = {(a, b) for a, b in given if (a in sides[0]) != (b in sides[0])}
        if moves != given:
            self._account.left_out("moves between two legs of one junction, which need a reversal", junction.id)
        one, other = sorted((self._in_order(junction, side) for side in sides), key=len)
        name = self._names.claim(junction.id)
        if len(other) > 2:
            self._account.derived(f"junctions of three or more ways, as points {LINK_MM / 1000:g} m apart", junction.id)
            one, other = self._funnel(junction, one, moves), self._funnel(junction, other, moves)
        joint = Joint(name, "plain", one + other, name=junction.name, fouling_mm=junction.fouling_mm)
        if len(one) == 2:
            _cross(joint, moves)
        elif len(other) == 2:
            joint.kind = "point"
        self._joints.append(joint)

    def _in_order(self, junction: Junction, arms: list[Arm]) -> list[Arm]:
        if len(arms) == 1 or junction.ordered:
            return arms
        if not (ordered := self._compass.left_to_right(arms)):
            self._account.derived("pairs of legs whose left and right are arbitrary, for want of geometry", junction.id)
        return ordered or arms

    def _funnel(self, junction: Junction, arms: list[Arm], moves: set[tuple[Arm, Arm]]) -> list[Arm]:
        """Joins neighbouring arms by points until two are left, first those that lead to the same places."""
        while len(arms) > 2:
            onward = {arm: {b for a, b in moves if a == arm} for arm in arms}
            left, right = min(pairwise(arms), key=lambda pair: onward[pair[0]] != onward[pair[1]])
            if onward[left] != onward[right]:
                self._account.derived("junctions that allow more moves than the source, to be buildable", junction.id)
            link = self._link(junction, left)
            self._add(junction, "point", [link.end.turned(), left, right])
            moves |= {move for b in onward[left] | onward[right] for move in ((link.start, b), (b, link.start))}
            moves -= {move for move in moves if left in move or right in move}
            arms = [link.start if arm == left else arm for arm in arms if arm != right]
        return arms

    def _link(self, junction: Junction, beside: Arm) -> Span:
        name = f"{junction.id}.link"
        while name in self._survey.tracks:
            name += "'"
        track = self._survey.tracks[name] = self._survey.tracks[beside.edge].spur(name, beside.offset_mm, LINK_MM)
        self._graph.add(track.whole)
        return track.whole

    def _open_loops(self) -> None:
        """An edge joins two different nodes, so one that comes back to its node gets another half way round."""
        for joint in list(self._joints):
            for arm in joint.arms:
                piece = self._graph.pieces[arm]
                if arm.up and self._graph.far_arm(arm) in joint.arms:
                    if piece.length_mm < 2:
                        raise InputError(f"{self._survey.file}: track {piece.edge!r} is a loop with no length")
                    first, second = (
                        piece.part(0, piece.length_mm // 2),
                        piece.part(piece.length_mm // 2, piece.length_mm),
                    )
                    self._graph.add(first)
                    self._graph.add(second)
                    self._add(Junction(f"{piece.edge}.middle", []), "plain", [first.end.turned(), second.start])
                    self._account.derived("nodes half way round a loop", piece.edge)

    def _add(self, junction: Junction, kind: str, arms: list[Arm]) -> None:
        self._joints.append(Joint(self._names.claim(junction.id), kind, arms, name=junction.name))


def _cross(joint: Joint, moves: set[tuple[Arm, Arm]]) -> None:
    """Two arms a side. The straight ways join left with left and right with right."""
    a_left, a_right, b_left, b_right = joint.arms
    if not {(a_left, b_left), (a_right, b_right)} <= moves:
        b_left, b_right = b_right, b_left
    curves = [list(curve) for curve in ((a_left, b_right), (a_right, b_left)) if curve in moves]
    joint.arms = [a_left, a_right, b_left, b_right]
    joint.kind = ("crossing", "single-slip", "double-slip")[len(curves)]
    joint.slip = curves[0] if len(curves) == 1 else []
