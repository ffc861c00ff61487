"""A train or a loose vehicle on the track."""

from collections.abc import Sequence

from rca_simulator.field import Field
from rca_topology import Course, Extent, Network


class Body:
    def __init__(self, name: str, extent: Extent, network: Network, speed_mps: float = 0.0) -> None:
        self.id = name
        self.extent = extent
        """From rear to front."""
        self.speed_mps = speed_mps
        """Negative when it rolls back."""
        self.acceleration_mps2 = 0.0
        self.travelled_mm = 0
        self.front_run = Extent()
        """The track that its front covered in the last tick, in the direction of the movement."""
        self.derailed = False
        self._network = network
        self._fraction_mm = 0.0

    @property
    def gradient_permille(self) -> float:
        """The mean under it, positive where it faces uphill."""
        spans = self.extent.spans
        if len(spans) == 1 and len(profile := self._network.edges[spans[0].edge].gradients_permille) == 1:
            return profile[0][2] if spans[0].up else -profile[0][2]
        steps = self._network.gradients_along(self.extent)
        return sum((far - near) * value for near, far, value in steps) / self.extent.length_mm

    def move(self, distance_m: float, field: Field) -> None:
        """Follows the blades as they lie. It derails where they, a derailer or the end of the track stop it."""
        whole_mm = int(wanted := distance_m * 1000 + self._fraction_mm)
        self._fraction_mm = wanted - whole_mm
        if not whole_mm:
            self.front_run = Extent()
            return

        def follow_blades(course: Course, options: Sequence[Course]) -> Course | None:
            field.force_through(course)
            return field.way_on(course, options)

        leading = self.extent if whole_mm > 0 else self.extent.turned()
        run = self._network.ahead(leading.end, abs(whole_mm), follow_blades)
        if (thrown_at := field.derails_after(run)) is not None:
            run = run.part(0, thrown_at)
        if thrown_at is not None or run.length_mm < abs(whole_mm):
            self.derailed, self.speed_mps, self.acceleration_mps2 = True, 0.0, 0.0
        swept = leading + run
        moved = swept.part(run.length_mm)
        self.extent = moved if whole_mm > 0 else moved.turned()
        self.front_run = run if whole_mm > 0 else swept.part(0, run.length_mm)
        self.travelled_mm += run.length_mm if whole_mm > 0 else -run.length_mm
