"""Divides a permission request among the areas over whose track it runs."""

from collections.abc import Callable
from typing import NamedTuple

from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_handover.grants import Grant, Joint
from rca_handover.passage import Leg
from rca_handover.territory import Area, Gate, Territory
from rca_topology import Extent
from rca_topology.wire import read_extent
from rca_trackside.permission import joined, window


class Portion(NamedTuple):
    area: Area
    entry: Gate | None
    exit: Gate | None
    wanted: Joint | None
    """On the network. None for a request that is passed on as it is."""

    @classmethod
    def whole(cls, area: Area) -> "Portion":
        return cls(area, None, None, None)


class Portions(NamedTuple):
    portions: list[Portion]
    hindrance: str = ""
    """Why they end at a border that the request passes, if they do."""


def portions(
    request: safety.SetPermissionRequest, territory: Territory, buffer_mm: int, hindrance: Callable[[Gate], str]
) -> Portions:
    """No portions for a request that is no run of track, such as a cancellation.

    A permission's end and risk buffer are one area's alone. So one that would end just before a border ends a risk
    buffer short of it, or where that could keep the train from a platform, just beyond it.
    """
    given = request.permission
    extent = read_extent(given.extent)
    track = extent + read_extent(given.risk_buffer)
    if not extent or not territory.railway.network.is_contiguous(track):
        return Portions([])
    speeds = [(step.end_mm, step.speed_mps) for step in given.speeds]
    modes = [(step.end_mm, step.mode) for step in given.modes]

    def wanted(from_mm: int, end_mm: int, limit_mm: int) -> Joint:
        profiles = window(speeds, from_mm, end_mm), window(modes, from_mm, end_mm)
        return Joint(track.part(from_mm, end_mm), track.part(end_mm, limit_mm), *profiles)

    crossings, reason = territory.crossings(track), ""
    end_mm, limit_mm = extent.length_mm, track.length_mm
    short_of = next((crossing for crossing in crossings if end_mm <= crossing.at_mm), None)
    if short_of and short_of.gate.run_on and speeds and modes and request.change != safety.CHANGE_SHORTEN:
        track = track.part(0, short_of.at_mm) + short_of.gate.run_on
        end_mm, limit_mm = short_of.at_mm + 1, track.length_mm
        speeds.append((end_mm, territory.lowest_speed_mps(track.part(extent.length_mm, end_mm))))
        modes.append((end_mm, modes[-1][1]))
    for index, (at_mm, gate) in enumerate(crossings):
        if end_mm <= at_mm or (reason := hindrance(gate)):
            end_mm, limit_mm = min(end_mm, at_mm - buffer_mm), at_mm
            del crossings[index:]
            break
    while crossings and end_mm <= crossings[-1].at_mm:
        limit_mm = crossings.pop().at_mm
        end_mm = min(end_mm, limit_mm - buffer_mm)
    area, entry, from_mm = territory.areas_on(track.part(0, 1))[0], None, 0
    found = []
    for at_mm, gate in crossings:
        found.append(Portion(area, entry, gate, wanted(from_mm, at_mm, at_mm)))
        area, entry, from_mm = gate.target, gate, at_mm
    return Portions([*found, Portion(area, entry, None, wanted(from_mm, end_mm, limit_mm))], reason)


def own_request(
    request: safety.SetPermissionRequest, portion: Portion, leg: Leg, territory: Territory
) -> safety.SetPermissionRequest | None:
    """What to ask one area; None if it has granted its portion already."""
    own = leg.area.chart.for_area(request)
    if portion.wanted is None:
        return own
    if not portion.wanted.extent:
        return None
    _in_area(portion, leg).write(own.permission)
    _keep_own_risk_paths(own.permission, leg.area, territory)
    present, wanted = leg.permission, Grant.read(own.permission, leg.area)
    assert wanted
    if present is None or leg.update is None:
        own.change = safety.CHANGE_CREATE
        return own
    further_mm = _further_mm(wanted, present)
    if further_mm is None or (request.change == safety.CHANGE_SHORTEN and further_mm < 0):
        return own
    if further_mm > 0:
        own.change = safety.CHANGE_EXTEND
        return own
    if request.change != safety.CHANGE_UPGRADE or (further_mm and leg.held_back_mm is None):
        return None
    if further_mm or wanted.limit_mm - wanted.end_mm != present.limit_mm - present.end_mm:
        # The area has granted more than the joint permission shows, and that is what it holds back.
        paths = list(own.permission.risk_paths)
        own = safety.SetPermissionRequest(request_id=request.request_id, change=request.change)
        own.permission.CopyFrom(leg.update.permission)
        own.permission.ClearField("risk_paths")
        own.permission.risk_paths.extend(paths)
    return own


def _further_mm(wanted: Grant, present: Grant) -> int | None:
    """How far one end lies beyond the other; None if the two are not on one way."""
    if not present.track:
        return 0 if present.is_through else 1
    lead_mm = wanted.track.distance_to(present.track.start) if wanted.track else None
    if lead_mm is None and (behind_mm := present.track.distance_to(wanted.track.start)) is not None:
        lead_mm = -behind_mm
    return None if lead_mm is None else wanted.end_mm - lead_mm - present.end_mm


def _in_area(portion: Portion, leg: Leg) -> Joint:
    """With the edges beyond its borders. The neighbour's track is granted on sight: the area cannot vouch for it."""
    assert portion.wanted
    extent, beyond, speeds, modes = portion.wanted
    chart, gate = leg.area.chart, portion.entry
    if gate is None:
        gate = next((each for each in leg.area.beyond.values() if each.after == extent.start), None)
    extent, beyond = Extent(chart.local(extent)), Extent(chart.local(beyond))
    if gate:
        lead_mm = gate.inbound.high_mm
        extent = Extent([gate.inbound]) + extent
        speeds = [(lead_mm, gate.speed_mps), *((lead_mm + end, speed) for end, speed in speeds)]
        modes = [(lead_mm, safety.RESPONSIBILITY_ON_SIGHT), *((lead_mm + end, mode) for end, mode in modes)]
    if gate := portion.exit:
        extent += Extent([gate.outbound])
        speeds = [*speeds, (extent.length_mm, gate.exit_speed_mps)]
        modes = [*modes, (extent.length_mm, safety.RESPONSIBILITY_ON_SIGHT)]
    return Joint(extent, beyond, joined(speeds), joined(modes))


def _keep_own_risk_paths(permission: safety.Permission, area: Area, territory: Territory) -> None:
    def is_own(name: str) -> bool:
        return area in territory.owners.get(name, ())

    paths = [path for path in permission.risk_paths if is_own(path.allocation_section_id)]
    del permission.risk_paths[:]
    for path in paths:
        groups = territory.railway.group_of
        ends = [end for end in path.ends if end.protection != safety.PROTECTION_DPS or is_own(groups.get(end.id, ""))]
        permission.risk_paths.add(allocation_section_id=path.allocation_section_id, area=path.area, ends=ends)
