"""A played trace for people: a row of states for each step, and the transitions under it."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from rich.text import Text

from rca_lab.trace.model import Trace
from rca_lab.trace.play import Change, PlayedStep

_LOOKS = {
    "free": (".", "green"),
    "occupied": ("O", "bold white on red"),
    "ambiguous": ("A", "bold black on yellow"),
    "unknown": ("U", "bold white on magenta"),
}
_MARGIN = 10


def legend() -> Text:
    return Text("  ").join(Text.assemble((f" {mark} ", style), f" {state}") for state, (mark, style) in _LOOKS.items())


def lines(trace: Trace, steps: Sequence[PlayedStep], *, transitions: bool) -> Iterator[Text]:
    yield _row("VSS", trace, {name: Text(_cell(name, name), "bold") for name in trace.vss})
    for number, step in enumerate(steps, 1):
        cells = {name: Text(_cell(name, _LOOKS[state][0]), _LOOKS[state][1]) for name, state in step.states.items()}
        row = _row(f"step {number}", trace, cells)
        yield row.append("  MISMATCH", "bold red") if step.mismatches else row
        if transitions:
            yield from _transitions(step.changes)


def _cell(name: str, content: str) -> str:
    return content.center(max(len(name), 2) + 1)


def _row(label: str, trace: Trace, cells: dict[str, Text]) -> Text:
    ttds = (Text().join(cells[name] for name in sections) for sections in trace.line.values())
    return Text.assemble(label.ljust(_MARGIN), "|", Text("|").join(ttds), "|")


def _transitions(changes: Sequence[Change]) -> Iterator[Text]:
    for (time_s, cause), group in groupby(changes, lambda change: (change.time_s, change.cause)):
        line = Text(f"{time_s:>{_MARGIN + 4}g} s  {cause}: ", "dim")
        parts = (
            Text.assemble(", ".join(change.vss for change in alike), " ", (after, _LOOKS[after][1]), f" #{rule}")
            for (after, rule), alike in groupby(group, lambda change: (change.after, change.rule))
        )
        yield Text.assemble(line, Text("; ").join(parts))
