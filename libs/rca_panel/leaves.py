"""What the dispatcher has allowed. The tables, with their keys:

leaves      train: what it may do by the dispatcher's leave
spoken      train: the mode of its authority, while that is a spoken order
holes       temporary radio hole: true while it is active
shunting    shunting area: true while it is active
"""

from google.protobuf.message import Message

from rca_api.onboard.v1.onboard_pb2 import MILESTONE_FINISHED, JourneyProgress
from rca_api.safety_logic.v1 import safety_logic_pb2 as pb
from rca_api.track_status.v1.track_status_pb2 import TrackStatusUpdate
from rca_panel.board import Board
from rca_panel.notation import Edges, metres


class Leaves:
    def __init__(self, board: Board, edges: Edges) -> None:
        self._board = board
        self._edges = edges

    def observe(self, entry: Message) -> None:
        board = self._board
        if isinstance(entry, pb.Authority):
            self._authority(entry)
        elif isinstance(entry, TrackStatusUpdate):
            for name in entry.removed_train_ids:
                board.put("leaves", name, None)
                board.put("spoken", name, None)
        elif isinstance(entry, pb.LeaveUpdate):
            row = {
                "onSight": self._edges.read(entry.on_sight),
                "onSightRefused": entry.on_sight_refused,
                "withoutIntegrity": entry.without_integrity,
                "staffResponsible": metres(entry.staff_responsible_mm),
            }
            board.put("leaves", entry.train_id, row if any(row.values()) else None)
        elif isinstance(entry, pb.RadioHoleUpdate):
            board.put("holes", entry.hole_id, entry.active or None)
        elif isinstance(entry, pb.ShuntingAreaUpdate):
            board.put("shunting", entry.shunting_area_id, entry.active or None)
        elif isinstance(entry, JourneyProgress) and entry.milestone == MILESTONE_FINISHED:
            self._end_move(entry.train_id)

    def _authority(self, authority: pb.Authority) -> None:
        """A shunting move has no permission, so its authority is shown in the place of one."""
        mode = "shunting" if authority.shunting else "staff responsible" if authority.staff_responsible else None
        self._board.put("spoken", authority.train_id, mode)
        if authority.shunting:
            track, buffer = self._edges.read(authority.extent), self._edges.read(authority.overlap)
            on_sight = [(0, metres(sum(span.high_mm - span.low_mm for span in authority.extent)))]
            row = {"track": track, "buffer": buffer, "riskPaths": [], "onSight": on_sight, "heldAt": None}
            self._board.put("permissions", authority.train_id, row)

    def _end_move(self, train_id: str) -> None:
        if self._board.get("spoken", train_id) == "shunting":
            self._board.put("spoken", train_id, None)
            self._board.put("permissions", train_id, None)
