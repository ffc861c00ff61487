"""Train types and their curves, from the fields of a scenario file."""

from rca_api.timetable.v1.rolling_stock_pb2 import TrainType
from rca_braking import BrakingModel, National, TargetLimits, uniform
from rca_scenario.model import rolling_stock
from rca_scenario.model.fields import to_wire


def train_type(**fields):
    return to_wire(rolling_stock.TrainType.model_validate({"id": "unit", "length_m": 200, **fields}), TrainType)


def model(national=None, **fields):
    return BrakingModel(train_type(**fields), National(**national or {}))


def end_of_authority(braking_model, overlap_m=0.0, gradient=0.0):
    return TargetLimits(braking_model, uniform(gradient), 0, overlap_m=overlap_m)
