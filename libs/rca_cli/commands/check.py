"""`rca check`."""

from typing import Annotated

import typer

from rca_cli.output import EXIT_FAILED, JsonOption, ScenarioArgument, print_json, printable


def command(
    scenario: ScenarioArgument,
    strict: Annotated[bool, typer.Option("--strict", help="Exit with status 1 on warnings too.")] = False,
    as_json: JsonOption = False,
) -> None:
    """Check a scenario as a signalling engineer would: track, sections, platforms, timetable and timers."""
    from rca_scenario.checks import check, summary
    from rca_scenario.errors import field_name
    from rca_scenario.load import load

    loaded, source = load(scenario)
    with source.locating():
        report = check(loaded)
    findings = sorted(report.findings, key=lambda finding: (not finding.is_error, source.line_of(finding.place)))
    errors = [finding for finding in findings if finding.is_error]
    warnings = findings[len(errors) :]
    if as_json:
        lists = {
            key: [
                {"check": check, "line": source.line_of(place), "field": field_name(place), "message": message}
                for check, place, message, _ in found
            ]
            for key, found in (("errors", errors), ("warnings", warnings))
        }
        print_json({**report.figures, **lists})
    else:
        for finding in findings:
            severity = "error" if finding.is_error else "warning"
            print(printable(f"{severity}: {source.describe(finding.place, finding.message)} [{finding.check}]"))
        print(printable(f"{loaded.name}: {summary(report.figures)}"))
        print(f"Errors: {len(errors)}. Warnings: {len(warnings)}.")
    if errors or (strict and warnings):
        raise typer.Exit(EXIT_FAILED)
