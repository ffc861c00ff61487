"""The checks on a permission request, in order.

RCA.Doc.62 5.6.7 names the codes. Their order and meaning follow Europe's Rail FP2-R2DATO D13.1.
"""

from collections.abc import Iterable, Iterator
from math import inf

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.topology.v1.topology_pb2 import DIRECTION_DOWN, DIRECTION_UP
from rca_safety_logic.permission_case import Part, PermissionCase
from rca_safety_logic.rules import Check, Checklist, Objection
from rca_topology import Course, Span, merged, overlap
from rca_trackside.leave import AUTOMATIC, DISPATCHER
from rca_trackside.occupancy import Kind
from rca_trackside.permission import side_by_side, window

Objections = Iterator[Objection]

CHECKLIST: Checklist[PermissionCase, pb.PermissionRejectCode.ValueType] = Checklist()
check = CHECKLIST.check

CANCELLATION: Checklist[PermissionCase, pb.PermissionRejectCode.ValueType] = Checklist()
"""A cancellation has no extent, so only the first two checks apply."""

SPEED_TOLERANCE_MPS = 1e-6
CHANGES = frozenset(pb.Change.values()) - {pb.CHANGE_UNSPECIFIED}
GIVING_UP = (pb.CHANGE_SHORTEN, pb.CHANGE_CANCEL)


@check(pb.PERMISSION_REJECT_CODE_SYNTAX)
@CANCELLATION.check(pb.PERMISSION_REJECT_CODE_SYNTAX)
def well_formed(case: PermissionCase) -> Objections:
    """It has an id, a kind of change and a train; directed spans; and profiles whose steps advance."""
    request, given = case.request, case.request.permission
    if not (request.request_id and case.train_id and case.change in CHANGES):
        yield Objection("it needs a request id, a kind of change and a train")
    if case.change == pb.CHANGE_CANCEL:
        return
    extent, speeds, modes = given.extent[:], given.speeds[:], given.modes[:]
    if not (extent and speeds and modes):
        yield Objection("it needs an extent, a speed profile and a mode profile")
    for span in extent + given.risk_buffer[:]:
        if span.direction not in (DIRECTION_UP, DIRECTION_DOWN) or span.low_mm >= span.high_mm:
            yield Objection(f"its span on {span.edge_id} needs a direction and a length", span.edge_id)
    for steps in (speeds, modes):
        start_mm = 0
        for step in steps:
            if step.end_mm <= start_mm:
                yield Objection("each step of a profile must end beyond the one before")
            start_mm = step.end_mm
    for speed in speeds:
        if not 0 < speed.speed_mps < inf:
            yield Objection("each speed must be above 0")
    for mode in modes:
        if mode.mode not in (pb.RESPONSIBILITY_FULL_SUPERVISION, pb.RESPONSIBILITY_ON_SIGHT):
            yield Objection("each mode must be full supervision or on sight")


@check(pb.PERMISSION_REJECT_CODE_INCONSISTENT_WITH_MOB)
@CANCELLATION.check(pb.PERMISSION_REJECT_CODE_INCONSISTENT_WITH_MOB)
def fits_train(case: PermissionCase) -> Objections:
    """The train is connected or may be moved on staff responsibility, is under no emergency stop, has a permission
    unless this creates it, and lies within the extent, facing along it."""
    name = case.train_id
    by_order = case.state.leaves.of(name).staff_responsible_mm and case.change not in GIVING_UP
    if name not in case.state.occupancy.trains or not (case.train.report.connected or by_order):
        yield Objection(f"{name} is not connected", name)
    if name in case.state.stopped:
        yield Objection(f"{name} is under an emergency stop", name)
    if (name in case.state.permissions) == (case.change == pb.CHANGE_CREATE):
        yield Objection(f"{name} has {'a' if case.change == pb.CHANGE_CREATE else 'no'} permission", name)
    if case.change != pb.CHANGE_CANCEL:
        body_mm = max(1, case.train.min_front_mm)
        body = case.train.extent.part(0, body_mm)
        if case.rear_mm is None or case.requested.extent.part(case.rear_mm, case.rear_mm + body_mm) != body:
            yield Objection(f"{name} does not lie within the extent", name)


