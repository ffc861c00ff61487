"""The kinds of value that files hold, and their conversion to the contract's units."""

import math
import re
from typing import Annotated, Any, Literal, TypeVar

from google.protobuf.message import Message
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidatorFunctionWrapHandler,
    WithJsonSchema,
    WrapValidator,
    model_validator,
)

Wire = TypeVar("Wire", bound=Message)

MAX_TIME_S = 366 * 86_400


class Model(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, validate_by_name=True, use_attribute_docstrings=True)


def _seconds(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if clock := re.fullmatch(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", value.strip()):
        return int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3] or 0)
    try:
        return float(value)
    except ValueError:
        raise ValueError(f"expected seconds or a time such as 8:05 or 8:05:30, not {value!r}") from None


def _positive_or_off(value: Any, _: ValidatorFunctionWrapHandler) -> float | str:
    if str(value).strip().lower() == "off":
        return "off"
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not 0 < number <= MAX_TIME_S:
        raise ValueError(f"expected a number above 0 and up to {MAX_TIME_S}, or off, not {value!r}")
    return number


Word = BeforeValidator(lambda value: value.strip().lower().replace("_", "-") if isinstance(value, str) else value)
"""Lets a fixed word be typed in any letter case."""

Id = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=400),
    WithJsonSchema({"type": ["string", "number"]}),
]
Length = Annotated[float, Field(ge=0.001, le=10_000_000)]
Offset = Annotated[float, Field(ge=0, le=10_000_000)]
Speed = Annotated[float, Field(ge=1, le=600)]
Duration = Annotated[float, Field(ge=0, le=MAX_TIME_S)]
Time = Annotated[
    float,
    Field(ge=0, le=MAX_TIME_S),
    BeforeValidator(_seconds),
    WithJsonSchema({"type": ["number", "string"]}),
]
PositiveOrOff = Annotated[float | Literal["off"], WrapValidator(_positive_or_off)]
Policy = Annotated[Literal["automatic", "dispatcher", "never"], Word]


class Piece(Model):
    """An edge or a part of one. A bare edge id stands for the whole edge."""

    edge: Id
    from_m: Offset | None = None
    """Where it begins, from the edge's start; the start if absent. Above `to_m`, the piece runs down."""
    to_m: Offset | None = None
    """Where it ends; the edge's end if absent."""

    @model_validator(mode="before")
    @classmethod
    def _bare_edge(cls, value: Any) -> Any:
        return {"edge": value} if isinstance(value, str) else value


Track = Annotated[
    list[Piece],
    Field(min_length=1),
    BeforeValidator(lambda value: [value] if isinstance(value, str | dict) else value),
]


def mm(metres: float) -> int:
    return round(metres * 1000)


def ms(seconds: float) -> int:
    return round(seconds * 1000)


def mps(kmh: float) -> float:
    return kmh / 3.6


_UNITS = (("_m", "_mm", mm), ("_s", "_ms", ms), ("_kmh", "_mps", mps))


def to_wire(model: BaseModel, kind: type[Wire]) -> Wire:
    """The message with a model's fields, under the same names but for the unit. None and `off` stay unset."""
    message = kind()
    _fill(message, model)
    return message


def _fill(message: Any, model: BaseModel) -> None:
    for name, value in model:
        if value is None or (value == "off" and name != "id"):
            continue
        for suffix, wire_suffix, convert in _UNITS:
            if name.endswith(suffix):
                name, value = name.removesuffix(suffix) + wire_suffix, convert(value)
        if isinstance(value, BaseModel):
            getattr(message, name).SetInParent()
            _fill(getattr(message, name), value)
        elif isinstance(value, list):
            for item in value:
                _fill(getattr(message, name).add(), item)
        elif enum := message.DESCRIPTOR.fields_by_name[name].enum_type:
            prefix = enum.values[0].name.removesuffix("UNSPECIFIED")
            setattr(message, name, enum.values_by_name[prefix + value.upper().replace("-", "_")].number)
        else:
            setattr(message, name, value)
