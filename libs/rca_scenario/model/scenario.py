"""A whole scenario file."""

from typing import Literal

from rca_scenario.model.areas import AreaOfControl, Handover
from rca_scenario.model.events import Command, Fault, Restriction, Vehicle
from rca_scenario.model.fields import Model
from rca_scenario.model.layout import Layout
from rca_scenario.model.rolling_stock import TrainType
from rca_scenario.model.settings import Settings
from rca_scenario.model.timetable import Train


class Scenario(Model):
    """A layout, with or without a timetable."""

    format: Literal["rca-scenario/1"]
    name: str = ""
    description: str = ""
    settings: Settings = Settings()
    layout: Layout
    areas: list[AreaOfControl] = []
    """The areas of control, if the network has more than one."""
    handover: Handover | None = None
    """Where those areas meet."""
    train_types: list[TrainType] = []
    trains: list[Train] = []
    vehicles: list[Vehicle] = []
    faults: list[Fault] = []
    restrictions: list[Restriction] = []
    dispatch: list[Command] = []
