"""How traction, brakes, resistance and gravity move a train."""

from rca_api.onboard.v1.onboard_pb2 import DriveOrder
from rca_api.timetable.v1.rolling_stock_pb2 import TrainType
from rca_braking.performance import Performance, build_up


class Drive:
    """One train's traction and brakes. The brakes give their nominal deceleration, whatever the weather."""

    def __init__(self, kind: TrainType, speed_mps: float) -> None:
        self._performance = Performance(kind)
        self._service = self._emergency = 0.0
        self.order = DriveOrder(brake=0 if speed_mps else 1)
        """The order in force."""

    def step(self, speed_mps: float, gradient_permille: float, tick_s: float) -> tuple[float, float]:
        """The distance covered in a tick, in m, and the speed after it."""
        order, train, pace = self.order, self._performance, abs(speed_mps)
        ordered_brake, emergency = order.brake, order.emergency
        brake = 0.0
        if ordered_brake or emergency:
            # A train that stands or rolls back is caught by its holding brake, which needs no time.
            lag = speed_mps > 0
            service, self._service = build_up(self._service, ordered_brake, train.service_build_up_s * lag, tick_s)
            brake = service * train.service_mps2.at(pace)
            share, self._emergency = build_up(
                self._emergency, float(emergency), train.emergency_build_up_s * lag, tick_s
            )
            if share:
                brake = max(brake, share * train.emergency_mps2.at(pace))
        else:
            self._service = self._emergency = 0.0
        traction = lever * train.traction_mps2(pace) if not emergency and (lever := order.traction) else 0.0
        resistance = train.drag_mps2(pace, 0)
        gravity = train.drag_mps2(pace, gradient_permille) - resistance if gradient_permille else 0.0
        return roll(speed_mps, traction - gravity, brake + resistance, tick_s)


def roll(speed_mps: float, push_mps2: float, brake_mps2: float, tick_s: float) -> tuple[float, float]:
    """Distance and final speed under a push forwards, and a brake that opposes any movement."""
    if not speed_mps and abs(push_mps2) <= brake_mps2:
        return 0.0, 0.0
    acceleration = push_mps2 - (brake_mps2 if (speed_mps or push_mps2) > 0 else -brake_mps2)
    after = speed_mps + acceleration * tick_s
    if speed_mps * after < 0:
        return -(speed_mps**2) / (2 * acceleration), 0.0
    return (speed_mps + after) / 2 * tick_s, after
