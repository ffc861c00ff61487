"""Places to and from their protobuf form.

A loop over a repeated field ends on an exception, which costs as much as ten fields. So a loop that runs for each
train, here and elsewhere, goes over a copy, `field[:]`.
"""

from collections.abc import Iterable, Sequence

from google.protobuf.internal.containers import RepeatedCompositeFieldContainer

from rca_api.topology.v1 import topology_pb2 as pb
from rca_topology.extent import Extent, Pose, Span

_UP, _DOWN = pb.DIRECTION_UP, pb.DIRECTION_DOWN
_new = tuple.__new__
_REPEATED: type[Sequence[pb.Span]] = type(pb.Platform().extent)


def read_pose(pose: pb.Pose) -> Pose:
    return _new(Pose, (pose.edge_id, pose.offset_mm, pose.direction != _DOWN))


def write_pose(pose: Pose) -> pb.Pose:
    return pb.Pose(edge_id=pose.edge, offset_mm=pose.offset_mm, direction=_UP if pose.up else _DOWN)


def set_pose(field: pb.Pose, pose: Pose) -> None:
    """Writes straight into a message's field."""
    field.edge_id, field.offset_mm, field.direction = pose.edge, pose.offset_mm, _UP if pose.up else _DOWN


def read_spans(spans: Iterable[pb.Span]) -> list[Span]:
    read = []
    for span in spans[:] if type(spans) is _REPEATED else spans:
        read.append(_new(Span, (span.edge_id, span.low_mm, span.high_mm, span.direction != _DOWN)))
    return read


def read_extent(spans: Iterable[pb.Span]) -> Extent:
    return Extent(read_spans(spans))


def write_spans(spans: Iterable[Span]) -> list[pb.Span]:
    return [
        pb.Span(edge_id=edge, low_mm=low, high_mm=high, direction=_UP if up else _DOWN) for edge, low, high, up in spans
    ]


def add_spans(field: "RepeatedCompositeFieldContainer[pb.Span]", spans: Iterable[Span]) -> None:
    """Writes straight into a message's field, which is quicker than building spans for it to copy."""
    for edge, low, high, up in spans:
        span = field.add()
        span.edge_id, span.low_mm, span.high_mm, span.direction = edge, low, high, _UP if up else _DOWN
