"""Cuts a survey's tracks into edges at its junctions, and takes out those too short to be real."""

from collections import defaultdict
from dataclasses import dataclass, field, replace
from itertools import pairwise

from rca_importers.account import Account
from rca_importers.survey import Arm, Junction, Survey
from rca_scenario.errors import InputError
from rca_topology import Span

STUB_MM = 500
NUDGE_MM = 1
"""A reader puts a junction this far inside a track when the source has it at the very end."""


@dataclass
class Graph:
    """Each piece of track has a junction at both ends."""

    pieces: dict[Arm, Span] = field(default_factory=dict)
    """Under the arms at both its ends."""
    junction_at: dict[Arm, Junction] = field(default_factory=dict)
    absorbed: dict[Span, Arm | None] = field(default_factory=dict)
    """Each stub that was taken out, and the arm that stands where it was."""

    def far_arm(self, arm: Arm) -> Arm:
        piece = self.pieces[arm]
        return piece.end.turned() if arm.up else piece.start

    def junctions(self) -> list[Junction]:
        return list({id(junction): junction for junction in self.junction_at.values()}.values())

    def add(self, piece: Span) -> None:
        self.pieces[piece.start] = self.pieces[piece.end.turned()] = piece

    def attach(self, junction: Junction) -> None:
        self.junction_at.update(dict.fromkeys(junction.arms, junction))


def cut(survey: Survey, account: Account) -> Graph:
    graph = Graph()
    cuts: dict[str, set[int]] = defaultdict(set)
    for junction in survey.junctions:
        survey.require_few_arms(junction)
        for arm in junction.arms:
            if (other := graph.junction_at.setdefault(arm, junction)) is not junction or junction.arms.count(arm) > 1:
                where = f"{survey.file}: track {arm.edge!r} at {arm.offset_mm / 1000:g} m"
                raise InputError(f"{where}: is connected by both {other.id!r} and {junction.id!r}; expected one")
            cuts[arm.edge].add(arm.offset_mm)
    for track in survey.tracks.values():
        for low, high in pairwise(sorted({0, track.length_mm, *cuts[track.id]})):
            graph.add(Span(track.id, low, high))
    for arm, junction in graph.junction_at.items():
        if arm not in graph.pieces or arm.offset_mm > survey.tracks[arm.edge].length_mm or arm.offset_mm < 0:
            raise InputError(f"{survey.file}: {junction.id!r} leads off the end of track {arm.edge!r}")
    for arm in graph.pieces:
        if arm not in graph.junction_at:
            graph.attach(Junction(f"{arm.edge}.{'start' if arm.up else 'end'}", [arm]))
    for piece in dict.fromkeys(graph.pieces.values()):
        gone = piece.length_mm < STUB_MM and (_absorb(graph, piece.start) or _absorb(graph, piece.end.turned()))
        if gone and (piece.length_mm > NUDGE_MM or piece == survey.tracks[piece.edge].whole):
            account.left_out(f"stubs of track shorter than {STUB_MM / 1000:g} m, closed up", piece.edge)
    return graph


def _absorb(graph: Graph, arm: Arm) -> bool:
    """Takes out the piece that `arm` leads onto, if the track merely ends or goes on at that arm's junction."""
    far = graph.far_arm(arm)
    near_junction, far_junction = graph.junction_at[arm], graph.junction_at[far]
    if (
        near_junction is far_junction
        or len(near_junction.arms) != 1 + len(near_junction.moves)
        or near_junction.arms[2:]
    ):
        return False
    onward = [other for other in near_junction.arms if other != arm]
    if not onward and near_junction.end == "border" and far_junction.arms[2:]:
        return False
    stand_in = {other: [other] for other in far_junction.arms} | {far: onward}
    joined = replace(
        far_junction,
        arms=[new for old in far_junction.arms for new in stand_in[old]],
        moves=[(a, b) for one, other in far_junction.moves for a in stand_in[one] for b in stand_in[other]],
    )
    if not onward and len(joined.arms) == 1:
        joined.id, joined.end = near_junction.id, near_junction.end
    graph.absorbed[graph.pieces[arm]] = next(iter(onward + joined.arms), None)
    for gone in (arm, far):
        del graph.pieces[gone], graph.junction_at[gone]
    graph.attach(joined)
    return True
