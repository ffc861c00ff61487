"""The train interface: turns an acceleration into an order, and knows what the orders so far are doing."""

from rca_api.onboard.v1.onboard_pb2 import DriveOrder
from rca_braking import Performance
from rca_braking.performance import build_up

DEAD_BAND_MPS2 = 0.02
"""An order is not changed for less."""


class Controls:
    def __init__(self, performance: Performance, speed_mps: float) -> None:
        self._train = performance
        self._lever = 0.0 if speed_mps else -1.0
        """The share of traction if positive, and of the service brake if negative."""
        self._emergency = False
        self._brake_share = -self._lever
        self._traction_mps2 = self._service_mps2 = self._drag_mps2 = 0.0
        self.full_mps2 = 0.0
        """The acceleration that full traction would give."""
        self._sent = (self._lever, False)

    def advance(self, speed_mps: float, gradient_permille: float, elapsed_s: float) -> None:
        train, pace_mps = self._train, abs(speed_mps)
        ordered = -self._lever if self._lever < 0 else 0.0
        if ordered != self._brake_share:
            _, self._brake_share = build_up(self._brake_share, ordered, train.service_build_up_s, elapsed_s)
        self._traction_mps2 = train.traction_mps2(pace_mps)
        self._service_mps2 = train.service_mps2.at(pace_mps)
        self._drag_mps2 = train.drag_mps2(pace_mps, gradient_permille)
        self.full_mps2 = self._traction_mps2 - self._drag_mps2

    @property
    def expected_mps2(self) -> float:
        """The acceleration that traction, service brake, resistance and gravity account for."""
        pull_mps2 = self._lever * self._traction_mps2 if self._lever > 0 else 0.0
        return pull_mps2 - self._brake_share * self._service_mps2 - self._drag_mps2

    @property
    def holding(self) -> bool:
        return self._lever == -1

    def brake(self, *, emergency: bool) -> None:
        self._lever, self._emergency = -1.0, emergency

    def accelerate(self, acceleration_mps2: float, *, traction: bool) -> None:
        force = acceleration_mps2 + self._drag_mps2
        highest = self._traction_mps2 if traction else 0.0
        present = self._lever * (self._traction_mps2 if self._lever > 0 else self._service_mps2)
        self._emergency = False
        if force >= highest - 1e-9:
            self._lever = float(highest > 0)
        elif (
            (change := abs(force - present)) > DEAD_BAND_MPS2 or change > self._traction_mps2 / 10 or present > highest
        ):
            self._lever = force / highest if force > 0 else max(force / self._service_mps2, -1.0)

    def order(self, train_id: str) -> DriveOrder:
        lever = self._lever
        return DriveOrder(train_id=train_id, traction=max(lever, 0), brake=max(-lever, 0), emergency=self._emergency)

    def take_change(self) -> bool:
        """Whether the order is another than when this was last asked."""
        sent, self._sent = self._sent, (self._lever, self._emergency)
        return sent != self._sent
