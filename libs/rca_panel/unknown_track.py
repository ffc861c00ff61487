"""Warnings of unknown track: one for each TTD with unknown sections, and one for each unknown area.

The neighbours' track raises none. All track is unknown at first, so there is none until it could have been initialised.
"""

from collections import defaultdict

from rca_api.track_status.v1.track_status_pb2 import UnknownArea
from rca_core import Railway
from rca_panel.alarms import Alarms, Subject

START_UP_MS = 5_000


class UnknownTrack:
    def __init__(self, railway: Railway, alarms: Alarms) -> None:
        self._alarms = alarms
        self._outside = {name for name, edge in railway.network.edges.items() if edge.outside}
        self._ttd_of = {vss.id: vss.ttd_id for vss in railway.layout.vss}
        self._inside = {name for name in railway.sections if railway.sections[name][0].edge not in self._outside}
        self._unknown_in: dict[str, set[str]] = defaultdict(set)
        self._quiet_until_ms = alarms.now_ms + START_UP_MS
        self._held: dict[str, tuple[Subject, str]] = {}
        for name in railway.sections:
            self.section(name, True, "nothing is known since the start")

    def ttd_of(self, section: str) -> str:
        return self._ttd_of.get(section) or section

    def tick(self) -> None:
        if self._held and self._alarms.now_ms >= self._quiet_until_ms:
            for key, (about, text) in self._held.items():
                self._alarms.sound(key, "warning", about, text, matter="unknown track")
            self._held.clear()

    def section(self, name: str, unknown: bool, cause: str) -> None:
        ttd = self.ttd_of(name)
        if unknown and name in self._inside:
            self._unknown_in[ttd].add(name)
            self._warn(f"unknown {ttd}", ("section", name), f"Unknown track in TTD {ttd}: {cause}")
        elif name in self._unknown_in[ttd]:
            self._unknown_in[ttd].remove(name)
            if not self._unknown_in[ttd]:
                self._clear(f"unknown {ttd}", f"TTD {ttd} has no unknown track left")

    def area(self, area: UnknownArea) -> None:
        if all(span.edge_id in self._outside for span in area.area):
            self._clear(f"area {area.id}", f"Unknown area {area.id} has gone")
        else:
            self._warn(f"area {area.id}", ("area", area.id), f"Unknown track: {area.reason}")

    def _warn(self, key: str, about: Subject, text: str) -> None:
        self._held.setdefault(key, (about, text))
        self.tick()

    def _clear(self, key: str, text: str) -> None:
        self._held.pop(key, None)
        self._alarms.clear(key, text)
