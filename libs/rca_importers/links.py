"""Junctions for the formats that list which ends of track touch, and whether a train can pass between them."""

from collections.abc import Sequence
from typing import Literal

from rca_importers.account import Account
from rca_importers.survey import Arm, Junction, Mark, Survey

END_TOLERANCE_MM = 1000


class Links:
    def __init__(self, survey: Survey, account: Account) -> None:
        self._survey = survey
        self._account = account
        self._at: dict[Arm, Junction] = {}

    def junction(self, arm: Arm) -> Junction:
        if arm not in self._at:
            self._at[arm] = Junction(f"{arm.edge}.{'start' if arm.up else 'end'}", [arm])
        return self._at[arm]

    def join(self, one: Arm, other: Arm, *, passable: bool) -> Junction:
        kept, merged = self.junction(one), self.junction(other)
        if kept is not merged:
            if len(merged.arms) > len(kept.arms):
                kept, merged = merged, kept
            kept.arms += merged.arms
            kept.moves += merged.moves
            self._survey.require_few_arms(kept)
            self._at.update(dict.fromkeys(merged.arms, kept))
        if passable and one != other and (one, other) not in kept.moves and (other, one) not in kept.moves:
            kept.moves.append((one, other))
        return kept

    def name_point(self, name: str, left: tuple[Arm, Arm], right: tuple[Arm, Arm]) -> Junction | None:
        """Names the junction of a point that is given by its two moves. None unless they share a toe."""
        if len(toes := set(left) & set(right)) != 1 or len({*left, *right}) != 3:
            return None
        toe = toes.pop()
        junction = self.junction(toe)
        junction.id = name
        arms = [toe, *(arm for arm in (*left, *right) if arm != toe)]
        if sorted(arms) == sorted(junction.arms):
            junction.arms, junction.ordered = arms, True
        return junction

    def mark_ends(self, marks: Sequence[Mark], kind: Literal["border", "buffer-stop"]) -> None:
        """Gives each mark the nearest end of its track that joins nothing."""
        for mark in marks:
            track, name = self._survey.tracks[mark.track], mark.id or mark.track
            arms = [track.arm(at_end=at_end) for at_end in (False, True)]
            free = [arm for arm in arms if len(self.junction(arm).arms) == 1 and not self.junction(arm).end]
            if not free:
                self._account.left_out(f"{kind}s on a track that goes on at both ends", name)
                continue
            arm = min(free, key=lambda arm: abs(arm.offset_mm - mark.at_mm))
            if abs(arm.offset_mm - mark.at_mm) > END_TOLERANCE_MM:
                self._account.derived(f"{kind}s moved to the end of their track", name)
            self._at[arm].id, self._at[arm].end = name, kind

    def finish(self) -> None:
        self._survey.junctions += {id(junction): junction for junction in self._at.values()}.values()