@check(pb.PERMISSION_REJECT_CODE_INVALID_TOPOLOGY)
def fits_track(case: PermissionCase) -> Objections:
    """Extent and risk buffer are one run that does not meet itself, the profiles cover the extent, and all that the
    risk paths name exists."""
    railway, requested = case.state.railway, case.requested
    if not railway.network.is_contiguous(requested.track):
        yield Objection("the extent and risk buffer are not one run of track by allowed moves")
    if sum(span.length_mm for span in merged(case.wanted.track)) < case.wanted.track.length_mm:
        yield Objection("it runs over the same track twice")
    if not requested.speeds_mps[-1][0] == requested.on_sight[-1][0] == requested.extent.length_mm:
        yield Objection("its profiles do not end where the extent does")
    for path in requested.risk_paths:
        if path.allocation_section not in railway.opposing or not railway.network.contains(path.area):
            yield Objection(f"the risk path from {path.allocation_section} is not on this layout")
        for dps in path.protectors(pb.PROTECTION_DPS):
            if dps not in railway.dps:
                yield Objection(f"there is no DPS {dps}", dps)


@check(pb.PERMISSION_REJECT_CODE_MOB_SUITABILITY_FAILURE)
def train_may_use_track(case: PermissionCase) -> Objections:
    """It runs against no one-way edge, and takes no unfitted train onto track for ETCS trains only."""
    for part in case.new_parts:
        for span in part.track:
            edge = case.state.railway.network.edges[span.edge]
            if not edge.allows(span.up):
                yield Objection(f"{edge.id} may be run only in the other direction", edge.id)
            if edge.etcs_only and case.train.unfitted:
                yield Objection(f"{edge.id} is for trains with ETCS only", edge.id)


@check(pb.PERMISSION_REJECT_CODE_MOB_SUITABILITY_FAILURE)
def integrity_allows(case: PermissionCase) -> Objections:
    """A train that is not integer gets more track only as the settings, or the dispatcher, allow (X2Rail-1 D5.2,
    ENG-StartTrain-1 and ENG-LossTI-4)."""
    policy = case.state.leaves.integrity_policy(case.train)
    if policy != AUTOMATIC and case.added_mm:
        what = "needs the dispatcher's leave" if policy == DISPATCHER else "may not go on"
        yield Objection(f"{case.train_id} is not integer, and {what}", case.train_id)


@check(pb.PERMISSION_REJECT_CODE_SPEED_PROFILE_VIOLATION)
def within_line_speed(case: PermissionCase) -> Objections:
    """No speed is above the line's."""
    extent = case.wanted.extent
    line = [(end, speed) for _, end, speed in case.state.railway.network.speeds_along(extent)]
    for _, end, speed, allowed in side_by_side(case.wanted.speeds_mps, line):
        if speed > allowed + SPEED_TOLERANCE_MPS:
            edge = extent.pose_at(end).edge
            yield Objection(f"{speed * 3.6:.0f} km/h on {edge} is above the line's {allowed * 3.6:.0f} km/h", edge)


@check(pb.PERMISSION_REJECT_CODE_URA_SPEED_VIOLATION)
def within_restrictions(case: PermissionCase) -> Objections:
    """On new track no speed is above a usage restriction's, and neither that nor the risk buffer is closed."""
    state = case.state
    if not state.restrictions:
        return
    new = state.restricted.touching(span for part in case.new_parts for span in part.track)
    new_from_mm = max(case.train.min_front_mm, 0 if case.change == pb.CHANGE_CREATE else case.present.authorised_mm)
    for near, far, name in state.restricted.along(case.wanted.extent):
        allowed = state.restrictions[name].speed_mps
        if case.change == pb.CHANGE_UPGRADE or name in new:
            start = near if case.change == pb.CHANGE_UPGRADE else max(near, new_from_mm)
            if any(speed > allowed + SPEED_TOLERANCE_MPS for _, speed in window(case.wanted.speeds_mps, start, far)):
                what = f"allows only {allowed * 3.6:.0f} km/h" if allowed else "closes the track"
                yield Objection(f"restriction {name} {what}", name)
    for name in state.restricted.touching(case.wanted.risk_buffer):
        if not state.restrictions[name].speed_mps:
            yield Objection(f"restriction {name} closes the track under the risk buffer", name)


