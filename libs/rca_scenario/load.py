"""Finds and reads a scenario: a file, or a built-in example."""

from pathlib import Path
from typing import NamedTuple

from rca_scenario.errors import InputError, suggestion
from rca_scenario.model.scenario import Scenario
from rca_scenario.source import Source, read_source

EXAMPLES = Path(__file__).parent / "examples"


class Loaded(NamedTuple):
    scenario: Scenario
    source: Source
    """Build inside `source.locating()`, so that mistakes get their line."""


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.yaml"))


def load(name: str) -> Loaded:
    path = Path(name)
    if name in example_names() and not path.is_file():
        path = EXAMPLES / f"{name}.yaml"
    elif not path.exists():
        hint = "" if path.suffix else suggestion(name, example_names())
        raise InputError(f"{name}: there is no such file or built-in example{hint}")
    elif path.is_dir():
        raise InputError(f"{name}: is a folder; expected a scenario file, which `rca import` can make from it")
    source = read_source(path)
    scenario = source.parse(Scenario)
    scenario.name = scenario.name or path.stem
    return Loaded(scenario, source)
