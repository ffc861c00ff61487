"""How far ahead a train needs its authority."""

from functools import lru_cache
from math import ceil, floor

from rca_api.onboard.v1.onboard_pb2 import OnboardSettings
from rca_api.timetable.v1.rolling_stock_pb2 import TrainType
from rca_braking.driving import LEAST_MOVE_M, DrivingCurve
from rca_braking.limits import TargetLimits
from rca_braking.model import BrakingModel
from rca_braking.steps import uniform
from rca_braking.values import National

_SPEED_WANDER_MPS = 0.1
"""How far a cruising train's estimated speed strays above the one that it aims for."""


def approach_distance_mm(
    train_type: TrainType,
    speed_mps: float,
    gradient_permille: float = 0.0,
    settings: OnboardSettings | None = None,
    overlap_mm: int = 0,
) -> int:
    """How far ahead of its max safe front a train's end of authority must lie for its ATO not to slow down yet.

    `gradient_permille` is the lowest one ahead, negative downhill. `overlap_mm` is how far the danger point is sure
    to lie beyond that end.
    """
    national = settings.SerializeToString() if settings else b""
    curve = _driving_curve(train_type.SerializeToString(), national, floor(gradient_permille), overlap_mm)
    return ceil(1000 * (curve.decision_m(max(speed_mps, 0) + _SPEED_WANDER_MPS) + LEAST_MOVE_M))


@lru_cache(maxsize=4096)
def _driving_curve(train_type: bytes, settings: bytes, gradient_permille: int, overlap_mm: int) -> DrivingCurve:
    model = BrakingModel(TrainType.FromString(train_type), National.of(OnboardSettings.FromString(settings)))
    gradients = uniform(gradient_permille)
    return DrivingCurve(model, gradients, 0, TargetLimits(model, gradients, 0, overlap_m=overlap_mm / 1000))
