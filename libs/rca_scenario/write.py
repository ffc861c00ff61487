"""Writes a scenario as YAML that people can read and edit: no default values, and mostly one line an element."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from rca_core.run import Run
from rca_scenario.build import build
from rca_scenario.files import replace_file
from rca_scenario.model.scenario import Scenario
from rca_scenario.source import parse_source

_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
_NOT_TEXT = re.compile(r"|~|<<|=|null|true|false|yes|no|on|off|[-+.]*(\d[\w.:+-]*|inf|nan)", re.IGNORECASE)
"""What another YAML reader might take for something else, so that it is quoted."""
_TIMES = ("arrival", "departure")
_NEVER_FOLDED = 2**30


def write_scenario(scenario: Scenario, path: Path) -> Run:
    """Replaces the file in one step, and only once the new text is known to load and build. Returns what it built."""
    text = to_yaml(scenario)
    source = parse_source(text, f"{path} (not written)")
    with source.locating():
        run = build(source.parse(Scenario))
    replace_file(path, text)
    return run


def to_yaml(scenario: Scenario) -> str:
    data = scenario.model_dump(by_alias=True, exclude_defaults=True, warnings=False)
    events = [
        yaml.StreamStartEvent(),
        yaml.DocumentStartEvent(),
        *_events(data, "", flow=False),
        yaml.DocumentEndEvent(),
        yaml.StreamEndEvent(),
    ]
    return str(yaml.emit(events, Dumper=_DUMPER, width=_NEVER_FOLDED, allow_unicode=True))


def _events(value: Any, key: str, *, flow: bool) -> Iterator[yaml.Event]:
    if key == "track":
        value = [piece["edge"] if len(piece) == 1 else piece for piece in value]
    if isinstance(value, dict):
        yield yaml.MappingStartEvent(None, None, True, flow_style=flow)
        for name, item in value.items():
            yield yaml.ScalarEvent(None, None, (True, True), name)
            yield from _events(item, name, flow=flow)
        yield yaml.MappingEndEvent()
    elif isinstance(value, list | tuple):
        rows = not flow and any(isinstance(item, dict) for item in value)
        yield yaml.SequenceStartEvent(None, None, True, flow_style=not rows)
        for item in value:
            yield from _events(item, "", flow=not rows or _fits_one_line(item))
        yield yaml.SequenceEndEvent()
    else:
        text = _scalar(value, key)
        quoted = _NOT_TEXT.fullmatch(text) if isinstance(value, str) else ":" in text
        yield yaml.ScalarEvent(None, None, (not quoted, True), text)


def _fits_one_line(item: Any) -> bool:
    """Unless it holds a list of several things that have keys themselves."""
    lists = [value for value in item.values() if isinstance(value, list)] if isinstance(item, dict) else []
    return all(sum(isinstance(member, dict) and len(member) > 1 for member in value) < 2 for value in lists)


def _scalar(value: Any, key: str) -> str:
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, float):
        return str(value)
    if key in _TIMES and value >= 3600 and value.is_integer():
        return f"{value // 3600:.0f}:{value // 60 % 60:02.0f}:{value % 60:02.0f}"
    return repr(value).removesuffix(".0")
