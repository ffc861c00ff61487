"""Gives all track a direction from left to right, and every node a chainage.

A *strand* is an edge that runs rightwards from one *joint* to another. Where the track does not allow that, as in a
balloon loop, a triangle or a ring, an edge becomes two or three strands that meet at a turn.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from heapq import heapify, heappop, heappush

from rca_api.topology.v1 import topology_pb2 as pb
from rca_topology.geometry import CentreLine, centre_lines

STUB_M = 200.0
"""How long the neighbour's track is taken to be."""
TURN_M = 40.0
_LEAST_STEP_M = 0.01


@dataclass(eq=False)
class Joint:
    node: str
    """Empty for a turn."""
    chainage_m: float
    is_crossing: bool = False
    left: list["Strand"] = field(default_factory=list)
    right: list["Strand"] = field(default_factory=list)
    """Both from top to bottom."""


@dataclass(eq=False)
class Strand:
    edge: pb.Edge
    left: Joint
    right: Joint
    left_m: float
    right_m: float
    """The edge's offsets at the two ends."""
    centre: CentreLine | None
    has_platform: bool

    @property
    def length_m(self) -> float:
        return abs(self.right_m - self.left_m)


def connected_parts(layout: pb.Layout) -> list[list[Joint]]:
    """The joints of each part in order of chainage, which rises along every strand."""
    weaver = _Weaver(layout)
    return [weaver.part(edge) for edge in layout.edges if not edge.role and edge.start_node_id not in weaver.joints]


def _length_m(edge: pb.Edge) -> float:
    return STUB_M if edge.role else edge.length_mm / 1000


class _Weaver:
    def __init__(self, layout: pb.Layout) -> None:
        self.joints: dict[str, Joint] = {}
        self._nodes = {node.id: node for node in layout.nodes}
        self._edges = {edge.id: edge for edge in layout.edges if edge.role != pb.EDGE_ROLE_OUTBOUND}
        self._centres = centre_lines(layout)
        self._with_platform = {span.edge_id for platform in layout.platforms for span in platform.extent}
        self._blades: dict[str, list[pb.Blades]] = defaultdict(list)
        for blades in layout.blades:
            self._blades[blades.node_id].append(blades)
        self._on_right: dict[str, dict[str, bool]] = defaultdict(dict)
        """Node -> edge -> whether it leaves the node to the right."""
        for edge in self._edges.values():
            self._on_right[edge.start_node_id][edge.id] = self._on_right[edge.end_node_id][edge.id] = False
        for node in layout.nodes:
            self._on_right[node.id].update(self._sides(node))

    def part(self, first: pb.Edge) -> list[Joint]:
        joints = self._spread(first)
        edges = [self._edges[name] for name in {name: None for joint in joints for name in self._on_right[joint.node]}]
        if self._runs_backwards(edges):
            for joint in joints:
                joint.chainage_m = -joint.chainage_m
                self._mirror(joint.node)
        turns = [turn for edge in edges for turn in self._weave(edge)]
        for joint in joints:
            self._order_legs(joint)
        joints += turns
        joints += [turn for strand in _topological(joints)[1] for turn in _lead_back(strand)]
        for joint in _topological(joints)[0]:
            for strand in joint.right:
                strand.right.chainage_m = max(strand.right.chainage_m, joint.chainage_m + _LEAST_STEP_M)
        inside = (joint for joint in joints if joint.node and self._nodes[joint.node].kind != pb.NODE_KIND_OUTSIDE)
        origin_m = min(joint.chainage_m for joint in inside)
        for joint in joints:
            joint.chainage_m -= origin_m
        return sorted(joints, key=lambda joint: joint.chainage_m)

    def _sides(self, node: pb.Node) -> dict[str, bool]:
        """Every move leads from one side of its node to the other."""
        moves = [move for move in node.moves if move.from_edge_id in self._edges and move.to_edge_id in self._edges]
        sides: dict[str, bool] = {}
        while moves:
            move = next((move for move in moves if move.from_edge_id in sides), moves[0])
            moves.remove(move)
            sides.setdefault(move.to_edge_id, not sides.setdefault(move.from_edge_id, False))
        return sides

    def _mirror(self, node: str) -> None:
        self._on_right[node] = {edge: not right for edge, right in self._on_right[node].items()}

    def _spread(self, first: pb.Edge) -> list[Joint]:
        """Over the shortest edges first, so that lengths which do not add up are made good on the long ones."""
        joints = []
        queue = [(0.0, first.start_node_id, first.id, True, 0.0)]
        while queue:
            _, node, over, on_right, chainage_m = heappop(queue)
            if node in self.joints:
                continue
            if self._on_right[node][over] != on_right:
                self._mirror(node)
            self.joints[node] = Joint(node, chainage_m, self._nodes[node].kind == pb.NODE_KIND_CROSSING)
            joints.append(self.joints[node])
            for name, right in self._on_right[node].items():
                edge = self._edges[name]
                other = edge.end_node_id if edge.start_node_id == node else edge.start_node_id
                length_m = _length_m(edge)
                heappush(queue, (length_m, other, name, not right, chainage_m + (length_m if right else -length_m)))
        return joints

    def _runs_backwards(self, edges: list[pb.Edge]) -> bool:
        """The left of the panel is the left of the layout's own drawing, or else the west or the south."""
        drawn = east = north = 0.0
        for edge in edges:
            sign = 1 if self._on_right[edge.start_node_id][edge.id] else -1
            start, end = self._nodes[edge.start_node_id], self._nodes[edge.end_node_id]
            if start.HasField("drawing") and end.HasField("drawing"):
                drawn += sign * (end.drawing.x - start.drawing.x)
            if edge.geometry:
                east += sign * (edge.geometry[-1].x - edge.geometry[0].x)
                north += sign * (edge.geometry[-1].y - edge.geometry[0].y)
        return (drawn or max(east, north, key=abs)) < 0

    def _weave(self, edge: pb.Edge) -> Iterator[Joint]:
        """Adds the edge's strands, and gives its turn if it needs one."""
        start, end, length_m = self.joints[edge.start_node_id], self.joints[edge.end_node_id], _length_m(edge)
        rightwards = self._on_right[start.node][edge.id]
        pieces = [(start, end, 0.0, length_m)]
        if rightwards == self._on_right[end.node][edge.id]:
            sign = 1 if rightwards else -1
            at_m = min(max((length_m + sign * (end.chainage_m - start.chainage_m)) / 2, length_m / 10), length_m * 0.9)
            yield (turn := Joint("", start.chainage_m + sign * at_m))
            pieces = [(start, turn, 0.0, at_m), (end, turn, length_m, at_m)]
        for one, other, one_m, other_m in pieces:
            ends = (one, other, one_m, other_m) if rightwards else (other, one, other_m, one_m)
            strand = Strand(edge, *ends, self._centres.get(edge.id), edge.id in self._with_platform)
            strand.left.right.append(strand)
            strand.right.left.append(strand)

    def _order_legs(self, joint: Joint) -> None:
        """Seen from above, the left leg of blades that face rightwards is the upper one."""
        lefts = {blades.left_edge_id for blades in self._blades[joint.node]}
        joint.right.sort(key=lambda strand: strand.edge.id not in lefts)
        joint.left.sort(key=lambda strand: strand.edge.id in lefts)
        if joint.is_crossing and len(joint.right) == 2:
            if _bears_left(joint.right[1], joint.right[0]):
                joint.right.reverse()
            lower = joint.right[1].edge.id
            onto_lower = {move.from_edge_id for move in self._nodes[joint.node].moves if move.to_edge_id == lower}
            joint.left.sort(key=lambda strand: strand.edge.id not in onto_lower)


