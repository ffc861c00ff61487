"""Table 2 of 16E042: the 29 sub-conditions on which a VSS changes its state.

A VSS takes the first transition from its present state whose condition holds. So the order here is the priority: a
free TTD wins over everything, then come the table's own priorities, and then the more restrictive state. A rule's
docstring is also what the service tells a client that asks why.

The rules without a number are not in the table. They cover what 16E042 leaves open: unfitted trains, borders, failed
train detection and the dispatcher. docs/hybrid-level-3.md gives the reading of each doubtful condition.
"""

from collections.abc import Callable
from typing import NamedTuple

from rca_track_status.hl3.view import (
    AMBIGUOUS,
    DISPATCHERS_AREA,
    FREE,
    OCCUPIED,
    UNKNOWN,
    State,
    View,
    Vss,
)
from rca_track_status.timers import DISCONNECT, GHOST, INTEGRITY_LOSS

Condition = Callable[[Vss, View], bool]


class Transition(NamedTuple):
    rule: str
    target: State
    holds: Condition


TABLE: dict[State, list[Transition]] = {FREE: [], OCCUPIED: [], AMBIGUOUS: [], UNKNOWN: []}


def transition(rule: str, source: State, target: State) -> Callable[[Condition], Condition]:
    def enter(condition: Condition) -> Condition:
        TABLE[source].append(Transition(rule, target, condition))
        return condition

    return enter


# From free


@transition("1A", FREE, UNKNOWN)
def ghost_train(vss: Vss, view: View) -> bool:
    """The TTD has become occupied with no full-supervision authority onto it and no train located on it (4.2.2)."""
    return view.ttd_is_occupied(vss) and vss.ttd == view.event.ghost_ttd


@transition("1B", FREE, UNKNOWN)
def ahead_of_silent_train(vss: Vss, view: View) -> bool:
    """The TTD is occupied, and the VSS is ahead of a silent train in its authority (4.2.1.3)."""
    return view.ttd_is_occupied(vss) and bool(vss.silent)


@transition("1C", FREE, UNKNOWN)
def disconnection_spreads_in_ttd(vss: Vss, view: View) -> bool:
    """A disconnect propagation timer on the same occupied TTD has expired, with no train between (4.2.1.4)."""
    return view.ttd_is_occupied(vss) and view.is_reached_by(DISCONNECT, vss) and vss.ttd in view.event.timer_ttds


@transition("1D", FREE, UNKNOWN)
def disconnection_spreads_beyond_ttd(vss: Vss, view: View) -> bool:
    """A disconnect propagation timer on another TTD has expired, with no train between. The TTD is occupied, and
    the VSS is in no authority (4.2.1.4)."""
    return (
        view.ttd_is_occupied(vss)
        and view.is_reached_by(DISCONNECT, vss)
        and vss.ttd not in view.event.timer_ttds
        and not view.is_in_authority(vss)
    )


@transition("1E", FREE, UNKNOWN)
def integrity_loss_spreads(vss: Vss, view: View) -> bool:
    """An integrity loss propagation timer on the same occupied TTD has expired, with no train between (4.3)."""
    return view.ttd_is_occupied(vss) and view.is_reached_by(INTEGRITY_LOSS, vss) and vss.ttd in view.event.timer_ttds


@transition("1F", FREE, UNKNOWN)
def ghost_spreads(vss: Vss, view: View) -> bool:
    """Another TTD's ghost train propagation timer has expired, with no train between. The TTD is occupied (4.2.2)."""
    return view.ttd_is_occupied(vss) and view.is_reached_by(GHOST, vss) and vss.ttd not in view.event.timer_ttds


@transition("REQ14", FREE, UNKNOWN)
def unfitted_train(vss: Vss, view: View) -> bool:
    """A train without ETCS has been followed onto the TTD, and takes all of it (case study, REQ 14)."""
    return view.ttd_is_occupied(vss) and bool(vss.unfitted)


@transition("unexplained", FREE, UNKNOWN)
def unexplained_occupation(vss: Vss, view: View) -> bool:
    """The TTD has stayed occupied, and no train accounts for it (X2Rail-1 D5.2, ENG-Generic-8)."""
    return view.ttd_is_occupied(vss) and vss.ttd == view.event.unexplained_ttd


@transition("no-detection", FREE, UNKNOWN)
def detection_failed(vss: Vss, view: View) -> bool:
    """The object controller is silent, so the TTD is not proved free."""
    return view.ttd_is_unheard(vss)


@transition("margin", FREE, UNKNOWN)
def beside_stabled_train(vss: Vss, view: View) -> bool:
    """A train has ended its mission within its margin of the VSS, on an occupied TTD (X2Rail-1 D5.2, ENG-EoM-1)."""
    return view.ttd_is_occupied(vss) and vss in view.event.margin