@check(pb.PERMISSION_REJECT_CODE_SAFETY_RESPONSIBILITY_PROFILE_INVALID)
def modes_allowed(case: PermissionCase) -> Objections:
    """No uncontrolled track ahead of the train is under full supervision."""
    for track in case.supervised_parts():
        for zone in case.state.railway.uncontrolled.touching(track):
            yield Objection(f"{zone} is uncontrolled, and may be entered only on sight", zone)


@check(pb.PERMISSION_REJECT_CODE_SAFETY_RESPONSIBILITY_PROFILE_INVALID)
def degraded_train_on_sight(case: PermissionCase) -> Objections:
    """A train that cannot report gets track only on sight, and no more than the dispatcher has allowed (ENG-MovSR-1).
    So does one that has lost its integrity, where that is the reaction (ENG-LossTI-5)."""
    name, leaves = case.train_id, case.state.leaves
    if case.change != pb.CHANGE_SHORTEN and leaves.only_on_sight(case.train):
        held_mm = case.train.min_front_mm if case.change == pb.CHANGE_CREATE else case.present.extent.length_mm
        if not all(on_sight for _, on_sight in window(case.wanted.on_sight, held_mm, case.wanted.extent.length_mm)):
            yield Objection(f"{name} may go on only on sight", name)
    if not case.train.report.connected:
        if not all(part.on_sight for part in case.new_parts):
            yield Objection(f"{name} cannot report, so nothing may be upgraded to full supervision", name)
        if case.added_mm > (left_mm := leaves.of(name).staff_responsible_mm):
            yield Objection(f"{name} may be moved only {left_mm / 1000:g} m more on staff responsibility", name)


@check(pb.PERMISSION_REJECT_CODE_SAFETY_RESPONSIBILITY_PROFILE_INVALID)
def on_sight_accepted(case: PermissionCase) -> Objections:
    """Where the settings ask for it, the dispatcher has accepted each run into unknown track (ENG-REC-1)."""
    leaves, occupancy = case.state.leaves, case.state.occupancy
    if leaves.on_sight_policy == AUTOMATIC or not case.train.report.connected:
        return
    for part in case.new_parts:
        for obstacle in occupancy.on(part.track, case.train_id) if part.on_sight else ():
            unknown = overlap(part.track, occupancy.area_of(obstacle))
            if not occupancy.trains_of(obstacle) and not leaves.may_run_into(case.train_id, unknown):
                yield Objection(f"no run on sight into {occupancy.describe(obstacle)} has been accepted", obstacle.id)


@check(pb.PERMISSION_REJECT_CODE_CHANGE_IN_EXTENSION)
def same_way(case: PermissionCase) -> Objections:
    """An extension begins with the whole present extent. A shortening, with its risk buffer, lies on what is held."""
    if case.change == pb.CHANGE_EXTEND:
        if case.wanted.extent.part(0, case.present.extent.length_mm) != case.present.extent:
            yield Objection("it does not begin with the present extent")
        # Until the extension reaches the train, it may still run to its old danger point.
        if case.wanted.track.part(0, case.present.track.length_mm) != case.present.track:
            yield Objection("it leaves the present risk buffer")
    elif case.change == pb.CHANGE_SHORTEN:
        if case.present.held_at_mm is not None:
            yield Objection("supervision has cut its authority short, and the train does not stand yet")
        if case.wanted.extent.length_mm >= case.present.extent.length_mm:
            yield Objection("it is no shorter than the present authority")
        if case.present.track.part(0, case.wanted.track.length_mm) != case.wanted.track:
            yield Objection("it leaves the track that the train holds")


