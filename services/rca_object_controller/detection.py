"""Axle counter evaluation: a section is free only while its counter works and as many axles left as entered."""

from collections.abc import Callable, Iterable

from google.protobuf.message import Message

from rca_api.object_controller.v1 import object_controller_pb2 as pb
from rca_api.simulator.v1.simulator_pb2 import AxleCounts


class Detection:
    def __init__(
        self, ttds: Iterable[str], settings: pb.ObjectControllerSettings, emit: Callable[[Message], None]
    ) -> None:
        self._settings = settings
        self._emit = emit
        self._free: dict[str, bool | None] = dict.fromkeys(ttds)
        self._occupied_due_ms: dict[str, int] = {}
        self._free_due_ms: dict[str, int] = {}

    def reported(self) -> list[pb.TtdStatus]:
        return [pb.TtdStatus(ttd_id=ttd, free=free) for ttd, free in self._free.items() if free is not None]

    def count(self, counts: AxleCounts, now_ms: int) -> None:
        """An occupation is always reported, however short; a vacancy only if it lasts for its delay."""
        if (ttd := counts.ttd_id) not in self._free:
            return
        if counts.disturbed or counts.axles_in != counts.axles_out:
            self._free_due_ms.pop(ttd, None)
            self._occupied_due_ms.setdefault(ttd, now_ms + self._settings.occupied_delay_ms)
        else:
            due_ms = max(now_ms + self._settings.free_delay_ms, self._occupied_due_ms.get(ttd, now_ms))
            self._free_due_ms.setdefault(ttd, due_ms)
        self.report_due(now_ms, [ttd])

    def report_due(self, now_ms: int, only: list[str] | None = None) -> None:
        for free, due in ((False, self._occupied_due_ms), (True, self._free_due_ms)):
            for ttd in [ttd for ttd in only or due if due.get(ttd, now_ms + 1) <= now_ms]:
                del due[ttd]
                if self._free[ttd] != free:
                    self._free[ttd] = free
                    self._emit(pb.TtdStatus(ttd_id=ttd, free=free))