@transition("restart", FREE, UNKNOWN)
def trackside_restarted(vss: Vss, view: View) -> bool:
    """The stored state is not trusted, and the TTD is not free (X2Rail-1 D5.2, OPE-TrackInit-1)."""
    return view.ttd_is_occupied(vss) and view.event.restarted


@transition("area", FREE, UNKNOWN)
def dispatchers_area(vss: Vss, view: View) -> bool:
    """The dispatcher has made track on the VSS unknown (X2Rail-1 D5.2, OPE-Generic-6)."""
    return view.is_under_area(vss)


@transition("2A", FREE, OCCUPIED)
def train_enters_from_occupied(vss: Vss, view: View) -> bool:
    """The TTD is occupied, and a train has come onto the VSS from one that is occupied (3.3.3, 4.5.1.6)."""
    return view.ttd_is_occupied(vss) and vss not in view.jumped and any(train.from_occupied for train in vss.trains)


@transition("2B", FREE, OCCUPIED)
def train_jumps_from_occupied(vss: Vss, view: View) -> bool:
    """A train's TTD is free, so from an occupied VSS it is taken to be on the next in its authority (3.3.3.6)."""
    return view.ttd_is_occupied(vss) and vss in view.jumped and any(train.from_occupied for train in vss.trains)


@transition("3A", FREE, AMBIGUOUS)
def train_enters(vss: Vss, view: View) -> bool:
    """The TTD is occupied and a train is located on the VSS, but another vehicle may be behind it (4.5.1.2)."""
    return view.ttd_is_occupied(vss) and vss not in view.jumped and bool(vss.trains)


@transition("3B", FREE, AMBIGUOUS)
def train_jumps(vss: Vss, view: View) -> bool:
    """A train's TTD is free, so from an ambiguous VSS it is taken to be on the next in its authority (3.3.4.4)."""
    return view.ttd_is_occupied(vss) and vss in view.jumped and bool(vss.trains)


# From unknown


@transition("4A", UNKNOWN, FREE)
def ttd_free_under_unknown(vss: Vss, view: View) -> bool:
    """The TTD is free (3.1.1.5)."""
    return view.ttd_is_free(vss) and not view.is_under_area(vss)


@transition("4B", UNKNOWN, FREE)
def ahead_of_reconnected_train(vss: Vss, view: View) -> bool:
    """An integer train reconnects, and only its silence had made this VSS ahead of it unknown (3.8.2)."""
    return view.integer_train_reconnects() and vss in view.event.authorised and view.is_unknown_by_silence(vss)


@transition("4C", UNKNOWN, FREE)
def behind_reconnected_train(vss: Vss, view: View) -> bool:
    """An integer train reconnects beyond this VSS, which only its silence had made unknown, and a free VSS on an
    occupied TTD shows that nothing has followed it (3.8.2)."""
    return (
        view.integer_train_reconnects()
        and vss in view.event.left
        and view.is_unknown_by_silence(vss)
        and view.event.free_in_rear
    )


@transition("4.5.1.7", UNKNOWN, FREE)
def passed_before_shadow_check(vss: Vss, view: View) -> bool:
    """An integer train left the VSS while shadow train timer B ran, and has now passed the check (4.5.1.7)."""
    return view.event.passed_by_b and vss in view.event.left


@transition("cleared", UNKNOWN, FREE)
def declared_clear(vss: Vss, view: View) -> bool:
    """The dispatcher has declared the VSS clear, or the area that alone made it unknown is gone."""
    return (vss in view.event.declared_clear or vss.cause == DISPATCHERS_AREA) and not (
        view.is_under_area(vss) or view.ttd_is_unheard(vss) or vss.trains
    )


@transition("lifted", UNKNOWN, FREE)
@transition("lifted", OCCUPIED, FREE)
def train_lifted(vss: Vss, view: View) -> bool:
    """The train that alone stood on the VSS has been taken off the track."""
    return view.ttd_is_occupied(vss) and vss in view.event.lifted


@transition("12A", UNKNOWN, OCCUPIED)
def integer_train_reconnects(vss: Vss, view: View) -> bool:
    """An integer train reconnects alone on the VSS, and a free VSS on an occupied TTD shows that nothing has
    followed it (3.8.2)."""
    return (
        view.ttd_is_occupied(vss)
        and view.integer_train_reconnects()
        and view.is_alone_on(vss)
        and view.event.free_in_rear
    )


@transition("12B", UNKNOWN, OCCUPIED)
def train_sweeps(vss: Vss, view: View) -> bool:
    """The TTD is occupied, and a train has come alone onto the VSS from one that is occupied (3.9.1)."""
    alone = len(vss.trains) == 1 and not vss.unfitted
    return view.ttd_is_occupied(vss) and vss in view.entered and alone and vss.trains[0].from_occupied


