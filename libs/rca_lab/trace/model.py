"""The trace file."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from rca_scenario.errors import InputError, Mistake, Place, suggestion
from rca_scenario.model.fields import MAX_TIME_S, Id, Length, Model, PositiveOrOff, Word
from rca_scenario.source import Source, read_source

RUN_OUT_M = 1000
"""How far a train may be reported beyond either end of the line."""

StateName = Annotated[Literal["free", "occupied", "ambiguous", "unknown"], Word]
Position = Annotated[float, Field(ge=-10_000_000, le=10_000_000)]
RuleName = Annotated[Id, BeforeValidator(lambda rule: rule.strip().lstrip("#") if isinstance(rule, str) else rule)]

_KEYS = {
    "ttd": (("state",), ()),
    "report": (("front", "length", "integrity", "speed"), ("direction",)),
    "ma": (("end", "mode"), ("direction",)),
    "end_of_mission": ((), ()),
}
"""For each kind of event, the keys that it needs and those that it may have."""


class Event(Model):
    """With `t` alone, time passes."""

    t: float = Field(ge=-MAX_TIME_S, le=MAX_TIME_S)
    ttd: Id | None = None
    state: Annotated[Literal["free", "occupied"], Word] | None = None
    report: Id | None = None
    front: Position | None = None
    length: Length | None = None
    integrity: Annotated[Literal["confirmed", "no-info", "lost"], Word] | None = None
    speed: float | None = Field(None, ge=0, le=1000)
    ma: Id | None = None
    end: Position | None = None
    mode: Annotated[Literal["fs", "os"], Word] | None = None
    direction: Annotated[Literal["up", "down"], Word] = "up"
    end_of_mission: Id | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        kinds = [kind for kind in _KEYS if kind in self.model_fields_set]
        if len(kinds) > 1:
            raise ValueError(f"has both {kinds[0]} and {kinds[1]}; expected one event")
        needed, optional = _KEYS[kinds[0]] if kinds else ((), ())
        if missing := [key for key in needed if key not in self.model_fields_set]:
            raise ValueError(f"the {kinds[0]} event needs {', '.join(missing)}")
        if stray := sorted(self.model_fields_set - {"t", *kinds, *needed, *optional}):
            kind = f"the {kinds[0]} event" if kinds else f"an event with none of {', '.join(_KEYS)}"
            raise ValueError(f"{stray[0]} does not belong in {kind}")
        return self


class Step(Model):
    events: list[Event] = []
    expect: dict[Id, StateName] = {}
    """The states after the step's last event."""
    rules: dict[Id, RuleName] = {}
    """For a VSS, a transition that it takes during the step, perhaps among others."""


class Timers(Model):
    """In seconds."""

    mute: PositiveOrOff = "off"
    wait_integrity: PositiveOrOff = "off"
    shadow_a: PositiveOrOff = "off"
    shadow_b: PositiveOrOff = "off"
    disconnect_propagation: PositiveOrOff = "off"
    ghost_propagation: PositiveOrOff = "off"
    integrity_loss_propagation: PositiveOrOff = "off"


class Trace(Model):
    format: Literal["rca-trace/1"]
    title: str = ""
    line: dict[Id, Annotated[dict[Id, Length], Field(min_length=1)]] = Field(min_length=1)
    """TTD -> VSS -> length in metres, in order from position 0."""
    timers: Timers = Timers()
    steps: list[Step] = Field(min_length=1)

    @property
    def vss(self) -> list[str]:
        return [name for sections in self.line.values() for name in sections]

    @property
    def length_m(self) -> float:
        return sum(length for sections in self.line.values() for length in sections.values())

    def mirrored(self) -> "Trace":
        """The same events on the same line, measured from its other end."""

        def mirror(event: Event) -> Event:
            if not (event.report or event.ma):
                return event
            key, position = ("front", event.front) if event.report else ("end", event.end)
            direction = "down" if event.direction == "up" else "up"
            return event.model_copy(update={key: self.length_m - (position or 0), "direction": direction})

        line = {ttd: dict(reversed(sections.items())) for ttd, sections in reversed(self.line.items())}
        steps = [step.model_copy(update={"events": [mirror(event) for event in step.events]}) for step in self.steps]
        return self.model_copy(update={"line": line, "steps": steps})


def read_trace(path: Path) -> tuple[Trace, Source]:
    if path.is_dir():
        raise InputError(f"{path}: is a folder; expected trace files, such as {path / '*.yaml'}")
    source = read_source(path)
    return parse_trace(source), source


def parse_trace(source: Source) -> Trace:
    if (given := source.data.get("format")) not in (None, "rca-trace/1"):
        raise InputError(source.describe(("format",), f"expected 'rca-trace/1', not {given!r}"))
    trace = source.parse(Trace)
    with source.locating():
        _check_names(trace)
        _check_events(trace)
    return trace


def _check_names(trace: Trace) -> None:
    ttd_of: dict[str, str] = {}
    for ttd, sections in trace.line.items():
        for name in sections:
            if ttd_of.setdefault(name, ttd) != ttd:
                raise Mistake(("line", ttd, name), f"is already a VSS of TTD {ttd_of[name]!r}")
    for index, step in enumerate(trace.steps):
        for key, names in (("expect", step.expect), ("rules", step.rules)):
            for name in names:
                if name not in ttd_of:
                    raise Mistake(("steps", index, key, name), "is not a VSS of the line" + suggestion(name, ttd_of))


def _check_events(trace: Trace) -> None:
    time_s, length_m = -float(MAX_TIME_S), trace.length_m
    trains: dict[str, None] = {}
    for step_index, step in enumerate(trace.steps):
        for index, event in enumerate(step.events):
            place: Place = ("steps", step_index, "events", index)
            if event.t < time_s:
                raise Mistake((*place, "t"), f"is before the event at {time_s:g} s; expected events in order of time")
            time_s = event.t
            if event.ttd and event.ttd not in trace.line:
                raise Mistake(
                    (*place, "ttd"), f"{event.ttd!r} is not a TTD of the line" + suggestion(event.ttd, trace.line)
                )
            if event.front is not None and not -RUN_OUT_M <= event.front <= length_m + RUN_OUT_M:
                raise Mistake((*place, "front"), f"is far off the line, which runs from 0 to {length_m:g} m")
            if event.report:
                trains[event.report] = None
            for key, train in (("ma", event.ma), ("end_of_mission", event.end_of_mission)):
                if train and train not in trains:
                    raise Mistake((*place, key), f"{train!r} has not reported yet" + suggestion(train, trains))
