"""What all commands share: their common arguments, exit statuses, and where text goes."""

import json
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from rich.console import Console

EXIT_FAILED = 1
EXIT_UNUSABLE_INPUT = 2

ScenarioArgument = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or the name of a built-in example.")
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object on standard output.")]


def print_json(result: Mapping[str, Any]) -> None:
    print(json.dumps(result, indent=2))


def printable(text: str) -> str:
    """Users' text without the control characters that would drive a terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\N{REPLACEMENT CHARACTER}", text)


def terminal(*, stderr: bool = False) -> "Console":
    """A console that reads no markup in what it prints, so users' names stay text."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False)
