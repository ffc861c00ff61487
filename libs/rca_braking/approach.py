"""How far ahead a train needs its authority."""

from rca_api.timetable.v1.rolling_stock_pb2 import TrainType


def approach_distance_mm(train: TrainType, speed_mps: float, gradient_permille: float = 0.0) -> int:
    """How far ahead of its max safe front a train's end of authority must lie for it not to slow down yet.

    `gradient_permille` is the lowest one ahead, negative downhill.
    """
    deceleration = max(0.8 * train.deceleration_mps2 + 9.81e-3 * min(gradient_permille, 0.0), 0.1)
    return round(1000 * (speed_mps**2 / (2 * deceleration) + 4 * speed_mps + 10))
