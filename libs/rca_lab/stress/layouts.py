"""Generated layouts: a line on which loops, branches, yards, crossings and links are built at random."""

from collections.abc import Callable
from itertools import count
from random import Random

from rca_scenario.model.fields import Piece
from rca_scenario.model.layout import (
    Area,
    Defaults,
    Derailer,
    Edge,
    Layout,
    Node,
    NodeKind,
    Platform,
    ProhibitionZone,
    RadioHole,
)

SHORTEST_EDGE_M = 90


class _Site:
    def __init__(self, random: Random, length_m: int) -> None:
        self.random = random
        self._numbers = count(1)
        self.nodes: dict[str, Node] = {}
        self.edges: list[Edge] = []
        self.yards: list[Edge] = []
        self.lay(self.border(), self.border(), length_m)

    def name(self, prefix: str) -> str:
        return f"{prefix}{next(self._numbers)}"

    def border(self) -> str:
        name = self.name("B")
        self.nodes[name] = Node(id=name, kind="border")
        return name

    def lay(self, start: str, end: str, length_m: float) -> Edge:
        edge = Edge(
            id=self.name("e"),
            start=start,
            end=end,
            length_m=length_m,
            speed_kmh=self.random.choice((60, 80, 80, 120)),
            gradient_permille=self.random.choice((0, 0, 0, -8, 5)),
        )
        self.edges.append(edge)
        return edge

    def long_edge(self, cuts: int = 1) -> Edge | None:
        fitting = [e for e in self.edges if e.length_m > (cuts + 1) * SHORTEST_EDGE_M + 10 and e not in self.yards]
        return self.random.choices(fitting, [edge.length_m for edge in fitting])[0] if fitting else None

    def cut(self, edge: Edge, room_m: int = SHORTEST_EDGE_M) -> tuple[str, Edge]:
        """Puts a node into an edge, and returns it with the part beyond it, which is at least `room_m` long."""
        node, at_m = self.name("P"), self.random.randint(SHORTEST_EDGE_M, int(edge.length_m) - room_m)
        beyond = self.lay(node, edge.end, edge.length_m - at_m)
        if far := self.nodes.get(edge.end):
            for key, value in far:
                if value == edge.id:
                    setattr(far, key, beyond.id)
                elif isinstance(value, tuple):
                    setattr(far, key, tuple(beyond.id if name == edge.id else name for name in value))
        edge.end, edge.length_m = node, at_m
        return node, beyond

    def point(self, node: str, toe: Edge, straight: Edge, branch: Edge) -> None:
        left, right = self.random.sample([straight.id, branch.id], 2)
        self.nodes[node] = Node(id=node, toe=toe.id, left=left, right=right)

    def turnout(self, edge: Edge, branch_to: Callable[[str], Edge]) -> None:
        """A point that faces either way."""
        node, beyond = self.cut(edge)
        toe, straight = self.random.sample([edge, beyond], 2)
        self.point(node, toe, straight, branch_to(node))

    def passing_loop(self) -> None:
        if edge := self.long_edge(cuts=2):
            first, middle = self.cut(edge, 2 * SHORTEST_EDGE_M)
            second, beyond = self.cut(middle)
            loop = self.lay(first, second, middle.length_m)
            self.point(first, edge, middle, loop)
            self.point(second, beyond, middle, loop)

    def branch(self) -> None:
        if edge := self.long_edge():
            self.turnout(edge, lambda node: self.lay(node, self.border(), self.random.randint(150, 700)))

    def yard(self) -> None:
        if edge := self.long_edge():
            self.turnout(edge, lambda node: self.lay(node, self.name("S"), self.random.randint(300, 400)))
            self.yards.append(self.edges[-1])

    def link(self) -> None:
        """Between any two places and facing any way, which makes crossovers, circles and reversing loops."""
        if one := self.long_edge():
            self.turnout(one, lambda node: self.lay(node, self.name("S"), self.random.randint(60, 180)))
            link = self.edges[-1]

            def join(node: str) -> Edge:
                link.end = node
                return link

            if other := self.long_edge():
                self.turnout(other, join)

    def crossing(self) -> None:
        if edge := self.long_edge():
            node, beyond = self.cut(edge)
            before, after = (self.lay(node, self.border(), self.random.randint(150, 500)) for _ in range(2))
            kinds: list[NodeKind] = ["crossing", "single-slip", "double-slip"]
            kind = self.random.choice(kinds)
            slip = (edge.id, after.id) if kind == "single-slip" else None
            self.nodes[node] = Node(
                id=node, kind=kind, side_a=(edge.id, before.id), side_b=(beyond.id, after.id), slip=slip
            )


