"""A train or a loose vehicle on the track."""

from collections.abc import Sequence

from rca_simulator.field import Field
from rca_topology import Course, Extent, Network

_NO_RUN = Extent()


class Body:
    def __init__(self, name: str, extent: Extent, network: Network, speed_mps: float = 0.0) -> None:
        self.id = name
        self.extent = extent
        """From rear to front."""
        self.speed_mps = speed_mps
        """Negative when it rolls back."""
        self.acceleration_mps2 = 0.0
        self.travelled_mm = 0
        self.front_run = _NO_RUN
        """The track that its front covered in the last tick, in the direction of the movement."""
        self.derailed = False
        self.gone = False
        """Whether it has been taken off the track."""
        self._network = network
        self._fraction_mm = 0.0

    @property
    def gradient_permille(self) -> float:
        """The mean under it, positive where it faces uphill."""
        rise = 0.0
        for edge, low, high, up in self.extent.spans:
            for near, far, gradient in self._network.edges[edge].gradients_permille:
                if gradient and near < high and low < far:
                    rise += (min(far, high) - max(near, low)) * (gradient if up else -gradient)
        return rise / self.extent.length_mm

    def move(self, distance_m: float, field: Field) -> None:
        """Follows the blades as they lie. It derails where they, a derailer or the end of the track stop it."""
        whole_mm = int(wanted := distance_m * 1000 + self._fraction_mm)
        self._fraction_mm = wanted - whole_mm
        if not whole_mm:
            self.front_run = _NO_RUN
        elif not self._glide(whole_mm, field):
            self._run(whole_mm, field)

    def _glide(self, distance_mm: int, field: Field) -> bool:
        """The usual move, in which neither end reaches a node or a derailer. Says whether this was one."""
        spans = self.extent.spans
        edge, low, high, up = spans[-1]
        room_mm = self._network.edges[edge].length_mm - high if up else low
        if not 0 < distance_mm < min(room_mm, spans[0].length_mm) or field.has_derailer(edge):
            return False
        length_mm = high - low
        self.front_run = Extent((spans[-1].part(length_mm, length_mm + distance_mm),))
        if len(spans) == 1:
            self.extent = Extent((spans[0].part(distance_mm, length_mm + distance_mm),))
        else:
            rear = spans[0].part(distance_mm, spans[0].length_mm)
            self.extent = Extent((rear, *spans[1:-1], spans[-1].part(0, length_mm + distance_mm)))
        self.travelled_mm += distance_mm
        return True

    def _run(self, whole_mm: int, field: Field) -> None:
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
