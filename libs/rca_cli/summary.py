"""A run's progress and summary, for people."""

from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic

from google.protobuf.message import Message
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from rca_cli.output import printable, terminal
from rca_core.run import Observer
from rca_lab.judge import Judge, Result
from rca_lab.ledger import Record
from rca_panel.notation import clock

PLAIN_LINE_EVERY_S = 10
"""Where standard error is no terminal, progress is a line now and then."""


class _Watched:
    def __init__(self, judge: Judge, others: tuple[Observer, ...], progress: Progress) -> None:
        self._judge = judge
        self._others = others
        self._progress = progress
        self._task = progress.add_task("starting", total=None)
        self._every_s = 0.1 if progress.console.is_terminal else PLAIN_LINE_EVERY_S
        self._due_s = monotonic() + self._every_s

    def observe(self, entry: Message) -> None:
        self._judge.observe(entry)
        for other in self._others:
            other.observe(entry)

    def finished(self) -> bool:
        if monotonic() >= self._due_s:
            self._due_s = monotonic() + self._every_s
            ledger = self._judge.ledger
            arrived = sum(record.arrived for record in ledger.records.values())
            running = sum(record.appeared and not record.done for record in ledger.records.values())
            text = f"{clock(ledger.now_ms / 1000)}  {running} running, {arrived} of {len(ledger.records)} arrived"
            self._progress.update(self._task, description=text, completed=arrived, total=len(ledger.records))
            if self._progress.disable:
                self._progress.console.print(text)
        return self._judge.finished()


@contextmanager
def showing_progress(judge: Judge, *others: Observer) -> Iterator[Observer]:
    """An observer that passes everything on, and ends the run when the judge does."""
    console = terminal(stderr=True)
    columns = (BarColumn(), TextColumn("{task.description}"), TimeElapsedColumn())
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as progress:
        yield _Watched(judge, others, progress)


def print_summary(result: Result, mode: str) -> None:
    console = terminal()
    table = Table(title=Text(printable(f"{result.name} ({mode})")), title_justify="left", box=None, pad_edge=False)
    table.add_column("Train")
    for heading in ("Stops", "Planned", "Arrived", "Delay"):
        table.add_column(heading, justify="right")
    table.add_column("")
    for record in result.trains:
        planned_ms, delay_s = record.planned_end_ms, record.delay_s
        table.add_row(
            Text(printable(record.train.id)),
            f"{len(record.stops_ms)}/{len(record.train.stops)}",
            "" if planned_ms is None else clock(planned_ms / 1000),
            "" if record.end_ms is None else clock(record.end_ms / 1000),
            "" if delay_s is None else f"{delay_s:.0f} s",
            Text(printable(_trouble(record)), style="red"),
        )
    console.print(table)
    console.print(
        f"\n{result.arrived} of {len(result.trains)} trains arrived, with a mean delay of {result.mean_delay_s:.1f} s. "
        f"{clock(result.simulated_s)} simulated in {result.wall_s:.1f} s.",
        soft_wrap=True,
    )
    count = len(result.violations)
    verdict = f"{count} violation{'s' * (count > 1)}" if count else "no violation"
    console.print(f"Safety monitor: {verdict}.", style="bold red" if count else "bold green")
    for violation in result.violations:
        console.print(printable(f"  {clock(violation.time_s)}  {violation.check}: {violation.message}"), soft_wrap=True)
    for catch in result.catches:
        console.print(
            printable(f"  {clock(catch.time_s)}  a loose vehicle was caught: {catch.message}"), soft_wrap=True
        )


def _trouble(record: Record) -> str:
    if record.arrived:
        return ""
    if record.end_ms is not None:
        return "missed a stop"
    what = "did not arrive" if record.appeared else "never started"
    return f"{what}: {record.waiting_for}" if record.waiting_for else what
