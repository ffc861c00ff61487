"""`rca trace`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from rca_cli.output import EXIT_FAILED, JsonOption, print_json, printable, terminal


def command(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Trace files.")],
    mirror: Annotated[bool, typer.Option("--mirror", help="Measure each line from its other end.")] = False,
    brief: Annotated[bool, typer.Option("--brief", help="Print the states without the transitions.")] = False,
    json: JsonOption = False,
) -> None:
    """Play event traces through track status, and show each transition and its rule."""
    from rca_lab.trace.display import legend, lines
    from rca_lab.trace.model import read_trace
    from rca_lab.trace.play import play

    traces = [read_trace(path) for path in files]
    console = terminal()
    mismatches: list[dict[str, Any]] = []
    results = []
    total = matched = 0
    for given, source in traces:
        trace = given.mirrored() if mirror else given
        steps = play(trace)
        total += len(steps)
        matched += sum(not step.mismatches for step in steps)
        mismatches += [
            {"file": source.name, "line": source.line_of(("steps", index, miss.key, miss.vss)), "step": index + 1}
            | miss._asdict()
            for index, step in enumerate(steps)
            for miss in step.mismatches
        ]
        shown = [{"states": step.states, "transitions": [c._asdict() for c in step.changes]} for step in steps]
        results.append({"file": source.name, "title": trace.title, "steps": shown})
        if not json:
            console.print(printable(f"{source.name}: {trace.title}".removesuffix(": ")), style="bold", soft_wrap=True)
            for line in lines(trace, steps, transitions=not brief):
                line.plain = printable(line.plain)
                console.print(line, soft_wrap=True)
            console.print()
    if json:
        print_json({"steps": total, "matched": matched, "mismatches": mismatches, "traces": results})
    else:
        console.print(legend())
        for miss in mismatches:
            text = "{file}:{line}: step {step}: VSS {vss}: expected {expected}, found {found}".format_map(miss)
            console.print(printable(text), style="red", soft_wrap=True)
        console.print(f"{matched} of {total} steps as expected", style="bold red" if mismatches else "bold green")
    if mismatches:
        raise typer.Exit(EXIT_FAILED)
