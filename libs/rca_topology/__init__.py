"""Track as a graph: positions, extents, areas and paths, in integer millimetres. It depends on rca_api alone."""

from rca_topology.area import AreaIndex, merged, overlap, subtract
from rca_topology.extent import Extent, Pose, Span
from rca_topology.network import Course, Edge, Network

__all__ = [
    "AreaIndex",
    "Course",
    "Edge",
    "Extent",
    "Network",
    "Pose",
    "Span",
    "merged",
    "overlap",
    "subtract",
]
