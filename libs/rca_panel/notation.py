"""How the contract's values are written for a page: enums in words, and track in metres on numbered edges."""

import re
from collections.abc import Iterable
from typing import Any

from rca_api.topology.v1 import topology_pb2 as pb
from rca_topology import Pose, Span
from rca_topology.wire import read_spans

Track = list[tuple[int, float, float]]
"""(edge number, from in m, to in m)."""


def spaced(name: str) -> str:
    """`SetDpsGroup` and `set_dps_group` both give `set DPS group`."""
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", name).lower()
    return re.sub(r"\b(dps|ttd|gnss|mp|ura|mob)\b", lambda found: found[0].upper(), words)


def word(message: Any, field: str) -> str:
    """An enum field without its prefix, such as `on sight`; empty for the unspecified value."""
    number, enum = getattr(message, field), message.DESCRIPTOR.fields_by_name[field].enum_type
    if number not in enum.values_by_number:
        return str(number)
    prefix = enum.values[0].name.removesuffix("UNSPECIFIED")
    return spaced(enum.values_by_number[number].name.removeprefix(prefix)) if number else ""


def clock(seconds: float) -> str:
    """H:MM:SS."""
    minutes, rest = divmod(round(abs(seconds)), 60)
    return f"{'-' if round(seconds) < 0 else ''}{minutes // 60}:{minutes % 60:02}:{rest:02}"


def metres(length_mm: float) -> float:
    return round(length_mm / 1000, 1)


def kmh(speed_mps: float) -> float:
    """A speed that is no number, which JSON cannot carry, is 0."""
    return round(speed_mps * 3.6, 1) if abs(speed_mps) < 1e6 else 0


class Edges:
    """Track on an edge that the layout does not have is left out."""

    def __init__(self, layout: pb.Layout) -> None:
        self.numbers = {edge.id: number for number, edge in enumerate(layout.edges)}

    def track(self, spans: Iterable[Span]) -> Track:
        return [
            (self.numbers[edge], metres(low if up else high), metres(high if up else low))
            for edge, low, high, up in spans
            if edge in self.numbers
        ]

    def read(self, spans: Iterable[pb.Span]) -> Track:
        return self.track(read_spans(spans))

    def exactly(self, spans: Iterable[pb.Span]) -> Track:
        """Not rounded, for track that comes back in a command."""
        known = (span for span in read_spans(spans) if span.edge in self.numbers)
        return [(self.numbers[span.edge], span.start.offset_mm / 1000, span.end.offset_mm / 1000) for span in known]

    def place(self, pose: Pose) -> tuple[int, float]:
        return self.numbers[pose.edge], metres(pose.offset_mm)
