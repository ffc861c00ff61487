"""How railML 2 tracks connect: at their ends, and at the switches and crossings along them."""

from collections.abc import Mapping

from rca_importers import xml
from rca_importers.account import Account
from rca_importers.builder.cutting import NUDGE_MM
from rca_importers.builder.junctions import LINK_MM
from rca_importers.survey import TURNOUT_MM, Arm, Junction, Survey, Track
from rca_scenario.model.fields import mm

_ENDS = (("trackTopology/trackBegin", False), ("trackTopology/trackEnd", True))
_COURSES = {"left": 0, "right": 2}


def offset_mm(element: xml.Element, track: xml.Element) -> int:
    """`pos` counts from the same zero as that of the track's beginning, which need not be 0."""
    return mm(xml.number(element, "pos") - xml.number(xml.child(track, _ENDS[0][0]), "pos", 0))


class Topology:
    def __init__(self, tracks: Mapping[str, xml.Element], survey: Survey, account: Account) -> None:
        self._tracks = tracks
        self._survey = survey
        self._account = account
        self._partners: dict[xml.Element, xml.Element] = {}
        self._arms: dict[xml.Element, Arm] = {}
        """The track that lies behind a connection, for those at the end of one."""

    def read(self) -> None:
        self._pair_connections()
        places = {name: self._switches(name, element) for name, element in self._tracks.items()}
        for name, element in self._tracks.items():
            for path, at_end in _ENDS:
                if (connection := element.find(f"{path}/connection")) is not None:
                    self._arms[connection] = self._survey.tracks[name].arm(at_end=at_end)
        for name, element in self._tracks.items():
            for path, at_end in _ENDS:
                self._read_end(xml.child(element, path), self._survey.tracks[name].arm(at_end=at_end))
        for name, switches in places.items():
            for element, at_mm in switches:
                self._read_switch(element, self._survey.tracks[name], at_mm)

    def _pair_connections(self) -> None:
        connections = [
            connection
            for track in self._tracks.values()
            for path in (*(path for path, _ in _ENDS), "trackTopology/connections/*")
            for connection in track.iterfind(f"{path}/connection")
        ]
        by_id: dict[str, xml.Element] = {}
        for connection in connections:
            if by_id.setdefault(xml.text(connection, "id"), connection) is not connection:
                raise xml.mistake(connection, "this id is used twice; expected a unique id")
        for connection in connections:
            if (other := by_id.get(connection.get("ref", "").strip())) is None or other is connection:
                continue
            for one, partner in ((connection, other), (other, connection)):
                if self._partners.setdefault(one, partner) is not partner:
                    ids = f"{self._partners[one].get('id')!r} and {partner.get('id')!r}"
                    raise xml.mistake(one, f"is paired with both {ids}; expected two connections to name each other")
        dangling = (xml.text(connection, "id") for connection in connections if connection not in self._partners)
        self._account.left_out.each("connections to track that the file does not have", dangling)

    def _switches(self, name: str, element: xml.Element) -> list[tuple[xml.Element, int]]:
        """With offsets that differ from each other and lie inside the track, so that an edge lies between any two."""
        track = self._survey.tracks[name]
        found = [
            switch for switch in element.iterfind("trackTopology/connections/*") if switch.tag in ("switch", "crossing")
        ]
        for switch in found:
            if not -LINK_MM <= offset_mm(switch, element) <= track.length_mm + LINK_MM:
                raise xml.mistake(switch, f"pos lies outside its track, which is {track.length_mm / 1000:g} m long")
        # At one position, tracks merge before they part.
        found.sort(key=lambda s: (offset_mm(s, element), s.find("connection[@orientation='incoming']") is None))
        track.length_mm = max(track.length_mm, (len(found) + 1) * NUDGE_MM)
        offsets: list[int] = []
        for index, switch in enumerate(found):
            wanted = max(offset_mm(switch, element), NUDGE_MM)
            if offsets and wanted <= offsets[-1]:
                wanted = offsets[-1] + LINK_MM
            offsets.append(min(wanted, track.length_mm - (len(found) - index) * NUDGE_MM))
        return list(zip(found, offsets, strict=True))

    def _read_end(self, end: xml.Element, arm: Arm) -> None:
        connection = end.find("connection")
        if connection is not None and (partner := self._partners.get(connection)) is not None:
            if (other := self._arms.get(partner)) and arm < other:
                self._survey.junctions.append(Junction(xml.text(connection, "id"), [arm, other], [(arm, other)]))
            return
        marker = next((child for child in end if child.tag in ("bufferStop", "openEnd", "macroscopicNode")), end)
        name = marker.get("id") or end.get("id") or f"{arm.edge}.{'start' if arm.up else 'end'}"
        junction = Junction(name, [arm], name=marker.get("name", ""))
        if marker is not end:
            junction.end = "buffer-stop" if marker.tag == "bufferStop" else "border"
            self._account.read.count("buffer stops" if marker.tag == "bufferStop" else "open ends", 1)
        for alias in (marker.get("name"), marker.get("ocpRef")):
            if alias and junction.end == "border":
                self._survey.aliases.setdefault(alias, name)
        self._survey.junctions.append(junction)

    def _read_switch(self, element: xml.Element, track: Track, at_mm: int) -> None:
        name = element.get("id") or element.get("name") or f"{track.id}@{at_mm // 1000}"
        self._account.read.count("switches" if element.tag == "switch" else "crossings and slips", 1)
        down, up = Arm(track.id, at_mm, False), Arm(track.id, at_mm, True)
        # For each side, the arms with their rank from left to right as seen looking up the track.
        sides: dict[bool, list[tuple[int, Arm]]] = {False: [(1, down)], True: [(1, up)]}
        curves = []
        for connection in element.iterfind("connection"):
            if not (branch := self._branch(connection, track, at_mm)):
                continue
            outgoing = {"outgoing": True, "incoming": False}.get(connection.get("orientation", ""))
            if outgoing is None:
                outgoing = branch.up if element.tag == "switch" else len(sides[True]) == 1
                self._account.derived("branches of unknown orientation, taken from how their track runs", name)
            straight_on = 2 - _COURSES.get(element.get("trackContinueCourse", ""), 0)
            sides[outgoing].append((_COURSES.get(connection.get("course", ""), straight_on), branch))
            curves.append((connection, (down if outgoing else up, branch)))
            if element.tag == "switch" and (speed := xml.number(connection, "maxSpeed", 0)):
                length_mm = max(0, mm(xml.number(element, "length", 0))) or TURNOUT_MM
                self._survey.tracks[branch.edge].limit_from(branch, length_mm, speed)
        behind, ahead = ([arm for _, arm in sorted(sides[side], reverse=not side)] for side in (False, True))
        moves = [(down, up), *(move for _, move in curves)]
        if element.tag == "crossing" and len(behind) == len(ahead) == 2:
            moves = [(down, up), (curves[0][1][1], curves[1][1][1]), *self._slips(element, curves, name)]
        if not curves:
            self._account.left_out("switches and crossings without a connected branch", name)
            return
        junction = Junction(name, behind + ahead, moves, ordered=not track.drawing, name=element.get("name", ""))
        self._survey.junctions.append(junction)

    def _slips(
        self, element: xml.Element, curves: list[tuple[xml.Element, tuple[Arm, Arm]]], name: str
    ) -> list[tuple[Arm, Arm]]:
        kind = element.get("type", "")
        usual = "true" if kind == "doubleSwitchCrossing" else "false"
        slips = [move for connection, move in curves if connection.get("passable", usual) in ("true", "1")]
        if kind == "simpleSwitchCrossing" and not slips:
            self._account.derived("single slips that do not say which curve is passable, given the first", name)
            return [max(curves, key=lambda curve: curve[0].get("passable") is None)[1]]
        return [] if kind == "simpleCrossing" else slips

    def _branch(self, connection: xml.Element, track: Track, at_mm: int) -> Arm | None:
        if (partner := self._partners.get(connection)) is None:
            return None
        if partner not in self._arms:
            link = track.spur(f"{xml.text(connection, 'id')}.link", at_mm, LINK_MM)
            self._survey.add(link, xml.where(connection))
            self._arms[partner], self._arms[connection] = link.arm(at_end=False), link.arm(at_end=True)
            self._account.derived(f"tracks of {LINK_MM / 1000:g} m between switches that connect directly", link.id)
        return self._arms[partner]