@check(pb.PERMISSION_REJECT_CODE_CHANGE_IN_EXTENSION)
def reaches_border(case: PermissionCase) -> Objections:
    """A train that approaches a border has the neighbour's authority up to it, so its first permission goes as far."""
    if case.wanted.extent.length_mm < case.neighbours_mm:
        yield Objection("it ends before the border, which the train may be too fast to stop short of")


@check(pb.PERMISSION_REJECT_CODE_RECALCULATE_IN_EXTENSION)
def keeps_entry_speed(case: PermissionCase) -> Objections:
    """That far it also keeps the line speed and full supervision."""
    if not case.neighbours_mm:
        return
    wanted, edge = case.wanted, case.state.railway.network.edges[case.wanted.extent.start.edge]
    speeds = window(wanted.speeds_mps, 0, case.neighbours_mm)
    slower = any(speed < edge.speeds_mps[0][2] - SPEED_TOLERANCE_MPS for _, speed in speeds)
    if slower or any(on_sight for _, on_sight in window(wanted.on_sight, 0, case.neighbours_mm)):
        yield Objection("it slows the train before the border, which the train may be too fast for")


@check(pb.PERMISSION_REJECT_CODE_RECALCULATE_IN_EXTENSION)
def same_attributes(case: PermissionCase) -> Objections:
    """An extension or shortening keeps the speeds and modes of the part that stays."""
    if case.change in (pb.CHANGE_EXTEND, pb.CHANGE_SHORTEN):
        if any(new != old for _, _, new, old in side_by_side(case.wanted.speeds_mps, case.present.speeds_mps)):
            yield Objection("it changes the present speeds")
        if any(new != old for _, _, new, old in side_by_side(case.wanted.on_sight, case.present.on_sight)):
            yield Objection("it changes the present modes")


@check(pb.PERMISSION_REJECT_CODE_UPGRADE_CONFLICT)
def nowhere_more_restrictive(case: PermissionCase) -> Objections:
    """An upgrade keeps the extent and risk buffer, lowers no speed, and puts nothing more on sight."""
    if case.change == pb.CHANGE_UPGRADE:
        wanted, present = case.wanted, case.present
        if wanted.extent != present.extent or wanted.track != present.track:
            yield Objection("it has another extent or risk buffer than the present permission")
        if any(new < old for _, _, new, old in side_by_side(wanted.speeds_mps, present.speeds_mps)):
            yield Objection("it lowers a speed")
        if any(new and not old for _, _, new, old in side_by_side(wanted.on_sight, present.on_sight)):
            yield Objection("it turns full supervision into on sight")


@check(pb.PERMISSION_REJECT_CODE_PATH_OCCUPIED)
def extent_clear(case: PermissionCase) -> Objections:
    """Track status is alive and initialised, and any vehicle or unknown track ahead of the train lies under on-sight
    mode."""
    if not case.track_status_alive and case.change != pb.CHANGE_SHORTEN:
        yield Objection("track status is silent, so no track is known to be clear")
    if case.state.awaits_initialisation and case.change != pb.CHANGE_SHORTEN:
        yield Objection("the trackside has restarted, and has not been initialised")
    for part in case.new_parts:
        yield from _occupied(case, part, "the extent")


@check(pb.PERMISSION_REJECT_CODE_RISK_BUFFER_PATH_OCCUPIED)
def risk_buffer_clear(case: PermissionCase) -> Objections:
    """The risk buffer is clear, where the extent ends in full supervision."""
    yield from _occupied(case, case.buffer_part, "the risk buffer")


