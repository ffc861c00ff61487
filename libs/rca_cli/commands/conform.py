"""`rca conform`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from rca_cli import joining
from rca_cli.output import EXIT_FAILED, JsonOption, print_json, printable, terminal
from rca_scenario.errors import InputError

if TYPE_CHECKING:
    from rca_lab.conformance.kit import Report, Verdict

MOST_SENT_SHOWN = 12
_STYLES = {"passed": "green", "follows": "green", "failed": "bold red", "differs": "yellow"}


def command(
    service: joining.ServiceArgument,
    target: joining.TargetOption = None,
    start: joining.StartOption = None,
    nats_url: joining.BrokerOption = None,
    area: joining.AreaOption = None,
    listen: joining.ListenOption = None,
    timeout: joining.TimeoutOption = 5,
    only: Annotated[
        list[str] | None, typer.Option(metavar="TEXT", help="Only the cases of this requirement, or with this title.")
    ] = None,
    strict: Annotated[bool, typer.Option("--strict", help="Fail also where it differs from our readings.")] = False,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML.")] = None,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a page.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Run a service's contract suite over gRPC and NATS, against the built-in service or a supplier's."""
    from rca_lab.conformance import reports
    from rca_lab.conformance.kit import Report, conform, select
    from rca_lab.rig.placement import Placement
    from rca_runtime.waiting import run_until_signal
    from rca_scenario.files import replace_file

    # The built-in service would warn of each malformed entry, which the cases send on purpose.
    os.environ.setdefault("RCA_LOG_LEVEL", "error")
    cases = select(service, only or [])
    files = [(path, form) for path, form in ((junit, reports.junit), (html, reports.page)) if path]
    for path, _ in files:
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"{path}: cannot be written; expected a file in a folder that exists")
    placement = Placement(target, start, nats_url, area, listen, timeout)
    report = Report(service, placement.describe(), strict, partial=bool(only))

    def show_progress(verdict: "Verdict") -> None:
        if verdict.played and not verdict.reading:
            _print_line(verdict, stderr=as_json)

    run_until_signal(conform(report, cases, placement, show_progress))
    if as_json:
        print_json(report.as_json())
    else:
        _print_findings(report)
    for path, form in files:
        replace_file(path, form(report).decode())
    if not report.conforms:
        raise typer.Exit(EXIT_FAILED)


def _print_line(verdict: "Verdict", *, stderr: bool = False) -> None:
    from rich.text import Text

    outcome = (f"{verdict.outcome:<9}", _STYLES[verdict.outcome])
    terminal(stderr=stderr).print(Text.assemble(outcome, f"{verdict.requirement_id:<7}{verdict.title}"), soft_wrap=True)


def _print_findings(report: "Report") -> None:
    from textwrap import indent

    from rca_lab.conformance.reports import explanation

    console = terminal()
    if readings := [verdict for verdict in report.verdicts if verdict.reading and verdict.played]:
        console.print("\nThis project's readings, where the specifications leave a choice:", style="bold")
        for verdict in readings:
            _print_line(verdict)
    for verdict in report.verdicts:
        if verdict.failure:
            console.print()
            _print_line(verdict)
            console.print(printable(indent(explanation(verdict, MOST_SENT_SHOWN), "  ")), soft_wrap=True)
    if report.error:
        console.print(printable(f"\nBroken off: {report.error}"), style="bold red", soft_wrap=True)
    summary = f"\n{report.service} ({report.target}): {report.summary()}, in {report.wall_s:.1f} s."
    console.print(printable(summary), style="bold green" if report.conforms else "bold red", soft_wrap=True)