def _bears_left(strand: Strand, other: Strand) -> bool:
    if not strand.centre or not other.centre:
        return False
    x, y = strand.centre.point_at(strand.left_m)
    (one_x, one_y), (other_x, other_y) = strand.centre.point_at(strand.right_m), other.centre.point_at(other.right_m)
    return (other_x - x) * (one_y - y) > (other_y - y) * (one_x - x)


def _topological(joints: list[Joint]) -> tuple[list[Joint], list[Strand]]:
    """The joints from left to right, and the strands that close a ring and so cannot keep to that order."""
    index = {joint: number for number, joint in enumerate(joints)}
    awaited = {joint: len(joint.left) for joint in joints}
    queue = [(bool(joint.left), joint.chainage_m, number) for joint, number in index.items()]
    heapify(queue)
    done: dict[Joint, None] = {}
    backward = []
    while queue:
        if (joint := joints[heappop(queue)[2]]) not in done:
            backward += [strand for strand in joint.left if strand.left not in done]
            done[joint] = None
            for strand in joint.right:
                awaited[strand.right] -= 1
                if not awaited[strand.right]:
                    heappush(queue, (False, strand.right.chainage_m, index[strand.right]))
    return list(done), backward


def _lead_back(strand: Strand) -> tuple[Joint, Joint]:
    """Makes it leave to the right, run back across the panel, and come in from the left."""
    start, end = strand.left, strand.right
    out, home = Joint("", start.chainage_m + TURN_M), Joint("", end.chainage_m - TURN_M)
    step_m = (strand.right_m - strand.left_m) / 10
    out_m, home_m = strand.left_m + step_m, strand.right_m - step_m
    first, back, last = (
        Strand(strand.edge, *ends, strand.centre, strand.has_platform)
        for ends in (
            (start, out, strand.left_m, out_m),
            (home, out, home_m, out_m),
            (home, end, home_m, strand.right_m),
        )
    )
    start.right[start.right.index(strand)] = first
    end.left[end.left.index(strand)] = last
    out.left, home.right = [first, back], [last, back]
    return out, home
