"""Train performance, the ETCS braking curves (SUBSET-026 3.13) and the curves that the ATO drives on.

Inside this package distances are in metres. It depends on rca_api alone.
"""

from rca_braking.approach import approach_distance_mm
from rca_braking.driving import DrivingCurve, driving_precision_s
from rca_braking.limits import Limits, TargetLimits
from rca_braking.model import BrakingModel
from rca_braking.performance import Performance, is_usable
from rca_braking.steps import Steps, under_train, uniform
from rca_braking.values import National

__all__ = [
    "BrakingModel",
    "DrivingCurve",
    "Limits",
    "National",
    "Performance",
    "Steps",
    "TargetLimits",
    "approach_distance_mm",
    "driving_precision_s",
    "is_usable",
    "under_train",
    "uniform",
]
