"""Reads YAML into a model, and remembers the line of every field.

Every scalar is read as text and converted by the model, so ids such as `NO`, `010` and `1e3` stay what was typed,
and no tag builds an object.
"""

import codecs
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar, get_args

import yaml
from pydantic import BaseModel, ValidationError

from rca_scenario.errors import InputError, Mistake, Place, field_name, suggestion

M = TypeVar("M", bound=BaseModel)

MAX_BYTES = 256 * 2**20
MAX_DEPTH = 32
MAX_ALIASED_VALUES = 1_000_000
MAX_REPORTED = 10

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULL = ("", "~", "null", "Null", "NULL")


@dataclass
class Source:
    name: str
    data: Any = None
    lines: dict[Place, int] = field(default_factory=dict)

    def line_of(self, place: Place) -> int:
        while place and place not in self.lines:
            place = place[:-1]
        return self.lines.get(place, 1)

    def describe(self, place: Place, message: str) -> str:
        where = f"{self.name}:{self.line_of(place)}"
        return f"{where}: {field_name(place)}: {message}" if place else f"{where}: {message}"

    @contextmanager
    def locating(self) -> Iterator[None]:
        """Gives a `Mistake` raised inside its file and line."""
        try:
            yield
        except Mistake as mistake:
            raise InputError(self.describe(mistake.place, mistake.message)) from None

    def parse(self, model: type[M]) -> M:
        try:
            return model.model_validate(self.data)
        except ValidationError as error:
            # A misspelt key is also a missing one, and the first says it better.
            problems = error.errors(include_url=False)
            misspelt = {p["loc"][:-1] for p in problems if p["type"] == "extra_forbidden"}
            told = [
                self.describe(p["loc"], explain(p, model))
                for p in problems
                if p["type"] != "missing" or p["loc"][:-1] not in misspelt
            ]
            more = [f"and {len(told) - MAX_REPORTED} more"] if len(told) > MAX_REPORTED else []
            raise InputError("\n".join(told[:MAX_REPORTED] + more)) from None


def read_source(path: Path) -> Source:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_BYTES // 2**20} MiB")
    return parse_source(decode(raw, str(path)), str(path))


def decode(raw: bytes, name: str) -> str:
    """Text in UTF-8, or in UTF-16 or UTF-32 as a byte-order mark or the zero bytes show."""
    encoding = "utf-8-sig"
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in raw[:2]:
        encoding = "utf-16-be" if raw[0] == 0 else "utf-16-le"
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}:{line}: byte {raw[error.start]:#04x} is not UTF-8; save the file as UTF-8") from None


def parse_source(text: str, name: str) -> Source:
    source = Source(name)
    try:
        source.data = _Reader(source, yaml.parse(text, _LOADER)).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        begun = f" ({error.context} from line {error.context_mark.line + 1})" if error.context_mark else ""
        nearby = "".join(text.splitlines()[max(0, line - 2) : line])
        hint = "; replace the no-break space near it with a plain one" if "\N{NO-BREAK SPACE}" in nearby else ""
        raise InputError(f"{name}:{line}: not valid YAML: {error.problem}{begun}{hint}") from None
    except yaml.YAMLError as error:
        raise InputError(f"{name}: not valid YAML: {str(error).splitlines()[0]}") from None
    if not isinstance(source.data, dict):
        raise InputError(f"{name}:1: expected keys and values, starting with `format:`")
    return source


class _Reader:
    """Builds plain values from parser events, so that depth and aliases are bounded before anything grows."""

    def __init__(self, source: Source, events: Iterator[Any]) -> None:
        self._source = source
        self._events = events
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._values = 0
        self._aliased = 0

    def document(self) -> Any:
        documents: list[Any] = []
        for event in self._events:
            if isinstance(event, yaml.NodeEvent) and (value := self._value(event, ())) is not None:
                if documents:
                    raise self._error(event, "a second YAML document begins; expected only one")
                documents.append(value)
        return documents[0] if documents else None

    def _value(self, event: Any, place: Place) -> Any:
        if len(place) > MAX_DEPTH:
            raise self._error(event, f"nested deeper than the limit of {MAX_DEPTH}")
        self._source.lines.setdefault(place, event.start_mark.line + 1)
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        before = self._values
        self._values += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULL else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = []
            while not isinstance(item := next(self._events), yaml.SequenceEndEvent):
                value.append(self._value(item, (*place, len(value))))
        else:
            value = self._mapping(place)
        if event.anchor:
            self._anchors[event.anchor] = (value, self._values - before)
        return value

    def _mapping(self, place: Place) -> dict[str, Any]:
        given: dict[str, Any] = {}
        while not isinstance(key := next(self._events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self._error(key, "expected a plain key")
            if key.value in given:
                first = self._source.lines[(*place, key.value)]
                raise self._error(key, f"{field_name((*place, key.value))}: is given twice, first on line {first}")
            self._source.lines[(*place, key.value)] = key.start_mark.line + 1 if key.start_mark else 1
            given[key.value] = self._value(next(self._events), (*place, key.value))
        inherited = given.pop("<<", None) or []
        for base in inherited if isinstance(inherited, list) else [inherited]:
            if not isinstance(base, dict):
                raise InputError(self._source.describe((*place, "<<"), "expected an alias of keys and values"))
            given = base | given
        return {name: value for name, value in given.items() if value is not None}

    def _alias(self, event: Any) -> Any:
        if event.anchor not in self._anchors:
            raise self._error(event, f"*{event.anchor} names no complete earlier value")
        value, size = self._anchors[event.anchor]
        self._values += size
        self._aliased += size
        if self._aliased > MAX_ALIASED_VALUES:
            raise self._error(event, f"aliases expand to more than the limit of {MAX_ALIASED_VALUES:,} values")
        return value

    def _error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self._source.name}:{event.start_mark.line + 1}: {message}")


_EXPECTED = {
    "float_parsing": "a number",
    "float_type": "a number",
    "finite_number": "a finite number",
    "int_parsing": "a whole number",
    "int_type": "a whole number",
    "bool_parsing": "true or false",
    "bool_type": "true or false",
    "string_type": "text",
    "list_type": "a list",
    "tuple_type": "a list",
    "dict_type": "keys and values",
    "model_type": "keys and values",
}


def explain(problem: Mapping[str, Any], root: type[BaseModel]) -> str:
    kind, given = problem["type"], problem["input"]
    if kind == "missing":
        return "is required"
    if kind == "extra_forbidden":
        return "is not a known key" + suggestion(str(problem["loc"][-1]), _keys_at(root, problem["loc"][:-1]))
    if kind == "value_error":
        return str(problem["ctx"]["error"])
    shown = {dict: "keys and values", list: "a list", type(None): "nothing"}.get(type(given)) or repr(given)[:80]
    expected = _EXPECTED.get(kind) or problem["msg"].removeprefix("Input should be ")
    return f"expected {expected}, not {shown}" if expected != problem["msg"] else f"{expected}, not {shown}"


def _keys_at(model: type[BaseModel], place: Place) -> list[str]:
    fields = {info.alias or name: info for name, info in model.model_fields.items()}
    for index, key in enumerate(place):
        if key in fields and (inner := _model_in(fields[str(key)].annotation)):
            return _keys_at(inner, place[index + 1 :])
    return list(fields)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next((found for part in get_args(annotation) if (found := _model_in(part))), None)
