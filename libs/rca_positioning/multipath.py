"""Decides when a GNSS position may be believed, by comparing its movement with that of the carrier phase."""

from math import hypot

from rca_api.simulator.v1.sensors_pb2 import GnssPosition
from rca_positioning.assumptions import MULTIPATH_JUMP_M, MULTIPATH_LASTS_M
from rca_topology.geometry import Point


class MultipathMonitor:
    def __init__(self) -> None:
        self._last: Point | None = None
        self._steady_m = 0.0
        self.jumped = False
        """From a jump until the position is believed again."""

    def lose_sight(self) -> None:
        self._last = None

    def run(self, at_least_m: float) -> None:
        self._steady_m += at_least_m

    def believes(self, position: GnssPosition) -> bool:
        east_m, north_m = position.east_m, position.north_m
        last, self._last = self._last, (east_m, north_m)
        if last is None:
            self._steady_m = 0.0
            return False
        jump_m = hypot(east_m - last[0] - position.moved_east_m, north_m - last[1] - position.moved_north_m)
        if not jump_m <= MULTIPATH_JUMP_M:
            self._steady_m, self.jumped = 0.0, True
        if self._steady_m < MULTIPATH_LASTS_M:
            return False
        self.jumped = False
        return True
