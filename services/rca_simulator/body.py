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
        self.derailed = False
        self.parted_from_id = ""
        self.gone = False
        """Whether it has been taken off the track."""
        self._network = network
        self._fraction_mm = 0.0
        self._run_mm = 0
        self._front_run: Extent | None = _NO_RUN
        """None where it is the front `_run_mm` of the body."""
        self._plain_mm = 0
        """How much further it can go before either end reaches a node; 0 where its front's edge has a derailer."""
        self._on_the_level = False

    @property
    def front_run(self) -> Extent:
        """The track that its front covered in the last tick, in the direction of the movement."""
        return self.extent.part(self.extent.length_mm - self._run_mm) if self._front_run is None else self._front_run

    @front_run.setter
    def front_run(self, run: Extent) -> None:
        self._front_run = run

    def cut_off(self, rear_mm: int) -> Extent:
        """Returns the part that it has lost."""
        rear, self.extent, self._plain_mm = self.extent.part(0, rear_mm), self.extent.part(rear_mm), 0
        return rear

    @property
    def gradient_permille(self) -> float:
        """The mean under it, positive where it faces uphill."""
        if self._on_the_level:
            return 0.0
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
        if 0 < whole_mm < self._plain_mm and whole_mm <= self.extent.length_mm:
            self.extent, self._front_run, self._run_mm = self.extent.moved_on(whole_mm), None, whole_mm
            self._plain_mm -= whole_mm
            self.travelled_mm += whole_mm
        elif whole_mm:
            self._run(whole_mm, field)
            self._look_along(field)
        else:
            self._front_run = _NO_RUN

    def _look_along(self, field: Field) -> None:
        edges, spans = self._network.edges, self.extent.spans
        self._on_the_level = not any(value for span in spans for _, _, value in edges[span.edge].gradients_permille)
        self._plain_mm = min(self._network.rest_of_edge(end).length_mm for end in (self.extent.start, self.extent.end))
        if field.has_derailer(spans[-1].edge):
            self._plain_mm = 0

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
        self._front_run = run if whole_mm > 0 else swept.part(0, run.length_mm)
        self.travelled_mm += run.length_mm if whole_mm > 0 else -run.length_mm