@transition("5A", UNKNOWN, AMBIGUOUS)
def train_on_unknown(vss: Vss, view: View) -> bool:
    """A train is located on the VSS, but another vehicle may be too (3.8.2, 4.5.1.2)."""
    return view.ttd_is_occupied(vss) and bool(vss.trains)


# From occupied


@transition("6A", OCCUPIED, FREE)
def ttd_free_under_occupied(vss: Vss, view: View) -> bool:
    """The TTD is free (3.1.1.5)."""
    return view.ttd_is_free(vss)


@transition("7A", OCCUPIED, UNKNOWN)
def train_lost_on_occupied(vss: Vss, view: View) -> bool:
    """The train on the VSS has fallen silent or ended its mission (3.8.1, 4.2.1.2)."""
    return vss in view.event.lost


@transition("7B", OCCUPIED, UNKNOWN)
def left_without_integrity(vss: Vss, view: View) -> bool:
    """The train has left the VSS, but has lost its integrity or changed its length (4.3)."""
    return vss in view.event.left and not view.train_is_integer()


@transition("6B", OCCUPIED, FREE)
def left_by_integer_train(vss: Vss, view: View) -> bool:
    """An integer train has reported that it has left the VSS (3.5)."""
    return vss in view.event.left and view.train_is_integer() and not view.has_unswept_branch(vss)


@transition("vacated", OCCUPIED, UNKNOWN)
def left_without_proof(vss: Vss, view: View) -> bool:
    """The train has gone, but not so as to prove the VSS clear: over a border, backwards, or past an unswept leg."""
    return not vss.trains


@transition("8A", OCCUPIED, AMBIGUOUS)
def integrity_lost(vss: Vss, view: View) -> bool:
    """The train on the VSS has lost its integrity or changed its length (4.3)."""
    return any(not train.integer for train in vss.trains)


@transition("8B", OCCUPIED, AMBIGUOUS)
def unknown_in_rear(vss: Vss, view: View) -> bool:
    """The VSS in rear is unknown, so a vehicle may have followed the train in (4.5.1.2)."""
    return any(behind.state == UNKNOWN for train in vss.trains for behind in train.in_rear_of(vss))


@transition("8C", OCCUPIED, AMBIGUOUS)
def second_train(vss: Vss, view: View) -> bool:
    """Another train is located on the VSS (4.4.1.1)."""
    return len(vss.trains) + len(vss.unfitted) > 1


@transition("turned", OCCUPIED, AMBIGUOUS)
def turned_before_sweeping(vss: Vss, view: View) -> bool:
    """The train has turned on a VSS that it had not swept to the end, so a vehicle may now be behind it."""
    return view.event.turned and vss.unswept


# From ambiguous


@transition("9A", AMBIGUOUS, FREE)
def ttd_free_under_ambiguous(vss: Vss, view: View) -> bool:
    """The TTD is free (3.1.1.5)."""
    return view.ttd_is_free(vss)


@transition("9B", AMBIGUOUS, FREE)
def left_while_passing_shadow_check(vss: Vss, view: View) -> bool:
    """An integer train has left the VSS, in the report that passes the shadow train check by timer A (4.5.1.7)."""
    others = vss.trains or vss.unfitted or view.has_unswept_branch(vss)
    return vss in view.event.left and view.event.passed_by_a and not others


@transition("10B", AMBIGUOUS, UNKNOWN)
def train_lost_on_ambiguous(vss: Vss, view: View) -> bool:
    """A train on the VSS has fallen silent or ended its mission (3.8.1, 4.2.1.2)."""
    return vss in view.event.lost


@transition("10A", AMBIGUOUS, UNKNOWN)
def left_by_all_trains(vss: Vss, view: View) -> bool:
    """All reporting trains have left the VSS (3.6, 3.7)."""
    return not vss.trains


@transition("11A", AMBIGUOUS, OCCUPIED)
def shadow_check_by_timer_a(vss: Vss, view: View) -> bool:
    """The TTD in rear became free, and within shadow train timer A the integer train that is alone on the VSS has
    reported that it has just left that TTD (4.5.1.4)."""
    return view.event.passed_by_a and view.is_alone_on(vss)


@transition("11B", AMBIGUOUS, OCCUPIED)
def shadow_check_by_timer_b(vss: Vss, view: View) -> bool:
    """The integer train that is alone on the VSS reported that it had just left the TTD in rear, and within shadow
    train timer B that TTD has become free (4.5.1.4)."""
    return view.event.passed_by_b and view.is_alone_on(vss)
