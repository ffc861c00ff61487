"""Loads a service's suite, with every message built and every pattern checked against proto/."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from google.protobuf import message_factory
from google.protobuf.message import Message

from rca_api.journal.v1.journal_pb2 import Configuration
from rca_api.simulator.v1.simulator_pb2 import Vehicle
from rca_api.subjects import commands, event_name, grpc_service
from rca_api.timetable.v1.timetable_pb2 import Train
from rca_lab.conformance.model import CaseFile, Named, Requirement, Requirements, Step
from rca_lab.conformance.notation import Notation, each, kind_named
from rca_lab.conformance.patterns import Pattern, Patterns, Test
from rca_lab.rig.target import Garbled
from rca_scenario.build import build
from rca_scenario.errors import InputError, Place, suggestion
from rca_scenario.model.scenario import Scenario
from rca_scenario.source import Source, read_source
from rca_topology import Extent

CASES = Path(__file__).parent / "cases"
REQUIREMENTS = "requirements.yaml"


class Latest(NamedTuple):
    id: str
    pattern: Pattern


@dataclass
class Move:
    """A step, ready to be played."""

    step: Step
    place: str
    every_tick: list[Message] | None = None
    path: Extent | None = None
    garbled: list[Garbled | Message] = field(default_factory=list)
    """An empty request stands for a garbled call."""
    send: list[Message] = field(default_factory=list)
    call: Message | None = None
    answer: Pattern | None = None
    expect: list[Pattern] = field(default_factory=list)
    never: list[Pattern] = field(default_factory=list)
    latest: list[Latest] = field(default_factory=list)
    unknown_track: Test | None = None
    state: Pattern | None = None
    truth: Pattern | None = None


@dataclass(frozen=True)
class Case:
    title: str
    requirement: str
    reading: str
    place: str
    configuration: Configuration
    moves: Sequence[Move]
    unknown_fields: bool = False


@cache
def requirements(service: str | None = None) -> dict[str, Requirement]:
    """A service's own, or those that all services share."""
    return read_source(CASES / (service or "") / REQUIREMENTS).parse(Requirements).requirements


def case_files(service: str) -> list[Path]:
    return sorted(path for path in (CASES / service).glob("*.yaml") if path.name != REQUIREMENTS)


def read_cases(service: str, path: Path) -> Iterator[Case]:
    source = read_source(path)
    source.name = f"{path.parent.name}/{path.name}"
    file = source.parse(CaseFile)
    known = requirements(service)
    for index, entry in enumerate(file.cases):
        place: Place = ("cases", index)
        if entry.requirement not in known:
            raise InputError(
                source.describe((*place, "requirement"), "is unknown" + suggestion(entry.requirement, known))
            )
        configuration = Configuration()
        configuration.CopyFrom(_railway(file.railway, json.dumps(_changed(file.scenario, entry.scenario))))
        configuration.name = entry.title
        reader = _Reader(service, source, Notation(configuration.layout, _defaults()))
        for train in file.trains if entry.trains is None else entry.trains:
            configuration.trains.add().MergeFrom(reader.train(train))
        given = (
            reader.moves(file.given, ("given",))
            if entry.given is None
            else reader.moves(entry.given, (*place, "given"))
        )
        moves = given + reader.moves(entry.steps, (*place, "steps"))
        where = f"{source.name}:{source.line_of(place)}"
        yield Case(entry.title, entry.requirement, entry.reading, where, configuration, moves, entry.unknown_fields)


def _changed(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    nested = {key for key in changes if isinstance(changes[key], dict) and isinstance(base.get(key), dict)}
    return {**base, **changes, **{key: _changed(base[key], changes[key]) for key in sorted(nested)}}


@cache
def _railway(name: str, changes: str) -> Configuration:
    source = read_source(CASES / "railways" / f"{name}.yaml")
    source.data = _changed(source.data, json.loads(changes))
    with source.locating():
        configuration = build(source.parse(Scenario)).configuration
    configuration.start_ms = 0
    return configuration


@cache
def _defaults() -> dict[str, Any]:
    defaults: dict[str, Any] = read_source(CASES / "defaults.yaml").data
    return defaults


class _Reader:
    def __init__(self, service: str, source: Source, notation: Notation) -> None:
        self._source = source
        self._notation = notation
        self._patterns = Patterns(notation)
        self._state = message_factory.GetMessageClass(grpc_service(service).methods_by_name["GetState"].output_type)

    def train(self, fields: Mapping[str, Any]) -> Any:
        return self._notation.message(Train, fields)

    def moves(self, steps: Sequence[Step], place: Place) -> list[Move]:
        moves = []
        for index, step in enumerate(steps):
            try:
                moves.append(self._move(step, f"{self._source.name}:{self._source.line_of((*place, index))}"))
            except ValueError as error:
                raise InputError(self._source.describe((*place, index), str(error))) from error
        return moves

    def _move(self, step: Step, place: str) -> Move:
        move, patterns = Move(step, place), self._patterns
        move.every_tick = None if step.every_tick is None else self._messages(step.every_tick)
        move.path = Extent(self._notation.track(step.train.path)) if step.train and step.train.path else None
        move.garbled = [_garbled(name) for name in step.garble]
        move.send = self._messages(step.send)
        if step.call:
            (move.call,) = self._messages({f"{name}Request": fields for name, fields in step.call.items()})
            if step.answer is None:
                raise ValueError("a call needs an answer")
            move.answer = patterns.of(commands()[type(move.call)].response, step.answer)
        move.expect = [patterns.of(kind, fields) for kind, fields in each(step.expect)]
        move.never = [patterns.of(kind, fields) for kind, fields in each(step.never)]
        move.latest = [
            Latest(fields[kind.DESCRIPTOR.fields[0].name], patterns.of(kind, fields))
            for kind, fields in each(step.latest)
        ]
        move.unknown_track = None if step.unknown_track is None else patterns.track(step.unknown_track)
        move.state = None if step.state is None else patterns.of(self._state, step.state)
        move.truth = None if step.truth is None else patterns.of(Vehicle, step.truth)
        return move

    def _messages(self, named: Named) -> list[Message]:
        return [self._notation.message(kind, fields) for kind, fields in each(named)]


def _garbled(name: str) -> Garbled | Message:
    if name.islower():
        return Garbled(name)
    kind = kind_named(name)
    return kind() if kind in commands() else Garbled(event_name(kind))