@check(pb.PERMISSION_REJECT_CODE_AS_OCCUPIED)
def flanks_clear(case: PermissionCase) -> Objections:
    """No vehicle is in an allocation section that opposes the extent or risk buffer. On sight, unknown track may be."""
    occupancy = case.state.occupancy
    for part in (*case.new_parts, case.buffer_part):
        for section in case.state.fouled_by(part.track):
            for obstacle in occupancy.on(case.state.railway.allocation_sections[section], case.train_id):
                if not part.on_sight or obstacle.kind is Kind.TRAIN:
                    yield Objection(f"{occupancy.describe(obstacle)} fouls it at {section}", obstacle.id)


@check(pb.PERMISSION_REJECT_CODE_EXTENT_CONFLICT)
def extent_unclaimed(case: PermissionCase) -> Objections:
    """The extent is clear of other permissions. On sight it may run up behind a train that has to stand."""
    for part in case.new_parts:
        yield from _claimed(case, part, "the extent")


@check(pb.PERMISSION_REJECT_CODE_EXTENT_CONFLICT)
def clear_of_shunting(case: PermissionCase) -> Objections:
    """It meets or fouls an active shunting area only on sight, with the dispatcher's leave, and while nothing is
    shunted there (OPE-SH-3)."""
    state = case.state
    for part in (*case.new_parts, case.buffer_part) if state.shunting else ():
        for area in state.shunting.touching(state.with_fouled(part.track)):
            if not (part.on_sight and state.leaves.may_run_into(case.train_id, state.shunting[area])):
                yield Objection(f"shunting area {area} is active", area)
            if area in case.shunting_moves:
                yield Objection(f"a move is under way in shunting area {area}", area)


@check(pb.PERMISSION_REJECT_CODE_EXTENT_AS_CONFLICT)
def extent_fouls_nothing(case: PermissionCase) -> Objections:
    """No other permission lies on an allocation section that opposes the extent."""
    for part in case.new_parts:
        yield from _fouled(case, part, "the extent")


@check(pb.PERMISSION_REJECT_CODE_RISK_BUFFER_CONFLICT)
def risk_buffer_unclaimed(case: PermissionCase) -> Objections:
    """The risk buffer is clear of other permissions."""
    yield from _claimed(case, case.buffer_part, "the risk buffer")


@check(pb.PERMISSION_REJECT_CODE_RISK_BUFFER_AS_CONFLICT)
def risk_buffer_fouls_nothing(case: PermissionCase) -> Objections:
    """No other permission lies on an allocation section that opposes the risk buffer."""
    yield from _fouled(case, case.buffer_part, "the risk buffer")


@check(pb.PERMISSION_REJECT_CODE_RISK_BUFFER_TOO_SHORT)
def risk_buffer_long_enough(case: PermissionCase) -> Objections:
    """The risk buffer has the configured length, or reaches the end of the track."""
    network, end = case.state.railway.network, case.wanted.track.end
    length_mm, needed_mm = case.wanted.risk_buffer.length_mm, case.state.settings.risk_buffer_mm
    if length_mm < needed_mm and (network.rest_of_edge(end).length_mm or network.after(Course(end.edge, end.up))):
        yield Objection(f"the risk buffer has {length_mm / 1000:g} m of the {needed_mm / 1000:g} m that it needs")


@check(pb.PERMISSION_REJECT_CODE_DPS_DRIVABILITY_CONFLICT)
def driveable(case: PermissionCase) -> Objections:
    """Every DPS under the extent and risk buffer is FULL, but for the option of 4.4."""
    state, wanted = case.state, case.wanted
    if case.change != pb.CHANGE_SHORTEN:
        under_buffer = state.railway.dps.touching(wanted.risk_buffer)
        needed = [name for name in under_buffer if not state.may_lie_either_way(name, wanted.risk_buffer)]
        for name in (*state.railway.dps.touching(wanted.extent), *needed):
            if name not in state.driveable:
                group = state.railway.group_of[name]
                condition = pb.GroupState.Name(state.group_state(group)).removeprefix("GROUP_STATE_")
                yield Objection(f"DPS {name} is not driveable; {group} is {condition}", name)


