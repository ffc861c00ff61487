"""What the safety logic has granted, and what that locks. The tables, with their keys:

permissions    train: its extent, risk buffer, risk paths and stretches on sight, as last granted
released       train: how much of that extent has been released since
points         DPS group: its state and lie
locks          DPS group: each train that locks it, and how
restrictions   usage restriction area: its track and speed
zones          prohibition zone: true while it is active
"""

from collections import defaultdict

from google.protobuf.message import Message

from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_core import Railway
from rca_panel.board import Board
from rca_panel.notation import Edges, kmh, metres, word
from rca_trackside.permission import Permission, ranges, read_permission


class Reservations:
    def __init__(self, railway: Railway, board: Board, edges: Edges) -> None:
        self._railway = railway
        self._board = board
        self._edges = edges
        self._granted: dict[str, pb.PermissionUpdate] = {}
        self._changed: dict[str, None] = {}
        self._permissions: dict[str, Permission] = {}
        self._released_mm: dict[str, int] = defaultdict(int)
        self._locked: dict[str, list[str]] = {}
        """Train -> the groups that it locks."""

    def observe(self, entry: Message) -> None:
        if isinstance(entry, pb.PermissionUpdate):
            train = entry.permission.train_id
            self._granted[train], self._released_mm[train], self._changed[train] = entry, 0, None
        elif isinstance(entry, pb.Releases):
            for release in entry.releases:
                self._released_mm[release.train_id] += release.released_mm
                self._changed[release.train_id] = None
        elif isinstance(entry, pb.DpsGroupUpdate) and entry.group_id in self._railway.groups:
            self._board.put("points", entry.group_id, {"state": word(entry, "state"), "lie": lie(self._railway, entry)})
        elif isinstance(entry, pb.RestrictionUpdate):
            given = entry.restriction
            row = {"track": self._edges.read(given.area), "speed": kmh(given.speed_mps)}
            self._board.put("restrictions", given.id, row if given.area else None)
        elif isinstance(entry, pb.ProhibitionZoneUpdate):
            self._board.put("zones", entry.zone_id, entry.active or None)

    def put_changed(self) -> None:
        for train, update in self._granted.items():
            self._put_permission(train, update)
        for train in self._changed:
            granted, released_mm = self._permissions.get(train), self._released_mm[train]
            self._board.put("released", train, metres(released_mm) if granted else None)
            self._put_locks(train, self._locks_of(granted.after(released_mm)) if granted else {})
        self._granted.clear()
        self._changed.clear()

    def _put_permission(self, train: str, update: pb.PermissionUpdate) -> None:
        permission = read_permission(update.permission)
        if not permission.extent:
            self._permissions.pop(train, None)
            self._board.put("permissions", train, None)
            return
        self._permissions[train] = permission
        row = {
            "track": self._edges.track(permission.extent),
            "buffer": self._edges.track(permission.risk_buffer),
            "riskPaths": [self._edges.track(path.area) for path in permission.risk_paths],
            "onSight": [(metres(near), metres(far)) for near, far, on_sight in ranges(permission.on_sight) if on_sight],
            "heldAt": metres(update.held_at_mm) if update.HasField("held_at_mm") else None,
        }
        self._board.put("permissions", train, row)

    def _locks_of(self, permission: Permission) -> dict[str, str]:
        """Where a train locks a group in more than one way, the one that a request is refused for first counts."""
        railway = self._railway
        ways = {
            "flank protection": [dps for path in permission.risk_paths for dps in path.protectors(pb.PROTECTION_DPS)],
            "risk buffer": railway.dps.touching(permission.risk_buffer),
            "permission": railway.dps.touching(permission.extent),
        }
        return {railway.group_of[dps]: how for how, names in ways.items() for dps in names if dps in railway.group_of}

    def _put_locks(self, train: str, locks: dict[str, str]) -> None:
        for group in dict.fromkeys([*self._locked.pop(train, ()), *locks]):
            others = [lock for lock in self._board.get("locks", group) or () if lock[0] != train]
            own = [(train, locks[group])] if group in locks else []
            self._board.put("locks", group, sorted(others + own) or None)
        if locks:
            self._locked[train] = list(locks)


def lie(railway: Railway, update: pb.DpsGroupUpdate) -> str:
    """The end position that the safety logic believes in; empty for none."""
    driveable = {state.dps_id for state in update.dps if state.driveability == pb.DRIVEABILITY_FULL}
    sections = railway.groups[update.group_id].dps
    if found := [word(dps, "driveable_when") for dps in sections if dps.id in driveable]:
        return found[0]
    return "applied" if len(sections) == 1 and update.state == pb.GROUP_STATE_READY else ""
