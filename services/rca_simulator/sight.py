"""What a driver sees ahead."""

from rca_core import Railway
from rca_simulator.body import Body
from rca_simulator.field import Field
from rca_topology import AreaIndex

SIGHT_MM = 400_000


def nearest_obstacle_mm(body: Body, bodies: AreaIndex[str], railway: Railway, field: Field) -> int | None:
    """From a body's front to the first other one that stands on, or foul of, the way that the blades lead."""
    view = railway.network.ahead(body.extent.end, SIGHT_MM, field.way_on)
    distances = [near for near, _, other in bodies.along(view) if other != body.id]
    for near, _, section in railway.allocation_sections.along(view):
        for opposing in railway.opposing[section]:
            if any(other != body.id for other in bodies.touching(railway.allocation_sections[opposing])):
                distances.append(near)
    return min(distances, default=None)
