"""Step functions: deceleration by speed, and gradient by location."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from math import inf


class Steps:
    """Each value holds from its start to the next one's. The first also holds before its start."""

    __slots__ = ("starts", "values")

    def __init__(self, steps: Iterable[tuple[float, float]]) -> None:
        self.starts: list[float] = []
        self.values: list[float] = []
        for start, value in steps:
            if not self.values or value != self.values[-1]:
                self.starts.append(start if self.values else -inf)
                self.values.append(value)

    def at(self, where: float) -> float:
        return self.values[bisect_right(self.starts, where) - 1]

    def lowest(self, low: float, high: float) -> float:
        return min(self.values[bisect_right(self.starts, low) - 1 : bisect_right(self.starts, high)])

    def is_even(self, low: float, high: float) -> bool:
        return bisect_right(self.starts, low) == bisect_right(self.starts, high)

    def scaled(self, factor: float) -> "Steps":
        return Steps((start, value * factor) for start, value in zip(self.starts, self.values, strict=True))


def uniform(value: float) -> Steps:
    return Steps([(0, value)])


def under_train(gradients: Sequence[tuple[float, float]], length_m: float) -> Steps:
    """The lowest gradient under a train, by the location of its front (SUBSET-026 3.13.4.2).

    `gradients` are (location in m, per mille), in order.
    """
    track = Steps(gradients or [(0, 0)])
    changes = sorted({front for start in track.starts[1:] for front in (start, start + length_m)})
    # The hair's breadth keeps rounding from leaving the rear on the step that it has just left.
    return Steps([(0, track.values[0]), *((front, track.lowest(front - length_m + 1e-6, front)) for front in changes)])
