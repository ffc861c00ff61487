"""Which ways a train can take through a node, from the bearings of its arms and what the tags say."""

import cmath
from itertools import combinations, product
from math import radians

from rca_importers.account import Account
from rca_importers.survey import Arm, Junction

SHARPEST_TURN = radians(75)


def set_moves(junction: Junction, headings: dict[Arm, complex], kind: str, account: Account) -> None:
    """`kind` is the node's `railway:switch`, or else its `railway`. Headings have y pointing north."""

    def turn(move: tuple[Arm, Arm]) -> float:
        return abs(cmath.phase(-headings[move[0]] / headings[move[1]]))

    straightest = min(combinations(junction.arms, 2), key=turn)
    if turn(straightest) > SHARPEST_TURN:
        account.left_out("moves at nodes where the tracks meet at too sharp an angle", junction.id)
        return
    axis = headings[straightest[0]] / abs(headings[straightest[0]]) - headings[straightest[1]] / abs(
        headings[straightest[1]]
    )
    along = sorted(junction.arms, key=lambda arm: abs(cmath.phase(headings[arm] / axis)))
    count = sum((headings[arm] / axis).real > 0 for arm in along)
    if len(along) == 4 and turn((along[1], along[2])) < radians(20):
        # Tracks that cross at a right angle could fall on either side.
        count = 2
    one, other = (
        sorted(side, key=lambda arm: -cmath.phase(headings[arm] / way))
        for side, way in ((along[:count], axis), (along[count:], -axis))
    )
    junction.arms, junction.ordered = one + other, True
    junction.moves = list(product(one, other))
    if len(one) == len(other) > 1:
        straight = list(zip(one, other, strict=True))
        curves = [move for move in junction.moves if move not in straight]
        if kind == "single_slip":
            junction.moves = [*straight, min(curves, key=turn)]
            account.derived("single slips, given the gentler of their two curves since no tag says which", junction.id)
        elif kind not in ("double_slip", "switch", "default"):
            junction.moves = straight
            if kind != "railway_crossing":
                account.derived("crossings at untagged nodes where two tracks cross", junction.id)
        elif kind != "double_slip":
            account.derived("double slips at switches with two tracks on each side", junction.id)
    elif len(along) > 2 and not kind:
        account.derived("points at untagged nodes where tracks part", junction.id)
    elif len(along) == 3 and kind in ("single_slip", "double_slip", "railway_crossing"):
        if kind == "railway_crossing":
            # The third arm is a track that crosses and leaves the file here.
            junction.moves = [straightest]
            junction.touching = True
        account.left_out("slips and crossings with only three tracks in the file", junction.id)