def generate_layout(random: Random, features: int, length_m: int = 2500) -> Layout:
    site = _Site(random, length_m)
    builders = (site.passing_loop, site.passing_loop, site.branch, site.yard, site.link, site.crossing)
    for _ in range(features):
        random.choice(builders)()
    layout = Layout(
        defaults=Defaults(vss_length_m=random.choice((60, 150, 300)), ttd_length_m=random.choice((400, 1000, 2500))),
        nodes=list(site.nodes.values()),
        edges=site.edges,
    )
    for edge in site.edges:
        if edge in site.yards:
            _equip_yard(layout, edge, random)
        elif edge.length_m >= 320 and random.random() < 0.5:
            middle_m = edge.length_m // 2
            track = [Piece(edge=edge.id, from_m=middle_m - 80, to_m=middle_m + 80)]
            layout.platforms.append(Platform(id=f"{edge.id} halt", track=track))
    return layout


def _equip_yard(layout: Layout, siding: Edge, random: Random) -> None:
    yard = [Piece(edge=siding.id, from_m=120)]
    layout.uncontrolled_areas.append(Area(id=f"{siding.id} yard", track=yard))
    layout.ttds.append(Area(id=f"{siding.id} yard", track=yard))
    protection = random.choice(("derailer", "derailer", "zone", "none"))
    if protection == "derailer":
        layout.derailers.append(Derailer(id=f"{siding.id} derailer", edge=siding.id, at_m=100, stops="down"))
    elif protection == "zone":
        track = [Piece(edge=siding.id, from_m=80, to_m=120)]
        layout.prohibition_zones.append(ProhibitionZone(id=f"{siding.id} zone", track=track, active=True))


def equip_for_degraded_operation(layout: Layout, random: Random) -> None:
    """Some of a radio hole, an exclusion area, a shunting area and a terminus; and now and then no train detection."""
    halts = {platform.track[0].edge: platform for platform in layout.platforms}
    yards = {piece.edge for area in layout.uncontrolled_areas for piece in area.track}
    plain = [edge for edge in layout.edges if edge.id not in yards]

    def piece(edge: Edge) -> list[Piece]:
        length_m = random.randint(40, int(min(edge.length_m - 10, 900)))
        from_m = random.randint(0, int(edge.length_m - length_m))
        return [Piece(edge=edge.id, from_m=from_m, to_m=from_m + length_m)]

    if random.random() < 0.3:
        edge = random.choices(plain, [edge.length_m for edge in plain])[0]
        permanent = edge.id not in halts and random.random() < 0.4
        layout.radio_holes.append(RadioHole(id="hole", track=piece(edge), permanent=permanent))
    if random.random() < 0.2:
        layout.exclusion_areas.append(Area(id="viaduct", track=piece(random.choice(plain))))
    if long := [edge for edge in plain if edge.id in halts and edge.length_m >= 520]:
        edge = random.choice(long)
        middle_m = edge.length_m // 2
        track = [Piece(edge=edge.id, from_m=middle_m + 85, to_m=middle_m + 195)]
        layout.platforms.append(Platform(id=f"{edge.id} siding", track=track))
        track = [Piece(edge=edge.id, from_m=middle_m - 100, to_m=middle_m + 215)]
        layout.shunting_areas.append(Area(id=f"{edge.id} shunting", track=track))
    if random.random() < 0.3:
        _close_a_border(layout, halts, random)
    if not yards and random.random() < 0.15:
        layout.defaults.train_detection = False


def _close_a_border(layout: Layout, halts: dict[str, Platform], random: Random) -> None:
    borders = [node for node in layout.nodes if node.kind == "border"]
    node = random.choice(borders)
    edge = next(edge for edge in layout.edges if node.id in (edge.start, edge.end))
    if edge.length_m >= 240 and not layout.radio_holes:
        node.kind = "buffer-stop"
        if edge.id not in halts:
            from_m = 0 if edge.start == node.id else edge.length_m - 180
            track = [Piece(edge=edge.id, from_m=from_m, to_m=from_m + 180)]
            layout.platforms.append(Platform(id=f"{edge.id} terminus", track=track))
