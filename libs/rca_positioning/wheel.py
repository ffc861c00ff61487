"""What the measuring wheel's readings say of the true movement."""

from dataclasses import dataclass

from rca_positioning.assumptions import SLIP_TOLERANCE, UNSEEN_SLIP, WHEEL_DIAMETER_ERROR

NEARLY_LOCKED = 0.05
"""A wheel that may be turning at less than this share of the train's speed, or its inverse, says nothing."""


@dataclass(slots=True)
class Ratio:
    """True metres for each metre that the wheel shows."""

    low: float
    likely: float
    high: float

    def bounds(self, shown: float, noise: float = 0.0) -> tuple[float, float]:
        low, high = shown - noise, shown + noise
        return low * (self.low if low > 0 else self.high), high * (self.high if high > 0 else self.low)


@dataclass(slots=True)
class Mark:
    """A moment at which the position was well known."""

    odometer_m: float
    travelled_m: float
    within_m: float
    path_doubt_m: float


class Wheel:
    """It learns its diameter from the distance between two marks. The classic locator uses that for the estimate
    alone; the fused one narrows its bounds with it too."""

    def __init__(self, narrows: bool) -> None:
        self._narrows = narrows
        self._scale = Ratio(1 / (1 + WHEEL_DIAMETER_ERROR), 1.0, 1 / (1 - WHEEL_DIAMETER_ERROR))
        self._best_error = 2 * WHEEL_DIAMETER_ERROR
        self._start: Mark | None = None
        self.gripping = self._with_slip(-UNSEEN_SLIP, 0, UNSEEN_SLIP)

    def slipping(self, slip: float) -> Ratio | None:
        margin = abs(slip) * SLIP_TOLERANCE
        usable = NEARLY_LOCKED < 1 + slip - margin < 1 / NEARLY_LOCKED
        return self._with_slip(slip - margin, slip, slip + margin) if usable else None

    def lose_count(self) -> None:
        """The odometer no longer measures the distance from the first mark."""
        self._start = None

    def calibrate(self, mark: Mark) -> None:
        start = self._start
        if not start or mark.path_doubt_m - start.path_doubt_m + start.within_m > 2 * mark.within_m:
            self._start = mark
        if not start or (shown_m := mark.odometer_m - start.odometer_m) <= 0:
            return
        measured = (mark.travelled_m - start.travelled_m) / shown_m
        error = (start.within_m + mark.within_m + mark.path_doubt_m - start.path_doubt_m) / shown_m
        scale, low, high = self._scale, (measured - error) * (1 - UNSEEN_SLIP), (measured + error) * (1 + UNSEEN_SLIP)
        low, high = low if low > scale.low else scale.low, high if high < scale.high else scale.high
        if low > high:
            self._start = mark
        elif error < self._best_error:
            self._best_error = error
            likely = low if measured < low else high if measured > high else measured
            self._scale = Ratio(low, likely, high) if self._narrows else Ratio(scale.low, likely, scale.high)
            self.gripping = self._with_slip(-UNSEEN_SLIP, 0, UNSEEN_SLIP)

    def _with_slip(self, least: float, likely: float, most: float) -> Ratio:
        scale = self._scale
        return Ratio(scale.low / (1 + most), scale.likely / (1 + likely), scale.high / (1 + least))
