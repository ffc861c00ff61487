"""How traction, brakes and gravity move a train."""

from rca_api.onboard.v1.onboard_pb2 import DriveOrder
from rca_api.timetable.v1.rolling_stock_pb2 import TrainType

GRAVITY_MPS2 = 9.81


class Drive:
    """One train's traction and brakes."""

    def __init__(self, kind: TrainType, speed_mps: float) -> None:
        self._kind = kind
        self.order = DriveOrder(brake=0 if speed_mps else 1)
        """The order in force."""

    def step(self, speed_mps: float, gradient_permille: float, tick_s: float) -> tuple[float, float]:
        """The distance covered in a tick, in m, and the speed after it."""
        order = self.order
        brake = self._kind.deceleration_mps2 * (1.2 if order.emergency else order.brake)
        traction = 0 if order.emergency else self._kind.acceleration_mps2 * order.traction
        return roll(speed_mps, traction - GRAVITY_MPS2 * gradient_permille / 1000, brake, tick_s)


def roll(speed_mps: float, push_mps2: float, brake_mps2: float, tick_s: float) -> tuple[float, float]:
    """Distance and final speed under a push forwards, and a brake that opposes any movement."""
    if not speed_mps and abs(push_mps2) <= brake_mps2:
        return 0.0, 0.0
    acceleration = push_mps2 - (brake_mps2 if (speed_mps or push_mps2) > 0 else -brake_mps2)
    after = speed_mps + acceleration * tick_s
    if speed_mps * after < 0:
        return -(speed_mps**2) / (2 * acceleration), 0.0
    return (speed_mps + after) / 2 * tick_s, after