def _risk_path_check(code: pb.PermissionRejectCode.ValueType, name: str, meaning: str) -> None:
    def risk_paths_hold(case: PermissionCase) -> Objections:
        for danger in case.flank_dangers:
            if danger.code == code:
                yield Objection(danger.reason, danger.obstacle_id)

    declared: Check[PermissionCase] = check(code)(risk_paths_hold)
    declared.__name__, declared.__doc__ = name, meaning


_risk_path_check(
    pb.PERMISSION_REJECT_CODE_RISK_PATH_MISSING,
    "risk_paths_complete",
    "Every needed risk path is requested, and covers the one that the safety logic finds.",
)
_risk_path_check(
    pb.PERMISSION_REJECT_CODE_RISK_PATH_OCCUPIED,
    "risk_paths_clear",
    "No vehicle or unknown track is on one where it gives no protection.",
)
_risk_path_check(
    pb.PERMISSION_REJECT_CODE_RISK_PATH_CONFLICT,
    "risk_paths_unclaimed",
    "No other permission lies on one in an uncontrolled area.",
)


@check(pb.PERMISSION_REJECT_CODE_RISK_PATH_CONFLICT)
def clear_of_risk_paths(case: PermissionCase) -> Objections:
    """Nor does this permission lie on another's risk path there."""
    state = case.state
    claimed = [span for part in (*case.new_parts, case.buffer_part) for span in part.claim]
    for zone in state.railway.uncontrolled.touching(claimed):
        for other in state.risk_paths.touching(overlap(claimed, state.railway.uncontrolled[zone])):
            if other != case.train_id:
                yield Objection(f"it lies on a risk path of {other} in {zone}", other)


_risk_path_check(
    pb.PERMISSION_REJECT_CODE_UNPROTECTED_RISKPATH,
    "risk_paths_protected",
    "Each point or derailer that is to end one repels, and none runs into uncontrolled track that cannot be seen.",
)
_risk_path_check(
    pb.PERMISSION_REJECT_CODE_MOB_NOT_INTEGER,
    "protecting_trains_integer",
    "None ends at the rear of a train that is not integer.",
)
_risk_path_check(
    pb.PERMISSION_REJECT_CODE_PROHIBITION_ZONE_NOT_ACTIVATED,
    "protecting_zones_active",
    "Each prohibition zone that is to end one is active.",
)
_risk_path_check(
    pb.PERMISSION_REJECT_CODE_SEARCH_LIMIT_REACHED,
    "risk_paths_within_limit",
    "None splits into more branches than the search limit.",
)


def _occupied(case: PermissionCase, part: Part, what: str) -> Objections:
    if not part.on_sight:
        for obstacle in case.state.occupancy.on(part.claim, case.train_id):
            yield Objection(f"{case.state.occupancy.describe(obstacle)} is on {what}", obstacle.id)


def _others_on(case: PermissionCase, part: Part, area: Iterable[Span]) -> list[str]:
    held = case.state.tracks if part.on_sight else case.state.claims
    return [other for other in held.touching(area) if other != case.train_id]


def _claimed(case: PermissionCase, part: Part, what: str) -> Objections:
    for other in _others_on(case, part, part.claim):
        if not (part.on_sight and _stands_ahead(case, other)):
            yield Objection(f"{what} meets the permission of {other}", other)


def _fouled(case: PermissionCase, part: Part, what: str) -> Objections:
    for section in case.state.fouled_by(part.claim):
        for other in _others_on(case, part, case.state.railway.allocation_sections[section]):
            yield Objection(f"{what} fouls the permission of {other} at {section}", other)


def _stands_ahead(case: PermissionCase, other: str) -> bool:
    """Whether another train is at standstill at the end of its authority, with its back to this one."""
    train, permission = case.state.occupancy.trains[other], case.state.permissions[other]
    return (
        train.report.connected
        and not train.unfitted
        and not train.report.speed_mps
        and permission.extent.length_mm <= train.extent.length_mm
        and case.wanted.track.distance_to(train.extent.start) is not None
    )
