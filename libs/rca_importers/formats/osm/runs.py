"""Ways, made into runs of track that can be trusted: whole, drawn once, and without stubs."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from rca_importers.account import Account
from rca_importers.builder.cutting import STUB_MM
from rca_importers.formats.osm.data import Map, Tags
from rca_importers.projection import offsets_mm


@dataclass
class Run:
    way: str
    tags: Tags
    nodes: list[str]


class Runs:
    def __init__(self, osm: Map, kinds: tuple[str, ...], account: Account) -> None:
        self._osm = osm
        self._account = account
        self.clipped: set[str] = set()
        """The nodes beyond which a way goes on outside the file."""
        self.members: dict[str, list[str]] = {}
        """For a node that stands for several that lay a stub apart, all of them."""
        self._drawn: set[tuple[str, str]] = set()
        self._merged: dict[str, str] = {}
        ways = [(name, way) for name, way in osm.ways.items() if way.tags.get("railway") in kinds]
        account.read.count(f"ways of railway={', '.join(kinds)}", len(ways))
        self.runs = [Run(name, way.tags, nodes) for name, way in ways for nodes in self._whole_parts(name, way.nodes)]
        self._close_stubs()

    def _whole_parts(self, name: str, nodes: list[str]) -> Iterator[list[str]]:
        part: list[str] = []
        missing = twice = False
        for one, other in pairwise(nodes):
            known = [node for node in (one, other) if node in self._osm.places]
            if one == other:
                continue
            if len(known) == 2 and (one, other) not in self._drawn:
                self._drawn |= {(one, other), (other, one)}
                part += [other] if part else [one, other]
                continue
            missing, twice = missing or len(known) < 2, twice or len(known) == 2
            self.clipped.update(known if len(known) == 1 else ())
            if part:
                yield part
            part = []
        if part:
            yield part
        if missing or len(set(nodes)) < 2:
            self._account.left_out("ways, or parts of them, whose nodes are not in the file", name)
        if twice:
            self._account.left_out("ways, or parts of them, that are drawn on top of another", name)

    def _close_stubs(self) -> None:
        """Over a few centimetres a bearing means nothing, so the two ends of such a piece become one node."""
        uses = Counter(node for run in self.runs for node in run.nodes)
        for run in self.runs:
            offsets = offsets_mm([self._osm.places[node] for node in run.nodes])
            last = len(run.nodes) - 1
            joints = [index for index, node in enumerate(run.nodes) if uses[node] > 1 or index in (0, last)]
            nodes = run.nodes[:1]
            for near, far in pairwise(joints):
                if offsets[far] - offsets[near] < STUB_MM:
                    self._merge(run.nodes[near], run.nodes[far], uses)
                    self._account.left_out(f"stubs of track shorter than {STUB_MM / 1000:g} m, closed up", run.way)
                else:
                    nodes += run.nodes[near + 1 : far + 1]
            run.nodes = nodes
        for node in list(self._merged):
            self.members.setdefault(self._kept(node), [self._kept(node)]).append(node)
        self.clipped = {self._kept(node) for node in self.clipped}
        for run in self.runs:
            kept = [self._kept(node) for node in run.nodes]
            run.nodes = [node for node, before in zip(kept, [None, *kept], strict=False) if node != before]
        self.runs = [run for run in self.runs if len(run.nodes) > 1]

    def _merge(self, one: str, other: str, uses: Counter[str]) -> None:
        gone, kept = sorted((self._kept(one), self._kept(other)), key=lambda node: uses[node])
        if gone != kept:
            self._merged[gone] = kept
            uses[kept] += uses[gone]

    def _kept(self, node: str) -> str:
        while node in self._merged:
            node = self._merged[node]
        return node
