"""From what a page sends to a request of the contract."""

from collections.abc import Sequence
from typing import Any, TypeVar

from google.protobuf.json_format import ParseDict, ParseError
from google.protobuf.message import Message
from pydantic import BaseModel, Field, ValidationError

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.plan_execution.v1.plan_execution_pb2 import AddTrainRequest
from rca_api.safety_logic.v1 import safety_logic_pb2 as safety
from rca_api.simulator.v1.simulator_pb2 import InjectFaultRequest
from rca_api.timetable.v1.rolling_stock_pb2 import TrainType
from rca_console.forms import described_commands
from rca_core import Railway
from rca_panel.board import Json
from rca_panel.notation import word
from rca_scenario.errors import Mistake, field_name
from rca_scenario.model import rolling_stock, timetable
from rca_scenario.model.fields import Id, ms, to_wire
from rca_scenario.trains import TrainBuilder

Request = TypeVar("Request", bound=Message)

DISPATCHER = "console"
PLAIN_TYPE = rolling_stock.TrainType(id="multiple unit", length_m=100, max_speed_kmh=120)
"""For a layout that has no types of its own."""


class BadOrder(Exception):
    """Its text tells the dispatcher what is wrong."""


class _NewTrain(BaseModel, extra="forbid"):
    id: Id
    type: Id
    start: Id = Field(alias="from")
    end: Id = Field(alias="to")
    stops: list[Id] = []
    in_s: float = Field(0, ge=0, le=86_400)


def parsed(given: Json, request: Request) -> Request:
    try:
        return ParseDict(given, request)
    except (ParseError, TypeError, ValueError) as error:
        raise BadOrder(str(error).splitlines()[0]) from error


class Orders:
    def __init__(self, configuration: Configuration, types: Sequence[TrainType]) -> None:
        types = types or [to_wire(PLAIN_TYPE, TrainType)]
        self.type_names = [kind.id for kind in types]
        self._railway = Railway(configuration)
        self._builder = TrainBuilder(self._railway, types)

    def request(self, name: str, given: Json, now_ms: int) -> Any:
        """It still needs its id. Only these commands are offered: permissions are plan execution's business."""
        if name == "AddTrain":
            return self._new_train(given, now_ms)
        if name == "SetDpsGroup":
            return self._point_request(given.get("group_id"), given.get("lie"))
        if not (kind := (described_commands() | {"InjectFault": InjectFaultRequest}).get(name)):
            raise BadOrder(f"the console has no command {name!r}")
        request: Any = parsed(given, kind())
        if "order" in kind.DESCRIPTOR.fields_by_name:
            request.order.dispatcher = request.order.dispatcher or DISPATCHER
        return request

    def _point_request(self, name: Json, lie: Json) -> safety.SetDpsGroupRequest:
        """A derailer is applied by asking for no DPS to be driveable."""
        if not isinstance(name, str) or not (group := self._railway.groups.get(name)):
            raise BadOrder(f"there is no point or derailer {name!r}")
        lies = {dps.id: word(dps, "driveable_when") for dps in group.dps}
        if lie not in (known := [*lies.values(), *["applied"] * (len(lies) == 1)]):
            raise BadOrder(f"{name} cannot lie {lie!r}; expected {' or '.join(known)}")
        wanted = {True: safety.DRIVEABILITY_FULL, False: safety.DRIVEABILITY_NONE}
        states = [safety.DpsState(dps_id=dps, driveability=wanted[own == lie]) for dps, own in lies.items()]
        return safety.SetDpsGroupRequest(group_id=name, dps=states)

    def _new_train(self, given: Json, now_ms: int) -> AddTrainRequest:
        try:
            wish = _NewTrain.model_validate(given)
            journey = wish.model_dump(by_alias=True, exclude={"in_s"}) | {"stops": [{"at": at} for at in wish.stops]}
            train = self._builder.build(timetable.Train.model_validate(journey), ())
        except ValidationError as error:
            first = error.errors()[0]
            raise BadOrder(f"{field_name(first['loc'])}: {first['msg']}") from error
        except Mistake as error:
            raise BadOrder(str(error)) from error
        later_ms = now_ms + ms(wish.in_s) - train.appear_ms
        train.appear_ms += later_ms
        train.departure_ms += later_ms
        return AddTrainRequest(train=train)
