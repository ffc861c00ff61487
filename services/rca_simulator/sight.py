"""What a driver sees ahead."""

from rca_core import Railway
from rca_simulator.body import Body
from rca_simulator.field import Field
from rca_topology import AreaIndex, Pose

SIGHT_MM = 400_000
MARKS_EVERY_MM = 5_000


def nearest_obstacle(body: Body, bodies: AreaIndex[str], railway: Railway, field: Field) -> tuple[int, str] | None:
    """The first other body that stands on, or foul of, the way that the blades lead, after its distance."""
    front = body.extent.spans[-1]
    length_mm = front.high_mm - front.low_mm
    plain = (front.part(length_mm, length_mm + SIGHT_MM),)
    if railway.network.contains(plain) and not (bodies.touching(plain) or railway.allocation_sections.touching(plain)):
        return None
    view = railway.network.ahead(body.extent.end, SIGHT_MM, field.way_on)
    seen = [(near, other) for near, _, other in bodies.along(view) if other != body.id]
    for near, _, section in railway.allocation_sections.along(view):
        for opposing in railway.opposing[section]:
            seen += [
                (near, other) for other in bodies.touching(railway.allocation_sections[opposing]) if other != body.id
            ]
    return min(seen, default=None)


def by_the_lineside(body: Body) -> Pose:
    front = body.extent.end
    return Pose(front.edge, front.offset_mm // MARKS_EVERY_MM * MARKS_EVERY_MM, front.up)
