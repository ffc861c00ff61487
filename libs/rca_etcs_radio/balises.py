"""The ETCS identities of a layout's balise groups.

They are numbered in the layout's order, from NID_C 1 and NID_BG 1. A group's nominal direction is up its edge.
"""

from rca_api.topology.v1.topology_pb2 import Layout
from rca_topology import Extent, Pose

NID_BG_BITS = 14
GROUPS_PER_REGION = 2**NID_BG_BITS - 2


class Balises:
    def __init__(self, layout: Layout) -> None:
        self.numbers: dict[str, int] = {}
        """A balise's id -> NID_LRBG."""
        self._places: dict[int, tuple[str, int]] = {}
        self._on_edge: dict[str, list[int]] = {}
        for index, balise in enumerate(layout.balises):
            region, group = divmod(index, GROUPS_PER_REGION)
            number = self.numbers[balise.id] = (region + 1) << NID_BG_BITS | (group + 1)
            self._places[number] = (balise.pose.edge_id, balise.pose.offset_mm)
            self._on_edge.setdefault(balise.pose.edge_id, []).append(number)

    def __contains__(self, lrbg: int) -> bool:
        return lrbg in self._places

    def pose(self, lrbg: int, nominal: bool) -> Pose:
        return Pose(*self._places[lrbg], nominal)

    def first_along(self, extent: Extent) -> tuple[int, bool] | None:
        """The first group that an extent passes, and whether in its nominal direction."""
        for span in extent:
            offsets = {number: self._places[number][1] for number in self._on_edge.get(span.edge, ())}
            if on_span := [number for number, offset in offsets.items() if span.low_mm <= offset <= span.high_mm]:
                return min(on_span, key=lambda number: span.along(offsets[number])), span.up
        return None


def region_and_group(lrbg: int) -> tuple[int, int]:
    """NID_C and NID_BG."""
    return divmod(lrbg, 1 << NID_BG_BITS)
